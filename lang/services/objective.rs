//! Queries that ask for their best answer.

use crate::api::{Answers, Query};
use crate::driver::Answer;

/// Whether an answer that comes with a limit is only the best so far.
pub fn has_objective(query: &Query) -> bool {
    let (system, query) = query.parts();
    query.has_objective(system)
}

/// `tell` is given each answer that is the best so far.
pub fn on_improvement(answers: &mut Answers, tell: fn(&Answer)) {
    answers.session.meter.on_improvement = Some(tell);
}
