//! Which dependency pair can follow which.

use super::Pair;
use crate::check::termination::effort::{Attempt, Effort};
use crate::check::termination::first_order::components;
use crate::rules::{Substitution, Term, VarId};

const WORK_PER_NODE: usize = 20;

/// For each pair, those that can come next.
pub type Graph = Vec<Vec<usize>>;

/// What is sure about the arguments of `call` once they are evaluated: each inner call becomes a variable, from `fresh` on.
pub fn cap(call: &Term, fresh: &mut VarId) -> Term {
    call.map_arguments(|argument| match argument {
        _ if !argument.has_calls() => argument.clone(),
        _ if argument.is_constructor_rooted() => cap(argument, fresh),
        _ => {
            *fresh += 1;
            Term::variable(*fresh - 1)
        }
    })
}

pub fn graph(pairs: &[Pair], effort: &Effort) -> Attempt<Graph> {
    let offset = pairs.iter().map(|pair| pair.variables.len()).max().unwrap_or(0);
    let successors = |pair: &Pair| {
        let call = cap(&pair.right, &mut pair.variables.len()).shifted(offset);
        let candidates = Vec::from_iter((0..pairs.len()).filter(|&next| pairs[next].left.head() == call.head()));
        effort.spend(pairs.len() + (candidates.len() + 4) * call.size() * WORK_PER_NODE)?;
        Ok(candidates.into_iter().filter(|&next| Substitution::unifier(&call, &pairs[next].left).is_some()).collect())
    };
    pairs.iter().map(successors).collect()
}

/// The strongly connected components that have an edge.
pub fn cycles(nodes: usize, edges: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut parts = components(nodes, edges.iter().copied());
    parts.retain(|part| part.len() > 1 || edges.contains(&(part[0], part[0])));
    parts
}
