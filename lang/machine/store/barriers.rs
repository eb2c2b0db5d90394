//! The choice point under a nested search is its *barrier*. These are the ways past one.

use super::Store;
use super::layout::*;
use crate::machine::word::{Address, Header, Kind, WORD, Word};

/// Trail entries that belong under a barrier, and have not been moved there yet.
pub(super) struct Hoisted {
    barrier: Address,
    words: Vec<Word>,
}

impl Store {
    /// Where the word at `index` of the alternative's frame lies, while `choice` stands.
    pub fn slot(&self, choice: Address, index: usize) -> Address {
        self.recorded(choice, record::BASE) + index as u64 * WORD
    }

    /// Leaves the alternative's frame on top, as backtracking may have done just now.
    pub fn backtrack_to(&mut self, choice: Address) {
        if self.get(CHOICE) >= choice {
            self.set(CHOICE, choice);
            self.backtrack();
        }
    }

    /// Backtracking will free nothing that has been allocated so far.
    pub fn keep_heap(&mut self) {
        self.set(FLOOR, self.get(HP));
        self.set(BOUNDARY, self.get(HP));
    }

    /// Assigns a register until backtracking, unless it has that value.
    pub fn replace(&mut self, register: Address, word: Word) {
        if self.memory[register] != word {
            self.assign(register, word);
        }
    }

    pub(super) fn entries_since(&self, choice: Address) -> impl DoubleEndedIterator<Item = Address> + use<> {
        (self.recorded(choice, record::TRAIL) / TRAIL_ENTRY..self.get(TRAIL) / TRAIL_ENTRY)
            .map(|index| index * TRAIL_ENTRY)
    }

    /// Drops `barrier` and all later choice points. The heap stays as it is, and the registers go back to what they were.
    pub fn close(&mut self, barrier: Address) {
        let depth = self.get(barrier - record::DEPTH);
        for entry in self.entries_since(barrier).rev() {
            let address = self.get(entry);
            if address < ARGUMENTS {
                self.memory[address] = self.memory[entry + WORD];
                self.set(entry, Address::MAX);
            }
        }
        self.cut(barrier);
        self.set(DEPTH, depth);
    }

    /// Drops `choice`, which is the newest, as if all the work since had been done before `barrier` was made.
    ///
    /// Marks are undone, since the code between the two may have marked the same objects.
    pub fn hoist(&mut self, choice: Address, barrier: Address) {
        let known = self.hoisted.iter().rposition(|hoisted| hoisted.barrier == barrier);
        let mut hoisted = known.map_or(Hoisted { barrier, words: Vec::new() }, |at| self.hoisted.swap_remove(at));
        let start = hoisted.words.len();
        for entry in self.entries_since(choice).rev() {
            let (address, before) = (self.get(entry), self.memory[entry + WORD]);
            let is_cell = [Kind::Variable, Kind::Suspension].iter().any(|&kind| Header(before.0).is(kind));
            if is_cell || address == TAINT || address & INTERIOR != 0 {
                hoisted.words.extend([before, Word(address)]);
            } else {
                self.memory[address] = before;
            }
        }
        hoisted.words[start..].reverse();
        self.hoisted.push(hoisted);
        self.set(TRAIL, self.recorded(choice, record::TRAIL));
        self.close(choice);
        self.keep_heap();
    }

    /// Comes when `barrier` has been dropped.
    pub fn trail_hoisted(&mut self, barrier: Address) {
        if let Some(at) = self.hoisted.iter().rposition(|hoisted| hoisted.barrier == barrier) {
            let hoisted = self.hoisted.swap_remove(at);
            self.insert_entries(hoisted);
        }
    }

    /// Comes before a collection, which must see the whole trail.
    pub(super) fn trail_all_hoisted(&mut self) {
        std::mem::take(&mut self.hoisted).into_iter().for_each(|hoisted| self.insert_entries(hoisted));
    }

    fn insert_entries(&mut self, Hoisted { barrier, words }: Hoisted) {
        let (mut choice, top, bytes) = (self.get(CHOICE), self.get(TRAIL), size_of_val(&words[..]) as u64);
        let place = if choice >= barrier { self.recorded(barrier, record::TRAIL) } else { top };
        let moved = self.memory.slice_mut(place, ((top + bytes - place) / WORD) as usize);
        moved.copy_within(..moved.len() - words.len(), words.len());
        moved[..words.len()].copy_from_slice(&words);
        self.set(TRAIL, top + bytes);
        while choice >= barrier {
            self.set(choice - record::TRAIL, self.get(choice - record::TRAIL) + bytes);
            choice = self.recorded(choice, record::PREVIOUS);
        }
    }
}
