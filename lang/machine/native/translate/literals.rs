//! Between the words of `int`s and `float`s and their bits, and the primitives on them that are in no formula.

use super::*;
use crate::machine::store::layout::EXTRA;
use crate::machine::word::{Numerals, Word};
use crate::rules::{Operator, Primitive, Sort};

impl Translator<'_> {
    /// Leaves the bits in `RAX`, and keeps `RDX`.
    pub(super) fn unbox(&mut self, sort: Sort, operand: Operand, slow: BlockId) {
        if let Operand::Constant(word) = operand
            && let Some(bits) = word.unpack(sort)
        {
            return self.asm.mov(RAX, bits);
        }
        let (value, done) = (self.value(operand), self.asm.mark());
        if sort == Sort::Number {
            self.require_numeral(operand, Numerals::NUMBER, slow);
            self.asm.mov(RAX, value);
            return self.asm.shr(RAX, Numerals::NUMBER.shift);
        }
        let (unbox, slow) = (self.routines.unbox, self.mark(slow));
        let untagged = self.asm.stub(|asm| {
            asm.mov(RAX, value);
            asm.call(unbox);
            asm.jump_if(Flag::NOT_ZERO, slow);
            asm.jump(done);
        });
        if sort == Sort::Int {
            self.require_immediate(operand, untagged);
            self.asm.mov(RAX, value);
            self.asm.sar(RAX, Word::ATOM_SHIFT);
        } else {
            let word = self.in_gpr(operand, RAX);
            self.asm.lea(RAX, word.plus(-(Word::FLOAT_TAG as i32)));
            self.asm.test_bits(RAX, Word::FLOAT_MASK);
            self.asm.jump_if(Flag::NOT_ZERO, untagged);
            self.asm.ror(RAX, Word::FLOAT_ROTATION);
            self.asm.add(RAX, Word::FLOAT_BIAS);
        }
        self.asm.bind(done);
    }

    /// Writes the integer in `RAX`, and keeps it there.
    pub(super) fn box_integer(&mut self, sort: Sort, to: Register) {
        if sort == Sort::Number {
            return self.write_tagged(to, Indirect { base: RAX, index: Some(RAX), displacement: 1 });
        }
        let (box_int, place, done) = (self.routines.box_int, self.place(to), self.asm.mark());
        let large = self.asm.stub(|asm| {
            asm.call(box_int);
            asm.mov(place, RDX);
            asm.jump(done);
        });
        self.asm.scale(RDX, RAX, 1 << Word::ATOM_SHIFT);
        self.asm.jump_if(Flag::OVERFLOW, large);
        self.write_tagged(to, RDX.plus(Word::INT_TAG as i32));
        self.asm.bind(done);
    }

    pub(super) fn box_float(&mut self, from: Xmm, to: Register, slow: BlockId) {
        let (box_float, place, slow, done) =
            (self.routines.box_float, self.place(to), self.mark(slow), self.asm.mark());
        let untagged = self.asm.stub(|asm| {
            asm.store_bits(RAX, from);
            asm.call(box_float);
            asm.test(RDX);
            asm.jump_if(Flag::ZERO, slow);
            asm.mov(place, RDX);
            asm.jump(done);
        });
        self.asm.store_bits(RDX, from);
        self.asm.sub(RDX, Word::FLOAT_BIAS);
        self.asm.rol(RDX, Word::FLOAT_ROTATION);
        self.asm.test_bits(RDX, Word::FLOAT_MASK);
        self.asm.jump_if(Flag::NOT_ZERO, untagged);
        self.write_tagged(to, RDX.plus(Word::FLOAT_TAG as i32));
        self.asm.bind(done);
    }

    fn write_tagged(&mut self, to: Register, sum: Indirect) {
        let gpr = if let Place::Gpr(gpr) = self.place(to) { gpr } else { RDX };
        self.asm.lea(gpr, sum);
        self.asm.mov(self.place(to), gpr);
    }

    pub(super) fn compare_unboxed(&mut self, sort: Sort, operands: [Operand; 2], ways: [BlockId; 2], slow: BlockId) {
        self.unbox(sort, operands[0], slow);
        self.asm.mov(RDX, RAX);
        self.unbox(sort, operands[1], slow);
        if sort == Sort::Float {
            self.asm.load_bits(Xmm(0), RDX);
            self.asm.load_bits(Xmm(1), RAX);
            self.asm.ucomisd(Xmm(0), Xmm(1));
        } else {
            self.asm.cmp(RDX, RAX);
        }
        self.branch(if sort == Sort::Float { Flag::BELOW } else { Flag::LESS }, ways);
    }

    pub(super) fn built_in(&mut self, primitive: Primitive, to: Register, operands: [Operand; 2], slow: BlockId) {
        let Primitive::On(Sort::Int, operator @ (Operator::Add | Operator::Subtract)) = primitive else {
            self.asm.mov(fixed(EXTRA), primitive.row().function.0 as u64);
            self.call_helper(Helper::Compute, &operands);
            self.asm.test(RAX);
            self.jump_if(Flag::ZERO, slow);
            return self.asm.mov(self.place(to), RAX);
        };
        operands.into_iter().for_each(|operand| self.require_immediate(operand, self.mark(slow)));
        let amount = match operands[1] {
            Operand::Constant(word) => Value::Constant(word.0.wrapping_sub(Word::INT_TAG)),
            Operand::Register(register) => {
                let word = self.in_gpr(register, RDX);
                self.asm.lea(RDX, word.plus(-(Word::INT_TAG as i32)));
                RDX.into()
            }
        };
        self.asm.mov(RAX, self.value(operands[0]));
        if operator == Operator::Add {
            self.asm.add(RAX, amount)
        } else {
            self.asm.sub(RAX, amount)
        }
        self.jump_if(Flag::OVERFLOW, slow);
        self.asm.mov(self.place(to), RAX);
    }
}
