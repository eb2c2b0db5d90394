//! The native twins of the routines in `run::normalise`, for as long as all that they meet turns out to be ground.

use super::pairs::{KIND_BITS, charge};
use super::*;
use crate::machine::store::layout::{BOUNDARY, STACK_LIMIT};
use crate::machine::word::{Header, Kind, Word};

/// The object in hand, the small number of its fields that are done with, and that of all of them.
const OBJECT: Gpr = SLOTS[2];
const DONE: Gpr = SLOTS[3];
const SIZE: Gpr = SLOTS[4];
/// Of the field in hand.
const OFFSET: Gpr = SLOTS[5];
const SUSPENSION: u64 = Header::new(Kind::Suspension, 0, 0).0;

impl Routines {
    pub(super) fn write_normalise(&mut self, asm: &mut Assembler) {
        let [start, cell, variable, object, succeed] = std::array::from_fn(|_| asm.mark());
        let hard = self.hand_back(asm, Builtin::Normalise);
        self.start_builtin(asm, Builtin::NormalisePending);
        asm.sub(STACK, 2 * WORD);
        asm.mov(RESULT, word_at(STACK, 0));
        asm.bind(start);
        self.builtins.push((Builtin::Normalise, start));
        asm.resolve(RESULT, HEADER, cell);
        sort_value(asm, succeed, hard);
        asm.jump(object);
        asm.bind(variable);
        asm.test_bits(HEADER, Header::EAGER);
        asm.jump_if(Flag::NOT_ZERO, succeed);
        asm.trail(RESULT, HEADER);
        asm.or(HEADER, Header::EAGER);
        asm.mov(at(RESULT, 0), HEADER);
        asm.jump(succeed);
        asm.bind(cell);
        asm.test_bits(HEADER, KIND_BITS & !SUSPENSION);
        asm.jump_if(Flag::NOT_ZERO, variable);
        asm.mov(word_at(STACK, 0), RESULT);
        asm.mov(word_at(STACK, 1), Builtin::NormalisePending.word());
        asm.add(STACK, 2 * WORD);
        self.enter_suspension(asm);
        self.write_fields(asm, object, succeed);
    }

    /// `object` starts on the one in `RESULT`. The frame of the object in hand stays on the stack.
    fn write_fields(&mut self, asm: &mut Assembler, object: Mark, succeed: Mark) {
        let [resume, look, next, cell, finished] = std::array::from_fn(|_| asm.mark());
        let hard = self.hand_back(asm, Builtin::NormaliseFields);
        let field = Indirect { base: SECOND, index: Some(OFFSET), displacement: 0 };
        asm.bind(object);
        asm.mov(word_at(STACK, 0), RESULT);
        asm.mov(word_at(STACK, 1), Word::small(0));
        asm.mov(word_at(STACK, 2), Builtin::NormaliseFields.word());
        asm.add(STACK, 3 * WORD);
        asm.mov(FIRST, 1);
        charge(asm, FIRST);
        asm.cmp(STACK, fixed(STACK_LIMIT));
        asm.jump_if(Flag::ABOVE, hard);
        asm.test(STEPS_LEFT);
        asm.jump_if(Flag::NEGATIVE, hard);
        asm.bind(resume);
        self.builtins.push((Builtin::NormaliseFields, resume));
        asm.mov(OBJECT, word_at(STACK, -3));
        asm.mov(DONE, word_at(STACK, -2));
        asm.mov(SIZE, word_of_object(OBJECT, 0));
        asm.shr(SIZE, Header::SIZE_SHIFT - 1);
        asm.and32(SIZE, Header::SIZE_MASK << 1);
        // Four times a small number is the offset of that field from the object's word.
        asm.lea(SECOND, at(OBJECT, 0));
        asm.bind(look);
        asm.cmp(DONE, SIZE);
        asm.jump_if(Flag::ABOVE, finished);
        asm.mov(OFFSET, DONE);
        asm.shl(OFFSET, 2);
        asm.mov(RESULT, field);
        asm.test_bits(RESULT, Word::IMMEDIATE_MASK);
        asm.unless(Flag::NOT_ZERO, |asm| {
            asm.mov(word_at(STACK, -2), DONE);
            asm.resolve(RESULT, HEADER, cell);
            // An object that backtracking cannot lead back to loses its indirections, as it would in a collection.
            asm.cmp(OBJECT, fixed(BOUNDARY));
            asm.unless(Flag::BELOW, |asm| asm.mov(field, RESULT));
            sort_value(asm, next, hard);
            asm.jump(object);
        });
        asm.bind(next);
        asm.add(DONE, 2);
        asm.jump(look);

        asm.bind(cell);
        asm.test_bits(HEADER, KIND_BITS & !SUSPENSION);
        asm.jump_if(Flag::NOT_ZERO, hard);
        self.enter_suspension(asm);

        asm.bind(finished);
        asm.sub(OBJECT, Word::OBJECT_TAG);
        asm.mov(HEADER, at(OBJECT, 0));
        asm.trail(OBJECT, HEADER);
        asm.or(HEADER, Header::GROUND | Header::PURE);
        asm.mov(at(OBJECT, 0), HEADER);

        asm.sub(STACK, 3 * WORD);
        asm.cmp32(word_at(STACK, -1), Builtin::NormaliseFields.word());
        asm.jump_if(Flag::EQUAL, resume);
        asm.bind(succeed);
        asm.mov(RESULT, Word::TRUE);
        self.go_on(asm);
    }

    fn enter_suspension(&self, asm: &mut Assembler) {
        asm.name_code_of(word_at(RESULT, 0));
        asm.jump_through(self.table.entry_for_header());
    }

    fn hand_back(&self, asm: &mut Assembler, builtin: Builtin) -> Mark {
        asm.stub(|asm| {
            asm.mov(FIRST, builtin.word());
            asm.jump(self.leave);
        })
    }
}

/// Goes on if the value in `RESULT` is a constructor that has no mark.
fn sort_value(asm: &mut Assembler, ground: Mark, hard: Mark) {
    asm.test_bits(RESULT, Word::IMMEDIATE_MASK);
    asm.jump_if(Flag::NOT_ZERO, ground);
    asm.test_flag(word_of_object(RESULT, 0), Header::GROUND);
    asm.jump_if(Flag::NOT_ZERO, ground);
    asm.test_flag(word_of_object(RESULT, 0), Header::NORMAL);
    asm.jump_if(Flag::NOT_ZERO, hard);
    asm.test_bits(word_of_object(RESULT, 0), KIND_BITS);
    asm.jump_if(Flag::NOT_ZERO, hard);
}
