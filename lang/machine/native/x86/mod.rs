//! The few x86-64 instructions that native code needs.

mod encode;
mod layout;
mod sse;
#[cfg(test)]
mod tests;

pub use layout::{Assembler, Mark, Section};
pub use sse::Xmm;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gpr(u8);

pub const RAX: Gpr = Gpr(0);
pub const RCX: Gpr = Gpr(1);
pub const RDX: Gpr = Gpr(2);
pub const RBX: Gpr = Gpr(3);
pub const RSP: Gpr = Gpr(4);
pub const RBP: Gpr = Gpr(5);
pub const RSI: Gpr = Gpr(6);
pub const RDI: Gpr = Gpr(7);
pub const R8: Gpr = Gpr(8);
pub const R9: Gpr = Gpr(9);
pub const R10: Gpr = Gpr(10);
/// The assembler overwrites this one whenever an instruction cannot take its operands as they are.
pub const R11: Gpr = Gpr(11);
pub const R12: Gpr = Gpr(12);
pub const R13: Gpr = Gpr(13);
pub const R14: Gpr = Gpr(14);
pub const R15: Gpr = Gpr(15);

/// `base + index + displacement`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Indirect {
    pub base: Gpr,
    pub index: Option<Gpr>,
    pub displacement: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Gpr(Gpr),
    Memory(Indirect),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    In(Place),
    Constant(u64),
}

/// `BELOW` and `ABOVE` are for unsigned numbers and for floats, `LESS` and `GREATER` for signed numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flag(u8);

impl Flag {
    pub const OVERFLOW: Flag = Flag(0);
    pub const CARRY: Flag = Flag(2);
    pub const BELOW: Flag = Flag(2);
    pub const NOT_BELOW: Flag = Flag(3);
    pub const ZERO: Flag = Flag(4);
    pub const EQUAL: Flag = Flag(4);
    pub const NOT_ZERO: Flag = Flag(5);
    pub const NOT_EQUAL: Flag = Flag(5);
    pub const NOT_ABOVE: Flag = Flag(6);
    pub const ABOVE: Flag = Flag(7);
    pub const NEGATIVE: Flag = Flag(8);
    /// A float that was compared is NaN.
    pub const UNORDERED: Flag = Flag(10);
    pub const LESS: Flag = Flag(12);
    pub const GREATER: Flag = Flag(15);

    pub fn opposite(self) -> Flag {
        Flag(self.0 ^ 1)
    }
}

impl Gpr {
    pub fn plus(self, displacement: i32) -> Indirect {
        Indirect { base: self, index: None, displacement }
    }
}

impl From<Gpr> for Place {
    fn from(gpr: Gpr) -> Place {
        Place::Gpr(gpr)
    }
}

impl From<Indirect> for Place {
    fn from(memory: Indirect) -> Place {
        Place::Memory(memory)
    }
}

impl<P: Into<Place>> From<P> for Value {
    fn from(place: P) -> Value {
        Value::In(place.into())
    }
}

impl From<u64> for Value {
    fn from(constant: u64) -> Value {
        Value::Constant(constant)
    }
}
