//! What instructions work on: registers, memory, constants and flags.

/// A register for words, by the processor's number for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gpr(pub(super) u8);

/// A register for doubles, by a number below [`Fpr::COUNT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fpr(pub u8);

impl Fpr {
    pub const COUNT: u8 = 16;
}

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

/// Something that an instruction has found out, or its opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flag {
    pub(super) finding: Finding,
    pub(super) is_denied: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finding {
    Zero,
    Negative,
    Overflow,
    Carry,
    Below,
    Above,
    Less,
    Greater,
    Unordered,
}

impl Flag {
    pub const ZERO: Flag = Flag::of(Finding::Zero);
    pub const NOT_ZERO: Flag = Flag::ZERO.opposite();
    pub const EQUAL: Flag = Flag::ZERO;
    pub const NOT_EQUAL: Flag = Flag::NOT_ZERO;
    pub const NEGATIVE: Flag = Flag::of(Finding::Negative);
    /// A result does not fit as a signed number.
    pub const OVERFLOW: Flag = Flag::of(Finding::Overflow);
    /// A sum does not fit as an unsigned number. Processors differ on the carry of a difference; see `BELOW`.
    pub const CARRY: Flag = Flag::of(Finding::Carry);
    /// The order of unsigned numbers.
    pub const BELOW: Flag = Flag::of(Finding::Below);
    pub const NOT_BELOW: Flag = Flag::BELOW.opposite();
    pub const ABOVE: Flag = Flag::of(Finding::Above);
    pub const NOT_ABOVE: Flag = Flag::ABOVE.opposite();
    /// The order of signed numbers.
    pub const LESS: Flag = Flag::of(Finding::Less);
    pub const GREATER: Flag = Flag::of(Finding::Greater);
    /// A float that was compared is NaN.
    pub const UNORDERED: Flag = Flag::of(Finding::Unordered);

    const fn of(finding: Finding) -> Flag {
        Flag { finding, is_denied: false }
    }

    pub const fn opposite(self) -> Flag {
        Flag { is_denied: !self.is_denied, ..self }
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
