//! Pure data: finding it, and keeping the values of its suspensions across backtracking.

use super::Store;
use super::layout::*;
use crate::machine::code::Builtin;
use crate::machine::word::{Address, Header, Kind, WORD, Word};

/// A search may be repeated on each branch, so it must stay short.
const LONGEST_SEARCH: usize = 256;

impl Store {
    /// A mark that rests on a binding is undone with it. The collector may dissolve successors, so they get no such mark.
    pub fn mark(&mut self, object: Word, flags: u64, is_permanent: bool) {
        let marked = self.header(object).with(flags);
        if is_permanent {
            self.memory[object.address()] = marked.word();
        } else if !marked.is(Kind::Offset) {
            self.assign(object.address(), marked.word());
        }
    }

    /// With further flags, which are as permanent.
    pub fn mark_lasting(&mut self, object: Word, flags: u64) {
        if self.header(object).is(Kind::Constructor) {
            self.mark(object, Header::LASTING | flags, true);
        }
    }

    /// Whether a little data that general code has built holds only pure parts. If so it is marked.
    #[inline]
    pub fn find_pure(&mut self, root: Word) -> bool {
        !self.header(root).has(Header::DOUBTED) && self.search_pure(root)
    }

    fn search_pure(&mut self, root: Word) -> bool {
        self.pairs.clear();
        self.pairs.push((root, Word::NONE));
        // Each entry is an object and its parent.
        let (mut next, mut is_permanent) = (0, true);
        while let Some(&(object, _)) = self.pairs.get(next) {
            let header = self.header(object);
            let is_data = header.is(Kind::Constructor) || header.is(Kind::Offset);
            if !is_data || header.has(Header::DOUBTED) || self.pairs.len() + header.size() > LONGEST_SEARCH {
                self.doubt(next);
                return false;
            }
            for index in 0..header.size() {
                let field = self.field(object, index);
                let resolved = self.resolve(field);
                is_permanent &= resolved == field && !resolved.is_object();
                if !self.is_pure(resolved) {
                    self.pairs.push((resolved, Word::small(next as u64)));
                }
            }
            next += 1;
        }
        self.charge(next);
        while let Some((object, _)) = self.pairs.pop() {
            self.mark(object, Header::PURE, is_permanent);
        }
        true
    }

    /// Spares later searches the way to the entry at which this one stopped.
    fn doubt(&mut self, mut entry: usize) {
        self.charge(entry);
        while let Some(parent) = Some(self.pairs[entry].1).filter(|&parent| parent != Word::NONE) {
            entry = parent.small_value() as usize;
            self.mark(self.pairs[entry].0, Header::DOUBTED, true);
        }
    }

    /// Overwrites a pure suspension.
    #[inline]
    pub fn settle(&mut self, cell: Word, value: Word) {
        if self.demands.undoes_pure_work {
            return self.assign(cell.0, value);
        }
        if cell.0 < self.get(BOUNDARY) {
            self.keep(cell.0, value);
        }
        self.memory[cell.0] = value;
    }

    /// `value` is about to be stored for good below the boundary, so it must outlive collection and backtracking.
    pub(super) fn keep(&mut self, place: Address, value: Word) {
        if !value.is_pointer() || value.0 < self.regions.young() {
            return;
        }
        if place < self.regions.young() {
            self.remembered.push(place);
        }
        if value.0 >= self.get(BOUNDARY) && self.has_choices() {
            self.keep_heap();
        }
    }

    /// See [`Operation::Squeeze`](crate::machine::code::Operation::Squeeze).
    pub fn squeeze(&mut self, cell: Word) {
        let top = self.get(SP);
        if self.memory[top - WORD] == Builtin::Settle.word() && self.memory[top - 2 * WORD] != cell {
            let [outer] = self.pop_frame();
            self.settle(outer, cell);
        }
    }
}
