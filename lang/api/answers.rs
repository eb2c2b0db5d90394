//! A running query.

use std::fmt;
use std::sync::Arc;

use super::Query;
use super::engines::{early_refusal, engine_for, memory_for_tables, refusal};
use crate::driver::{Answer, Halt, Options, Outcome, Search, Session, Stats};
use crate::text::{Code, Diagnostic, Problem};

/// The answers of a query, as an iterator. When it ends, [`Answers::outcome`] says why.
pub struct Answers<'q> {
    query: &'q Query,
    /// The same, for the answers to keep.
    origin: Arc<Query>,
    pub(crate) session: Session<'q>,
    end: Option<Result<Outcome, Diagnostic>>,
}

impl<'q> Answers<'q> {
    pub(super) fn new(query: &'q Query, options: &Options) -> Self {
        let (system, goal) = query.parts();
        let engine = engine_for(system, goal, options.strategy);
        let action = system.holds_actions(&goal.value_type).then(|| {
            let problem = Problem::error(Code::Unsupported, goal.span, "a query neither performs nor shows an action");
            problem.hint("`talos exec FILE` performs `main`")
        });
        let refused = action.or_else(|| early_refusal(system, goal, options.strategy));
        let end = refused.map(|problem| Err(Diagnostic::new(problem, &query.program.world.sources)));
        // Its one branch is a nested search, so further rounds would only lose its best answer so far.
        let search = if goal.has_objective(system) { Search::Depth } else { options.search };
        let mut session = Session::new(engine, Options { search, ..options.clone() });
        session.meter.held += memory_for_tables(system, goal, options.strategy);
        let end = end.or((session.meter.held > options.memory).then_some(Ok(Outcome::MemoryLimit)));
        Answers { query, origin: Arc::new(query.clone()), session, end }
    }

    /// Why the answers ended, or the error that the query ran into. `None` until the iterator has ended.
    pub fn outcome(&self) -> Option<Result<Outcome, &Diagnostic>> {
        self.end.as_ref().map(|end| end.as_ref().copied())
    }

    /// What the search has cost so far.
    pub fn stats(&self) -> Stats {
        self.session.meter.stats
    }
}

impl Iterator for Answers<'_> {
    type Item = Answer;

    fn next(&mut self) -> Option<Answer> {
        if self.end.is_some() {
            return None;
        }
        let (system, goal) = self.query.parts();
        let end = match self.session.next_answer() {
            Ok(answer) => return Some(answer.with_origin(self.origin.clone())),
            Err(Halt::Limit(outcome)) => Ok(outcome),
            Err(Halt::Error(problem)) => Err(*problem),
            Err(Halt::NeedsBinders) => Err(refusal(system, goal, self.session.meter.options.strategy)),
        };
        self.end = Some(end.map_err(|problem| Diagnostic::new(problem, &self.query.program.world.sources)));
        None
    }

    /// The upper bound is zero when no choice is left.
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, (self.end.is_some() || self.session.is_spent()).then_some(0))
    }
}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Answers").field("query", self.query).field("end", &self.end).finish_non_exhaustive()
    }
}
