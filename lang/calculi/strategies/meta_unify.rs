//! `meta-unify`: Kanamori's Figures 4.2 and 5.1. Constructors are peeled, and any occurrence may be narrowed.

use crate::calculi::derivation::{Derivation, Task, WORK_PER_NEW_NODE};
use crate::calculi::narrowing::{NormalForms, Occurrence, may_unify};
use crate::calculi::{Move, Next};
use crate::rules::{Rule, Term};

pub fn solve<'a>(derivation: &mut Derivation<'a>, left: &Term, right: &Term) -> Next<'a> {
    match derivation.solve_structurally(left, right) {
        Some(verdict) => verdict.into(),
        None => Next::among(narrowings(derivation, left, right, NormalForms::CheckedAtOnce)),
    }
}

/// Kanamori's `NS_pre` of both sides: every call, with every rule whose left-hand side may unify with it.
pub fn narrowings<'a>(
    derivation: &mut Derivation<'a>,
    left: &Term,
    right: &Term,
    normal_forms: NormalForms,
) -> impl Iterator<Item = Move<'a>> + use<'a> {
    let (rules, sides) =
        (derivation.rules.clone(), derivation.bindings.resolve_calls(&Term::tuple(vec![left.clone(), right.clone()])));
    derivation.selected = Some(Task::sides(&sides));
    let work = derivation.meter.work.clone();
    let stop = derivation.weigh(&sides).err().map(|stop| -> Move<'a> { Box::new(|_| Err(stop)) });
    let calls = stop.is_none().then(|| Occurrence::calls(derivation.system, sides, work.clone())).into_iter().flatten();
    stop.into_iter().chain(calls.flat_map(move |at| {
        let candidates = at.term.as_function().map_or(&[][..], |id| rules.of(id));
        work.spend(candidates.len() * WORK_PER_NEW_NODE);
        let candidates =
            candidates.iter().filter(|rule| may_unify(&rule.left, &at.term, &Term::clone)).cloned().collect();
        Derivation::moves_at(at, candidates, normal_forms)
    }))
}

/// A call in a pattern is unified as it is written. If it is of another function, it is also solved as a condition.
pub fn forms(rule: &Rule) -> Vec<Rule> {
    let mut called = rule.patterns().iter().flat_map(Term::functions).peekable();
    let is_solvable = called.peek().is_some() && called.all(|id| Some(id) != rule.left.as_function());
    [rule.clone()].into_iter().chain(is_solvable.then(|| rule.without_function_patterns())).collect()
}
