//! A checked query.

use std::fmt;

use super::{Answers, Program};
use crate::driver::{Options, Search, Strategy};
use crate::elaborate::CheckedQuery;
use crate::rules::{self, System};
use crate::text::{Diagnostic, Location};

/// A checked query, tied to its program.
#[derive(Clone)]
pub struct Query {
    pub(crate) program: Program,
    pub(super) checked: CheckedQuery,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Query {
    pub(super) fn new(program: Program, checked: CheckedQuery) -> Query {
        Query { program, checked, warnings: Vec::new() }
    }

    pub(crate) fn parts(&self) -> (&System, &rules::Query) {
        (&self.program.world.system, &self.checked.query)
    }

    /// Where it is written, without its `?-`, its `expect` and its full stop.
    pub fn location(&self) -> Location {
        Location::new(self.checked.query.span, &self.program.world.sources)
    }

    /// What was found suspicious by [`Program::query`]. For a query of a file, see [`Program::warnings`].
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// If it has an `expect`, each expected term as a query of its own.
    pub fn expected(&self) -> Option<Vec<Query>> {
        let alone = |query: &rules::Query| Query::new(self.program.clone(), CheckedQuery::alone(query.clone()));
        self.checked.expected.as_ref().map(|values| values.iter().map(alone).collect())
    }

    /// Its answers, each of which is searched for only when it is asked for.
    pub fn run(&self, options: &Options) -> Answers<'_> {
        Answers::new(self, options)
    }

    /// For a query that has no answer: a call on the way that matched no equation, if one is quickly found.
    ///
    /// This runs the query.
    pub fn unmatched_call(&self, options: &Options) -> Option<String> {
        const MOST_STEPS: u64 = 200_000_000;
        let (strategy, search, steps) = (Strategy::Need, Search::Depth, Some(MOST_STEPS));
        let mut answers = self.run(&Options { strategy, search, steps, answers: None, ..options.clone() });
        answers.next();
        answers.session.meter.unmatched_call.take().filter(|_| answers.stats().answers == 0)
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Query").field(&self.location().text()).finish()
    }
}
