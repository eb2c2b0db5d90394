//! Leaves out the constraints of an answer that say nothing: those that are repeated, and those that cannot fail.

use rustc_hash::FxHashSet;

use super::found::{Constraint, Relation};
use super::graph::{Cell, Graph};
use crate::driver::{Halt, Meter};
use crate::rules::{ConId, Head, Substitution, Term, VarId, differences};

/// Unifying can take quadratic time, so a larger constraint stays as it is.
const LARGEST_EXAMINED: usize = 4096;

/// Not every variable equals its term. The terms are constructor terms, and none holds its own variable.
pub type Disequality = Vec<(VarId, Term)>;

/// Gives those of the remaining constraints that might be false for want of values.
pub fn tidy(graph: &Graph, constraints: &mut Vec<Constraint<Cell>>, meter: &Meter) -> Result<Vec<Disequality>, Halt> {
    let mut reader = graph.reader();
    let (mut seen, mut disequalities) = (FxHashSet::default(), Vec::new());
    for constraint in std::mem::take(constraints) {
        // Bound names are numbered within each constraint, so that two of them can be told to be the same.
        let names: Substitution =
            constraint.names.iter().enumerate().map(|(index, &name)| (name, placeholder(index))).collect();
        let mut pairs =
            Vec::from_iter(constraint.pairs.iter().map(|&(left, right)| (reader.term(left), reader.term(right))));
        let size = pairs.iter().fold(0, |size: usize, (left, right)| size.saturating_add(left.size() + right.size()));
        meter.charge(size)?;

        let is_examined = size <= LARGEST_EXAMINED;
        if is_examined && !constraint.names.is_empty() {
            pairs = pairs.iter().map(|(left, right)| (names.instantiate(left), names.instantiate(right))).collect();
        }
        let is_disequality = is_examined && constraint.relation == Relation::Differ;
        if !seen.insert((constraint.relation, unordered(&pairs))) || is_disequality && cannot_be_equal(&pairs) {
            continue;
        }
        if is_disequality && constraint.names.is_empty() {
            disequalities.extend(over_variables(pairs).filter(may_be_finite));
        }
        constraints.push(constraint);
    }
    Ok(disequalities)
}

/// A variable that is none of the answer's.
fn placeholder(index: usize) -> Term {
    Term::variable(VarId::MAX - index)
}

/// The same for any order of the pairs, and of the sides of each.
fn unordered(pairs: &[(Term, Term)]) -> Vec<[Term; 2]> {
    let mut sorted = Vec::from_iter(pairs.iter().map(|(left, right)| [left.clone(), right.clone()]));
    sorted.iter_mut().for_each(|sides| sides.sort_by_key(Term::fingerprint));
    sorted.sort_by_key(|sides| sides.each_ref().map(Term::fingerprint));
    sorted.dedup();
    sorted
}

/// Whether the sides differ whatever the variables are, and whatever the calls in them give.
fn cannot_be_equal(pairs: &[(Term, Term)]) -> bool {
    let mut calls = LARGEST_EXAMINED;
    let mut unifier = Substitution::default();
    !pairs.iter().all(|(left, right)| {
        let [left, right] = [left, right].map(|side| without_calls(side, &mut calls));
        unifier.unify(&left, &right)
    })
}

fn without_calls(term: &Term, count: &mut usize) -> Term {
    if !term.has_calls() {
        term.clone()
    } else if term.is_constructor_rooted() {
        term.map_arguments(|argument| without_calls(argument, count))
    } else {
        *count += 1;
        placeholder(*count)
    }
}

/// The pairs taken apart down to their variables. `None` if a call is in the way, which may make the sides differ.
pub fn over_variables(pairs: Vec<(Term, Term)>) -> Option<Disequality> {
    let has_calls = pairs.iter().any(|(left, right)| left.has_calls() || right.has_calls());
    let oriented = |(left, right): (Term, Term)| match left.as_variable() {
        Some(variable) => Some((variable, right)),
        None => Some((right.as_variable()?, left)),
    };
    differences(pairs).filter(|_| !has_calls)?.into_iter().map(oriented).collect()
}

/// A quick test that needs no types. A number, a character or a list can always be chosen to differ.
pub fn may_be_finite(disequality: &Disequality) -> bool {
    let is_endless = |term: &Term| {
        matches!(
            term.head(),
            Head::Numeral(..) | Head::Plus(..) | Head::Literal(_) | Head::Constructor(ConId::NIL | ConId::CONS)
        )
    };
    !disequality.iter().any(|(_, term)| is_endless(term))
}
