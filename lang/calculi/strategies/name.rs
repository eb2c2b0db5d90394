//! `name`: outermost narrowing on demand. Arguments are passed as they stand, so nothing is shared.

use crate::calculi::derivation::{Derivation, Mark, Task, WORK_PER_NEW_NODE};
use crate::calculi::narrowing::{NormalForms, Occurrence};
use crate::calculi::special_forms::defined_function;
use crate::calculi::{Move, Next, Taken};
use crate::rules::{Term, decompose};

pub fn solve<'a>(derivation: &mut Derivation<'a>, left: &Term, right: &Term) -> Next<'a> {
    if let Some(verdict) = derivation.solve_structurally(left, right) {
        return verdict.into();
    }
    let (call, other) = if derivation.bindings.is_redex(left) { (left, right) } else { (right, left) };
    match defined_function(call) {
        Some(id) => resume(derivation, call, (0..derivation.rules.of(id).len()).collect(), other),
        None => derivation.unfold(&Occurrence::left_of(call, other)).into(),
    }
}

/// What a left-hand side asks of a call.
enum Demand {
    Clash,
    Nothing,
    /// The leftmost argument call under a constructor of the pattern, and the path to it.
    Call(Occurrence, Vec<usize>),
}

/// Each equation that needs nothing is used. Those that need the same call share its evaluation.
pub fn resume<'a>(derivation: &mut Derivation<'a>, call: &Term, candidates: Vec<usize>, other: &Term) -> Next<'a> {
    let rules = call.as_function().map_or(&[][..], |id| derivation.rules.of(id));
    let mut groups: Vec<(Demand, Vec<usize>)> = Vec::new();
    for index in candidates {
        let demand = demand(derivation, &rules[index].left, call);
        let same = groups.iter_mut().find(
            |(other, _)| matches!((other, &demand), (Demand::Call(_, this), Demand::Call(_, that)) if this == that),
        );
        match (same, demand) {
            (_, Demand::Clash) => {}
            (Some((_, members)), _) => members.push(index),
            (None, demand) => groups.push((demand, vec![index])),
        }
    }
    let to_move = |(demand, candidates): (Demand, Vec<usize>)| -> Move<'a> {
        let (rule, at, other) = (rules[candidates[0]].clone(), Occurrence::left_of(call, other), other.clone());
        let Demand::Call(inner, _) = demand else {
            return Box::new(move |derivation| derivation.narrow(&at, &rule, NormalForms::Unchecked));
        };
        Box::new(move |derivation| {
            let value = derivation.fresh(Mark::Demanded);
            derivation.push([
                Task::Equal(inner.term.clone(), value.clone()),
                Task::Resume { call: derivation.replace(&inner, value), candidates, other },
            ]);
            Ok(Taken { rule: "demand", equation: None, redex: Some(inner.term) })
        })
    };
    Next::among(groups.into_iter().map(to_move).collect::<Vec<_>>())
}

fn demand(derivation: &Derivation, left: &Term, call: &Term) -> Demand {
    let (mut pending, mut demand) = (vec![(left.clone(), Occurrence::root(call.clone()), Vec::new())], Demand::Nothing);
    while let Some((pattern, at, path)) = pending.pop() {
        derivation.bindings.charge(WORK_PER_NEW_NODE);
        if pattern.as_variable().is_some() || at.term.as_variable().is_some() {
            continue;
        }
        if !path.is_empty() && derivation.bindings.is_redex(&at.term) {
            demand = if matches!(demand, Demand::Nothing) { Demand::Call(at, path) } else { demand };
            continue;
        }
        let Some(parts) = decompose(&pattern, &at.term) else { return Demand::Clash };
        // What is left of a numeral, or of more successors than the pattern has, holds nothing that is demanded.
        for (index, (pattern, part)) in parts.into_iter().enumerate().rev() {
            let is_argument = at.term.arguments().get(index).is_some_and(|argument| argument.is_same_node(&part));
            if is_argument {
                pending.push((
                    pattern,
                    at.descend(index, derivation.bindings.walk(&part)),
                    [&path[..], &[index]].concat(),
                ));
            } else if pattern.as_variable().is_none() && decompose(&pattern, &part).is_none() {
                return Demand::Clash;
            }
        }
    }
    demand
}
