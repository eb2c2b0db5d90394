//! The verdicts of `talos check`.

use crate::check::{self, Checker, Finding, Property};
use crate::rules::Claim;
use crate::{Diagnostic, Interrupt, Program};

/// What is known of one property of one function or claim.
#[derive(Debug)]
pub struct Verdict {
    /// What was checked.
    pub property: Property,
    /// The name of the function or claim.
    pub subject: String,
    /// `yes`, `no` or `maybe`.
    pub answer: &'static str,
    /// The proof's method, the counterexample's effect, or what stood in the way.
    pub reason: String,
    /// For a `no`, a query that shows it, and a diagnostic that points at the equations.
    pub witness: Option<(String, Diagnostic)>,
}

/// Checks the program's own functions and claims. `progress` hears the name of each before it is checked.
pub fn check(program: &Program, interrupt: &Interrupt, progress: &mut dyn FnMut(&str)) -> Vec<Verdict> {
    let (world, system) = (&program.world, Checker::without_lemmas(&program.world.system));
    let (mut checker, mut findings) = (Checker::new(&system, interrupt.clone()), Vec::new());
    for id in world.own_functions().into_iter().take_while(|_| !interrupt.is_raised()) {
        progress(&system[id].name);
        findings.extend(checker.function(id));
    }
    // The claims of imported files are proved too, since they may help, but are not reported.
    let is_own = |claim: &&Claim| world.roots.contains(&claim.span.file);
    let (own, imported): (Vec<_>, Vec<_>) = system.claims.iter().partition(is_own);
    if !own.is_empty() {
        let reported = imported.iter().map(|claim| 1 + usize::from(claim.is_lemma)).sum();
        findings.extend(checker.claims(&[imported, own].concat(), progress).into_iter().skip(reported));
    }
    let verdict = |Finding { property, subject, verdict }| {
        let (answer, reason, witness) = match verdict {
            check::Verdict::Yes(reason) => ("yes", reason, None),
            check::Verdict::Maybe(reason) => ("maybe", reason, None),
            check::Verdict::No { witness, problem } => {
                ("no", problem.message.clone(), Some((witness, Diagnostic::new(*problem, &world.sources))))
            }
        };
        Verdict { property, subject, answer, reason, witness }
    };
    findings.into_iter().map(verdict).collect()
}
