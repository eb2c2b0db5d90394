//! `element(i, xs) = z`. It removes each index whose entry cannot be the result, and bounds that by the others.

use super::{BOUNDS, CHANGES, IS_NARROW, Kind, Propagator};
use crate::machine::solver::scalar::as_small;
use crate::machine::solver::{Empty, Outcome, Scalar, Space, Sum, Unknown, Wide};

/// The operands are the index and the result, and then each entry: an unknown or an integer.
const FIRST_ENTRY: usize = 2;

impl Space<'_> {
    /// It also states that the index is one of the list.
    pub fn element(&mut self, index: Sum, entries: Vec<Sum>) -> Result<Sum, Empty> {
        let (index, result) = (self.unknown_for(index)?, self.unknown(&Wide::Below, &Wide::Above)?);
        self.confine(index, &0, &(entries.len() as i64 - 1))?;
        let (mut operands, mut is_narrow) = (vec![index.0, result.0], true);
        for entry in entries {
            operands.push(match entry.value() {
                Some(value) => Wide::from(value.clone()).word(self.store),
                None => self.unknown_for(entry)?.0,
            });
        }
        let propagator = self.make(Kind::Element, &operands);
        for &entry in &operands[FIRST_ENTRY..] {
            let unknown = Unknown::of(self.store, entry);
            self.subscribe(propagator, unknown.as_slice(), BOUNDS);
            is_narrow &= as_small(entry).is_some() || unknown.is_some_and(|it| it.small_bounds(self.store).is_some());
        }
        self.start(propagator, &[index, result], CHANGES)?;
        propagator.set_flag(self.store, IS_NARROW, is_narrow);
        Ok(Sum::of(result))
    }

    pub(super) fn run_element<N: Scalar>(&mut self, propagator: Propagator) -> Outcome {
        let [index, result] = propagator.unknowns(self.store);
        let ((first, last), (low, high)) = (index.bounds::<i64>(self.store), result.bounds::<N>(self.store));
        let mut hull: Option<(N, N)> = None;
        self.store.charge((last - first) as usize);
        for position in first..=last {
            if !index.contains(self.store, &position) {
                continue;
            }
            let entry = propagator.operand(self.store, FIRST_ENTRY + position as usize);
            let unknown = Unknown::of(self.store, entry);
            let constant = || (N::read(self.store, entry), N::read(self.store, entry));
            let (least, most) = unknown.map_or_else(constant, |unknown| unknown.bounds::<N>(self.store));
            if most < low || least > high || least == most && !result.contains(self.store, &least) {
                self.remove(index, &position)?;
                continue;
            }
            unknown.filter(|_| first == last).map_or(Ok(()), |unknown| self.confine(unknown, &low, &high))?;
            hull = Some(match hull {
                Some((lowest, highest)) => (lowest.min(least), highest.max(most)),
                None => (least, most),
            });
        }
        let (least, most) = hull.ok_or(Empty)?;
        self.confine(result, &least, &most)
    }
}
