//! The rare halves of `Store::unboxed` and `Store::boxed`. Each changes only `SPARE`, and `FIRST` or `SECOND`.

use super::*;
use crate::machine::word::{Header, Word};
use crate::rules::ConId;

impl Routines {
    pub(super) fn write_boxes(&self, asm: &mut Assembler) {
        let done = asm.mark();
        start(asm, self.unbox);
        asm.cmp(FIRST, Word::FLOAT_ZERO);
        asm.unless(Flag::NOT_EQUAL, |asm| {
            asm.sub(FIRST, FIRST);
            asm.ret();
        });
        asm.lea(SPARE, FIRST.plus(-(Word::OBJECT_TAG as i32)));
        asm.test_bits(SPARE, Word::TAG_MASK);
        asm.jump_if(Flag::NOT_ZERO, done);
        asm.cmp(word_of_object(FIRST, 1), 1);
        asm.mov(FIRST, word_of_object(FIRST, 2));
        asm.bind(done);
        asm.ret();

        let cell = asm.mark();
        start(asm, self.resolve);
        asm.push(HEADER);
        asm.resolve(FIRST, HEADER, cell);
        asm.bind(cell);
        asm.pop(HEADER);
        asm.ret();

        start(asm, self.box_float);
        asm.mov(SECOND, FIRST);
        asm.add(SECOND, SECOND);
        asm.unless(Flag::NOT_ZERO, |asm| {
            asm.mov(SECOND, Word::FLOAT_ZERO);
            asm.ret();
        });
        asm.cmp(SECOND, f64::INFINITY.to_bits() << 1);
        asm.unless(Flag::BELOW, |asm| {
            asm.mov(SECOND, 0);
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
    asm.mov(word_at(HEAP, 2), FIRST);
    asm.lea(SECOND, HEAP.plus(Word::OBJECT_TAG as i32));
    asm.add(HEAP, 3 * WORD);
    asm.ret();
}
