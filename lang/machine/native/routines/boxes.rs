//! The rare halves of `Store::unboxed` and `Store::boxed`. They keep every register but `RAX` or `RDX`, and `R11`.

use super::*;
use crate::machine::word::{Header, Word};
use crate::rules::ConId;

impl Routines {
    pub(super) fn write_boxes(&self, asm: &mut Assembler) {
        let done = asm.mark();
        start(asm, self.unbox);
        asm.cmp(RAX, Word::FLOAT_ZERO);
        asm.unless(Flag::NOT_EQUAL, |asm| {
            asm.xor(RAX, RAX);
            asm.ret();
        });
        asm.lea(R11, RAX.plus(-(Word::OBJECT_TAG as i32)));
        asm.test_bits(R11, Word::TAG_MASK);
        asm.jump_if(Flag::NOT_ZERO, done);
        asm.cmp(word_of_object(RAX, 1), 1);
        asm.mov(RAX, word_of_object(RAX, 2));
        asm.bind(done);
        asm.ret();

        let cell = asm.mark();
        start(asm, self.resolve);
        asm.push(RCX);
        asm.resolve(RAX, RCX, cell);
        asm.bind(cell);
        asm.pop(RCX);
        asm.ret();

        start(asm, self.box_float);
        asm.mov(RDX, RAX);
        asm.add(RDX, RDX);
        asm.unless(Flag::NOT_ZERO, |asm| {
            asm.mov(RDX, Word::FLOAT_ZERO);
            asm.ret();
        });
        asm.cmp(RDX, f64::INFINITY.to_bits() << 1);
        asm.unless(Flag::BELOW, |asm| {
            asm.mov(RDX, 0);
            asm.ret();
        });
        allocate(asm, ConId::FLOAT);

        start(asm, self.box_int);
        allocate(asm, ConId::INT);
    }
}

fn allocate(asm: &mut Assembler, id: ConId) {
    asm.mov(word_at(HEAP, 0), Header::big(id).word());
    asm.mov(word_at(HEAP, 1), 1);
    asm.mov(word_at(HEAP, 2), RAX);
    asm.lea(RDX, HEAP.plus(Word::OBJECT_TAG as i32));
    asm.add(HEAP, 3 * WORD);
    asm.ret();
}
