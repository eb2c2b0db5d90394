//! Ranges that are too wide for bits, or too large for a word. Their holes are a list of intervals, in rising order, no two
//! of which touch.

use super::range::{HIGH, HOLES, LOW};
use super::{Empty, Outcome, Scalar, Space, Unknown, Wide};
use crate::machine::store::Store;
use crate::machine::word::Word;

/// The fields of a link are the first and the last value of a hole, and this.
const NEXT: usize = 2;

impl Unknown {
    fn links(self, store: &Store) -> impl Iterator<Item = Word> {
        let is_link = |word: &Word| word.is_object();
        let first = Some(store.field(self.0, HOLES)).filter(is_link);
        std::iter::successors(first, move |&link| Some(store.field(link, NEXT)).filter(is_link))
    }

    fn holes(self, store: &Store) -> impl Iterator<Item = [Wide; 2]> {
        self.links(store).map(|link| hole(store, link))
    }

    fn hole_around(self, store: &Store, value: &Wide) -> Option<[Wide; 2]> {
        self.holes(store).find(|[_, last]| last >= value).filter(|[first, _]| first <= value)
    }

    pub(super) fn lies_outside_holes(self, store: &Store, value: &Wide) -> bool {
        let (low, high) = self.bounds::<Wide>(store);
        low <= *value && *value <= high && self.hole_around(store, value).is_none()
    }

    /// The first and the last value of each run.
    pub fn intervals(self, store: &Store) -> Vec<[Wide; 2]> {
        let ((mut first, high), mut intervals) = (self.bounds::<Wide>(store), Vec::new());
        let holes = match self.small_bounds(store) {
            Some((low, high)) if high - low < super::bits::MOST_BITS => {
                let missing = (low..high).filter(|value| !self.contains(store, value));
                missing.map(|value| [value.into(), value.into()]).collect()
            }
            _ => Vec::from_iter(self.holes(store).filter(|[from, to]| *from > first && *to < high)),
        };
        for [from, to] in holes {
            let start = std::mem::replace(&mut first, to.shifted(1));
            intervals.extend((start < from).then(|| [start, from.shifted(-1)]));
        }
        intervals.push([first, high]);
        intervals
    }

    pub(super) fn count_around_holes(self, store: &Store) -> u64 {
        let length = |[first, last]: &[Wide; 2]| last.minus(first).small().map_or(u64::MAX, |width| width as u64 + 1);
        self.intervals(store).iter().map(length).fold(0, u64::saturating_add)
    }
}

fn hole(store: &Store, link: Word) -> [Wide; 2] {
    [0, 1].map(|index| Wide::read(store, store.field(link, index)))
}

impl Space<'_> {
    /// A bound that lies within a set of bits never comes here.
    pub(super) fn move_wide_bound(&mut self, unknown: Unknown, side: usize, bound: Wide) -> Outcome {
        let (low, high) = unknown.bounds::<Wide>(self.store);
        let (is_idle, is_too_far) =
            if side == LOW { (bound <= low, bound > high) } else { (bound >= high, bound < low) };
        if is_idle || is_too_far || !bound.is_finite() {
            return if is_idle { Ok(()) } else { Err(Empty) };
        }
        self.store.charge(unknown.links(self.store).count() + bound.bits() / u64::BITS as usize);
        let nearest = match unknown.hole_around(self.store, &bound) {
            Some([_, last]) if side == LOW => last.shifted(1),
            Some([first, _]) => first.shifted(-1),
            None => bound,
        };
        let (other_side, other) = if side == LOW { (HIGH, high) } else { (LOW, low) };
        let word = if nearest == other { self.store.field(unknown.0, other_side) } else { nearest.word(self.store) };
        self.set_bound(unknown, side, word);
        Ok(())
    }

    /// Both ends are removed too.
    pub fn remove_between(&mut self, unknown: Unknown, first: &Wide, last: &Wide) -> Outcome {
        let (low, high) = unknown.bounds::<Wide>(self.store);
        if first > last || *last < low || *first > high {
            return Ok(());
        } else if *first <= low {
            return self.raise(unknown, &last.shifted(1));
        } else if *last >= high {
            return self.lower(unknown, &first.shifted(-1));
        }
        match first.small().zip(last.small()) {
            Some((first, last)) if self.has_bits(unknown) => {
                (first..=last).for_each(|value| self.clear_bit(unknown, value));
            }
            _ => self.add_hole(unknown, [first.clone(), last.clone()], &low),
        }
        Ok(())
    }

    /// The links before the new one are copied, but for those below the range.
    fn add_hole(&mut self, unknown: Unknown, [mut first, mut last]: [Wide; 2], low: &Wide) {
        let (mut earlier, mut rest) = (Vec::new(), Word::NONE);
        for link in unknown.links(self.store) {
            let [from, to] = hole(self.store, link);
            if from <= first && last <= to {
                return;
            } else if from > last.shifted(1) {
                rest = link;
                break;
            } else if to >= first.shifted(-1) {
                (first, last) = (first.min(from), last.max(to));
            } else if to > *low {
                earlier.push([0, 1].map(|index| self.store.field(link, index)));
            }
        }
        self.store.charge(earlier.len());
        earlier.push([first.word(self.store), last.word(self.store)]);
        let list = earlier.into_iter().rfold(rest, |next, [first, last]| self.store.tuple(&[first, last, next]));
        self.store.assign_field(unknown.0, HOLES, list);
        self.note_change(unknown);
    }
}
