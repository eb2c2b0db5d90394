//! `x + c ≠ y`. It is only a link on each of the two, with the other and an offset.

use super::View;
use crate::machine::solver::range::Interest;
use crate::machine::solver::scalar::small_word;
use crate::machine::solver::{Outcome, Scalar, Space, Unknown};
use crate::machine::word::Word;

impl Space<'_> {
    /// Neither is fixed.
    pub(in crate::machine::solver) fn differ(&mut self, View { unknown, offset }: View, other: Unknown) {
        self.watch(unknown, Interest::Differ, &[other.0, small_word(offset)]);
        self.watch(other, Interest::Differ, &[unknown.0, small_word(-offset)]);
    }

    #[inline]
    pub(super) fn tell_disequalities<N: Scalar>(&mut self, unknown: Unknown, value: &N) -> Outcome {
        let (mut link, mut count) = (unknown.watchers(self.store, Interest::Differ), 0);
        while link != Word::NONE {
            let &[other, offset, next] = self.store.memory.words_of(link);
            self.remove(Unknown(other), &value.shifted(i64::read(self.store, offset)))?;
            (link, count) = (next, count + 1);
        }
        self.solver.propagations += count;
        self.store.charge(count as usize);
        Ok(())
    }
}
