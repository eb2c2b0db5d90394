//! Tagged words: how terms look in the machine's memory.
//!
//! ```text
//! ……1  a `number` below 2⁶³; also every word of bookkeeping on the stack
//! 010  an atom, which is one of
//!        00010  a constant constructor, a character, a numeral below 2³² of another `zero | suc` type, or 0.0
//!        10010  an `int` of 59 bits
//!        …1010  a `float` from 2⁻⁶³ to below 2⁶⁵ in magnitude: its other exponent bits make room for the tag
//! 100  the address of an object, which is in head normal form
//! 000  the address of a cell: a variable or a suspension, until its header is overwritten with its value
//! 110  a header: the first word of an object or a cell
//! ```

use crate::rules::{ConId, Literal, Sort, limbs};

/// A byte offset into the machine's memory.
pub type Address = u64;

pub const WORD: u64 = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(pub u64);

impl Word {
    pub const TAG_MASK: u64 = 7;
    pub const CELL_TAG: u64 = 0;
    pub const ATOM_TAG: u64 = 2;
    pub const OBJECT_TAG: u64 = 4;
    pub const HEADER_TAG: u64 = 6;
    /// Set in no word that points.
    pub const IMMEDIATE_MASK: u64 = 3;

    pub const INT_TAG: u64 = 0b10010;
    /// The width of that tag, and of a constant's.
    pub const ATOM_SHIFT: u32 = 5;
    pub const FLOAT_TAG: u64 = 0b1010;
    pub const FLOAT_MASK: u64 = 0b1111;
    /// The bits of the least positive immediate float. Taking them off another clears the top of its exponent.
    pub const FLOAT_BIAS: u64 = (1023 - 63) << 52;
    /// Brings the sign and that part of the exponent to the bottom.
    pub const FLOAT_ROTATION: u32 = 5;

    pub const FLOAT_ZERO: Word = Word::constant(ConId::FLOAT);
    pub const TRUE: Word = Word::constant(ConId::TRUE);
    pub const FALSE: Word = Word::constant(ConId::FALSE);
    /// The empty tuple, which no program can write: the machine's own "nothing".
    pub const NONE: Word = Word::constant(ConId::TUPLE);

    #[inline]
    pub const fn small(value: u64) -> Word {
        Word(value << 1 | 1)
    }

    #[inline]
    pub const fn constant(constructor: ConId) -> Word {
        Word((constructor.0 as u64) << Word::ATOM_SHIFT | Word::ATOM_TAG)
    }

    #[inline]
    pub fn character(character: char) -> Word {
        Word(u64::from(character) << 32 | Word::constant(ConId::CHAR).0)
    }

    #[inline]
    pub fn as_character(self) -> Option<char> {
        char::from_u32((self.0 >> u32::BITS) as u32).filter(|&character| self == Word::character(character))
    }

    /// The immediate word for a `number`, an `int` or a `float` with these bits, if there is one.
    #[inline]
    pub fn pack(sort: Sort, bits: u64) -> Option<Word> {
        match sort {
            Sort::Int => (bits as i64).checked_mul(1 << Word::ATOM_SHIFT).map(|it| Word(it as u64 | Word::INT_TAG)),
            Sort::Float if bits << 1 == 0 => Some(Word::FLOAT_ZERO),
            Sort::Float => {
                let rotated = bits.wrapping_sub(Word::FLOAT_BIAS).rotate_left(Word::FLOAT_ROTATION);
                (rotated & Word::FLOAT_MASK == 0).then_some(Word(rotated | Word::FLOAT_TAG))
            }
            _ => Numerals::NUMBER.encode(bits),
        }
    }

    /// The inverse of [`Word::pack`]. `None` for any other word.
    #[inline]
    pub fn unpack(self, sort: Sort) -> Option<u64> {
        match sort {
            Sort::Int => (self.0 % (1 << Word::ATOM_SHIFT) == Word::INT_TAG)
                .then_some((self.0 as i64 >> Word::ATOM_SHIFT) as u64),
            Sort::Float if self == Word::FLOAT_ZERO => Some(0),
            Sort::Float => (self.0 & Word::FLOAT_MASK == Word::FLOAT_TAG)
                .then(|| (self.0 - Word::FLOAT_TAG).rotate_right(Word::FLOAT_ROTATION).wrapping_add(Word::FLOAT_BIAS)),
            _ => Numerals::NUMBER.decode(self),
        }
    }

    /// Stands for a variable in a term of a table.
    #[inline]
    pub fn placeholder(index: usize) -> Word {
        Word((index as u64 + 1) << u32::BITS | Word::NONE.0)
    }

    #[inline]
    pub fn as_placeholder(self) -> Option<usize> {
        ((self.0 >> u32::BITS) as usize).checked_sub(1).filter(|_| self.0 as u32 == Word::NONE.0 as u32)
    }

    #[inline]
    pub fn boole(value: bool) -> Word {
        if value { Word::TRUE } else { Word::FALSE }
    }

    #[inline]
    pub fn object(address: Address) -> Word {
        Word(address | Word::OBJECT_TAG)
    }

    /// An address that the collector must not follow.
    #[inline]
    pub fn position(address: Address) -> Word {
        Word(address | 1)
    }

    #[inline]
    pub fn address(self) -> Address {
        self.0 & !Word::TAG_MASK
    }

    /// Tells cells and objects apart. Unlike an address it fits a `usize` of 32 bits.
    #[inline]
    pub fn identity(self) -> usize {
        (self.0 / WORD) as usize
    }

    /// The cell with that [identity](Word::identity).
    #[inline]
    pub fn cell(identity: usize) -> Word {
        Word(identity as u64 * WORD)
    }

    #[inline]
    pub fn is_cell(self) -> bool {
        self.0 & Word::TAG_MASK == Word::CELL_TAG
    }

    #[inline]
    pub fn is_object(self) -> bool {
        self.0 & Word::TAG_MASK == Word::OBJECT_TAG
    }

    #[inline]
    pub fn is_header(self) -> bool {
        self.0 & Word::TAG_MASK == Word::HEADER_TAG
    }

    #[inline]
    pub fn is_pointer(self) -> bool {
        self.0 & Word::IMMEDIATE_MASK == 0
    }

    #[inline]
    pub fn small_value(self) -> u64 {
        self.0 >> 1
    }

    /// The constructor of an immediate word that is no `int` or `float`, and its character or numeral.
    #[inline]
    pub fn immediate_parts(self) -> (ConId, u64) {
        if self.0 & 1 == 1 {
            (ConId::ZERO, self.0 >> 1)
        } else {
            (ConId((self.0 as u32 >> Word::ATOM_SHIFT) as usize), self.0 >> 32)
        }
    }
}

/// How a literal is held. Each value has only one form, so equal ones have equal words or equal boxes.
pub enum Form {
    Immediate(Word),
    /// The words after the header: a count, and then the bits of a float or of an integer that fits them, or else a
    /// sign and the limbs of the magnitude.
    Boxed(Header, Vec<Word>),
}

impl Form {
    pub fn of(literal: &Literal) -> Form {
        let boxed = |id: ConId, first: u64, rest: &[dashu_int::Word]| {
            let words = [1 + limbs(rest).len() as u64, first].into_iter().chain(limbs(rest));
            Form::Boxed(Header::big(id), words.map(Word).collect())
        };
        let short = |sort, id, bits| Word::pack(sort, bits).map_or_else(|| boxed(id, bits, &[]), Form::Immediate);
        match literal {
            Literal::Character(character) => Form::Immediate(Word::character(*character)),
            Literal::Float(value) => short(Sort::Float, ConId::FLOAT, value.get().to_bits()),
            Literal::Integer(value) => match i64::try_from(value) {
                Ok(value) => short(Sort::Int, ConId::INT, value as u64),
                Err(_) => boxed(ConId::INT, literal.is_negative().into(), value.as_sign_words().1),
            },
        }
    }
}

/// How the small numerals of one `zero | suc` type are written: `zero + (n << shift)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numerals {
    pub zero: Word,
    pub shift: u32,
}

impl Numerals {
    pub const NUMBER: Numerals = Numerals { zero: Word::small(0), shift: 1 };

    #[inline]
    pub fn of(zero: ConId) -> Numerals {
        if zero == ConId::ZERO { Numerals::NUMBER } else { Numerals { zero: Word::constant(zero), shift: 32 } }
    }

    #[inline]
    pub fn unit(self) -> u64 {
        1 << self.shift
    }

    #[inline]
    pub fn encode(self, value: u64) -> Option<Word> {
        value.checked_mul(self.unit()).map(|shifted| Word(shifted | self.zero.0))
    }

    #[inline]
    pub fn decode(self, word: Word) -> Option<u64> {
        (word.0 & (self.unit() - 1) == self.zero.0).then_some(word.0 >> self.shift)
    }

    /// `None` unless both and their sum are small.
    #[inline]
    pub fn add(self, left: Word, right: Word) -> Option<Word> {
        self.encode(self.decode(left)?.checked_add(self.decode(right)?)?)
    }

    /// The same, for a `count` that is a `number`.
    #[inline]
    pub fn raise(self, word: Word, count: Word) -> Option<Word> {
        self.encode(self.decode(word)?.checked_add(Numerals::NUMBER.decode(count)?)?)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The id is the constructor.
    Constructor,
    /// The id is the label of its code; the fields are what it captured.
    Suspension,
    /// Has one field, its waiting constraints, if it is watched.
    Variable,
    /// The id is the zero, or stands for `int` or `float`. A count of limbs follows, and then the limbs.
    Big,
    /// `sucᵏ(t)`. The id is the zero; the fields are k, as a `number`, and `t`.
    Offset,
    /// The id is the label of its code; the fields are the arguments so far.
    Closure,
    /// Only during collection.
    Moved,
}

/// ```text
/// pure:1 missing:11 normal:1 size:18 ground:1 id:24 flags:2 kind:3 110     most kinds
/// 0      stamp:55                                   flags:2 kind:3 110     a variable
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header(pub u64);

impl Header {
    pub const KIND_MASK: u64 = 0x3f;
    /// A suspension of general code that is being evaluated.
    pub const CLAIMED: u64 = 1 << 6;
    pub const EAGER: u64 = 1 << 6;
    pub const WATCHED: u64 = 1 << 7;
    /// An object known to hold no variable and no suspension. It is also marked pure.
    pub const GROUND: u64 = 1 << 32;
    /// An object known to hold no suspension, and only eager variables.
    pub const NORMAL: u64 = 1 << 51;
    /// Data that was once searched in vain for purity. Only a hint.
    pub const DOUBTED: u64 = 1 << 52;
    /// A constructor that depends on no binding that could be undone while it lives. Only a hint.
    pub const LASTING: u64 = 1 << 53;
    /// See the note on pure code in `core`.
    pub const PURE: u64 = 1 << 63;
    pub const ID_SHIFT: u32 = 8;
    pub const ID_LIMIT: usize = 1 << 24;
    /// What each choice point adds to the stamp of later variables.
    pub const TICK: u64 = 1 << 8;
    pub const SIZE_SHIFT: u32 = 33;
    pub const SIZE_MASK: u64 = (1 << 18) - 1;
    /// How many arguments a closure lacks.
    pub const MISSING_SHIFT: u32 = 52;
    pub const MISSING_MASK: u64 = (1 << 11) - 1;

    /// It is older than any other variable. See the note on nested searches.
    pub const STAND_IN: Header = Header::new(Kind::Variable, 0, 0).with(Header::WATCHED);

    #[inline]
    pub const fn new(kind: Kind, id: usize, size: usize) -> Header {
        let shape = (size as u64) << Header::SIZE_SHIFT | (id as u64) << Header::ID_SHIFT;
        Header(shape | (kind as u64) << 3 | Word::HEADER_TAG)
    }

    #[inline]
    pub fn variable(stamp: u64) -> Header {
        Header::new(Kind::Variable, 0, 0).with(stamp * Header::TICK)
    }

    #[inline]
    pub fn closure(id: usize, held: usize, missing: usize) -> Header {
        Header::new(Kind::Closure, id, held).with((missing as u64) << Header::MISSING_SHIFT)
    }

    /// For the same closure with one more argument, whose code has the next label.
    #[inline]
    pub fn extended(self) -> Header {
        Header(self.0 + (1 << Header::ID_SHIFT) + (1 << Header::SIZE_SHIFT) - (1 << Header::MISSING_SHIFT))
    }

    #[inline]
    pub fn missing(self) -> usize {
        (self.0 >> Header::MISSING_SHIFT & Header::MISSING_MASK) as usize
    }

    #[inline]
    pub fn moved(to: Address) -> Header {
        Header(to << Header::ID_SHIFT | Header::new(Kind::Moved, 0, 0).0)
    }

    #[inline]
    pub fn destination(self) -> Address {
        self.0 >> Header::ID_SHIFT
    }

    #[inline]
    pub fn word(self) -> Word {
        Word(self.0)
    }

    #[inline]
    pub fn is(self, kind: Kind) -> bool {
        self.0 & Header::KIND_MASK == Header::new(kind, 0, 0).0
    }

    /// For the header of a variable.
    #[inline]
    pub fn is_stand_in(self) -> bool {
        self.stamp() == 0
    }

    #[inline]
    pub fn is_lasting(self) -> bool {
        self.is(Kind::Constructor) && self.has(Header::LASTING)
    }

    /// Neither eager nor watched.
    #[inline]
    pub fn is_plain_variable(self) -> bool {
        self.0 as u8 == Header::new(Kind::Variable, 0, 0).0 as u8
    }

    #[inline]
    pub fn kind(self) -> Kind {
        match self.0 >> 3 & 7 {
            0 => Kind::Constructor,
            1 => Kind::Suspension,
            2 => Kind::Variable,
            3 => Kind::Big,
            4 => Kind::Offset,
            5 => Kind::Closure,
            _ => Kind::Moved,
        }
    }

    /// Of a numeral, an `int` or a `float` that is not immediate.
    pub const fn big(id: ConId) -> Header {
        Header::new(Kind::Big, id.0, 0).with(Header::GROUND | Header::PURE)
    }

    /// Whether it holds an `int` or a `float`.
    #[inline]
    pub fn is_box(self) -> bool {
        self.key() == Header::big(ConId::INT).key() || self.key() == Header::big(ConId::FLOAT).key()
    }

    /// The zero of its type, if that is shaped like `zero | suc`.
    #[inline]
    pub fn zero(self) -> Option<ConId> {
        (self.is(Kind::Big) && !self.is_box() || self.is(Kind::Offset)).then(|| ConId(self.id()))
    }

    /// Kind and id: what a case distinction looks at.
    #[inline]
    pub fn key(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn id(self) -> usize {
        (self.key() >> Header::ID_SHIFT) as usize
    }

    /// The number of fields. Not for variables.
    #[inline]
    pub fn size(self) -> usize {
        (self.0 >> Header::SIZE_SHIFT & Header::SIZE_MASK) as usize
    }

    #[inline]
    pub fn without_fields(self) -> Header {
        Header(self.0 & !(Header::SIZE_MASK << Header::SIZE_SHIFT))
    }

    #[inline]
    pub fn has(self, flag: u64) -> bool {
        self.0 & flag != 0
    }

    #[inline]
    pub const fn with(self, flag: u64) -> Header {
        Header(self.0 | flag)
    }

    #[inline]
    pub fn pure_if(self, is_pure: bool) -> Header {
        if is_pure { self.with(Header::PURE) } else { self }
    }

    /// The word that points to something with this header.
    #[inline]
    pub fn pointer(self, address: Address) -> Word {
        if self.is(Kind::Suspension) { Word(address) } else { Word::object(address) }
    }

    /// How many choice points had been made when this variable was.
    #[inline]
    pub fn stamp(self) -> u64 {
        self.0 / Header::TICK
    }
}
