//! Brings operands into the forms that AArch64 instructions take. Nothing here changes the flags.

use super::opcodes::*;
use super::*;

/// So many instructions are searched for a sum that is still in `ADDRESS`.
const LOOKBACK: usize = 8;

/// What can stand in one of an instruction's fields for registers.
pub(super) trait Field: Copy {
    fn bits(self) -> u32;
}

impl Field for Gpr {
    fn bits(self) -> u32 {
        u32::from(self.0 & 31)
    }
}

impl Field for Fpr {
    /// Rust expects some of the lower sixteen to be kept.
    fn bits(self) -> u32 {
        u32::from(self.0 + 16)
    }
}

/// The field is not used, or holds a part of the opcode.
impl Field for () {
    fn bits(self) -> u32 {
        0
    }
}

fn assemble(opcode: u32, to: impl Field, left: impl Field, right: impl Field) -> u32 {
    opcode | right.bits() << 16 | left.bits() << 5 | to.bits()
}

impl Writer<Aarch64> {
    pub(super) fn emit(&mut self, opcode: u32, to: impl Field, left: impl Field, right: impl Field) {
        self.put(&assemble(opcode, to, left, right).to_le_bytes());
    }

    /// Starts from all zeros or all ones, and sets each 16 bits that differ.
    pub(super) fn load_constant(&mut self, to: Gpr, constant: u64) {
        let part = |index: u32| (constant >> (16 * index)) as u16;
        let differing = |filler: u16| (0..4).filter(move |&index| part(index) != filler);
        let (opcode, filler) =
            if differing(u16::MAX).count() < differing(0).count() { (MOVN, u16::MAX) } else { (MOVZ, 0) };
        if differing(filler).count() > 1
            && let Some(mask) = mask_field(constant, Width::Full)
        {
            return self.emit(ORR_CONSTANT | mask, to, ZERO, ());
        }
        let mut indices = differing(filler);
        let first = indices.next().unwrap_or(0);
        self.emit(opcode | first << 21 | u32::from(part(first) ^ filler) << 5, to, (), ());
        indices.for_each(|index| self.emit(MOVK | index << 21 | u32::from(part(index)) << 5, to, (), ()));
    }

    /// The register that holds so much of `value`, which is `spare` if it had to be loaded.
    pub(super) fn read(&mut self, width: Width, value: impl Into<Value>, spare: Gpr) -> Gpr {
        match value.into() {
            Value::Constant(0) => return ZERO,
            Value::Constant(constant) => self.load_constant(spare, constant),
            Value::In(Place::Gpr(SP)) => self.emit(ADD_CONSTANT, spare, SP, ()),
            Value::In(Place::Gpr(gpr)) => return gpr,
            Value::In(Place::Memory(memory)) => self.access(LOAD, width, spare, memory),
        }
        spare
    }

    /// Loads or stores.
    pub(super) fn access(&mut self, opcode: u32, width: Width, gpr: Gpr, memory: Indirect) {
        let scale = match width {
            Width::Byte => 0,
            Width::Half => 2,
            Width::Full => 3,
        };
        let (opcode, offset) = (opcode | scale << 30, memory.displacement);
        let base = match memory.index {
            Some(index) if offset == 0 => return self.emit(opcode | OFFSET_IN_REGISTER, gpr, memory.base, index),
            Some(index) => self.add_up(memory.base, index),
            None => memory.base,
        };
        if offset % (1 << scale) == 0 && (0..1 << 12).contains(&(offset >> scale)) {
            self.emit(opcode | SCALED_OFFSET | (offset as u32 >> scale) << 10, gpr, base, ());
        } else if (-256..256).contains(&offset) {
            self.emit(opcode | SMALL_OFFSET | (offset as u32 & 0x1ff) << 12, gpr, base, ());
        } else {
            self.load_constant(OFFSET, offset as u64);
            self.emit(opcode | OFFSET_IN_REGISTER, gpr, base, OFFSET);
        }
    }

    /// Gives `ADDRESS` with the sum in it. The words of one object or frame mostly share a single addition.
    fn add_up(&mut self, base: Gpr, index: Gpr) -> Gpr {
        // An instruction names what it writes in its lowest field. The pairs around a call of Rust do not, but
        // that call is made through `ADDRESS`.
        let may_spoil = |word: &u32| [ADDRESS, base, index].iter().any(|gpr| gpr.bits() == word & 31);
        let earlier = self.straight_run().as_chunks().0.iter().rev().map(|&bytes| u32::from_le_bytes(bytes));
        if earlier.take(LOOKBACK).find(may_spoil) != Some(assemble(ADD, ADDRESS, base, index)) {
            self.emit(ADD, ADDRESS, base, index);
        }
        ADDRESS
    }
}

/// The bits by which `opcode`, which adds or subtracts, takes a constant: twelve, which may be shifted by twelve.
/// For a negative one it does the opposite, which sets the same flags.
pub(super) fn with_amount(opcode: u32, amount: i64) -> Option<u32> {
    let (opcode, size) = (if amount < 0 { opcode ^ NEGATED } else { opcode }, amount.unsigned_abs());
    match size {
        ..0x1000 => Some(opcode | (size as u32) << 10),
        ..0x100_0000 if size % 0x1000 == 0 => Some(opcode | 1 << 22 | (size as u32 >> 12) << 10),
        _ => None,
    }
}

/// The bits by which a logical instruction takes a constant: a run of ones, rotated and repeated.
pub(super) fn mask_field(mask: u64, width: Width) -> Option<u32> {
    let mask = if width == Width::Full { mask } else { (mask & u64::from(u32::MAX)) * (1 << 32 | 1) };
    if mask == 0 || mask == u64::MAX {
        return None;
    }
    let period = [2, 4, 8, 16, 32].into_iter().find(|&period| mask.rotate_right(period) == mask).unwrap_or(64);
    let start = (mask & !mask.rotate_left(1)).trailing_zeros();
    let ones = mask.rotate_right(start).trailing_ones();
    let (rotation, shape) = ((period - start) % period, !(2 * period - 1) & 0x3f | (ones - 1));
    (ones * (64 / period) == mask.count_ones()).then_some(u32::from(period == 64) << 22 | rotation << 16 | shape << 10)
}

pub(super) fn condition(flag: Flag) -> u32 {
    let code = match flag.finding {
        Finding::Zero => 0,
        Finding::Carry => 2,
        // A subtraction clears the carry when it borrows.
        Finding::Below => 3,
        Finding::Negative => 4,
        Finding::Overflow | Finding::Unordered => 6,
        Finding::Above => 8,
        Finding::Less => 11,
        Finding::Greater => 12,
    };
    code ^ u32::from(flag.is_denied)
}
