//! The routines that overwrite suspensions.

use super::*;
use crate::machine::store::layout::{BOUNDARY, CHOICE, FLOOR};
use crate::machine::word::{Header, Word};

impl Routines {
    pub(super) fn write_cells(&mut self, asm: &mut Assembler, store: &Store) {
        let assign = asm.mark();
        start(asm, assign);
        asm.push(RCX);
        asm.mov(RCX, at(RAX, 0));
        asm.trail(RAX, RCX);
        asm.mov(at(RAX, 0), RDX);
        asm.pop(RCX);
        asm.ret();

        let when_old = if store.demands.undoes_pure_work { assign } else { self.write_keep(asm, store) };
        self.write_settle(asm, when_old);
        self.write_claim(asm, assign, store.keeps_suspensions_whole);

        self.start_builtin(asm, Builtin::Update);
        asm.sub(STACK, 2 * WORD);
        asm.mov(RAX, word_at(STACK, 0));
        asm.mov(RDX, at(RAX, 0));
        asm.trail(RAX, RDX);
        asm.mov(at(RAX, 0), RESULT);
        self.go_on(asm);

        self.start_builtin(asm, Builtin::Settle);
        self.settle_frame(asm);
    }

    /// Returns through the frame of [`Builtin::Settle`] that is on top.
    pub fn settle_frame(&self, asm: &mut Assembler) {
        asm.sub(STACK, 2 * WORD);
        asm.mov(RAX, word_at(STACK, 0));
        self.settle_inline(asm, RAX, RESULT.into());
        self.go_on(asm);
    }

    /// `value` is not in `RAX`.
    pub fn settle_inline(&self, asm: &mut Assembler, cell: Gpr, value: Value) {
        let done = asm.mark();
        let old = asm.stub(|asm| {
            asm.mov(RAX, cell);
            asm.mov(RDX, value);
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
        asm.test_bits(RDX, Word::IMMEDIATE_MASK);
        asm.jump_if(Flag::NOT_ZERO, write);
        asm.mov(R11, store.regions.young());
        asm.cmp(RDX, R11);
        asm.jump_if(Flag::BELOW, write);
        asm.cmp(RAX, R11);
        asm.jump_if(Flag::BELOW, self.helper(Helper::Settle));
        asm.cmp(RDX, fixed(BOUNDARY));
        asm.jump_if(Flag::BELOW, write);
        asm.cmp(fixed(CHOICE), store.first_choice());
        asm.jump_if(Flag::EQUAL, write);
        asm.mov(fixed(FLOOR), HEAP);
        asm.mov(fixed(BOUNDARY), HEAP);
        asm.bind(write);
        asm.mov(at(RAX, 0), RDX);
        asm.ret();
        keep
    }

    fn write_settle(&self, asm: &mut Assembler, when_old: Mark) {
        let done = asm.mark();
        start(asm, self.squeeze);
        asm.cmp32(word_at(STACK, -1), Builtin::Settle.word());
        asm.jump_if(Flag::NOT_EQUAL, done);
        asm.mov(RDX, RAX);
        asm.mov(RAX, word_at(STACK, -2));
        asm.cmp(RAX, RDX);
        asm.jump_if(Flag::EQUAL, done);
        asm.sub(STACK, 2 * WORD);
        asm.bind(self.settle);
        asm.cmp(RAX, fixed(BOUNDARY));
        asm.jump_if(Flag::BELOW, when_old);
        asm.mov(at(RAX, 0), RDX);
        asm.bind(done);
        asm.ret();
    }

    fn write_claim(&self, asm: &mut Assembler, assign: Mark, keeps_suspensions_whole: bool) {
        start(asm, self.claim);
        if !keeps_suspensions_whole {
            asm.mov(RDX, word_at(STACK, -2));
            asm.cmp32(word_at(STACK, -1), Builtin::Update.word());
            asm.jump_if(Flag::EQUAL, assign);
        }
        asm.mov(RDX, at(RAX, 0));
        asm.trail(RAX, RDX);
        asm.or(RDX, Header::CLAIMED);
        asm.mov(at(RAX, 0), RDX);
        asm.mov(word_at(STACK, 0), RAX);
        asm.mov(word_at(STACK, 1), Builtin::Update.word());
        asm.add(STACK, 2 * WORD);
        asm.ret();
    }
}
