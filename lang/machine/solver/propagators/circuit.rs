//! Successors form one cycle: no chain of them may close before it has passed every place.

use super::{Kind, Propagator, View};
use crate::machine::solver::{Empty, Outcome, Space, Unknown};

impl Space<'_> {
    pub fn circuit(&mut self, successors: &[Unknown]) -> Outcome {
        for &successor in successors {
            self.confine(successor, &0, &(successors.len() as i64 - 1))?;
        }
        self.distinct(&Vec::from_iter(successors.iter().map(|&unknown| View { unknown, offset: 0 })))?;
        self.post(Kind::Circuit, successors)
    }

    pub(super) fn run_circuit(&mut self, propagator: Propagator) -> Outcome {
        let unknowns = Vec::from_iter(propagator.operands(self.store).iter().copied().map(Unknown));
        let value = |unknown: &Unknown| unknown.is_fixed(self.store).then(|| unknown.low::<i64>(self.store) as usize);
        let (next, count) = (Vec::from_iter(unknowns.iter().map(value)), unknowns.len());
        self.store.charge(count);
        let mut is_entered = vec![false; count];
        if next.iter().flatten().any(|&place| std::mem::replace(&mut is_entered[place], true)) {
            return Err(Empty);
        }
        let chain = |start: usize| std::iter::successors(Some(start), |&place| next[place]);
        let mut passed = 0;
        for start in (0..count).filter(|&place| !is_entered[place]) {
            let (length, end) = chain(start).fold((0, start), |(length, _), place| (length + 1, place));
            passed += length;
            if length < count {
                self.remove(unknowns[end], &(start as i64))?;
            }
        }
        // What no chain has passed lies on a cycle.
        let is_one_cycle = || chain(0).skip(1).position(|place| place == 0) == Some(count - 1);
        if passed == count || passed == 0 && is_one_cycle() { Ok(()) } else { Err(Empty) }
    }
}
