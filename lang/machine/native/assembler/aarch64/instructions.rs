//! Each of the [`Instructions`] on AArch64, which computes in registers only.

use super::encode::{Field, condition, mask_field, with_amount};
use super::opcodes::*;
use super::*;

type Pairs = [[Gpr; 2]];

const KEPT_FOR_RUST: &Pairs = &[
    [FRAME, LINK],
    [Gpr(19), Gpr(20)],
    [Gpr(21), Gpr(22)],
    [Gpr(23), Gpr(24)],
    [Gpr(25), Gpr(26)],
    [Gpr(27), Gpr(28)],
];
const KEPT_FROM_RUST: &Pairs =
    &[[FRAME, LINK], [Gpr(3), Gpr(4)], [Gpr(5), Gpr(6)], [Gpr(7), Gpr(8)], [Gpr(9), Gpr(10)]];

impl Instructions for Writer<Aarch64> {
    fn copy(&mut self, to: Place, from: Value) {
        match to {
            Place::Gpr(SP) => {
                let from = self.read(Width::Full, from, RIGHT);
                self.emit(ADD_CONSTANT, SP, from, ());
            }
            Place::Gpr(to) => {
                let from = self.read(Width::Full, from, to);
                if from != to {
                    self.emit(ORR, to, ZERO, from);
                }
            }
            Place::Memory(to) => {
                let from = self.read(Width::Full, from, RIGHT);
                self.access(STORE, Width::Full, from, to);
            }
        }
    }

    fn mov32(&mut self, to: Gpr, from: impl Into<Place>) {
        match from.into() {
            Place::Gpr(from) => self.emit(ORR & !WIDE, to, ZERO, from),
            Place::Memory(from) => self.access(LOAD, Width::Half, to, from),
        }
    }

    fn mov_if(&mut self, flag: Flag, to: Gpr, from: impl Into<Place>) {
        let from = self.read(Width::Full, from.into(), RIGHT);
        self.emit(CSEL | condition(flag) << 12, to, from, to);
    }

    fn swap(&mut self, this: Gpr, that: Gpr) {
        self.mov(LEFT, this);
        self.mov(this, that);
        self.mov(that, LEFT);
    }

    fn lea(&mut self, to: Gpr, Indirect { mut base, index, displacement }: Indirect) {
        if let Some(index) = index {
            self.emit(ADD, to, base, index);
            base = to;
        }
        match with_amount(ADD_CONSTANT, displacement.into()) {
            _ if displacement == 0 => self.mov(to, base),
            Some(opcode) => self.emit(opcode, to, base, ()),
            None => {
                let base = self.read(Width::Full, base, LEFT);
                self.load_constant(RIGHT, displacement as u64);
                self.emit(ADD, to, base, RIGHT);
            }
        }
    }

    fn combine(&mut self, operator: Operator, width: Width, to: Place, from: Value) {
        let mut left = self.read(width, to, LEFT);
        if width == Width::Byte {
            self.emit(UBFM | 7 << 10, LEFT, left, ());
            left = LEFT;
        }
        let result = if operator == Operator::Compare { ZERO } else { left };
        self.compute(operator, width, result, left, from);
        if let Place::Memory(to) = to
            && result != ZERO
        {
            self.access(STORE, width, result, to);
        }
    }

    fn test(&mut self, gpr: Gpr) {
        self.emit(ANDS, ZERO, gpr, gpr);
    }

    fn test_bits(&mut self, place: impl Into<Place>, mask: u64) {
        let byte = self.read(Width::Byte, place.into(), LEFT);
        self.compute(Operator::And, Width::Half, ZERO, byte, (mask & 0xff).into());
    }

    fn test_bit(&mut self, bits: Gpr, index: Gpr) -> Flag {
        self.emit(LSRV, LEFT, bits, index);
        self.test_bits(LEFT, 1);
        Flag::NOT_ZERO
    }

    fn shift(&mut self, shift: Shift, gpr: Gpr, count: u32) {
        match shift {
            Shift::Left => self.shift_left(gpr, gpr, count),
            Shift::Right => self.emit(UBFM | count << 16 | 63 << 10, gpr, gpr, ()),
            Shift::RightSigned => self.emit(SBFM | count << 16 | 63 << 10, gpr, gpr, ()),
            Shift::RotateLeft => self.emit(EXTR | (64 - count) << 10, gpr, gpr, gpr),
            Shift::RotateRight => self.emit(EXTR | count << 10, gpr, gpr, gpr),
        }
    }

    fn neg(&mut self, gpr: Gpr) {
        self.emit(SUBS, gpr, ZERO, gpr);
    }

    fn mul_wrapping(&mut self, to: Gpr, factor: Gpr) {
        self.emit(MUL, to, to, factor);
    }

    fn mul_signed(&mut self, to: Gpr, factor: Gpr) -> Flag {
        self.signed_product(to, to, factor)
    }

    fn scale(&mut self, to: Gpr, from: Gpr, factor: i32) -> Flag {
        if factor > 1 && factor.count_ones() == 1 && to != from {
            // It fits if it can be shifted back.
            self.shift_left(to, from, factor.ilog2());
            self.emit(SUBS | ASR | factor.ilog2() << 10, ZERO, from, to);
            return Flag::NOT_EQUAL;
        }
        self.load_constant(RIGHT, factor as u64);
        self.signed_product(to, from, RIGHT)
    }

    fn mul_unsigned(&mut self) -> Flag {
        self.emit(UMULH, LEFT, X0, X2);
        self.mul_wrapping(X0, X2);
        self.test(LEFT);
        Flag::NOT_ZERO
    }

    fn mul_high(&mut self) {
        self.emit(UMULH, X2, X0, X2);
    }

    fn div_unsigned(&mut self) {
        self.divide(UDIV);
    }

    fn div_signed(&mut self) {
        self.divide(SDIV);
    }

    fn mov_float(&mut self, to: Fpr, from: Fpr) {
        self.emit(FMOV, to, from, ());
    }

    fn clear_float(&mut self, fpr: Fpr) {
        self.load_bits(fpr, ZERO);
    }

    fn load_bits(&mut self, to: Fpr, from: impl Into<Place>) {
        let from = self.read(Width::Full, from.into(), RIGHT);
        self.emit(FMOV_FROM_GPR, to, from, ());
    }

    fn store_bits(&mut self, to: impl Into<Place>, from: Fpr) {
        let to = to.into();
        let gpr = if let Place::Gpr(gpr) = to { gpr } else { RIGHT };
        self.emit(FMOV_TO_GPR, gpr, from, ());
        self.mov(to, gpr);
    }

    fn convert(&mut self, to: Fpr, from: Gpr) {
        self.emit(SCVTF, to, from, ());
    }

    fn combine_floats(&mut self, operator: FloatOperator, to: Fpr, from: Fpr) {
        let opcode = match operator {
            FloatOperator::Add => FADD,
            FloatOperator::Subtract => FSUB,
            FloatOperator::Multiply => FMUL,
            FloatOperator::Divide => FDIV,
        };
        self.emit(opcode, to, to, from);
    }

    fn sqrt(&mut self, fpr: Fpr) {
        self.emit(FSQRT, fpr, fpr, ());
    }

    fn abs(&mut self, fpr: Fpr, _spare: Fpr) {
        self.emit(FABS, fpr, fpr, ());
    }

    fn cmp_floats(&mut self, left: Fpr, right: Fpr) {
        self.emit(FCMP, (), left, right);
    }

    fn push(&mut self, gpr: Gpr) {
        self.emit(PUSH, gpr, SP, ());
    }

    fn pop(&mut self, gpr: Gpr) {
        self.emit(POP, gpr, SP, ());
    }

    fn jump_through(&mut self, place: impl Into<Place>) {
        let goal = self.read(Width::Full, place.into(), ADDRESS);
        self.emit(BR, (), goal, ());
    }

    fn ret(&mut self) {
        self.emit(RET, (), LINK, ());
    }

    /// The return address is in `LINK`, which the next call overwrites.
    fn abandon_call(&mut self) {}

    fn enter_from_rust(&mut self) {
        self.push_pairs(KEPT_FOR_RUST);
        self.mov(Aarch64::ROLES.base, X0);
        self.mov(X0, X1);
    }

    fn return_to_rust(&mut self) {
        self.pop_pairs(KEPT_FOR_RUST);
        self.ret();
    }

    fn call_rust(&mut self, function: u64, context: Indirect) {
        self.push_pairs(KEPT_FROM_RUST);
        self.mov(X1, X0);
        self.mov(X0, context);
        self.mov(ADDRESS, function);
        self.emit(BLR, (), ADDRESS, ());
        self.pop_pairs(KEPT_FROM_RUST);
    }
}

impl Writer<Aarch64> {
    fn compute(&mut self, operator: Operator, width: Width, to: Gpr, left: Gpr, right: Value) {
        let (on_registers, on_constant) = match operator {
            Operator::Add => (ADDS, ADDS_CONSTANT),
            Operator::Subtract | Operator::Compare => (SUBS, SUBS_CONSTANT),
            Operator::And => (ANDS, ANDS_CONSTANT),
            Operator::Or => (ORR, ORR_CONSTANT),
            Operator::Xor => (EOR, EOR_CONSTANT),
        };
        let sized = |opcode: u32| if width == Width::Full { opcode } else { opcode & !WIDE };
        let folded = match (operator, right) {
            (_, Value::In(_)) => None,
            (Operator::And | Operator::Or | Operator::Xor, Value::Constant(mask)) => {
                mask_field(mask, width).map(|mask| on_constant | mask)
            }
            (_, Value::Constant(amount)) => {
                with_amount(on_constant, if width == Width::Full { amount as i64 } else { (amount as i32).into() })
            }
        };
        if let Some(opcode) = folded {
            return self.emit(sized(opcode), to, left, ());
        }
        let right = self.read(width, right, RIGHT);
        self.emit(sized(on_registers), to, left, right);
    }

    fn shift_left(&mut self, to: Gpr, from: Gpr, count: u32) {
        self.emit(UBFM | (64 - count) << 16 | (63 - count) << 10, to, from, ());
    }

    /// No multiplication sets a flag. A product fits if its upper word only repeats the sign of the lower.
    fn signed_product(&mut self, to: Gpr, left: Gpr, right: Gpr) -> Flag {
        self.emit(SMULH, LEFT, left, right);
        self.emit(MUL, to, left, right);
        self.emit(SUBS | ASR | 63 << 10, ZERO, LEFT, to);
        Flag::NOT_EQUAL
    }

    fn divide(&mut self, opcode: u32) {
        self.emit(opcode, LEFT, X0, X1);
        self.emit(MSUB | X0.bits() << 10, X2, LEFT, X1);
        self.mov(X0, LEFT);
    }

    fn push_pairs(&mut self, pairs: &Pairs) {
        pairs.iter().for_each(|&[low, high]| self.emit(PUSH_PAIR | high.bits() << 10, low, SP, ()));
    }

    fn pop_pairs(&mut self, pairs: &Pairs) {
        pairs.iter().rev().for_each(|&[low, high]| self.emit(POP_PAIR | high.bits() << 10, low, SP, ()));
    }
}
