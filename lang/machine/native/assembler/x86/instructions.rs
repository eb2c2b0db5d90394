//! Each of the [`Instructions`] on x86-64, where nearly all are a single one.

use super::encode::condition;
use super::*;

/// Each list has an odd length, which with the return address keeps the processor's stack aligned.
const KEPT_FOR_RUST: [Gpr; 7] = [RBX, RBP, R12, R13, R14, R15, RCX];
const KEPT_FROM_RUST: [Gpr; 7] = [RCX, RSI, RDI, R8, R9, R10, RBX];

impl Instructions for Writer<X86> {
    fn copy(&mut self, to: Place, from: Value) {
        match (to, from) {
            (Place::Gpr(to), Value::In(from)) => self.instruction(Width::Full, &[0x8b], to.0, from),
            (_, Value::In(Place::Gpr(from))) => self.instruction(Width::Full, &[0x89], from.0, to),
            (Place::Gpr(to), Value::Constant(constant)) => {
                let (width, length) = if constant >> 32 == 0 { (Width::Half, 4) } else { (Width::Full, 8) };
                self.compact(width, 0xb8, to);
                self.put(&constant.to_le_bytes()[..length]);
            }
            (_, Value::Constant(constant)) if i32::try_from(constant as i64).is_ok() => {
                self.instruction(Width::Full, &[0xc7], 0, to);
                self.put(&constant.to_le_bytes()[..4]);
            }
            _ => {
                self.mov(R11, from);
                self.mov(to, R11);
            }
        }
    }

    fn mov32(&mut self, to: Gpr, from: impl Into<Place>) {
        self.instruction(Width::Half, &[0x8b], to.0, from.into());
    }

    fn mov_if(&mut self, flag: Flag, to: Gpr, from: impl Into<Place>) {
        self.instruction(Width::Full, &[0x0f, 0x40 | condition(flag)], to.0, from.into());
    }

    fn swap(&mut self, this: Gpr, that: Gpr) {
        self.instruction(Width::Full, &[0x87], this.0, that.into());
    }

    fn lea(&mut self, to: Gpr, address: Indirect) {
        self.instruction(Width::Full, &[0x8d], to.0, address.into());
    }

    fn combine(&mut self, operator: Operator, width: Width, to: Place, from: Value) {
        let digit = match operator {
            Operator::Add => 0,
            Operator::Or => 1,
            Operator::And => 4,
            Operator::Subtract => 5,
            Operator::Xor => 6,
            Operator::Compare => 7,
        };
        let signed = |constant: u64| if width == Width::Full { constant as i64 } else { (constant as i32).into() };
        let wide = u8::from(width != Width::Byte);
        match (to, from) {
            (_, Value::Constant(constant)) if width == Width::Byte || i8::try_from(signed(constant)).is_ok() => {
                self.instruction(width, &[0x80 | (3 * wide)], digit, to);
                self.put(&[constant as u8]);
            }
            (_, Value::Constant(constant)) if i32::try_from(signed(constant)).is_ok() => {
                self.instruction(width, &[0x81], digit, to);
                self.put(&constant.to_le_bytes()[..4]);
            }
            (_, Value::In(Place::Gpr(from))) => self.instruction(width, &[digit << 3 | wide], from.0, to),
            (Place::Gpr(to), Value::In(from)) => self.instruction(width, &[digit << 3 | 2 | wide], to.0, from),
            _ => {
                self.mov(R11, from);
                self.combine(operator, width, to, R11.into());
            }
        }
    }

    fn test(&mut self, gpr: Gpr) {
        self.instruction(Width::Full, &[0x85], gpr.0, gpr.into());
    }

    fn test_bits(&mut self, place: impl Into<Place>, mask: u64) {
        self.instruction(Width::Byte, &[0xf6], 0, place.into());
        self.put(&[mask as u8]);
    }

    fn test_bit(&mut self, bits: Gpr, index: Gpr) -> Flag {
        self.instruction(Width::Full, &[0x0f, 0xa3], index.0, bits.into());
        Flag::CARRY
    }

    fn shift(&mut self, shift: Shift, gpr: Gpr, count: u32) {
        let digit = match shift {
            Shift::RotateLeft => 0,
            Shift::RotateRight => 1,
            Shift::Left => 4,
            Shift::Right => 5,
            Shift::RightSigned => 7,
        };
        self.instruction(Width::Full, &[0xc1], digit, gpr.into());
        self.put(&[count as u8]);
    }

    fn neg(&mut self, gpr: Gpr) {
        self.instruction(Width::Full, &[0xf7], 3, gpr.into());
    }

    fn mul_wrapping(&mut self, to: Gpr, factor: Gpr) {
        self.instruction(Width::Full, &[0x0f, 0xaf], to.0, factor.into());
    }

    fn mul_signed(&mut self, to: Gpr, factor: Gpr) -> Flag {
        self.mul_wrapping(to, factor);
        Flag::OVERFLOW
    }

    fn scale(&mut self, to: Gpr, from: Gpr, factor: i32) -> Flag {
        self.instruction(Width::Full, &[0x69], to.0, from.into());
        self.put(&factor.to_le_bytes());
        Flag::OVERFLOW
    }

    fn mul_unsigned(&mut self) -> Flag {
        self.mul_high();
        Flag::CARRY
    }

    fn mul_high(&mut self) {
        self.instruction(Width::Full, &[0xf7], 4, RDX.into());
    }

    fn div_unsigned(&mut self) {
        self.mov(RDX, 0);
        self.instruction(Width::Full, &[0xf7], 6, R11.into());
    }

    fn div_signed(&mut self) {
        self.put(&[0x48, 0x99]);
        self.instruction(Width::Full, &[0xf7], 7, R11.into());
    }

    fn mov_float(&mut self, to: Fpr, from: Fpr) {
        self.between_floats(0x66, 0x28, to, from);
    }

    fn clear_float(&mut self, fpr: Fpr) {
        self.between_floats(0x66, 0x57, fpr, fpr);
    }

    fn load_bits(&mut self, to: Fpr, from: impl Into<Place>) {
        self.prefixed(0x66, Width::Full, 0x6e, to, from.into());
    }

    fn store_bits(&mut self, to: impl Into<Place>, from: Fpr) {
        self.prefixed(0x66, Width::Full, 0x7e, from, to.into());
    }

    fn convert(&mut self, to: Fpr, from: Gpr) {
        // The conversion would otherwise wait for what `to` held.
        self.clear_float(to);
        self.prefixed(0xf2, Width::Full, 0x2a, to, from.into());
    }

    fn combine_floats(&mut self, operator: FloatOperator, to: Fpr, from: Fpr) {
        let opcode = match operator {
            FloatOperator::Add => 0x58,
            FloatOperator::Multiply => 0x59,
            FloatOperator::Subtract => 0x5c,
            FloatOperator::Divide => 0x5e,
        };
        self.between_floats(0xf2, opcode, to, from);
    }

    fn sqrt(&mut self, fpr: Fpr) {
        self.between_floats(0xf2, 0x51, fpr, fpr);
    }

    fn abs(&mut self, fpr: Fpr, spare: Fpr) {
        self.mov(RAX, u64::MAX >> 1);
        self.load_bits(spare, RAX);
        self.between_floats(0x66, 0x54, fpr, spare);
    }

    fn cmp_floats(&mut self, left: Fpr, right: Fpr) {
        self.between_floats(0x66, 0x2e, left, right);
    }

    fn push(&mut self, gpr: Gpr) {
        self.compact(Width::Half, 0x50, gpr);
    }

    fn pop(&mut self, gpr: Gpr) {
        self.compact(Width::Half, 0x58, gpr);
    }

    fn jump_through(&mut self, place: impl Into<Place>) {
        self.instruction(Width::Half, &[0xff], 4, place.into());
    }

    fn ret(&mut self) {
        self.put(&[0xc3]);
    }

    fn abandon_call(&mut self) {
        self.pop(RAX);
    }

    fn enter_from_rust(&mut self) {
        KEPT_FOR_RUST.into_iter().for_each(|gpr| self.push(gpr));
        self.mov(X86::ROLES.base, RDI);
        self.mov(RAX, RSI);
    }

    fn return_to_rust(&mut self) {
        KEPT_FOR_RUST.into_iter().rev().for_each(|gpr| self.pop(gpr));
        self.ret();
    }

    fn call_rust(&mut self, function: u64, context: Indirect) {
        KEPT_FROM_RUST.into_iter().for_each(|gpr| self.push(gpr));
        self.mov(RDI, context);
        self.mov(RSI, RAX);
        self.mov(RAX, function);
        self.instruction(Width::Half, &[0xff], 2, RAX.into());
        KEPT_FROM_RUST.into_iter().rev().for_each(|gpr| self.pop(gpr));
    }
}
