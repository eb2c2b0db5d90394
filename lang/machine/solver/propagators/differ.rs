//! `x + c ≠ y`. It is only a link on each of the two, with the other and a set of offsets.
//!
//! Those that are stated of one pair, one after the other, share a link.

use super::View;
use crate::machine::solver::bits::BITS_PER_WORD;
use crate::machine::solver::range::Interest;
use crate::machine::solver::scalar::small_word;
use crate::machine::solver::{Outcome, Scalar, Space, Unknown};
use crate::machine::word::Word;

impl Space<'_> {
    /// Neither is fixed.
    pub(in crate::machine::solver) fn differ(&mut self, View { unknown, offset }: View, other: Unknown) {
        self.keep_apart(unknown, offset, other);
        self.keep_apart(other, -offset, unknown);
    }

    /// A link holds the other, the least offset, and a bit for each offset from that on.
    fn keep_apart(&mut self, unknown: Unknown, offset: i64, other: Unknown) {
        self.has_bits(other);
        let (mut rest, mut least, mut bits) = (unknown.watchers(self.store, Interest::Differ), offset, 1);
        if rest != Word::NONE && self.store.field(rest, 0) == other.0 {
            let &[_, first, known, next] = self.store.memory.words_of(rest);
            let (first, known) = (i64::read(self.store, first), known.small_value());
            if offset.max(first + i64::from(known.ilog2())) - offset.min(first) < BITS_PER_WORD {
                least = offset.min(first);
                (rest, bits) = (next, known << (first - least) | 1 << (offset - least));
            }
        }
        let link = self.store.tuple(&[other.0, small_word(least), Word::small(bits), rest]);
        self.set_watchers(unknown, Interest::Differ, link);
    }

    #[inline]
    pub(super) fn tell_disequalities<N: Scalar>(&mut self, unknown: Unknown, value: &N) -> Outcome {
        let (mut link, mut count) = (unknown.watchers(self.store, Interest::Differ), 0);
        while link != Word::NONE {
            let &[other, least, bits, next] = self.store.memory.words_of(link);
            self.remove_each(Unknown(other), &value.shifted(i64::read(self.store, least)), bits.small_value())?;
            (link, count) = (next, count + 1);
        }
        self.solver.propagations += count;
        self.store.charge(count as usize);
        Ok(())
    }
}
