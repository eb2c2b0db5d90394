//! Choice points.
//!
//! Frames under a choice point are never changed. Above it stands a barrier that links to the continuation, and a
//! return into the barrier copies one frame up. So code that makes no choice uses a plain stack.

use super::Store;
use super::layout::*;
use crate::machine::code::{Builtin, Code, Label, Role};
use crate::machine::word::{Address, Header, Kind, WORD, Word};

const LOWER_HALF: u64 = u32::MAX as u64;

impl Store {
    #[inline]
    pub fn recorded(&self, choice: Address, field: u64) -> u64 {
        self.get(choice - field) - 1
    }

    /// The end of the frame that a return at `top` would reach.
    #[inline]
    pub fn past_barrier(&self, top: Address) -> Address {
        if self.memory[top - WORD] == Builtin::Barrier.word() { self.memory[top - 2 * WORD].address() } else { top }
    }

    /// Adds `cost` to the depth, unless that would pass the bound.
    #[inline]
    pub fn deepen(&mut self, cost: Word) -> bool {
        let depth = self.get(DEPTH) + cost.0 - 1;
        self.set(DEPTH, depth);
        let is_allowed = depth & LOWER_HALF <= self.get(DEPTH_BOUND);
        if is_allowed {
            self.set(DEEPEST, self.get(DEEPEST).max(depth & LOWER_HALF));
        }
        is_allowed
    }

    pub fn depth(&self) -> u32 {
        Word(self.get(DEPTH) & LOWER_HALF).small_value() as u32
    }

    /// Counts a pause against the branch whose depth is kept at `place`, and gives their number.
    pub fn count_pause(&mut self, place: Address) -> u32 {
        self.set(place, self.get(place).wrapping_add(LOWER_HALF + 1));
        (self.get(place) >> 32) as u32
    }

    #[inline(always)]
    pub fn push_choice(&mut self, frame: &[Word], alternative: Label) -> Word {
        let (base, link) = (self.get(SP), Word::position(self.past_barrier(self.get(SP))));
        let choice = base + size_of_val(frame) as u64 + WORD + record::SIZE;
        self.set(CLOCK, self.get(CLOCK) + Header::TICK);
        let record = record::REGISTERS.map(|register| Word(self.get(register) | 1));
        let words = self.memory.slice_mut(base, frame.len() + record.len() + 3);
        let (own, rest) = words.split_at_mut(frame.len());
        own.copy_from_slice(frame);
        rest[0] = alternative.word();
        rest[1..=record.len()].copy_from_slice(&record);
        rest[1 + record.len()..].copy_from_slice(&[link, Builtin::Barrier.word()]);
        self.set(CHOICE, choice);
        self.set(BOUNDARY, self.get(HP));
        self.set(SP, choice + 2 * WORD);
        Word::position(choice)
    }

    /// Undoes everything since the newest choice point, and gives its alternative.
    #[inline]
    pub fn backtrack(&mut self) -> Label {
        let choice = self.get(CHOICE);
        self.undo(self.recorded(choice, record::TRAIL));
        self.set(HP, self.recorded(choice, record::HP).max(self.get(FLOOR)));
        self.set(DEPTH, self.get(choice - record::DEPTH));
        self.set(SP, choice - record::SIZE);
        self.set(FAILURES, self.get(FAILURES) + 1);
        self.forget(choice);
        self.continuation()
    }

    #[inline(always)]
    fn undo(&mut self, bottom: Address) {
        let mut top = self.get(TRAIL);
        while top > bottom {
            top -= TRAIL_ENTRY;
            let address = self.get(top);
            self.memory[address] = self.memory[top + WORD];
        }
        self.set(TRAIL, bottom);
    }

    /// For work within one routine that is to leave no trace.
    pub fn begin_scratch(&mut self) -> [Address; 3] {
        let before = [TRAIL, HP, BOUNDARY].map(|register| self.get(register));
        self.set(BOUNDARY, self.get(HP));
        before
    }

    pub fn end_scratch(&mut self, [trail, heap, boundary]: [Address; 3]) {
        self.undo(trail);
        self.set(HP, heap);
        self.set(BOUNDARY, boundary);
    }

    #[inline]
    fn forget(&mut self, choice: Address) {
        let previous = self.recorded(choice, record::PREVIOUS);
        self.set(CHOICE, previous);
        self.set(BOUNDARY, self.recorded(previous, record::HP).max(self.get(FLOOR)));
    }

    /// It is its own predecessor.
    pub fn first_choice(&self) -> Address {
        self.regions.stack + 2 * WORD + record::SIZE
    }

    /// Copies the frame that the barrier on top links to. Each alternative returns through it anew, so that is charged.
    #[inline]
    pub fn cross_barrier(&mut self, code: &Code) -> Label {
        self.charge(1);
        let top = self.get(SP);
        let end = self.memory[top - 2 * WORD].address();
        let label = Label::from_word(self.memory[end - WORD]);
        let length = code[label].frame_size + 1;
        let start = end - length as u64 * WORD;
        self.memory[top - 2 * WORD] = Word::position(self.past_barrier(start));
        self.memory.copy(start, top, length);
        self.set(SP, top + length as u64 * WORD);
        label
    }

    /// Makes the frame that ends at `top` the continuation, keeping every choice point.
    pub fn unwind_to(&mut self, top: Address) {
        if top > self.get(CHOICE) {
            return self.set(SP, top);
        }
        let link = Word::position(self.past_barrier(top));
        self.set(SP, self.get(CHOICE));
        self.push_frame(&[link], Builtin::Barrier);
    }

    /// Drops the frames above the newest choice point, on the way to a failure.
    pub fn unwind_to_choice(&mut self) {
        self.set(SP, self.get(CHOICE) + 2 * WORD);
    }

    pub fn has_choices(&self) -> bool {
        self.get(CHOICE) != self.first_choice()
    }

    pub fn taint(&mut self) {
        if self.has_choices() {
            self.assign(TAINT, Word::NONE);
        }
    }

    /// Whether no variable older than `choice` was constrained since, and no nondeterministic choice made. Binding a
    /// stand-in constrains nothing.
    pub fn is_clean(&self, choice: Address) -> bool {
        let clock = Header(self.recorded(choice, record::CLOCK)).stamp();
        (self.recorded(choice, record::TRAIL)..self.get(TRAIL)).step_by(TRAIL_ENTRY as usize).all(|entry| {
            let before = Header(self.get(entry + WORD));
            self.get(entry) != TAINT && !(before.is(Kind::Variable) && (1..clock).contains(&before.stamp()))
        })
    }

    /// A branch that is cut off has not failed, so an equation that it might yet have dropped must not answer.
    pub fn withhold_exclusive_choices(&mut self, code: &Code) {
        let (mut choice, mut top, mut oldest_constrained) = (self.get(CHOICE), self.get(TRAIL), u64::MAX);
        while choice != self.first_choice() && oldest_constrained > 1 {
            let bottom = self.recorded(choice, record::TRAIL);
            self.charge(1 + ((top - bottom) / TRAIL_ENTRY) as usize);
            for entry in (bottom..top).step_by(TRAIL_ENTRY as usize) {
                let before = Header(self.get(entry + WORD));
                if self.get(entry) == TAINT {
                    return;
                } else if before.is(Kind::Variable) {
                    oldest_constrained = oldest_constrained.min(before.stamp());
                }
            }
            let alternative = choice - record::SIZE - WORD;
            let resume = code[Label::from_word(self.memory[alternative])].as_resume();
            let is_exclusive =
                resume.is_some_and(|resume| matches!(resume.role, Role::Alternative { exclusive: true }));
            if is_exclusive && oldest_constrained >= Header(self.recorded(choice, record::CLOCK)).stamp() {
                self.memory[alternative] = Builtin::Fail.word();
            }
            (choice, top) = (self.recorded(choice, record::PREVIOUS), bottom);
        }
    }

    /// The mark of a resumed consumer is of no choice point.
    pub fn commit(&mut self, mark: Word, cut: bool) {
        if mark == Word::NONE {
            self.has_spared_equations = true;
            return;
        }
        let choice = mark.address();
        self.charge(((self.get(TRAIL) - self.recorded(choice, record::TRAIL)) / TRAIL_ENTRY) as usize);
        match self.is_clean(choice) {
            true if cut || choice == self.get(CHOICE) => self.cut(choice),
            true => self.memory[choice - record::SIZE - WORD] = Builtin::Fail.word(),
            false => self.has_spared_equations = true,
        }
    }

    pub fn retreat(&mut self, mark: Word) -> bool {
        let is_clean = mark.address() == self.get(CHOICE) && self.is_clean(mark.address());
        if is_clean {
            self.cut(mark.address());
        }
        is_clean
    }

    /// Drops a choice point that cost no depth, if nothing has been chosen since. If not, it is the next to be tried.
    pub fn end_trial(&mut self, mark: Word) -> bool {
        if mark == Word::NONE {
            return false;
        }
        let depth = self.get(mark.address() - record::DEPTH) & LOWER_HALF;
        let is_clean = self.retreat(mark);
        if is_clean {
            self.set(DEPTH, self.get(DEPTH) & !LOWER_HALF | depth);
        } else {
            self.set(CHOICE, mark.address());
        }
        is_clean
    }

    /// Keeps all that has been bound, for good, and empties the stack.
    pub fn drop_choices(&mut self) {
        let earlier = |&choice: &Address| Some(self.recorded(choice, record::PREVIOUS));
        let choices = std::iter::successors(Some(self.get(CHOICE)), earlier);
        if let Some(oldest) = choices.take_while(|&choice| choice != self.first_choice()).last() {
            self.cut(oldest);
        }
        self.set(DEPTH, Word::small(0).0);
        self.unwind_to(self.regions.stack + WORD);
    }

    /// Drops `choice` and all later ones, as if it had never been made.
    pub(super) fn cut(&mut self, choice: Address) {
        let depth = (self.get(choice - record::DEPTH) & LOWER_HALF).saturating_sub(2) | 1;
        self.set(DEPTH, self.get(DEPTH) & !LOWER_HALF | depth);
        self.set(SP, self.recorded(choice, record::BASE));
        self.forget(choice);
        let mut kept = self.recorded(choice, record::TRAIL);
        for entry in (kept..self.get(TRAIL)).step_by(TRAIL_ENTRY as usize) {
            if self.get(entry) < self.get(BOUNDARY) {
                self.memory.copy(entry, kept, 2);
                kept += TRAIL_ENTRY;
            }
        }
        self.set(TRAIL, kept);
    }
}
