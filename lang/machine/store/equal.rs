//! The part of equality that needs no evaluation, and the record that keeps a walk over two graphs from unfolding them.

use rustc_hash::FxHashSet;

use super::Store;
use crate::machine::word::{Header, Kind, Word};
use crate::revisits::MOST_UNRECORDED;

/// Along a chain, one pair in so many is recorded.
const SAMPLE: usize = 16;
/// What a record costs, in nodes.
const RECORD: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Equality {
    Equal,
    Different,
    Unknown,
}

/// The pairs of objects that a walk has met.
#[derive(Default)]
pub struct Meetings {
    count: usize,
    recorded: Option<FxHashSet<(Word, Word)>>,
}

impl Meetings {
    /// `first`, or else the last of `pending`, leaving out pairs that are known to have been met.
    #[inline(always)]
    pub fn next(&mut self, mut first: Option<(Word, Word)>, pending: &mut Vec<(Word, Word)>) -> Option<(Word, Word)> {
        loop {
            let is_branch = first.is_none();
            let pair = first.take().or_else(|| pending.pop())?;
            if !self.is_repeat(pair, is_branch) {
                return Some(pair);
            }
        }
    }

    #[inline(always)]
    pub fn is_repeat(&mut self, pair: (Word, Word), is_branch: bool) -> bool {
        self.count += 1;
        self.count > MOST_UNRECORDED && (is_branch || self.count.is_multiple_of(SAMPLE)) && !self.record(pair)
    }

    #[inline(never)]
    fn record(&mut self, pair: (Word, Word)) -> bool {
        self.recorded.get_or_insert_default().insert(pair)
    }

    /// In nodes.
    #[inline(always)]
    pub fn cost(&self) -> usize {
        self.count + self.recorded.as_ref().map_or(0, |recorded| RECORD * recorded.len())
    }
}

impl Store {
    /// Goes from left to right, and gives up at the first cell, closure or large numeral.
    pub fn equal_simply(&mut self, left: Word, right: Word) -> Equality {
        let (mut meetings, mut objects) = (Meetings::default(), None);
        self.pairs.clear();
        let mut equality = self.equal_roots(left, right, &mut objects);
        while equality == Equality::Equal
            && let Some((left, right)) = meetings.next(objects.take(), &mut self.pairs)
        {
            for index in (0..self.header(left).size()).rev() {
                match self.equal_roots(self.field(left, index), self.field(right, index), &mut objects) {
                    Equality::Equal => {}
                    Equality::Unknown => equality = Equality::Unknown,
                    Equality::Different => {
                        equality = Equality::Different;
                        break;
                    }
                }
            }
        }
        self.charge(meetings.cost());
        equality
    }

    #[inline(never)]
    fn equal_boxes(&mut self, left: Word, right: Word) -> Equality {
        match (!left.is_cell() && !right.is_cell()).then(|| self.compare_boxes(left, right)).flatten() {
            Some(true) => Equality::Equal,
            Some(false) => Equality::Different,
            None => Equality::Unknown,
        }
    }

    /// Two objects that are alike become the `next` pair.
    #[inline(always)]
    fn equal_roots(&mut self, left: Word, right: Word, next: &mut Option<(Word, Word)>) -> Equality {
        let (left, right) = (self.resolve(left), self.resolve(right));
        let is_plain = |word: Word| !word.is_pointer() || self.header(word).is(Kind::Constructor);
        if !is_plain(left) || !is_plain(right) {
            return self.equal_boxes(left, right);
        }
        if !left.is_pointer() || !right.is_pointer() {
            return if left == right { Equality::Equal } else { Equality::Different };
        }
        let (this, that) = (self.header(left), self.header(right));
        if this.key() != that.key() || this.size() != that.size() {
            return Equality::Different;
        }
        if left != right || !this.has(Header::GROUND) {
            self.pairs.extend(next.replace((left, right)));
        }
        Equality::Equal
    }
}
