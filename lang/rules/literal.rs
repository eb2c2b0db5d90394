//! The constants of the built-in types, each of which has endlessly many.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use dashu_int::IBig;

use super::TypeId;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Literal {
    Character(char),
    Integer(IBig),
    Float(Float),
}

impl Literal {
    pub fn type_id(&self) -> TypeId {
        match self {
            Literal::Character(_) => TypeId::CHAR,
            Literal::Integer(_) => TypeId::INT,
            Literal::Float(_) => TypeId::FLOAT,
        }
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Literal::Character(_) => false,
            Literal::Integer(value) => *value < IBig::ZERO,
            Literal::Float(value) => value.get() < 0.0,
        }
    }
}

/// A finite double that is not `-0.0`, so that equal floats have equal bits and any two are ordered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Float(f64);

impl Float {
    /// `None` unless `value` is finite.
    #[inline]
    pub fn new(value: f64) -> Option<Float> {
        // The sum of the two zeros is the positive one.
        value.is_finite().then_some(Float(value + 0.0))
    }

    #[inline]
    pub fn get(self) -> f64 {
        self.0
    }
}

impl Eq for Float {}

impl Hash for Float {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.to_bits());
    }
}

impl Ord for Float {
    fn cmp(&self, other: &Float) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Float {
    fn partial_cmp(&self, other: &Float) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The fewest digits that read back, always with a point.
impl fmt::Display for Float {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let is_plain = self.0 == 0.0 || (1e-4..1e16).contains(&self.0.abs());
        let text = if is_plain { format!("{}", self.0) } else { format!("{:e}", self.0) };
        let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
        write!(formatter, "{digits}{}{exponent}", if digits.contains('.') { "" } else { ".0" })
    }
}
