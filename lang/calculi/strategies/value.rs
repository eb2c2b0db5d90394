//! `value`: leftmost innermost narrowing. Arguments become constructor terms before a call is narrowed.

use crate::calculi::derivation::{Derivation, Mark, Task, WORK_PER_NEW_NODE};
use crate::calculi::narrowing::{NormalForms, Occurrence, may_unify};
use crate::calculi::{Next, Taken};
use crate::rules::{Head, Term};

pub fn solve<'a>(derivation: &mut Derivation<'a>, left: &Term, right: &Term) -> Next<'a> {
    if let Some(verdict) = derivation.solve_structurally(left, right) {
        return verdict.into();
    }
    let (call, other) = if derivation.bindings.is_redex(left) { (left, right) } else { (right, left) };
    let is_strict = !matches!(call.head(), Head::If);
    let unevaluated = call.arguments().iter().position(|argument| is_strict && derivation.bindings.has_redex(argument));

    // f(…, t, …) = u  ⇒  t = !X,  f(…, !X, …) = u
    if let Some(index) = unevaluated {
        let (value, at) = (
            derivation.fresh(Mark::Eager),
            Occurrence::root(call.clone()).descend(index, call.argument(index).clone()),
        );
        derivation.push([
            Task::Equal(at.term.clone(), value.clone()),
            Task::Equal(derivation.replace(&at, value), other.clone()),
        ]);
        return Ok(Taken { rule: "argument", equation: None, redex: Some(derivation.bindings.walk(&at.term)) }).into();
    }
    narrow_innermost(derivation, Occurrence::left_of(call, other))
}

pub fn narrow_innermost<'a>(derivation: &Derivation<'a>, at: Occurrence) -> Next<'a> {
    let rules = at.term.as_function().map_or(&[][..], |id| derivation.rules.of(id));
    derivation.bindings.charge(rules.len() * WORK_PER_NEW_NODE);
    let rules = rules
        .iter()
        .filter(|rule| may_unify(&rule.left, &at.term, &|term| derivation.bindings.walk(term)))
        .cloned()
        .collect();
    Next::among(Derivation::moves_at(at, rules, NormalForms::Unchecked))
}
