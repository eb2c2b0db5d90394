//! A bound such as `10 ^ 12` is too large, or too hard, to compute with. That it never changes is all that a proof needs.

use indexmap::IndexSet;

use super::evaluate::is_huge;
use crate::check::termination::first_order::Program;
use crate::check::termination::pairs::Pair;
use crate::rules::{Goal, Head, Primitive, Term, VarId};

const MOST_BOUNDS: usize = 4;
/// No pair has a variable beyond this.
const FIRST_BOUND: VarId = usize::MAX / 2;

/// With each such bound as a further argument, which every call passes on. `None` if there is none.
pub fn with_bounds_passed(program: &Program, pairs: &[Pair]) -> Option<Vec<Pair>> {
    let is_comparison =
        |term: &&Term| term.as_function().and_then(Primitive::of).is_some_and(|it| it.comparison().is_some());
    let varies =
        |part: &Term| *part.head() == Head::Apply || part.as_function().is_some_and(|id| !program.is_deterministic(id));
    let is_fixed = |term: &Term| !term.has_variables() && !term.subterms(Term::has_calls).any(varies);
    let tests = pairs.iter().flat_map(|pair| &pair.conditions).flat_map(Goal::terms);
    let operands =
        tests.flat_map(|test| test.subterms(Term::has_calls)).filter(is_comparison).flat_map(Term::arguments);
    let bounds: IndexSet<&Term> =
        operands.filter(|term| (term.has_calls() || is_huge(term)) && is_fixed(term)).collect();
    let bounds = Vec::from_iter(bounds.into_iter().take(MOST_BOUNDS).zip((FIRST_BOUND..).map(Term::variable)));
    let named = |term: &Term| bounds.iter().fold(term.clone(), |term, (bound, name)| term.replace(bound, name));
    let extended = |call: &Term| {
        call.with_arguments(call.arguments().iter().chain(bounds.iter().map(|(_, name)| name)).cloned().collect())
    };
    let passing = |pair: &Pair| Pair {
        left: extended(&pair.left),
        right: extended(&pair.right),
        conditions: pair.conditions.iter().map(|goal| goal.map(&mut |term| named(term))).collect(),
        ..pair.clone()
    };
    (!bounds.is_empty()).then(|| pairs.iter().map(passing).collect())
}
