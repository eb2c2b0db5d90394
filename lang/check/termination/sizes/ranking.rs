//! Linear ranking functions. Each step has its own, and one that falls on an edge and rises on none removes that edge.

use indexmap::IndexSet;

use super::polyhedron::{Row, Span};
use super::simplex::{Inequality, solve, value};
use crate::check::termination::effort::{Attempt, Effort};

/// Step `to` can follow step `from`.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// The sizes at the start of the one, and then at the start of the other.
    pub sizes: Span,
}

/// What is asked of the coefficients, for one edge.
struct Demands {
    never_rises: Vec<Inequality>,
    /// Given that it never rises.
    falls_towards_a_bound: Vec<Inequality>,
}

/// For each edge, whether it was shown that no endless path along `edges` takes it again and again. `widths` has the number
/// of sizes at the start of each step.
pub fn finite_edges(widths: &[usize], edges: &[Edge], effort: &Effort) -> Attempt<Vec<bool>> {
    let (mut starts, mut unknowns) = (vec![0; widths.len()], 1);
    for step in edges.iter().flat_map(|edge| [edge.from, edge.to]).collect::<IndexSet<_>>() {
        starts[step] = unknowns;
        unknowns += widths[step] + 1;
    }
    let demands = |edge: &Edge| {
        let rank = |step: usize, point: &Row, skipped: usize, sign: i64| {
            let sizes = point[..1].iter().chain(&point[1 + skipped..][..widths[step]]);
            Vec::from_iter((starts[step]..).zip(sizes.map(|size| sign * size)).filter(|(_, size)| *size != 0))
        };
        let mut demands = Demands { never_rises: Vec::new(), falls_towards_a_bound: Vec::new() };
        for point in edge.sizes.directions() {
            let before = rank(edge.from, &point, 0, 1);
            let fall = [before.clone(), rank(edge.to, &point, widths[edge.from], -1)].concat();
            demands.falls_towards_a_bound.push(if point[0] == 0 { before } else { [&fall[..], &[(0, -1)]].concat() });
            demands.never_rises.push(fall);
        }
        demands
    };
    let demands = Vec::from_iter(edges.iter().map(demands));
    let always: IndexSet<&Inequality> = demands.iter().flat_map(|demands| &demands.never_rises).collect();
    effort.spend(100 * always.len())?;
    for candidate in &demands {
        let inequalities = Vec::from_iter(candidate.falls_towards_a_bound.iter().chain(always.iter().copied()));
        if let Some(ranks) = solve(unknowns, &inequalities, effort)? {
            let is_met = |inequality| matches!(value(inequality, &ranks), Ok(0..));
            return Ok(demands.iter().map(|demands| demands.falls_towards_a_bound.iter().all(is_met)).collect());
        }
    }
    Ok(vec![false; edges.len()])
}
