//! The calculi's notes on their variables never change what a walk over the whole term would find.

use super::generate::Tape;
use super::{for_all, load};
use crate::calculi::{Bindings, Mark, Occurs};
use crate::rules::{FunId, Term, VarId};

fn term(tape: &mut Tape, function: FunId, variables: usize, depth: usize) -> Term {
    let part = |tape: &mut Tape| term(tape, function, variables, depth - 1);
    match tape.below(if depth == 0 { 1 } else { 12 }) {
        0..4 => Term::variable(tape.below(variables)),
        4 => Term::call(function, vec![part(tape)]),
        5 => Term::boole(true),
        _ => Term::tuple(vec![part(tape), part(tape)]),
    }
}

fn occurs(variable: VarId, resolved: &Term) -> Occurs {
    let mut rigid = resolved.subterms(|part| part.as_function().is_none());
    match resolved.contains(variable) {
        true if rigid.any(|part| part.as_variable() == Some(variable)) => Occurs::Rigidly,
        true => Occurs::UnderCalls,
        false => Occurs::Nowhere,
    }
}

#[test]
fn they_hold_through_binding_and_backtracking() {
    let query = load("").query("not(true)").unwrap();
    let (system, goal) = query.parts();
    let function = goal.value.as_function().unwrap();
    for_all(200, |tape| {
        let (mut bindings, mut checkpoints) = (Bindings::new(system), Vec::new());
        bindings.fresh(Mark::Lazy, false);
        for _ in 0..150 {
            let (variable, term) = (tape.below(bindings.count()), term(tape, function, bindings.count(), 2));
            let (resolved, is_unbound) = (bindings.resolve(&term), bindings.value(variable).is_none());
            match tape.below(12) {
                0 => checkpoints.push(bindings.checkpoint()),
                1 => checkpoints.pop().into_iter().for_each(|checkpoint| bindings.undo(checkpoint)),
                2..5 => _ = bindings.fresh(Mark::Lazy, false),
                5..7 => assert_eq!(bindings.has_redex(&term), resolved.has_calls()),
                _ if !is_unbound => {}
                7..10 => assert_eq!(bindings.occurs(variable, &term), occurs(variable, &resolved)),
                _ if resolved.contains(variable) || resolved.size() > 200 => {}
                _ => bindings.bind(variable, &term),
            }
        }
    });
}
