//! The propagators that wait to run, first in and first out.
//!
//! Whether one is already waiting cannot be predicted, so [`Queue::push_if`] has no branch on it.

use super::propagators::Propagator;
use crate::machine::word::Word;

const FEWEST_SLOTS: usize = 64;

/// A ring, whose length is zero or a power of two.
#[derive(Default)]
pub(super) struct Queue {
    slots: Vec<Propagator>,
    /// How many have been taken, and how many added.
    first: usize,
    end: usize,
}

impl Queue {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.first == self.end
    }

    #[inline]
    fn slot(&self, count: usize) -> usize {
        count & self.slots.len().wrapping_sub(1)
    }

    #[inline(always)]
    pub fn push_if(&mut self, is_wanted: bool, propagator: Propagator) {
        if self.end.wrapping_sub(self.first) == self.slots.len() {
            self.grow();
        }
        let slot = self.slot(self.end);
        self.slots[slot] = propagator;
        self.end = self.end.wrapping_add(is_wanted.into());
    }

    #[cold]
    fn grow(&mut self) {
        let mut slots = Vec::from_iter(self.iter());
        (self.first, self.end) = (0, slots.len());
        slots.resize(FEWEST_SLOTS.max(2 * slots.len()), Propagator(Word::NONE));
        self.slots = slots;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Propagator> {
        let propagator = (!self.is_empty()).then(|| self.slots[self.slot(self.first)])?;
        self.first = self.first.wrapping_add(1);
        Some(propagator)
    }

    pub fn iter(&self) -> impl Iterator<Item = Propagator> {
        (0..self.end.wrapping_sub(self.first)).map(|index| self.slots[self.slot(self.first.wrapping_add(index))])
    }
}
