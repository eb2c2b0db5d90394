//! The bytes of each instruction. Operands are 64 bits wide unless the name says otherwise.

use super::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Width {
    Byte,
    Half,
    Full,
}

macro_rules! binary {
    ($($name:ident = $digit:literal, $width:ident;)*) => {$(
        pub fn $name(&mut self, to: impl Into<Place>, from: impl Into<Value>) {
            self.binary($digit, Width::$width, to.into(), from.into());
        }
    )*};
}

impl Assembler {
    /// `digit` is a register's number or an extension of the opcode.
    pub(super) fn instruction(&mut self, width: Width, opcode: &[u8], digit: u8, operand: Place) {
        let (base, index) = match operand {
            Place::Gpr(gpr) => (gpr.0, 0),
            Place::Memory(memory) => (memory.base.0, memory.index.map_or(0, |index| index.0)),
        };
        let prefix = u8::from(width == Width::Full) << 3 | digit >> 3 << 2 | index >> 3 << 1 | base >> 3;
        if prefix != 0 || width == Width::Byte && base >= RSP.0 {
            self.put(&[0x40 | prefix]);
        }
        self.put(opcode);
        let fields = |mode: u8, middle: u8, last: u8| mode << 6 | (middle & 7) << 3 | last & 7;
        let Place::Memory(Indirect { index, displacement, .. }) = operand else {
            return self.put(&[fields(3, digit, base)]);
        };
        let (mode, length) = match displacement {
            0 if base & 7 != RBP.0 => (0, 0),
            -128..128 => (1, 1),
            _ => (2, 4),
        };
        match index.or((base & 7 == RSP.0).then_some(RSP)) {
            Some(index) => self.put(&[fields(mode, digit, RSP.0), fields(0, index.0, base)]),
            None => self.put(&[fields(mode, digit, base)]),
        }
        self.put(&displacement.to_le_bytes()[..length]);
    }

    /// For the instructions that hold their register in the opcode.
    fn compact(&mut self, width: Width, opcode: u8, gpr: Gpr) {
        let prefix = u8::from(width == Width::Full) << 3 | gpr.0 >> 3;
        if prefix != 0 {
            self.put(&[0x40 | prefix]);
        }
        self.put(&[opcode | gpr.0 & 7]);
    }

    /// Leaves the flags as they are.
    pub fn mov(&mut self, to: impl Into<Place>, from: impl Into<Value>) {
        self.move_value(to.into(), from.into());
    }

    fn move_value(&mut self, to: Place, from: Value) {
        match (to, from) {
            _ if from == to.into() => {}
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

    /// The lower half, extended with zeros.
    pub fn mov32(&mut self, to: Gpr, from: impl Into<Place>) {
        self.instruction(Width::Half, &[0x8b], to.0, from.into());
    }

    pub fn mov_if(&mut self, flag: Flag, to: Gpr, from: impl Into<Place>) {
        self.instruction(Width::Full, &[0x0f, 0x40 | flag.0], to.0, from.into());
    }

    pub fn swap(&mut self, this: Gpr, that: Gpr) {
        self.instruction(Width::Full, &[0x87], this.0, that.into());
    }

    pub fn lea(&mut self, to: Gpr, address: Indirect) {
        self.instruction(Width::Full, &[0x8d], to.0, address.into());
    }

    binary! {
        add = 0, Full;
        or = 1, Full;
        and = 4, Full;
        and32 = 4, Half;
        sub = 5, Full;
        xor = 6, Full;
        cmp = 7, Full;
        cmp32 = 7, Half;
        cmp8 = 7, Byte;
    }

    fn binary(&mut self, digit: u8, width: Width, to: Place, from: Value) {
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
                self.binary(digit, width, to, R11.into());
            }
        }
    }

    /// Of the lowest byte.
    pub fn test_bits(&mut self, place: impl Into<Place>, mask: u64) {
        self.instruction(Width::Byte, &[0xf6], 0, place.into());
        self.put(&[mask as u8]);
    }

    /// Of one bit, anywhere in a word of memory.
    pub fn test_flag(&mut self, word: Indirect, flag: u64) {
        let byte = flag.ilog2() / u8::BITS;
        self.test_bits(Indirect { displacement: word.displacement + byte as i32, ..word }, flag >> (byte * u8::BITS));
    }

    /// Sets the carry to the bit of `bits` whose position is in `index`, modulo 64.
    pub fn test_bit(&mut self, bits: Gpr, index: Gpr) {
        self.instruction(Width::Full, &[0x0f, 0xa3], index.0, bits.into());
    }

    pub fn test(&mut self, gpr: Gpr) {
        self.instruction(Width::Full, &[0x85], gpr.0, gpr.into());
    }

    pub fn shl(&mut self, gpr: Gpr, count: u32) {
        self.shift(4, gpr, count);
    }

    pub fn shr(&mut self, gpr: Gpr, count: u32) {
        self.shift(5, gpr, count);
    }

    pub fn sar(&mut self, gpr: Gpr, count: u32) {
        self.shift(7, gpr, count);
    }

    pub fn rol(&mut self, gpr: Gpr, count: u32) {
        self.shift(0, gpr, count);
    }

    pub fn ror(&mut self, gpr: Gpr, count: u32) {
        self.shift(1, gpr, count);
    }

    pub fn neg(&mut self, gpr: Gpr) {
        self.instruction(Width::Full, &[0xf7], 3, gpr.into());
    }

    fn shift(&mut self, digit: u8, gpr: Gpr, count: u32) {
        if count > 0 {
            self.instruction(Width::Full, &[0xc1], digit, gpr.into());
            self.put(&[count as u8]);
        }
    }

    /// `RDX:RAX = RAX * factor`, with a carry if `RDX` is not zero.
    pub fn mul(&mut self, factor: Gpr) {
        self.instruction(Width::Full, &[0xf7], 4, factor.into());
    }

    /// Keeps the lower half of the product, with an overflow if that is not all of it as a signed number.
    pub fn mul_wrapping(&mut self, to: Gpr, factor: Gpr) {
        self.instruction(Width::Full, &[0x0f, 0xaf], to.0, factor.into());
    }

    /// The same, of `from` and a constant.
    pub fn scale(&mut self, to: Gpr, from: Gpr, factor: i32) {
        self.instruction(Width::Full, &[0x69], to.0, from.into());
        self.put(&factor.to_le_bytes());
    }

    /// Divides `RAX` as a signed number, rounding towards zero, with the remainder in `RDX`.
    pub fn div_signed(&mut self, divisor: Gpr) {
        self.put(&[0x48, 0x99]);
        self.instruction(Width::Full, &[0xf7], 7, divisor.into());
    }

    /// Divides `RDX:RAX`, leaving the quotient in `RAX` and the remainder in `RDX`.
    pub fn div(&mut self, divisor: Gpr) {
        self.instruction(Width::Full, &[0xf7], 6, divisor.into());
    }

    pub fn push(&mut self, gpr: Gpr) {
        self.compact(Width::Half, 0x50, gpr);
    }

    pub fn pop(&mut self, gpr: Gpr) {
        self.compact(Width::Half, 0x58, gpr);
    }

    pub fn jump_through(&mut self, place: impl Into<Place>) {
        self.instruction(Width::Half, &[0xff], 4, place.into());
    }

    pub fn call_through(&mut self, place: impl Into<Place>) {
        self.instruction(Width::Half, &[0xff], 2, place.into());
    }

    pub fn ret(&mut self) {
        self.put(&[0xc3]);
    }
}
