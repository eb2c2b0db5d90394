//! Unknowns, and the changes of their ranges.
//!
//! A range is two bounds, which are in it, and the holes between them. A narrow range keeps those as a set of bits, and a
//! wide one as a list. Nothing outside the bounds is ever looked at, so moving a bound writes one word.

use std::iter::successors;

use super::bits::{MOST_BITS, Short, span};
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
pub(super) const BITS: usize = 3;
/// The term that is to get its value, if there is one, and whether that is a `number`, an `int` or a `boole`.
const VARIABLE: usize = 5;
const SORT: usize = 6;
/// A tuple with a list for each [`Interest`].
const WATCHERS: usize = 7;
const SERIAL: usize = 8;

/// No term has this header.
const UNKNOWN: Header = Header::new(Kind::Constructor, ConId::CHAR.0, SERIAL + 1);

const SORTS: [Sort; 3] = [Sort::Number, Sort::Int, Sort::Boole];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unknown(pub Word);

/// What a watcher is to hear of. None that watches a bound is costly.
#[derive(Clone, Copy)]
pub(super) enum Interest {
    Change,
    Low,
    High,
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
        let &[low, high] = store.memory.words_of(self.0);
        (N::read(store, low), N::read(store, high))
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

    /// How many values it has, or the most that fits.
    #[inline]
    pub fn size(self, store: &Store) -> u64 {
        match self.small_bounds(store) {
            _ if let Some(short) = self.short(store) => short.bits.count_ones().into(),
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

    /// How many propagators watch its bounds, as far as a few.
    pub fn degree(self, store: &Store) -> usize {
        const MOST_COUNTED: usize = 16;
        let count = |interest| self.propagators(store, interest).take(MOST_COUNTED).count();
        count(Interest::Low) + count(Interest::High)
    }

    /// For an interest in a bound or in any change.
    pub(super) fn propagators(self, store: &Store, interest: Interest) -> impl Iterator<Item = Propagator> {
        let link = |word: Word| Some(word).filter(|&word| word != Word::NONE);
        let links = successors(link(self.watchers(store, interest)), move |&it| link(store.field(it, 1)));
        links.map(|link| Propagator(store.field(link, 0)))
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
        fields[WATCHERS] = self.store.tuple(&[Word::NONE; Interest::Differ as usize + 1]);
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
            self.set_watchers(unknown, interest, link);
        }
    }

    pub(super) fn set_watchers(&mut self, unknown: Unknown, interest: Interest, list: Word) {
        self.store.assign_field(self.store.field(unknown.0, WATCHERS), interest as usize, list);
    }

    #[inline(always)]
    fn wake(&mut self, unknown: Unknown, interest: Interest) {
        let mut link = unknown.watchers(self.store, interest);
        while link != Word::NONE {
            let &[propagator, next] = self.store.memory.words_of(link);
            match interest {
                Interest::Change => self.enqueue(Propagator(propagator)),
                _ => self.enqueue_cheap(Propagator(propagator)),
            }
            link = next;
        }
    }

    #[inline(always)]
    pub(super) fn note_change(&mut self, unknown: Unknown) {
        self.solver.changes += 1;
        self.solver.shrunk.iter_mut().for_each(|shrunk| shrunk.push(unknown));
        self.wake(unknown, Interest::Change);
    }

    pub(super) fn set_bound(&mut self, unknown: Unknown, side: usize, bound: Word) {
        let &[low, high] = self.store.memory.words_of(unknown.0);
        let (low, high) = if side == LOW { (bound, high) } else { (low, bound) };
        self.set_bounds(unknown, low, high);
    }

    /// For a range that was not fixed, and has lost values.
    #[inline(always)]
    pub(super) fn set_bounds(&mut self, unknown: Unknown, low: Word, high: Word) {
        let &[old_low, old_high] = self.store.memory.words_of(unknown.0);
        if low != old_low {
            self.store.assign_field(unknown.0, LOW, low);
            self.wake(unknown, Interest::Low);
        }
        if high != old_high {
            self.store.assign_field(unknown.0, HIGH, high);
            self.wake(unknown, Interest::High);
        }
        if low == high {
            self.solver.fixed.push(unknown);
            if unknown.variable(self.store) != Word::NONE {
                self.solver.settled.push(unknown);
            }
        }
        self.note_change(unknown);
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

    #[inline(always)]
    pub fn confine<N: Scalar>(&mut self, unknown: Unknown, low: &N, high: &N) -> Outcome {
        match (low.small().zip(high.small()), unknown.small_bounds(self.store)) {
            (Some((low, high)), Some((least, most))) if low <= least && most <= high => Ok(()),
            (Some((low, high)), Some((least, most))) => self.shrink(unknown, low.max(least), high.min(most)),
            _ => self.move_both_bounds(unknown, low, high),
        }
    }

    #[inline(never)]
    fn shrink(&mut self, unknown: Unknown, low: i64, high: i64) -> Outcome {
        self.tighten(unknown, low, high).map(drop)
    }

    #[inline(never)]
    fn move_both_bounds<N: Scalar>(&mut self, unknown: Unknown, low: &N, high: &N) -> Outcome {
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

    /// As [`Space::confine`], for bounds within small ones, that remove something. Tells whether neither fell into a hole.
    #[inline(always)]
    pub(super) fn tighten(&mut self, unknown: Unknown, low: i64, high: i64) -> Result<bool, Empty> {
        let nearest = match unknown.short(self.store) {
            _ if low > high => return Err(Empty),
            Some(Short { base, bits }) => match bits & span(low - base, high - base) {
                0 => return Err(Empty),
                bits => Short { base, bits }.bounds(),
            },
            None if self.store.field(unknown.0, HOLES) == Word::NONE => (low, high),
            None => {
                return self.move_both_bounds(unknown, &low, &high).map(|()| unknown.bounds(self.store) == (low, high));
            }
        };
        self.set_bounds(unknown, small_word(nearest.0), small_word(nearest.1));
        Ok(nearest == (low, high))
    }

    #[inline(always)]
    pub fn remove<N: Scalar>(&mut self, unknown: Unknown, value: &N) -> Outcome {
        match (value.small(), unknown.small_bounds(self.store)) {
            (Some(value), Some((low, high))) => match () {
                () if value < low || value > high => Ok(()),
                () if low == high => Err(Empty),
                () if value == low => self.move_bound(unknown, LOW, value + 1),
                () if value == high => self.move_bound(unknown, HIGH, value - 1),
                () if self.has_bits(unknown) => {
                    self.clear_bit(unknown, value);
                    Ok(())
                }
                () => self.remove_between(unknown, &value.into(), &value.into()),
            },
            _ => self.remove_between(unknown, &value.wide(), &value.wide()),
        }
    }
}
