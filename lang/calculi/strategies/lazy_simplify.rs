//! `lazy-simplify`: Hanus's sections 4 and 5. It is `lazy`, with all deterministic work done first.

use super::lazy::{self, partial_binding, solve_data};
use crate::calculi::derivation::{Derivation, Mark, Occurs, Task, WORK_PER_NEW_NODE};
use crate::calculi::{Next, Verdict, by};
use crate::rules::Term;

/// A call that simplification has left is only bound to a lazy variable. It is narrowed where its value is needed.
pub fn solve<'a>(derivation: &mut Derivation<'a>, left: &Term, right: &Term) -> Next<'a> {
    let is_lazy = |&(variable, call): &(usize, &Term)| {
        call.as_function().is_some()
            && derivation.bindings.mark(variable) == Mark::Lazy
            && derivation.bindings.is_shared(variable)
    };
    match Derivation::orient(left, right).filter(is_lazy) {
        Some((variable, call)) if derivation.bindings.occurs(variable, call) == Occurs::Nowhere => {
            partial_binding(derivation, variable, call).into()
        }
        _ => lazy::solve(derivation, left, right),
    }
}

/// Figures 3 and 4 on the first equation to which they apply, and failing that, simplification.
pub fn prepare(derivation: &mut Derivation) -> Option<Verdict> {
    let Derivation { bindings, branch, .. } = derivation;
    let Some(Task::Equal(..)) = branch.goals.first() else { return None };
    // Goals are settled only when each equation has a call for a side.
    let goals = branch.goals.unsettled(bindings);
    let is_call = |side| bindings.charge(1) || bindings.is_redex(&bindings.walk(side));
    let data = goals.enumerate().find_map(|(position, (_, task))| match task {
        Task::Equal(left, right) if !is_call(left) && !is_call(right) => {
            Some((position, bindings.walk(left), bindings.walk(right)))
        }
        _ => None,
    });
    if let Some((position, left, right)) = data {
        derivation.bindings.charge(position * WORK_PER_NEW_NODE);
        let passed = Vec::from_iter((0..position).filter_map(|_| derivation.branch.goals.pop()));
        derivation.selected = derivation.branch.goals.pop();
        let verdict = solve_data(derivation, &left, &right);
        derivation.push(passed);
        return verdict;
    }
    derivation.simplify_goals().map_or_else(|stop| Some(Err(stop)), |changed| changed.then(|| by("simplification")))
}
