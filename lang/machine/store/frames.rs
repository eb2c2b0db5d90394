//! Walks over the stack. Pure code makes no choice and calls no general code, so its frames are always the topmost.

use super::Store;
use super::layout::*;
use crate::machine::code::{Builtin, Code, Label, Target};
use crate::machine::word::{Address, Kind, WORD, Word};

/// A larger term is not kept across a collection just to explain a failure.
const LARGEST_EXPLANATION: usize = 64;

#[derive(Clone, Copy)]
pub struct Frame {
    pub start: Address,
    pub label: Label,
}

impl Frame {
    /// Where it holds the pure suspension that it is evaluating.
    pub fn owner(self, code: &Code) -> Option<Address> {
        let has_owner = code[self.label].pure_frame().is_some_and(|frame| frame.has_owner);
        (has_owner || self.label == Builtin::Settle.label()).then_some(self.start)
    }
}

impl Store {
    #[inline]
    pub(super) fn frame_below(&self, end: Address, code: &Code) -> Frame {
        let label = Label::from_word(self.memory[end - WORD]);
        Frame { start: end - (code[label].frame_size as u64 + 1) * WORD, label }
    }

    /// The continuation, from the top down.
    pub fn frames(&self, code: &Code) -> impl Iterator<Item = Frame> {
        let below = move |top: Address| self.frame_below(self.past_barrier(top), code);
        let frames = std::iter::successors(Some(below(self.get(SP))), move |frame| {
            (frame.label != Builtin::Fail.label()).then(|| below(frame.start))
        });
        frames.take_while(|frame| frame.label != Builtin::Fail.label())
    }

    /// The frame that ends at `end`, if it may be part of a pure evaluation.
    #[inline]
    pub fn pure_frame_below(&self, end: Address, code: &Code) -> Option<Frame> {
        let frame = self.frame_below(end, code);
        let is_pure = match &code[frame.label].target {
            Target::Builtin(builtin) => !matches!(builtin, Builtin::Barrier | Builtin::Update | Builtin::Fail),
            _ => code[frame.label].pure_frame().is_some(),
        };
        is_pure.then_some(frame)
    }

    /// Pops frames as far as one that rescues a failure, and gives the label to go on at. `failed` gets their owners.
    pub fn raise(&mut self, code: &Code, failed: &mut Vec<Word>) -> Label {
        failed.clear();
        while let Some(frame) = self.pure_frame_below(self.get(SP), code) {
            if let Some(rescue) = code[frame.label].pure_frame().and_then(|frame| frame.rescue) {
                let top = self.get(SP) - WORD;
                self.memory[top] = rescue.word();
                return rescue;
            }
            if let Some(cell) = frame.owner(code).map(|owner| self.memory[owner]) {
                failed.push(cell);
                if !code.shows_suspensions || self.header(cell).id() == Builtin::Blackhole as usize {
                    self.memory[cell.0] = Builtin::Failed.header(0).word();
                }
            }
            self.set(SP, frame.start);
            self.charge(1);
        }
        Builtin::Fail.label()
    }

    /// Lets go of what only the pure frames' bookkeeping holds: the code and fields of the suspensions that are being
    /// evaluated, if those lie at or above `lowest` and have not been moved, and large terms that would explain a failure.
    /// The stack below `active` holds nothing that is being collected, and is left as it is.
    pub(super) fn drop_dead_weight(&mut self, code: &Code, lowest: Address, active: Address) {
        let (mut end, mut owners) = (self.get(SP), Vec::new());
        while (end > active || code.shows_suspensions && !owners.is_empty())
            && let Some(frame) = self.pure_frame_below(end, code)
        {
            end = frame.start;
            if let Some(pure) = code[frame.label].pure_frame() {
                for place in pure.weak.iter().map(|&slot| frame.start + slot as u64 * WORD) {
                    if !self.is_slight(self.memory[place]) {
                        self.memory[place] = Word::NONE;
                    }
                }
                // What is above may fail and still be shown.
                if pure.rescue.is_some() && code.shows_suspensions {
                    owners.clear();
                }
            }
            let owner = frame.owner(code).map(|owner| self.memory[owner]);
            owners.extend(owner.filter(|&cell| cell.0 >= lowest && self.is_running(cell)));
        }
        owners.into_iter().for_each(|cell| self.memory[cell.0] = Builtin::Blackhole.header(0).word());
    }

    /// Whether it is small, or has been moved and so is kept anyway.
    fn is_slight(&self, word: Word) -> bool {
        let (mut pending, mut budget) = (smallvec::SmallVec::<[Word; 16]>::from_slice(&[word]), LARGEST_EXPLANATION);
        while let Some(word) = pending.pop().map(|word| self.resolve(word)) {
            if word.is_pointer() && word.0 >= self.regions.old[0] && !self.header(word).is(Kind::Moved) {
                let Some(left) = budget.checked_sub(self.header(word).size()) else { return false };
                budget = left;
                pending.extend_from_slice(self.fields(word));
            }
        }
        true
    }
}
