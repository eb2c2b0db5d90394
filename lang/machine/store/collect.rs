//! One collection: its roots, and the tidying of the trail.
//!
//! The trail is undone while it runs, so every indirection that is left is permanent and can be skipped. Choice points
//! are then traced from the oldest on. An assignment to something that its choice point cannot reach need never be
//! undone, and loses its entry.

use super::Store;
use super::copier::Copier;
use super::layout::*;
use crate::machine::code::{Code, Label, STATICS};
use crate::machine::word::{Address, Header, Kind, WORD, Word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Young,
    Both,
    /// Also reads the code that is still to run, to forget the constants that it does not mention.
    Thorough,
}

impl Store {
    /// The machine is about to go to `next`.
    pub(super) fn evacuate(&mut self, copier: &mut Copier, extent: Extent, code: &Code, next: Label) {
        self.trail_all_hoisted();
        let mut entry = self.get(TRAIL);
        while entry > self.regions.trail {
            entry -= TRAIL_ENTRY;
            self.swap_with_trail(entry);
        }
        let remembered = std::mem::take(&mut self.remembered);
        // A suspension that backtracking leads back to may have to be run or shown again.
        let is_careful = self.has_choices() && (code.shows_suspensions || self.demands.interrupts_pure_work);
        let is_major = extent != Extent::Young;
        let forgets_globals = extent == Extent::Thorough && !is_careful && !self.demands.undoes_pure_work;
        let active = if is_major { self.regions.stack } else { self.first_pointer_from(self.regions.young()) };
        if !is_careful {
            self.drop_dead_weight(code, STATICS, active);
        }
        if !is_major {
            remembered.into_iter().for_each(|place| copier.update_old(&mut self.memory, place));
        } else if !forgets_globals {
            code.globals.keys().for_each(|&cell| copier.update_old(&mut self.memory, cell));
        }
        copier.update_all(&mut self.memory, CONSTRAINTS..ARGUMENTS);
        self.roots.iter_mut().for_each(|root| *root = copier.moved(&mut self.memory, *root));
        let newest = self.trace_choices(copier, active);
        if is_careful {
            self.drop_dead_weight(code, if is_major { self.regions.old[0] } else { self.regions.young() }, active);
        }
        let top = self.get(SP);
        copier.update_all(&mut self.memory, newest.max(active)..top);
        copier.update_all(&mut self.memory, ARGUMENTS..ARGUMENTS + code[next].arity as u64 * WORD);
        copier.scan(&mut self.memory);
        if forgets_globals {
            self.trace_globals(copier, code, next);
        }

        (self.regions.trail..self.get(TRAIL))
            .step_by(TRAIL_ENTRY as usize)
            .for_each(|entry| self.swap_with_trail(entry));
        self.remembered = std::mem::take(&mut copier.remembered);
        self.set(HP, self.regions.nursery);
        self.set(FLOOR, 0);
        self.set(BOUNDARY, self.recorded(self.get(CHOICE), record::HP));
    }

    /// No word of the stack below this place points to `lowest` or above. The bottom of a deep stack is mostly old,
    /// so it is passed over in bulk, with no branch for each word.
    fn first_pointer_from(&self, lowest: Address) -> Address {
        const RUN: usize = 32;
        let stack = self.memory.slice(self.regions.stack, ((self.get(SP) - self.regions.stack) / WORD) as usize);
        // The top bit is set unless the word is immediate or below `lowest`.
        let sign = |word: &Word| !(word.0 << 63 | word.0 << 62 | word.0.wrapping_sub(lowest));
        let is_quiet = |run: &&[Word; RUN]| run.iter().map(sign).fold(0, |all, one| all | one) >> 63 == 0;
        self.regions.stack + (stack.as_chunks().0.iter().take_while(is_quiet).count() * RUN) as u64 * WORD
    }

    fn swap_with_trail(&mut self, entry: Address) {
        let (address, saved) = (self.get(entry), self.memory[entry + WORD]);
        self.memory[entry + WORD] = std::mem::replace(&mut self.memory[address], saved);
    }

    /// Gives the newest choice point, up to which the stack has been traced.
    fn trace_choices(&mut self, copier: &mut Copier, active: Address) -> Address {
        let first = self.first_choice();
        let previous = |&choice: &Address| (choice != first).then(|| self.recorded(choice, record::PREVIOUS));
        let mut choices: Vec<Address> = std::iter::successors(Some(self.get(CHOICE)), previous).collect();
        let (mut traced, mut kept, mut places) = (self.regions.stack, self.regions.trail, Vec::new());
        while let Some(choice) = choices.pop() {
            copier.update_all(&mut self.memory, std::mem::replace(&mut traced, choice).max(active)..choice);
            let end = choices.last().map_or(self.get(TRAIL), |&next| self.recorded(next, record::TRAIL));
            let entries = self.recorded(choice, record::TRAIL)..end;
            self.set(choice - record::TRAIL, kept | 1);
            if choice != first {
                self.set(choice - record::HP, self.regions.nursery | 1);
                copier.scan(&mut self.memory);
            }
            let start = kept;
            kept = self.tidy(copier, choice, entries, kept, &mut places);
            for place in places.drain(..) {
                match place < self.regions.young() && place >= ARGUMENTS {
                    true => copier.update_old(&mut self.memory, place),
                    false => copier.update(&mut self.memory, place),
                }
            }
            (start..kept).step_by(TRAIL_ENTRY as usize).for_each(|entry| copier.update(&mut self.memory, entry + WORD));
        }
        self.set(TRAIL, kept);
        // Nothing can be reached through the first choice point, so what it traced may wait for the other roots.
        if traced != first {
            copier.scan(&mut self.memory);
        }
        traced
    }

    /// Moves the entries that `choice` needs to `kept`, and gives their end. The others are carried out for good, and
    /// the words that this changes outside the collected data are added to `places`.
    fn tidy(
        &mut self,
        copier: &mut Copier,
        choice: Address,
        entries: std::ops::Range<Address>,
        mut kept: Address,
        places: &mut Vec<Address>,
    ) -> Address {
        let clock = Header(self.recorded(choice, record::CLOCK)).stamp();
        let mut register_entries = [None; ((ARGUMENTS - CONSTRAINTS) / WORD) as usize];
        let mut oldest_dropped = clock;
        for entry in entries.step_by(TRAIL_ENTRY as usize) {
            let (address, value) = (self.get(entry), self.memory[entry + WORD]);
            let offset = offset_in_entry(address);
            let (owner, header) = (address - offset, Header(self.get(address - offset)));
            let is_collected = copier.is_collected(owner);
            let reached = if is_collected { header.is(Kind::Moved).then(|| header.destination()) } else { Some(owner) };
            let Some(owner) = reached else {
                if header.is(Kind::Variable) && !header.is_stand_in() {
                    oldest_dropped = oldest_dropped.min(header.stamp());
                }
                self.memory[address] = value;
                continue;
            };
            let header = Header(self.get(owner));
            if choice == self.first_choice() || header.is(Kind::Variable) && header.stamp() >= clock {
                self.memory[owner + offset] = value;
                places.push((owner + offset) & !INTERIOR);
                continue;
            }
            // Only the last value of a register matters.
            let register =
                address.checked_sub(CONSTRAINTS).and_then(|at| register_entries.get_mut((at / WORD) as usize));
            let slot = register.map_or(kept, |earlier| *earlier.get_or_insert(kept));
            (self.memory[slot], self.memory[slot + WORD]) = (Word(owner + offset), value);
            kept = kept.max(slot + TRAIL_ENTRY);
        }
        // A commit must still see that an outer variable was constrained, so one of its age stands in for it.
        if oldest_dropped < clock && choice != self.first_choice() {
            let variable = copier.add_old(&mut self.memory, Header::variable(oldest_dropped).word());
            (self.memory[kept], self.memory[kept + WORD]) = (variable, Word::NONE);
            kept += TRAIL_ENTRY;
        }
        kept
    }
}
