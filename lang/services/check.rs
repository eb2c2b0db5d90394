//! The verdicts of `talos check`.

use crate::check::{self, Budget, Checker, Finding, Property};
use crate::rules::Claim;
use crate::{Diagnostic, Options, Outcome, Program};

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
    /// For a `yes`, the source of each lemma that was found.
    pub lemmas: Vec<String>,
    /// For a `maybe`, the limit that cut the check short, if one did.
    pub limit: Option<Outcome>,
}

/// Checks the program's own functions and claims. `progress` hears the name of each before it is checked.
/// Of `limits`, the time, the memory and the interrupt count, and they hold for the whole run. The steps are
/// what the hard claims share.
pub fn check(program: &Program, limits: &Options, progress: &mut dyn FnMut(&str)) -> Vec<Verdict> {
    let budget = Budget::new(limits);
    let (world, mut system) = (&program.world, Checker::without_lemmas(&program.world.system));
    // Every verdict is then a `maybe`.
    if !budget.keeps_tables(&system) {
        system.tables.clear();
    }
    let (mut checker, mut verdicts) = (Checker::new(&system, &budget), Vec::new());
    let verdict = |Finding { property, subject, verdict, lemmas }| {
        let limit = budget.stop().filter(|_| matches!(verdict, check::Verdict::Maybe(_)));
        let (answer, reason, witness) = match (verdict, limit) {
            (_, Some(limit)) => ("maybe", format!("the check was stopped ({limit})"), None),
            (check::Verdict::Yes(reason), None) => ("yes", reason, None),
            (check::Verdict::Maybe(reason), None) => ("maybe", reason, None),
            (check::Verdict::No { witness, problem }, None) => {
                ("no", problem.message.clone(), Some((witness, Diagnostic::new(*problem, &world.sources))))
            }
        };
        Verdict { property, subject, answer, reason, witness, lemmas, limit }
    };
    for id in world.own_functions() {
        progress(&system[id].name);
        verdicts.extend(checker.function(&world.numeric_instances(id)).into_iter().map(verdict));
    }
    // The claims of imported files are proved too, since they may help, but are not reported.
    let is_own = |claim: &&Claim| world.roots.contains(&claim.span.file);
    let (own, imported): (Vec<_>, Vec<_>) = system.claims.iter().partition(is_own);
    if !own.is_empty() {
        let reported = imported.iter().map(|claim| 1 + usize::from(claim.is_lemma)).sum();
        verdicts.extend(checker.claims(&[imported, own].concat(), progress).into_iter().skip(reported).map(verdict));
    }
    verdicts
}
