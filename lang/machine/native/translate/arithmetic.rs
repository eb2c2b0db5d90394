//! Primitives on small numerals, worked out on their tagged words where that is possible.

use super::*;
use crate::machine::word::{Numerals, Word};
use crate::rules::Primitive;

const SURROGATES: std::ops::Range<u64> = 0xd800..0xe000;

impl Translator<'_> {
    pub(super) fn require_numeral(&mut self, operand: Operand, numerals: Numerals, slow: BlockId) {
        match operand {
            _ if self.fact(operand).is_some_and(|fact| fact.is_numeral(numerals)) => {}
            Operand::Constant(_) => self.jump(slow),
            Operand::Register(register) if numerals == Numerals::NUMBER => {
                self.asm.test_bits(self.place(register), numerals.zero.0);
                self.jump_if(Flag::ZERO, slow);
            }
            Operand::Register(register) => {
                self.asm.cmp32(self.place(register), numerals.zero);
                self.jump_if(Flag::NOT_EQUAL, slow);
            }
        }
    }

    pub(super) fn compute(
        &mut self,
        primitive: Primitive,
        numerals: Numerals,
        to: Register,
        operands @ [left, right]: [Operand; 2],
        slow: BlockId,
    ) {
        if let Primitive::On(..) = primitive {
            return self.built_in(primitive, to, operands, slow);
        }
        if primitive == Primitive::CharCode {
            self.require_immediate(left, self.mark(slow));
        } else {
            let distinct = if left == right { &operands[..1] } else { &operands };
            distinct.iter().for_each(|&operand| self.require_numeral(operand, numerals, slow));
        }
        let target = if let Place::Gpr(gpr) = self.place(to) { gpr } else { FIRST };
        let result = match (primitive, left) {
            (Primitive::Add, Operand::Constant(_)) => self.sum(numerals, target, [right, left], slow),
            (Primitive::Add, _) => self.sum(numerals, target, operands, slow),
            (Primitive::Subtract, _) => self.difference(numerals, target, operands),
            (Primitive::Multiply, Operand::Constant(_)) => self.product(numerals, target, [right, left], slow),
            (Primitive::Multiply, _) => self.product(numerals, target, operands, slow),
            (Primitive::Divide, _) => self.quotient(numerals, target, operands, slow),
            (Primitive::Modulo, _) => self.remainder(numerals, target, operands, slow),
            (Primitive::CharCode, _) => {
                self.decode(target, left, u32::BITS);
                self.encode(numerals, target, target)
            }
            (Primitive::CodeChar, _) => self.character(numerals, left, slow),
            (
                Primitive::Less
                | Primitive::LessOrEqual
                | Primitive::Greater
                | Primitive::GreaterOrEqual
                | Primitive::On(..),
                _,
            ) => {
                return self.jump(slow);
            }
        };
        self.asm.mov(self.place(to), result);
    }

    fn decode(&mut self, to: Gpr, operand: Operand, shift: u32) {
        match operand {
            Operand::Constant(word) => self.asm.mov(to, word.0 >> shift),
            Operand::Register(register) => {
                self.asm.mov(to, self.place(register));
                self.asm.shr(to, shift);
            }
        }
    }

    fn encode(&mut self, numerals: Numerals, to: Gpr, value: Gpr) -> Gpr {
        if numerals == Numerals::NUMBER {
            self.asm.lea(to, Indirect { base: value, index: Some(value), displacement: 1 });
        } else {
            self.asm.shl(value, numerals.shift);
            self.asm.lea(to, value.plus(numerals.zero.0 as i32));
        }
        to
    }

    /// A numeral without its tag, as a constant or in `spare`.
    fn untagged(&mut self, numerals: Numerals, operand: Operand, spare: Gpr) -> Value {
        if let Operand::Constant(word) = operand {
            return word.0.wrapping_sub(numerals.zero.0).into();
        }
        let gpr = self.in_gpr(operand, spare);
        self.asm.lea(spare, gpr.plus(-(numerals.zero.0 as i32)));
        spare.into()
    }

    /// A sum that is too large is taken back, since the slow way may need what `target` held.
    fn sum(&mut self, numerals: Numerals, target: Gpr, [left, right]: [Operand; 2], slow: BlockId) -> Gpr {
        let [left, right] = if self.value(right) == target.into() { [right, left] } else { [left, right] };
        let (amount, mut overflow) = (self.untagged(numerals, right, SECOND), self.mark(slow));
        let is_needed = self.analysis.live[slow.0].iter().any(|&live| self.place(live) == target.into());
        let is_in_place = self.value(left) == target.into();
        if is_in_place {
            overflow = self.asm.stub(|asm| {
                asm.sub(target, amount);
                asm.jump(overflow);
            });
        }
        let result = if is_needed && !is_in_place { FIRST } else { target };
        self.asm.mov(result, self.value(left));
        self.asm.add(result, amount);
        self.asm.jump_if(Flag::CARRY, overflow);
        result
    }

    fn difference(&mut self, numerals: Numerals, target: Gpr, [left, right]: [Operand; 2]) -> Gpr {
        let amount = self.untagged(numerals, right, SECOND);
        self.asm.mov(target, self.value(left));
        self.asm.sub(target, amount);
        if right.as_register().is_some() {
            self.asm.mov(SECOND, numerals.zero);
            self.asm.mov_if(Flag::BELOW, target, SECOND);
            return target;
        }
        let done = self.asm.mark();
        let below_zero = self.asm.stub(|asm| {
            asm.mov(target, numerals.zero);
            asm.jump(done);
        });
        self.asm.jump_if(Flag::BELOW, below_zero);
        self.asm.bind(done);
        target
    }

    fn product(&mut self, numerals: Numerals, target: Gpr, [left, right]: [Operand; 2], slow: BlockId) -> Gpr {
        let scaled = self.untagged(numerals, left, FIRST);
        self.asm.mov(FIRST, scaled);
        self.decode(SECOND, right, numerals.shift);
        let is_too_large = self.asm.mul_unsigned();
        self.jump_if(is_too_large, slow);
        self.asm.lea(target, FIRST.plus(numerals.zero.0 as i32));
        target
    }

    fn quotient(&mut self, numerals: Numerals, target: Gpr, [left, right]: [Operand; 2], slow: BlockId) -> Gpr {
        let quotient = match divisor(numerals, right) {
            Some(divisor) => self.divide_by_constant(numerals, left, divisor),
            None => self.divide(numerals, [left, right], slow)[0],
        };
        self.encode(numerals, target, quotient)
    }

    fn remainder(&mut self, numerals: Numerals, target: Gpr, [left, right]: [Operand; 2], slow: BlockId) -> Gpr {
        let Some(divisor) = divisor(numerals, right) else {
            let [_, remainder] = self.divide(numerals, [left, right], slow);
            return self.encode(numerals, target, remainder);
        };
        let scaled = divisor << numerals.shift;
        if divisor.is_power_of_two() {
            self.asm.mov(target, self.value(left));
            self.asm.and(target, scaled - 1);
            return target;
        }
        let quotient = self.divide_by_constant(numerals, left, divisor);
        self.asm.mov(FIRST, scaled);
        self.asm.mul_wrapping(quotient, FIRST);
        self.asm.mov(target, self.value(left));
        self.asm.sub(target, quotient);
        target
    }

    /// Gives the plain quotient and remainder.
    fn divide(&mut self, numerals: Numerals, [left, right]: [Operand; 2], slow: BlockId) -> [Gpr; 2] {
        self.decode(SPARE, right, numerals.shift);
        self.asm.test(SPARE);
        self.jump_if(Flag::ZERO, slow);
        self.decode(FIRST, left, numerals.shift);
        self.asm.div_unsigned();
        [FIRST, SECOND]
    }

    /// Gives the plain quotient.
    fn divide_by_constant(&mut self, numerals: Numerals, dividend: Operand, divisor: u64) -> Gpr {
        if divisor.is_power_of_two() {
            self.decode(SECOND, dividend, numerals.shift + divisor.ilog2());
            return SECOND;
        }
        self.decode(FIRST, dividend, numerals.shift);
        self.multiply_by_reciprocal(divisor);
        SECOND
    }

    /// Divides `FIRST` into `SECOND` by what is no power of two. A dividend has at most 63 bits, so the rounded-up
    /// reciprocal fits a word and is exact (Granlund and Montgomery, 1994).
    pub(super) fn multiply_by_reciprocal(&mut self, divisor: u64) {
        self.asm.mov(SECOND, ((1u128 << (64 + divisor.ilog2())) / u128::from(divisor) + 1) as u64);
        self.asm.mul_high();
        self.asm.shr(SECOND, divisor.ilog2());
    }

    fn character(&mut self, numerals: Numerals, code: Operand, slow: BlockId) -> Gpr {
        self.decode(FIRST, code, numerals.shift);
        self.asm.cmp(FIRST, u64::from(char::MAX));
        self.jump_if(Flag::ABOVE, slow);
        self.asm.lea(SECOND, FIRST.plus(-(SURROGATES.start as i32)));
        self.asm.cmp(SECOND, SURROGATES.end - SURROGATES.start);
        self.jump_if(Flag::BELOW, slow);
        self.asm.shl(FIRST, u32::BITS);
        self.asm.or(FIRST, Word::character('\0'));
        FIRST
    }
}

/// A constant that can be divided by.
fn divisor(numerals: Numerals, operand: Operand) -> Option<u64> {
    if let Operand::Constant(word) = operand { numerals.decode(word).filter(|&value| value > 0) } else { None }
}
