//! Answers with proof terms.

use crate::lf::prove_answers;
use crate::{Answer, Diagnostic, Options, Outcome, Query, Stats};

/// Gives each answer and its proof, checked by the LF kernel, to `report`, until that returns false.
pub fn proofs(
    query: &Query,
    options: &Options,
    mut report: impl FnMut(&Answer, &str) -> bool,
) -> Result<(Outcome, Stats), Diagnostic> {
    let (system, goal) = query.parts();
    prove_answers(system, goal, options, &mut |answer| report(&answer, answer.proof()))
        .map_err(|problem| Diagnostic::new(problem, &query.program.world.sources))
}
