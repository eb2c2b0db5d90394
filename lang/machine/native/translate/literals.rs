//! Between the words of `int`s and `float`s and their bits, and the primitives on them that are in no formula.

use super::*;
use crate::machine::store::layout::{EXTRA, FLOAT_BIAS};
use crate::machine::word::{Numerals, Word};
use crate::rules::{Operator, Primitive, Sort};

impl Translator<'_> {
    /// Leaves the bits in `FIRST`, and keeps `SECOND`. See [`Work::Read`] for what it does if it `follows`
    /// indirections.
    pub(super) fn unbox(&mut self, sort: Sort, operand: Operand, follows: bool, slow: BlockId) {
        if let Operand::Constant(word) = operand
            && let Some(bits) = word.unpack(sort)
        {
            return self.asm.mov(FIRST, bits);
        }
        let (value, slow, [untagged, done]) =
            (self.value(operand), self.mark(slow), [self.asm.mark(), self.asm.mark()]);
        let word = self.in_gpr(operand, FIRST);
        untag(
            self.asm,
            sort,
            word,
            (!self.fact(operand).is_some_and(Fact::is_immediate) || sort == Sort::Float).then_some(untagged),
        );
        self.asm.bind(done);
        self.apart(Section::Stubs, untagged, |this| {
            let (boxed, asm) = (this.asm.mark(), &mut *this.asm);
            asm.mov(FIRST, value);
            if follows {
                asm.test_bits(FIRST, Word::TAG_MASK);
                asm.jump_if(Flag::NOT_ZERO, boxed);
                asm.call(this.routines.resolve);
                asm.jump_if(Flag::ZERO, slow);
                if let Value::In(place) = value {
                    asm.mov(place, FIRST);
                }
                let restore = asm.mark();
                asm.mov(fixed(EXTRA), FIRST);
                untag(asm, sort, FIRST, Some(restore));
                asm.jump(done);
                asm.bind(restore);
                asm.mov(FIRST, fixed(EXTRA));
            }
            asm.bind(boxed);
            if sort != Sort::Number {
                asm.call(this.routines.unbox);
                asm.jump_if(Flag::ZERO, done);
            }
            asm.jump(slow);
        });
    }

    /// Writes the integer in `FIRST`, and keeps it there.
    pub(super) fn box_integer(&mut self, sort: Sort, to: Register) {
        if sort == Sort::Number {
            return self.write_tagged(to, Indirect { base: FIRST, index: Some(FIRST), displacement: 1 });
        }
        let (box_int, place, done) = (self.routines.box_int, self.place(to), self.asm.mark());
        let large = self.asm.stub(|asm| {
            asm.call(box_int);
            asm.mov(place, SECOND);
            asm.jump(done);
        });
        let is_large = self.asm.scale(SECOND, FIRST, 1 << Word::ATOM_SHIFT);
        self.asm.jump_if(is_large, large);
        self.write_tagged(to, SECOND.plus(Word::INT_TAG as i32));
        self.asm.bind(done);
    }

    pub(super) fn box_float(&mut self, from: Fpr, to: Register, slow: BlockId) {
        let (box_float, place, slow, done) =
            (self.routines.box_float, self.place(to), self.mark(slow), self.asm.mark());
        let untagged = self.asm.stub(|asm| {
            asm.store_bits(FIRST, from);
            asm.call(box_float);
            asm.test(SECOND);
            asm.jump_if(Flag::ZERO, slow);
            asm.mov(place, SECOND);
            asm.jump(done);
        });
        self.asm.store_bits(SECOND, from);
        self.asm.sub(SECOND, fixed(FLOAT_BIAS));
        self.asm.rol(SECOND, Word::FLOAT_ROTATION);
        self.asm.test_bits(SECOND, Word::FLOAT_MASK);
        self.asm.jump_if(Flag::NOT_ZERO, untagged);
        self.write_tagged(to, SECOND.plus(Word::FLOAT_TAG as i32));
        self.asm.bind(done);
    }

    fn write_tagged(&mut self, to: Register, sum: Indirect) {
        let gpr = if let Place::Gpr(gpr) = self.place(to) { gpr } else { SECOND };
        self.asm.lea(gpr, sum);
        self.asm.mov(self.place(to), gpr);
    }

    pub(super) fn compare_unboxed(&mut self, sort: Sort, operands: [Operand; 2], ways: [BlockId; 2], slow: BlockId) {
        self.unbox(sort, operands[0], false, slow);
        self.asm.mov(SECOND, FIRST);
        self.unbox(sort, operands[1], false, slow);
        if sort == Sort::Float {
            self.asm.load_bits(Fpr(0), SECOND);
            self.asm.load_bits(Fpr(1), FIRST);
            self.asm.cmp_floats(Fpr(0), Fpr(1));
        } else {
            self.asm.cmp(SECOND, FIRST);
        }
        self.branch(if sort == Sort::Float { Flag::BELOW } else { Flag::LESS }, ways);
    }

    pub(super) fn built_in(&mut self, primitive: Primitive, to: Register, operands: [Operand; 2], slow: BlockId) {
        let Primitive::On(Sort::Int, operator @ (Operator::Add | Operator::Subtract)) = primitive else {
            let [other, done] = [self.asm.mark(), self.asm.mark()];
            if let (Primitive::On(Sort::Char, operator), Sort::Boole) = (primitive, primitive.row().result) {
                self.asm.mov(FIRST, self.value(operands[0]));
                classify_ascii(self.asm, operator, other);
                self.asm.jump(done);
            }
            self.asm.bind(other);
            self.asm.mov(fixed(EXTRA), primitive.row().function.0 as u64);
            self.call_helper(Helper::Compute, &operands);
            self.asm.test(FIRST);
            self.jump_if(Flag::ZERO, slow);
            self.asm.bind(done);
            return self.asm.mov(self.place(to), FIRST);
        };
        operands.into_iter().for_each(|operand| self.require_immediate(operand, self.mark(slow)));
        let amount = match operands[1] {
            Operand::Constant(word) => Value::Constant(word.0.wrapping_sub(Word::INT_TAG)),
            Operand::Register(register) => {
                let word = self.in_gpr(register, SECOND);
                self.asm.lea(SECOND, word.plus(-(Word::INT_TAG as i32)));
                SECOND.into()
            }
        };
        self.asm.mov(FIRST, self.value(operands[0]));
        if operator == Operator::Add {
            self.asm.add(FIRST, amount)
        } else {
            self.asm.sub(FIRST, amount)
        }
        self.jump_if(Flag::OVERFLOW, slow);
        self.asm.mov(self.place(to), FIRST);
    }
}

/// Leaves in `FIRST` the bits of an immediate `word`. Any other goes to `untagged`.
fn untag(asm: &mut Assembler, sort: Sort, word: Gpr, untagged: Option<Mark>) {
    if sort == Sort::Float {
        asm.lea(FIRST, word.plus(-(Word::FLOAT_TAG as i32)));
        asm.test_bits(FIRST, Word::FLOAT_MASK);
        untagged.into_iter().for_each(|untagged| asm.jump_if(Flag::NOT_ZERO, untagged));
        asm.ror(FIRST, Word::FLOAT_ROTATION);
        return asm.add(FIRST, fixed(FLOAT_BIAS));
    }
    if let Some(untagged) = untagged {
        asm.test_bits(word, Word::IMMEDIATE_MASK);
        asm.jump_if(Flag::ZERO, untagged);
    }
    asm.mov(FIRST, word);
    if sort == Sort::Int { asm.sar(FIRST, Word::ATOM_SHIFT) } else { asm.shr(FIRST, Numerals::NUMBER.shift) }
}

/// Leaves in `FIRST` whether a character of ASCII is in a class, and goes to `other` for any other word.
fn classify_ascii(asm: &mut Assembler, operator: Operator, other: Mark) {
    let is_member = |code: &u8| operator.classify(char::from(*code)) == Some(true);
    let members: u128 = (0..128).filter(is_member).map(|code| 1 << code).sum();
    asm.sub(FIRST, Word::character('\0'));
    asm.ror(FIRST, u32::BITS);
    asm.cmp(FIRST, u64::from(u128::BITS));
    asm.jump_if(Flag::NOT_BELOW, other);
    asm.mov(SECOND, members as u64);
    asm.mov(SPARE, (members >> u64::BITS) as u64);
    asm.test_bits(FIRST, u64::BITS.into());
    asm.mov_if(Flag::NOT_ZERO, SECOND, SPARE);
    let is_in_class = asm.test_bit(SECOND, FIRST);
    asm.mov(FIRST, Word::FALSE);
    asm.mov(SECOND, Word::TRUE);
    asm.mov_if(is_in_class, FIRST, SECOND);
}
