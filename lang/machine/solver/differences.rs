//! The constraints of the form `y - x <= c`, as a graph. Bounds alone would creep round a cycle in it one step at a time.

use std::collections::VecDeque;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::propagators::Propagator;
use super::range::Interest;
use super::{Empty, Outcome, Relation, Scalar, Space, Sum, Unknown, Wide};
use crate::machine::word::Word;

/// A longer sum is not searched for differences.
const MOST_TERMS: usize = 8;
/// So many constraints are read for one question, or for one new constraint.
const MOST_READ: usize = 256;

/// A bound on an unknown minus the start, and the length of the path that shows it.
type Distances = FxHashMap<Unknown, (IBig, usize)>;

impl Space<'_> {
    /// For each `y` of which `sum <= 0` says so, a bound on `y - from`.
    fn edges(&self, sum: &Sum, from: Unknown) -> Vec<(Unknown, IBig)> {
        let own = sum.terms.iter().find(|(coefficient, unknown)| *unknown == from && *coefficient < IBig::ZERO);
        let Some(scale) = own.map(|(coefficient, _)| -coefficient) else { return Vec::new() };
        let edge = |&(_, to): &(IBig, Unknown)| {
            let terms = sum.terms.iter().filter(|(_, other)| ![from, to].contains(other)).cloned().collect();
            let (least, _) = self.extent(&Sum { terms, constant: sum.constant.clone() });
            Some((to, least.negated().floor_div(&Wide::from(scale.clone())).finite()?))
        };
        sum.terms.iter().filter(|(coefficient, _)| *coefficient == scale).filter_map(edge).collect()
    }

    /// The sums that `propagator` keeps at or below zero.
    fn inequalities(&self, propagator: Propagator) -> Vec<Sum> {
        match self.stated_by(propagator, MOST_TERMS) {
            Some((sum, Relation::AtMost)) => vec![sum],
            Some((sum, Relation::Equal)) => vec![sum.clone().times(&IBig::NEG_ONE), sum],
            _ => Vec::new(),
        }
    }

    /// Bellman and Ford's search, as far as `budget` constraints take it. It fails at a negative cycle.
    fn distances(&mut self, starts: &[Unknown], mut budget: usize) -> Result<Distances, Empty> {
        let mut distances = Distances::from_iter(starts.iter().map(|&start| (start, (IBig::ZERO, 0))));
        let mut pending = VecDeque::from_iter(starts.iter().map(|&start| (start, 0)));
        while let Some((from, length)) = pending.pop_front() {
            let (distance, known_length) = distances[&from].clone();
            let mut link = from.watchers(self.store, Interest::High);
            while link != Word::NONE && budget > 0 && length == known_length {
                let sums = self.inequalities(Propagator(self.store.field(link, 0)));
                for (to, weight) in sums.iter().flat_map(|sum| self.edges(sum, from)) {
                    let further = &distance + weight;
                    if distances.get(&to).is_none_or(|(known, _)| further < *known) {
                        distances.insert(to, (further, length + 1));
                        pending.push_back((to, length + 1));
                        if length + 1 >= distances.len() {
                            return Err(Empty);
                        }
                    }
                }
                self.store.count_steps(1);
                (link, budget) = (self.store.field(link, 1), budget - 1);
            }
        }
        Ok(distances)
    }

    /// Whether `sum <= 0` is seen to follow from the bounds, or from a short chain of differences.
    pub(super) fn is_implied(&mut self, sum: &Sum) -> bool {
        let pair = match &sum.terms[..] {
            _ if let Some(holds) = self.decide(sum, Relation::AtMost) => return holds,
            [(sign, this), (other, that)] if *sign == -other && sign.is_one() => (*that, *this),
            [(sign, this), (other, that)] if *sign == -other && other.is_one() => (*this, *that),
            _ => return false,
        };
        let distances = self.distances(&[pair.0], MOST_READ).unwrap_or_default();
        distances.get(&pair.1).is_some_and(|(distance, _)| distance + &sum.constant <= IBig::ZERO)
    }

    /// For a new constraint. Where a range has no end, no bound moves, so nothing else would find the cycle.
    pub(super) fn refuse_cycles_through(&mut self, sum: &Sum) -> Outcome {
        let unknowns = Vec::from_iter(sum.terms.iter().map(|&(_, unknown)| unknown));
        if unknowns.len() > MOST_TERMS || sum.is_bounded(self.store) {
            return Ok(());
        }
        self.distances(&unknowns, MOST_READ).map(drop)
    }

    /// However long they are.
    pub fn refuse_cycles_among(&mut self, unknowns: &[Unknown]) -> Outcome {
        const MOST_READ_IN_ALL: usize = 1 << 18;
        self.distances(unknowns, MOST_READ_IN_ALL).map(drop)
    }

    pub(super) fn refuse_cycles_in_queue(&mut self, budget: usize) -> Outcome {
        const MOST_READ_AT_ONCE: usize = 1 << 18;
        let sums = self.solver.queue.iter().filter_map(|propagator| self.stated_by(propagator, MOST_TERMS));
        let starts = Vec::from_iter(sums.flat_map(|(sum, _)| sum.terms).map(|(_, unknown)| unknown));
        self.distances(&starts, (budget / 4).min(MOST_READ_AT_ONCE)).map(drop)
    }
}
