//! The instructions on doubles, all from SSE2.

use super::encode::Width;
use super::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Xmm(pub u8);

macro_rules! between_registers {
    ($($name:ident = $prefix:literal, $opcode:literal;)*) => {$(
        pub fn $name(&mut self, to: Xmm, from: Xmm) {
            self.prefixed($prefix, Width::Half, $opcode, to, Gpr(from.0).into());
        }
    )*};
}

impl Assembler {
    fn prefixed(&mut self, prefix: u8, width: Width, opcode: u8, xmm: Xmm, operand: Place) {
        self.put(&[prefix]);
        self.instruction(width, &[0x0f, opcode], xmm.0, operand);
    }

    between_registers! {
        movapd = 0x66, 0x28;
        ucomisd = 0x66, 0x2e;
        andpd = 0x66, 0x54;
        xorpd = 0x66, 0x57;
        sqrtsd = 0xf2, 0x51;
        addsd = 0xf2, 0x58;
        mulsd = 0xf2, 0x59;
        subsd = 0xf2, 0x5c;
        divsd = 0xf2, 0x5e;
    }

    pub fn load_bits(&mut self, to: Xmm, from: impl Into<Place>) {
        self.prefixed(0x66, Width::Full, 0x6e, to, from.into());
    }

    pub fn store_bits(&mut self, to: impl Into<Place>, from: Xmm) {
        self.prefixed(0x66, Width::Full, 0x7e, from, to.into());
    }

    /// The double nearest to a signed number.
    pub fn convert(&mut self, to: Xmm, from: Gpr) {
        // The conversion would otherwise wait for what `to` held.
        self.xorpd(to, to);
        self.prefixed(0xf2, Width::Full, 0x2a, to, from.into());
    }
}
