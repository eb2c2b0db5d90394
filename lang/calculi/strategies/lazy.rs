//! `lazy`: Hanus's lazy unification (Figures 1 and 2), with the failures of Figure 4.

use crate::calculi::derivation::{Derivation, Mark, Occurs, Task};
use crate::calculi::narrowing::Occurrence;
use crate::calculi::special_forms::defined_function;
use crate::calculi::{Move, Next, Stop, Verdict, by};
use crate::rules::{Head, SharedRule, Term, VarId, decompose};

pub fn solve<'a>(derivation: &mut Derivation<'a>, left: &Term, right: &Term) -> Next<'a> {
    if let Some(verdict) = solve_data(derivation, left, right) {
        return verdict.into();
    }
    let (call, other) = if derivation.bindings.is_redex(left) { (left, right) } else { (right, left) };
    let mut moves: Vec<Move<'a>> = Vec::new();
    if let Some(variable) = other.as_variable().filter(|&id| derivation.bindings.mark(id) == Mark::Lazy) {
        let occurs = derivation.bindings.occurs(variable, call) != Occurs::Nowhere;
        // x ≈ t is solved if x occurs nowhere else. The branches of an `if` cannot be taken apart.
        if !occurs && (!derivation.bindings.is_shared(variable) || defined_function(call).is_none()) {
            derivation.bindings.bind(variable, call);
            return by("solved").into();
        }
        let call = call.clone();
        moves.extend(
            (!occurs).then(|| -> Move<'a> { Box::new(move |derivation| partial_binding(derivation, variable, &call)) }),
        );
    }
    let Some(id) = defined_function(call) else { return derivation.unfold(&Occurrence::left_of(call, other)).into() };
    moves.extend(decomposition(call, other));
    derivation.bindings.charge(derivation.rules.of(id).len());
    moves.extend(derivation.rules.of(id).iter().map(|rule| lazy_narrowing(call.clone(), other.clone(), rule.clone())));
    Next::among(moves)
}

/// `f(s̄) ≈ f(t̄), E` ⇒ `s̄ ≈ t̄, E`.
pub fn decomposition<'a>(call: &Term, other: &Term) -> Option<Move<'a>> {
    let pairs = decompose(call, other)?;
    Some(Box::new(move |derivation| {
        derivation.branch.has_decomposed_calls = true;
        derivation.push(pairs.into_iter().map(Task::equal));
        by("decomposition")
    }))
}

/// The rules for an equation with no call at a root.
pub fn solve_data(derivation: &mut Derivation, left: &Term, right: &Term) -> Option<Verdict> {
    if derivation.bindings.is_redex(left) || derivation.bindings.is_redex(right) {
        return None;
    }
    let Some((variable, term)) = Derivation::orient(left, right) else {
        return Some(derivation.peel(left, right, "decomposition"));
    };
    let occurs = derivation.bindings.occurs(variable, term);
    let is_solved = !derivation.bindings.is_shared(variable) && derivation.bindings.mark(variable) != Mark::Eager;
    let rule = match term.head() {
        _ if left == right => return Some(by("trivial")),
        _ if occurs == Occurs::Rigidly => return Some(Err(Stop::Failure("occur check"))),
        Head::Variable(_) => "coalesce",
        _ if occurs == Occurs::UnderCalls && !term.is_constructor_rooted() => {
            return derivation.solve_structurally(left, right);
        }
        _ if occurs == Occurs::UnderCalls || !is_solved && derivation.bindings.has_redex(term) => {
            return Some(partial_binding(derivation, variable, term));
        }
        _ if is_solved => "solved",
        // A run of partial bindings that cannot branch is taken as one step.
        _ => "full binding",
    };
    derivation.bindings.bind(variable, term);
    Some(by(rule))
}

/// `x ≈ f(t̄), E` ⇒ `x ≈ f(x̄), x̄ ≈ φ(t̄), φ(E)`, where `φ = {x ↦ f(x̄)}`.
pub fn partial_binding(derivation: &mut Derivation, variable: VarId, term: &Term) -> Verdict {
    derivation.bind_partially(variable, term);
    by("partial binding")
}

/// `f(t̄) ≈ t, E` ⇒ `t̄ ≈ l̄, conditions, r ≈ t, E`, for a new variant of `f(l̄) = r where conditions`.
fn lazy_narrowing<'a>(call: Term, other: Term, rule: SharedRule) -> Move<'a> {
    Box::new(move |derivation| {
        let (left, conditions, right) = derivation.variant(&rule);
        let arguments = call.arguments().iter().cloned().zip(left.arguments().iter().cloned()).map(Task::equal);
        derivation.push(arguments.chain(conditions).chain([Task::Equal(right, other)]));
        Ok(derivation.used(&rule, "lazy narrowing", &call))
    })
}
