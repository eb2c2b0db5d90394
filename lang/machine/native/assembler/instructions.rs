//! The instructions that native code is written in. Each becomes one or a few of the processor's own.

use super::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Byte,
    Half,
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Compare,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug)]
pub enum Shift {
    Left,
    Right,
    RightSigned,
    RotateLeft,
    RotateRight,
}

#[derive(Clone, Copy, Debug)]
pub enum FloatOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

macro_rules! combinations {
    ($($(#[$note:meta])* $name:ident = $operator:ident, $width:ident;)*) => {$(
        $(#[$note])*
        fn $name(&mut self, to: impl Into<Place>, from: impl Into<Value>) {
            self.combine(Operator::$operator, Width::$width, to.into(), from.into());
        }
    )*};
}

macro_rules! shifts {
    ($($name:ident = $shift:ident;)*) => {$(
        fn $name(&mut self, gpr: Gpr, count: u32) {
            if count > 0 {
                self.shift(Shift::$shift, gpr, count);
            }
        }
    )*};
}

/// Operands are 64 bits wide unless the name says otherwise, and the first takes the result.
///
/// Moves, `lea`, `push`, `pop`, jumps, calls and returns keep the flags. After any other instruction only those flags
/// mean anything that it is said to set. An instruction may overwrite the spare register if it has two operands in
/// memory, or a constant that does not fit 31 bits and a sign.
pub trait Instructions {
    /// Between different places.
    fn copy(&mut self, to: Place, from: Value);

    fn mov(&mut self, to: impl Into<Place>, from: impl Into<Value>) {
        let (to, from) = (to.into(), from.into());
        if from != to.into() {
            self.copy(to, from);
        }
    }

    /// The lower half, extended with zeros.
    fn mov32(&mut self, to: Gpr, from: impl Into<Place>);
    /// Reads `from` in either case.
    fn mov_if(&mut self, flag: Flag, to: Gpr, from: impl Into<Place>);
    fn swap(&mut self, this: Gpr, that: Gpr);
    /// Gives the address itself.
    fn lea(&mut self, to: Gpr, address: Indirect);

    /// What is narrower than a word writes no memory, and a byte is only compared with a constant.
    fn combine(&mut self, operator: Operator, width: Width, to: Place, from: Value);

    combinations! {
        /// Sets `ZERO`, `NEGATIVE`, `OVERFLOW` and `CARRY`.
        add = Add, Full;
        /// Sets the flags as `cmp` does.
        sub = Subtract, Full;
        /// Sets `NEGATIVE`, `OVERFLOW`, and the flags of equality and of both orders.
        cmp = Compare, Full;
        cmp32 = Compare, Half;
        /// Sets `ZERO`.
        and = And, Full;
        or = Or, Full;
        xor = Xor, Full;
    }

    /// Sets `ZERO`, and clears the upper half.
    fn and32(&mut self, gpr: Gpr, mask: u64) {
        self.combine(Operator::And, Width::Half, gpr.into(), mask.into());
    }

    /// Sets `EQUAL`.
    fn cmp8(&mut self, gpr: Gpr, byte: u64) {
        self.combine(Operator::Compare, Width::Byte, gpr.into(), byte.into());
    }

    /// Sets `ZERO` and `NEGATIVE`.
    fn test(&mut self, gpr: Gpr);
    /// Sets `ZERO` if the lowest byte has none of these bits.
    fn test_bits(&mut self, place: impl Into<Place>, mask: u64);

    /// The same for one bit, anywhere in a word of memory.
    fn test_flag(&mut self, word: Indirect, flag: u64) {
        let byte = flag.ilog2() / u8::BITS;
        self.test_bits(Indirect { displacement: word.displacement + byte as i32, ..word }, flag >> (byte * u8::BITS));
    }

    /// Gives the flag that holds if `bits` has the one whose position is in `index`, modulo 64.
    #[must_use]
    fn test_bit(&mut self, bits: Gpr, index: Gpr) -> Flag;

    /// By 1 to 63 places.
    fn shift(&mut self, shift: Shift, gpr: Gpr, count: u32);

    shifts! {
        shl = Left;
        shr = Right;
        sar = RightSigned;
        rol = RotateLeft;
        ror = RotateRight;
    }

    /// Sets `NEGATIVE` and `OVERFLOW`.
    fn neg(&mut self, gpr: Gpr);

    fn mul_wrapping(&mut self, to: Gpr, factor: Gpr);
    /// Gives the flag that holds if the product does not fit.
    #[must_use]
    fn mul_signed(&mut self, to: Gpr, factor: Gpr) -> Flag;
    /// The same, of `from` and a constant.
    #[must_use]
    fn scale(&mut self, to: Gpr, from: Gpr, factor: i32) -> Flag;
    /// The same without signs, of the first register and the second, which is lost.
    #[must_use]
    fn mul_unsigned(&mut self) -> Flag;
    /// Leaves the upper word of that product in the second register. The first is lost.
    fn mul_high(&mut self);

    /// Divides the first register by the spare one, which is not 0, and leaves the remainder in the second.
    fn div_unsigned(&mut self);
    /// The same with signs, rounding towards zero. The divisor is not -1 either.
    fn div_signed(&mut self);

    fn mov_float(&mut self, to: Fpr, from: Fpr);
    fn clear_float(&mut self, fpr: Fpr);
    fn load_bits(&mut self, to: Fpr, from: impl Into<Place>);
    fn store_bits(&mut self, to: impl Into<Place>, from: Fpr);
    /// The double nearest to a signed number.
    fn convert(&mut self, to: Fpr, from: Gpr);
    fn combine_floats(&mut self, operator: FloatOperator, to: Fpr, from: Fpr);
    fn sqrt(&mut self, fpr: Fpr);
    /// May overwrite `spare` and the first register.
    fn abs(&mut self, fpr: Fpr, spare: Fpr);
    /// Sets `UNORDERED`, and `BELOW` unless that holds.
    fn cmp_floats(&mut self, left: Fpr, right: Fpr);

    fn push(&mut self, gpr: Gpr);
    fn pop(&mut self, gpr: Gpr);
    fn jump_through(&mut self, place: impl Into<Place>);
    /// Ends a subroutine. That may jump to another, but call none: its return address may be in a register.
    fn ret(&mut self);
    /// For a subroutine that will not return. May overwrite the first register.
    fn abandon_call(&mut self);

    /// Starts a [`foreign`] function, with its two arguments in the base and in the first register.
    fn enter_from_rust(&mut self);
    /// Ends that function, which gives what the first register holds.
    fn return_to_rust(&mut self);
    /// Within a subroutine that has pushed nothing, calls the [`foreign`] function at this address on `context` and on
    /// the first and second registers. The first takes the result; the second, the spare one and all floats are lost.
    fn call_rust(&mut self, function: u64, context: Indirect);
}
