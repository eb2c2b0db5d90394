//! The forms that x86-64 instructions take: prefix, opcode, and the bytes that name the operands.

use super::*;

impl Writer<X86> {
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
    pub(super) fn compact(&mut self, width: Width, opcode: u8, gpr: Gpr) {
        let prefix = u8::from(width == Width::Full) << 3 | gpr.0 >> 3;
        if prefix != 0 {
            self.put(&[0x40 | prefix]);
        }
        self.put(&[opcode | gpr.0 & 7]);
    }

    /// An instruction of SSE2.
    pub(super) fn prefixed(&mut self, prefix: u8, width: Width, opcode: u8, fpr: Fpr, operand: Place) {
        self.put(&[prefix]);
        self.instruction(width, &[0x0f, opcode], fpr.0, operand);
    }

    pub(super) fn between_floats(&mut self, prefix: u8, opcode: u8, to: Fpr, from: Fpr) {
        self.prefixed(prefix, Width::Half, opcode, to, Gpr(from.0).into());
    }
}

pub(super) fn condition(flag: Flag) -> u8 {
    let code = match flag.finding {
        Finding::Overflow => 0,
        Finding::Carry | Finding::Below => 2,
        Finding::Zero => 4,
        Finding::Above => 7,
        Finding::Negative => 8,
        Finding::Unordered => 10,
        Finding::Less => 12,
        Finding::Greater => 15,
    };
    code ^ u8::from(flag.is_denied)
}
