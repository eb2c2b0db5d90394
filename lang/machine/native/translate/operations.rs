//! The instructions within a block.

use super::*;
use crate::machine::store::layout::{CLOCK, EXTRA, GUESSES};
use crate::machine::word::{Header, WORD, Word};

impl Translator<'_> {
    pub(super) fn operation(&mut self, operation: &Operation) {
        match *operation {
            Operation::Move { to, from } => self.asm.mov(self.place(to), self.value(from)),
            Operation::Load { to, from, field, of_cell } => {
                let (from, index) = (self.in_gpr(from, FIRST), field as i32 + 1);
                self.asm.mov(self.place(to), if of_cell { word_at(from, index) } else { word_of_object(from, index) });
            }
            Operation::Allocate { to, header, ref fields } => {
                self.allocate(to, header.word().into(), fields, header.pointer(0).0)
            }
            Operation::Fresh { to, eager } => {
                self.asm.mov(FIRST, fixed(CLOCK));
                if eager {
                    self.asm.or(FIRST, Header::EAGER);
                }
                self.allocate(to, FIRST.into(), &[], Word::CELL_TAG);
            }
            Operation::Successors { to, header, count, of } => {
                self.asm.mov(fixed(EXTRA), header.word());
                self.call_helper(Helper::Successors, &[of.into(), count.into()]);
                self.asm.mov(self.place(to), FIRST);
            }
            Operation::Extend { to, closure, argument } => {
                self.call_helper(Helper::Extend, &[closure.into(), argument]);
                self.asm.mov(self.place(to), FIRST);
            }
            Operation::Steps(count) => self.steps += u64::from(count),
            Operation::Guess => self.asm.add(fixed(GUESSES), 1),
            Operation::Claim(suspension) => self.call_subroutine(self.routines.claim, &[suspension.into()]),
            Operation::Settle { cell, value } => {
                self.update_heap();
                let (cell, value) = (self.in_gpr(cell, FIRST), self.value(value));
                self.routines.settle_inline(self.asm, cell, value);
            }
            Operation::SettleLater(cell) => {
                let bytes = self.write_frame(&[cell], Builtin::Settle.label());
                self.asm.add(STACK, bytes);
            }
            Operation::Squeeze(cell) => self.call_subroutine(self.routines.squeeze, &[cell.into()]),
            Operation::Commit { mark, cut } => {
                self.call_helper(Helper::Commit, &[mark.into(), Word::boole(cut).into()])
            }
            Operation::Taint => self.call_helper(Helper::Taint, &[]),
        }
    }

    fn allocate(&mut self, to: Register, header: Value, fields: &[Operand], tag: u64) {
        let start = self.allocated;
        for index in 0..=fields.len() {
            let word = index.checked_sub(1).map_or(header, |field| self.value(fields[field]));
            self.asm.mov(at(HEAP, self.allocated), word);
            self.allocated += WORD as i32;
        }
        let gpr = if let Place::Gpr(gpr) = self.place(to) { gpr } else { FIRST };
        self.asm.lea(gpr, HEAP.plus(start + tag as i32));
        self.asm.mov(self.place(to), gpr);
    }
}
