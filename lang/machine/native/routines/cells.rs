//! The routines that overwrite suspensions.

use super::*;
use crate::machine::store::layout::{BOUNDARY, CHOICE, FLOOR};
use crate::machine::word::{Header, Word};

impl Routines {
    pub(super) fn write_cells(&mut self, asm: &mut Assembler, store: &Store) {
        let assign = asm.mark();
        start(asm, assign);
        asm.push(HEADER);
        asm.mov(HEADER, at(FIRST, 0));
        asm.trail(FIRST, HEADER);
        asm.mov(at(FIRST, 0), SECOND);
        asm.pop(HEADER);
        asm.ret();

        let when_old = if store.demands.undoes_pure_work { assign } else { self.write_keep(asm, store) };
        self.write_settle(asm, when_old);
        self.write_claim(asm, assign, store.keeps_suspensions_whole);

        self.start_builtin(asm, Builtin::Update);
        asm.sub(STACK, 2 * WORD);
        asm.mov(FIRST, word_at(STACK, 0));
        asm.mov(SECOND, at(FIRST, 0));
        asm.trail(FIRST, SECOND);
        asm.mov(at(FIRST, 0), RESULT);
        self.go_on(asm);

        self.start_builtin(asm, Builtin::Settle);
        self.settle_frame(asm);
    }

    /// Returns through the frame of [`Builtin::Settle`] that is on top.
    pub fn settle_frame(&self, asm: &mut Assembler) {
        asm.sub(STACK, 2 * WORD);
        asm.mov(FIRST, word_at(STACK, 0));
        self.settle_inline(asm, FIRST, RESULT.into());
        self.go_on(asm);
    }

    /// `value` is not in `FIRST`.
    pub fn settle_inline(&self, asm: &mut Assembler, cell: Gpr, value: Value) {
        let done = asm.mark();
        let old = asm.stub(|asm| {
            asm.mov(FIRST, cell);
            asm.mov(SECOND, value);
            asm.call(self.settle);
            asm.jump(done);
        });
        asm.cmp(cell, fixed(BOUNDARY));
        asm.jump_if(Flag::BELOW, old);
        asm.mov(at(cell, 0), value);
        asm.bind(done);
    }

    /// Settles a cell below the boundary. Only the store can remember one of the old generation.
    fn write_keep(&self, asm: &mut Assembler, store: &Store) -> Mark {
        let [keep, write] = [asm.mark(), asm.mark()];
        start(asm, keep);
        asm.test_bits(SECOND, Word::IMMEDIATE_MASK);
        asm.jump_if(Flag::NOT_ZERO, write);
        asm.mov(SPARE, store.regions.young());
        asm.cmp(SECOND, SPARE);
        asm.jump_if(Flag::BELOW, write);
        asm.cmp(FIRST, SPARE);
        asm.jump_if(Flag::BELOW, self.helper(Helper::Settle));
        asm.cmp(SECOND, fixed(BOUNDARY));
        asm.jump_if(Flag::BELOW, write);
        asm.cmp(fixed(CHOICE), store.first_choice());
        asm.jump_if(Flag::EQUAL, write);
        asm.mov(fixed(FLOOR), HEAP);
        asm.mov(fixed(BOUNDARY), HEAP);
        asm.bind(write);
        asm.mov(at(FIRST, 0), SECOND);
        asm.ret();
        keep
    }

    fn write_settle(&self, asm: &mut Assembler, when_old: Mark) {
        let done = asm.mark();
        start(asm, self.squeeze);
        asm.cmp32(word_at(STACK, -1), Builtin::Settle.word());
        asm.jump_if(Flag::NOT_EQUAL, done);
        asm.mov(SECOND, FIRST);
        asm.mov(FIRST, word_at(STACK, -2));
        asm.cmp(FIRST, SECOND);
        asm.jump_if(Flag::EQUAL, done);
        asm.sub(STACK, 2 * WORD);
        asm.bind(self.settle);
        asm.cmp(FIRST, fixed(BOUNDARY));
        asm.jump_if(Flag::BELOW, when_old);
        asm.mov(at(FIRST, 0), SECOND);
        asm.bind(done);
        asm.ret();
    }

    fn write_claim(&self, asm: &mut Assembler, assign: Mark, keeps_suspensions_whole: bool) {
        start(asm, self.claim);
        if !keeps_suspensions_whole {
            asm.mov(SECOND, word_at(STACK, -2));
            asm.cmp32(word_at(STACK, -1), Builtin::Update.word());
            asm.jump_if(Flag::EQUAL, assign);
        }
        asm.mov(SECOND, at(FIRST, 0));
        asm.trail(FIRST, SECOND);
        asm.or(SECOND, Header::CLAIMED);
        asm.mov(at(FIRST, 0), SECOND);
        asm.mov(word_at(STACK, 0), FIRST);
        asm.mov(word_at(STACK, 1), Builtin::Update.word());
        asm.add(STACK, 2 * WORD);
        asm.ret();
    }
}
