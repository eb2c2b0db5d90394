//! Unknowns, and the changes of their ranges.
//!
//! A range is two bounds, which are in it, and the holes between them. A narrow range keeps those as a set of bits, and a
//! wide one as a list. Nothing outside the bounds is ever looked at, so moving a bound writes one word.

use super::propagators::Propagator;
use super::scalar::{as_small, small_word};
use super::{Empty, Outcome, Scalar, Space, Wide};
use crate::machine::store::Store;
use crate::machine::word::{Header, Kind, Word};
use crate::rules::{ConId, Sort};

pub(super) const LOW: usize = 0;
pub(super) const HIGH: usize = 1;
/// Nothing, the value of the first bit, or a list.
pub(super) const HOLES: usize = 2;
/// Two small numbers.
const BITS: usize = 3;
/// The term that is to get its value, if there is one, and whether that is a `number`, an `int` or a `boole`.
const VARIABLE: usize = 5;
const SORT: usize = 6;
/// A tuple with a list for each [`Interest`].
const WATCHERS: usize = 7;
const SERIAL: usize = 8;

/// No term has this header.
const UNKNOWN: Header = Header::new(Kind::Constructor, ConId::CHAR.0, SERIAL + 1);

const BITS_PER_WORD: u32 = 63;
pub(super) const MOST_BITS: i64 = 2 * BITS_PER_WORD as i64;
const SORTS: [Sort; 3] = [Sort::Number, Sort::Int, Sort::Boole];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unknown(pub Word);

/// What a watcher is to hear of.
#[derive(Clone, Copy)]
pub(super) enum Interest {
    Change,
    Bounds,
    /// The value, for an `all-different`, and for a disequality of two unknowns.
    Distinct,
    Differ,
}

pub(super) fn sort_word(sort: Sort) -> Word {
    Word::small(SORTS.iter().position(|&known| known == sort).unwrap_or(0) as u64)
}

pub(super) fn sort_of(word: Word) -> Sort {
    SORTS[word.small_value() as usize]
}

impl Unknown {
    pub fn of(store: &Store, word: Word) -> Option<Unknown> {
        (word.is_object() && store.header(word) == UNKNOWN).then_some(Unknown(word))
    }

    pub fn serial(self, store: &Store) -> u64 {
        store.field(self.0, SERIAL).small_value()
    }

    pub fn variable(self, store: &Store) -> Word {
        store.field(self.0, VARIABLE)
    }

    pub fn sort(self, store: &Store) -> Sort {
        sort_of(store.field(self.0, SORT))
    }

    #[inline]
    pub fn low<N: Scalar>(self, store: &Store) -> N {
        N::read(store, store.field(self.0, LOW))
    }

    #[inline]
    pub fn high<N: Scalar>(self, store: &Store) -> N {
        N::read(store, store.field(self.0, HIGH))
    }

    #[inline]
    pub fn bounds<N: Scalar>(self, store: &Store) -> (N, N) {
        (self.low(store), self.high(store))
    }

    #[inline]
    pub fn small_bounds(self, store: &Store) -> Option<(i64, i64)> {
        as_small(store.field(self.0, LOW)).zip(as_small(store.field(self.0, HIGH)))
    }

    /// A fixed range has one word for both bounds, however large that is.
    #[inline]
    pub fn is_fixed(self, store: &Store) -> bool {
        store.field(self.0, LOW) == store.field(self.0, HIGH)
    }

    pub fn is_bounded(self, store: &Store) -> bool {
        store.field(self.0, LOW) != Word::FALSE && store.field(self.0, HIGH) != Word::TRUE
    }

    /// The value of the first bit, and the bits.
    #[inline]
    fn bit_set(self, store: &Store) -> Option<(i64, u128)> {
        let base = as_small(store.field(self.0, HOLES))?;
        let [first, second] = [BITS, BITS + 1].map(|index| u128::from(store.field(self.0, index).small_value()));
        Some((base, first | second << BITS_PER_WORD))
    }

    /// A bit for each value, from `origin` on. The range must fit.
    #[inline]
    pub(super) fn bits_from(self, store: &Store, origin: i64) -> u128 {
        let (low, high) = self.bounds::<i64>(store);
        let all = u128::MAX >> (127 - (high - low));
        let present = match self.bit_set(store) {
            Some((base, bits)) => bits >> (low - base) & all,
            None if store.field(self.0, HOLES) == Word::NONE => all,
            None => (low..=high).filter(|value| self.contains(store, value)).map(|value| 1 << (value - low)).sum(),
        };
        present << (low - origin)
    }

    /// How many values it has, or the most that fits.
    #[inline]
    pub fn size(self, store: &Store) -> u64 {
        match self.small_bounds(store) {
            Some((low, high)) if high - low < MOST_BITS => self.bits_from(store, low).count_ones().into(),
            _ => self.count_around_holes(store),
        }
    }

    #[inline]
    pub fn contains<N: Scalar>(self, store: &Store, value: &N) -> bool {
        match (value.small(), self.small_bounds(store), self.bit_set(store)) {
            (Some(value), Some((low, high)), _) if value < low || value > high => false,
            (Some(value), _, Some((base, bits))) => bits >> (value - base) & 1 == 1,
            _ => self.lies_outside_holes(store, &value.wide()),
        }
    }

    #[inline]
    pub(super) fn watchers(self, store: &Store, interest: Interest) -> Word {
        store.field(store.field(self.0, WATCHERS), interest as usize)
    }
}

impl Space<'_> {
    pub fn unknown(&mut self, low: &Wide, high: &Wide) -> Result<Unknown, Empty> {
        if low > high {
            return Err(Empty);
        }
        let mut fields = [Word::NONE; SERIAL + 1];
        fields[LOW] = low.word(self.store);
        fields[HIGH] = if low == high { fields[LOW] } else { high.word(self.store) };
        (fields[SORT], fields[SERIAL]) = (sort_word(Sort::Int), self.solver.next_serial());
        fields[WATCHERS] = self.store.tuple(&[Word::NONE; 4]);
        Ok(Unknown(Word::object(self.store.allocate(UNKNOWN, fields))))
    }

    /// Its value is to be given to `variable`.
    pub fn assign_to(&mut self, unknown: Unknown, variable: Word, sort: Sort) {
        self.store.assign_field(unknown.0, VARIABLE, variable);
        self.store.assign_field(unknown.0, SORT, sort_word(sort));
        self.solver.settled.extend(unknown.is_fixed(self.store).then_some(unknown));
    }

    /// Adds a link that holds `fields`.
    pub(super) fn watch(&mut self, unknown: Unknown, interest: Interest, fields: &[Word]) {
        if !unknown.is_fixed(self.store) {
            let link = self.store.tuple(&[fields, &[unknown.watchers(self.store, interest)]].concat());
            self.store.assign_field(self.store.field(unknown.0, WATCHERS), interest as usize, link);
        }
    }

    #[inline(always)]
    fn wake(&mut self, unknown: Unknown, interest: Interest) {
        let mut link = unknown.watchers(self.store, interest);
        while link != Word::NONE {
            let &[propagator, next] = self.store.memory.words_of(link);
            self.enqueue(Propagator(propagator));
            link = next;
        }
    }

    #[inline(always)]
    pub(super) fn note_change(&mut self, unknown: Unknown) {
        self.solver.changes += 1;
        self.solver.shrunk.iter_mut().for_each(|shrunk| shrunk.push(unknown));
        self.wake(unknown, Interest::Change);
    }

    #[inline]
    pub(super) fn set_bound(&mut self, unknown: Unknown, side: usize, bound: Word) {
        self.store.assign_field(unknown.0, side, bound);
        if unknown.is_fixed(self.store) {
            self.solver.fixed.push(unknown);
            if unknown.variable(self.store) != Word::NONE {
                self.solver.settled.push(unknown);
            }
        }
        self.note_change(unknown);
        self.wake(unknown, Interest::Bounds);
    }

    /// Removes all below `bound`.
    #[inline]
    pub fn raise<N: Scalar>(&mut self, unknown: Unknown, bound: &N) -> Outcome {
        match (bound.small(), unknown.small_bounds(self.store)) {
            (Some(bound), Some((low, _))) if bound <= low => Ok(()),
            (Some(bound), Some((_, high))) if bound > high => Err(Empty),
            (Some(bound), Some(_)) => self.move_bound(unknown, LOW, bound),
            _ => self.move_wide_bound(unknown, LOW, bound.wide()),
        }
    }

    /// Removes all above `bound`.
    #[inline]
    pub fn lower<N: Scalar>(&mut self, unknown: Unknown, bound: &N) -> Outcome {
        match (bound.small(), unknown.small_bounds(self.store)) {
            (Some(bound), Some((_, high))) if bound >= high => Ok(()),
            (Some(bound), Some((low, _))) if bound < low => Err(Empty),
            (Some(bound), Some(_)) => self.move_bound(unknown, HIGH, bound),
            _ => self.move_wide_bound(unknown, HIGH, bound.wide()),
        }
    }

    #[inline]
    pub fn confine<N: Scalar>(&mut self, unknown: Unknown, low: &N, high: &N) -> Outcome {
        self.raise(unknown, low)?;
        self.lower(unknown, high)
    }

    /// `bound` lies within the range's bounds.
    fn move_bound(&mut self, unknown: Unknown, side: usize, bound: i64) -> Outcome {
        let nearest = match unknown.bit_set(self.store) {
            Some((base, bits)) if side == LOW => bound + i64::from((bits >> (bound - base)).trailing_zeros()),
            Some((base, bits)) => bound - i64::from((bits << (127 - (bound - base))).leading_zeros()),
            None if self.store.field(unknown.0, HOLES) == Word::NONE => bound,
            None => return self.move_wide_bound(unknown, side, bound.into()),
        };
        self.set_bound(unknown, side, small_word(nearest));
        Ok(())
    }

    #[inline(always)]
    pub fn remove<N: Scalar>(&mut self, unknown: Unknown, value: &N) -> Outcome {
        match (value.small(), unknown.small_bounds(self.store)) {
            (Some(value), Some((low, high))) => match () {
                () if value < low || value > high => Ok(()),
                () if low == high => Err(Empty),
                () if value == low => self.move_bound(unknown, LOW, value + 1),
                () if value == high => self.move_bound(unknown, HIGH, value - 1),
                () if self.has_bits(unknown, low, high) => {
                    self.clear_bit(unknown, value);
                    Ok(())
                }
                () => self.remove_between(unknown, &value.into(), &value.into()),
            },
            _ => self.remove_between(unknown, &value.wide(), &value.wide()),
        }
    }

    /// Whether its holes are bits. They become so once it fits.
    #[inline]
    pub(super) fn has_bits(&mut self, unknown: Unknown, low: i64, high: i64) -> bool {
        let has_them = as_small(self.store.field(unknown.0, HOLES)).is_some();
        if !has_them && high - low < MOST_BITS {
            self.make_bits(unknown, low);
        }
        high - low < MOST_BITS
    }

    #[inline(never)]
    fn make_bits(&mut self, unknown: Unknown, low: i64) {
        let bits = unknown.bits_from(self.store, low);
        self.store.assign_field(unknown.0, HOLES, small_word(low));
        self.store.assign_field(unknown.0, BITS, Word::small(bits as u64));
        self.store.assign_field(unknown.0, BITS + 1, Word::small((bits >> BITS_PER_WORD) as u64));
    }

    /// `value` lies strictly between the bounds.
    #[inline]
    pub(super) fn clear_bit(&mut self, unknown: Unknown, value: i64) {
        let place = (value - i64::read(self.store, self.store.field(unknown.0, HOLES))) as u32;
        let (index, place) = if place < BITS_PER_WORD { (BITS, place) } else { (BITS + 1, place - BITS_PER_WORD) };
        let (bits, mask) = (self.store.field(unknown.0, index), 2 << place);
        if bits.0 & mask != 0 {
            self.store.assign_field(unknown.0, index, Word(bits.0 & !mask));
            self.note_change(unknown);
        }
    }
}
