//! Disequalities that wait for a variable.
//!
//! A long one fails only if all its pairs become equal, so it watches just the first, and is read in full for an answer.

use super::compare::{DIFFER, DIFFER_AT_LAST};
use super::{Event, Machine, Next};
use crate::machine::code::Builtin;
use crate::machine::store::Shape;
use crate::machine::store::layout::CONSTRAINTS;
use crate::machine::word::{Header, Word};

const MOST_WATCHED_PAIRS: usize = 8;

/// The fields of a constraint: a variable that is bound when it is done with, its pairs, and whether it must be read
/// again for an answer.
const DONE: usize = 0;
const PAIRS: usize = 1;
const POSTPONED: usize = 2;

impl Machine {
    /// `waiting` is in reverse order.
    pub(super) fn constrain(&mut self, waiting: Word, purpose: Word) -> Result<(), Event> {
        let pairs: Vec<(Word, Word)> = self.pairs(waiting).collect();
        self.reserve(16 * pairs.len())?;
        let unread = if purpose.is_object() { purpose } else { Word::NONE };
        let is_long = unread != Word::NONE || pairs.len() > MOST_WATCHED_PAIRS && purpose != DIFFER_AT_LAST;
        let in_order = pairs.iter().fold(unread, |rest, &(left, right)| self.store.tuple(&[left, right, rest]));
        let constraint = self.add_constraint(in_order, is_long);
        let watched = &pairs[if is_long { pairs.len() - 1 } else { 0 }..];
        watched.iter().copied().flat_map(<[Word; 2]>::from).for_each(|side| self.watch(side, constraint));
        Ok(())
    }

    fn is_done(&self, constraint: Word) -> bool {
        !self.store.resolve(self.store.field(constraint, DONE)).is_cell()
    }

    fn is_postponed(&self, constraint: Word) -> bool {
        self.store.field(constraint, POSTPONED) == Word::TRUE
    }

    /// Gives its pairs.
    fn retire(&mut self, constraint: Word) -> Word {
        self.store.assign(self.store.field(constraint, DONE).0, Word::TRUE);
        self.store.field(constraint, PAIRS)
    }

    /// The first link of a list of constraints that is not done with.
    fn first_live(&mut self, list: Word) -> Option<Word> {
        let mut links = self.links(list).enumerate().peekable();
        let mut skipped = 0;
        while let Some((index, _)) = links.next_if(|&(_, link)| self.is_done(self.store.field(link, 0))) {
            skipped = index;
        }
        let live = links.next().map(|(_, link)| link);
        drop(links);
        self.store.charge(skipped);
        live
    }

    fn add_constraint(&mut self, pairs: Word, postponed: bool) -> Word {
        let done = self.store.fresh(false);
        let constraint = self.store.tuple(&[done, pairs, Word::boole(postponed)]);
        let live = self.first_live(self.store.memory[CONSTRAINTS]);
        let all = self.store.tuple(&[constraint, live.unwrap_or(Word::NONE)]);
        self.store.assign(CONSTRAINTS, all);
        constraint
    }

    /// A variable gains its first constraint by being bound to a copy of itself that has room for a list.
    fn watch(&mut self, side: Word, constraint: Word) {
        let (variable, Shape::Variable(header)) = self.store.inspect(side) else { return };
        if header.has(Header::WATCHED) {
            let list = self.store.tuple(&[constraint, self.store.field(variable, 0)]);
            return self.store.assign_watchers(variable, list);
        }
        let list = self.store.tuple(&[constraint, Word::NONE]);
        let copy = self.store.allocate(header.with(Header::WATCHED), [list]);
        self.store.assign(variable.0, Word(copy));
    }

    pub(super) fn wake(&mut self) -> Next {
        let [list] = self.store.pop_frame();
        let Some(link) = self.first_live(list) else { return self.succeed() };
        let constraint = self.store.field(link, 0);
        self.store.push_frame(&[self.store.field(link, 1)], Builtin::Wake);
        let pairs = self.retire(constraint);
        if self.is_postponed(constraint) {
            return self.reconsider_first(pairs);
        }
        self.reconsider(DIFFER, pairs, pairs)
    }

    pub(super) fn reconsider_first(&mut self, pairs: Word) -> Next {
        let [left, right, unread] = [0, 1, 2].map(|index| self.store.field(pairs, index));
        let first = self.store.tuple(&[left, right, Word::NONE]);
        self.reconsider(if unread == Word::NONE { DIFFER } else { unread }, first, pairs)
    }

    /// Compares some of `all` the pairs of a constraint.
    fn reconsider(&mut self, purpose: Word, some: Word, all: Word) -> Next {
        // A call that is running cannot be evaluated again from inside itself.
        if self.store.contents(some, Word::NONE).running_suspension {
            self.add_constraint(all, true);
            return self.succeed();
        }
        self.store.push_frame(&[purpose, some, Word::NONE], Builtin::ComparePending);
        Ok(Builtin::ComparePending.label())
    }

    fn constraints(&self) -> impl Iterator<Item = Word> {
        let all = self.links(self.store.memory[CONSTRAINTS]).map(|link| self.store.field(link, 0));
        all.filter(|&constraint| !self.is_done(constraint))
    }

    /// Leaves a frame for each constraint that must be read again for an answer, and tells whether there is one.
    pub(super) fn resume_postponed(&mut self) -> Result<bool, Event> {
        let postponed: Vec<Word> = self.constraints().filter(|&constraint| self.is_postponed(constraint)).collect();
        self.reserve(6 * postponed.len())?;
        self.store.charge(self.links(self.store.memory[CONSTRAINTS]).count());
        for &constraint in &postponed {
            let pairs = self.retire(constraint);
            self.store.push_frame(&[DIFFER_AT_LAST, pairs, Word::NONE], Builtin::ComparePending);
        }
        Ok(!postponed.is_empty())
    }

    /// The pairs of each disequality that is still waiting, oldest first.
    pub fn waiting_constraints(&self) -> Vec<Vec<(Word, Word)>> {
        let pairs = |constraint| self.pairs(self.store.field(constraint, PAIRS)).collect();
        let mut all: Vec<_> = self.constraints().map(pairs).collect();
        all.reverse();
        all
    }
}
