//! A running query.

use std::fmt;

use super::Query;
use crate::calculi::Driver;
use crate::driver::{Answer, Engine, Halt, Options, Outcome, Session, Stats, Strategy};
use crate::lambda::Binders;
use crate::machine::Need;
use crate::text::{Code, Diagnostic, Problem};

/// The answers of a query, as an iterator. When it ends, [`Answers::outcome`] says why.
pub struct Answers<'q> {
    query: &'q Query,
    pub(crate) session: Session<'q>,
    has_binders: bool,
    end: Option<Result<Outcome, Diagnostic>>,
}

impl<'q> Answers<'q> {
    pub(super) fn new(query: &'q Query, options: &Options) -> Self {
        let (system, goal) = query.parts();
        let engine: Box<dyn Engine> = match Driver::new(system, goal, options.strategy) {
            Some(driver) => Box::new(driver),
            None => Box::new(Need::new(system, goal)),
        };
        Answers { query, session: Session::new(engine, options.clone()), has_binders: false, end: None }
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
        while self.end.is_none() {
            let problem = match self.session.next_answer() {
                Ok(answer) => return Some(answer),
                Err(Halt::Limit(outcome)) => {
                    self.end = Some(Ok(outcome));
                    break;
                }
                Err(Halt::Error(problem)) => *problem,
                Err(Halt::NeedsBinders) => {
                    let ((system, goal), strategy) = (self.query.parts(), self.session.meter.options.strategy);
                    if strategy == Strategy::Need && !std::mem::replace(&mut self.has_binders, true) {
                        self.session.replace_engine(Box::new(Binders::new(system, goal)));
                        continue;
                    }
                    let message = format!("the strategy `{strategy}` cannot handle binders");
                    Problem::error(Code::Unsupported, goal.span, message)
                        .hint("unifying or printing functions, `forall` and `=>` work under `--strategy need`")
                }
            };
            self.end = Some(Err(Diagnostic::new(problem, &self.query.sources)));
        }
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
