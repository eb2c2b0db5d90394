//! Ranges whose holes are a set of bits. The bits outside the bounds mean nothing.
//!
//! Most such ranges fit the first of the two words. They are *short*, and lose many values in one operation.

use super::range::{BITS, HOLES};
use super::scalar::{as_small, small_word};
use super::{Empty, Outcome, Scalar, Space, Unknown};
use crate::machine::store::Store;
use crate::machine::word::Word;

pub(super) const BITS_PER_WORD: i64 = 63;
pub(super) const MOST_BITS: i64 = 2 * BITS_PER_WORD;

/// The values of a short range: `base + i` for each bit `i`.
#[derive(Clone, Copy)]
pub(super) struct Short {
    pub base: i64,
    pub bits: u64,
}

/// The bits from `first` to `last`, which are places in a word.
#[inline]
pub(super) fn span(first: i64, last: i64) -> u64 {
    u64::MAX << first & u64::MAX >> (63 - last)
}

impl Short {
    /// Its bits, counted from another base. Those that then lie outside a word are lost.
    #[inline]
    fn bits_from(self, base: i64) -> u64 {
        (u128::from(self.bits) << 64 >> (64 + base - self.base).clamp(0, 127)) as u64
    }

    #[inline]
    pub fn bounds(self) -> (i64, i64) {
        (self.base + i64::from(self.bits.trailing_zeros()), self.base + 63 - i64::from(self.bits.leading_zeros()))
    }
}

impl Unknown {
    #[inline(always)]
    pub(super) fn short(self, store: &Store) -> Option<Short> {
        let &[low, high, holes, bits] = store.memory.words_of(self.0);
        let base = as_small(holes)?;
        let (first, last) = (i64::read(store, low) - base, i64::read(store, high) - base);
        (last < BITS_PER_WORD).then(|| Short { base, bits: bits.small_value() & span(first, last) })
    }

    /// The value of the first bit, and the bits.
    #[inline]
    pub(super) fn bit_set(self, store: &Store) -> Option<(i64, u128)> {
        let &[_, _, holes, first, second] = store.memory.words_of(self.0);
        Some((as_small(holes)?, u128::from(first.small_value()) | u128::from(second.small_value()) << BITS_PER_WORD))
    }

    /// A bit for each value, from `origin` on. The range must fit.
    #[inline(always)]
    pub(super) fn bits_from(self, store: &Store, origin: i64) -> u128 {
        match self.short(store) {
            Some(Short { base, bits }) if base >= origin => u128::from(bits) << (base - origin),
            Some(Short { base, bits }) => u128::from(bits >> (origin - base)),
            None => self.long_bits_from(store, origin),
        }
    }

    #[inline(never)]
    fn long_bits_from(self, store: &Store, origin: i64) -> u128 {
        let (low, high) = self.bounds::<i64>(store);
        let all = u128::MAX >> (127 - (high - low));
        let present = match self.bit_set(store) {
            Some((base, bits)) => bits >> (low - base) & all,
            None if store.field(self.0, HOLES) == Word::NONE => all,
            None => (low..=high).filter(|value| self.contains(store, value)).map(|value| 1 << (value - low)).sum(),
        };
        present << (low - origin)
    }
}

impl Space<'_> {
    /// Whether its holes are bits. They become so if it fits.
    #[inline]
    pub(super) fn has_bits(&mut self, unknown: Unknown) -> bool {
        as_small(self.store.field(unknown.0, HOLES)).is_some() || self.make_bits(unknown)
    }

    #[inline(never)]
    fn make_bits(&mut self, unknown: Unknown) -> bool {
        let Some((low, _)) = unknown.small_bounds(self.store).filter(|(low, high)| high - low < MOST_BITS) else {
            return false;
        };
        let bits = unknown.bits_from(self.store, low);
        self.store.assign_field(unknown.0, HOLES, small_word(low));
        self.store.assign_field(unknown.0, BITS, Word::small(bits as u64));
        self.store.assign_field(unknown.0, BITS + 1, Word::small((bits >> BITS_PER_WORD) as u64));
        true
    }

    /// `value` lies strictly between the bounds.
    #[inline]
    pub(super) fn clear_bit(&mut self, unknown: Unknown, value: i64) {
        let place = value - i64::read(self.store, self.store.field(unknown.0, HOLES));
        let (index, place) = if place < BITS_PER_WORD { (BITS, place) } else { (BITS + 1, place - BITS_PER_WORD) };
        let bits = self.store.field(unknown.0, index).small_value();
        if bits >> place & 1 == 1 {
            self.store.assign_field(unknown.0, index, Word::small(bits & !(1 << place)));
            self.note_change(unknown);
        }
    }

    /// Removes `first + i` for each bit `i` of `bits`, which is a small number.
    #[inline(always)]
    pub(super) fn remove_each<N: Scalar>(&mut self, unknown: Unknown, first: &N, bits: u64) -> Outcome {
        match (unknown.short(self.store), first.small().filter(|first| first.unsigned_abs() < 1 << 62)) {
            (Some(own), Some(base)) => match own.bits & (Short { base, bits }).bits_from(own.base) {
                0 => Ok(()),
                lost => self.keep_only(unknown, Short { bits: own.bits & !lost, ..own }),
            },
            _ => self.remove_one_by_one(unknown, first, bits),
        }
    }

    #[inline(never)]
    fn remove_one_by_one<N: Scalar>(&mut self, unknown: Unknown, first: &N, mut bits: u64) -> Outcome {
        while bits != 0 {
            self.remove(unknown, &first.shifted(bits.trailing_zeros().into()))?;
            bits &= bits - 1;
        }
        Ok(())
    }

    /// `kept` is a proper part of a short range.
    #[inline(never)]
    fn keep_only(&mut self, unknown: Unknown, kept: Short) -> Outcome {
        if kept.bits == 0 {
            return Err(Empty);
        }
        self.store.assign_field(unknown.0, BITS, Word::small(kept.bits));
        let (low, high) = kept.bounds();
        self.set_bounds(unknown, small_word(low), small_word(high));
        Ok(())
    }
}
