//! The numbers that propagators compute with. Each is written once, and runs on `i64` where nothing can overflow.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};

use crate::machine::store::Store;
use crate::machine::word::Word;
use crate::rules::{Literal, Sort};

/// An integer of any size, or an infinity.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wide {
    Below,
    Finite(IBig),
    Above,
}

pub trait Scalar: Clone + Ord + From<i64> {
    /// See [`Wide::word`].
    fn read(store: &Store, word: Word) -> Self;
    fn small(&self) -> Option<i64>;
    fn wide(&self) -> Wide;
    fn is_finite(&self) -> bool;
    /// Not for opposite infinities.
    fn plus(&self, other: &Self) -> Self;
    /// Zero absorbs an infinity.
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    /// Rounded down. The divisor is not zero, and an infinite one gives zero.
    fn floor_div(&self, divisor: &Self) -> Self;
    fn power(&self, degree: usize) -> Self;
    /// Of one that is not negative, rounded down.
    fn root(&self, degree: usize) -> Self;

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    #[inline]
    fn ceil_div(&self, divisor: &Self) -> Self {
        self.negated().floor_div(divisor).negated()
    }

    #[inline]
    fn shifted(&self, amount: i64) -> Self {
        self.plus(&amount.into())
    }

    #[inline]
    fn sign(&self) -> Ordering {
        self.cmp(&0.into())
    }
}

#[inline]
pub fn as_small(word: Word) -> Option<i64> {
    word.unpack(Sort::Int).map(|bits| bits as i64)
}

/// For a value that is known to fit.
#[inline]
pub fn small_word(value: i64) -> Word {
    Word((value as u64) << Word::ATOM_SHIFT | Word::INT_TAG)
}

impl Scalar for i64 {
    #[inline]
    fn read(_: &Store, word: Word) -> i64 {
        word.0 as i64 >> Word::ATOM_SHIFT
    }

    #[inline]
    fn small(&self) -> Option<i64> {
        Some(*self)
    }

    fn wide(&self) -> Wide {
        (*self).into()
    }

    #[inline]
    fn is_finite(&self) -> bool {
        true
    }

    #[inline]
    fn plus(&self, other: &i64) -> i64 {
        self + other
    }

    #[inline]
    fn times(&self, other: &i64) -> i64 {
        self * other
    }

    #[inline]
    fn negated(&self) -> i64 {
        -self
    }

    #[inline]
    fn floor_div(&self, &divisor: &i64) -> i64 {
        match divisor {
            1 => *self,
            -1 => -self,
            _ if divisor < 0 => (-self).div_euclid(-divisor),
            _ => self.div_euclid(divisor),
        }
    }

    #[inline]
    fn power(&self, degree: usize) -> i64 {
        if degree == 2 { self * self } else { self.pow(degree as u32) }
    }

    /// The degree is one or two.
    #[inline]
    fn root(&self, degree: usize) -> i64 {
        const EXACT_IN_A_FLOAT: i64 = 1 << 52;
        match degree {
            1 => *self,
            _ if *self < EXACT_IN_A_FLOAT => (*self as f64).sqrt() as i64,
            _ => self.isqrt(),
        }
    }
}

impl From<i64> for Wide {
    fn from(value: i64) -> Wide {
        Wide::Finite(value.into())
    }
}

impl From<IBig> for Wide {
    fn from(value: IBig) -> Wide {
        Wide::Finite(value)
    }
}

impl Wide {
    /// That of an `int`. The infinities are `false` and `true`.
    pub fn word(&self, store: &mut Store) -> Word {
        match self {
            Wide::Finite(value) => store.literal(&Literal::Integer(value.clone())),
            _ => Word::boole(*self == Wide::Above),
        }
    }

    pub fn finite(self) -> Option<IBig> {
        if let Wide::Finite(value) = self { Some(value) } else { None }
    }

    /// Those of its magnitude. An infinity has none.
    pub fn bits(&self) -> usize {
        if let Wide::Finite(value) = self { value.unsigned_abs().bit_len() } else { 0 }
    }

    fn infinity(this: Ordering, that: Ordering) -> Wide {
        match () {
            () if this.is_eq() || that.is_eq() => 0.into(),
            () if this == that => Wide::Above,
            () => Wide::Below,
        }
    }
}

impl Scalar for Wide {
    fn read(store: &Store, word: Word) -> Wide {
        match word {
            _ if let Some(value) = as_small(word) => value.into(),
            _ if let Some(Literal::Integer(value)) = store.as_literal(word) => value.into(),
            Word::TRUE => Wide::Above,
            _ => Wide::Below,
        }
    }

    fn small(&self) -> Option<i64> {
        if let Wide::Finite(value) = self { value.try_into().ok() } else { None }
    }

    fn wide(&self) -> Wide {
        self.clone()
    }

    fn is_finite(&self) -> bool {
        matches!(self, Wide::Finite(_))
    }

    fn plus(&self, other: &Wide) -> Wide {
        match (self, other) {
            (Wide::Finite(this), Wide::Finite(that)) => Wide::Finite(this + that),
            (Wide::Finite(_), infinity) | (infinity, _) => infinity.clone(),
        }
    }

    fn times(&self, other: &Wide) -> Wide {
        match (self, other) {
            (Wide::Finite(this), Wide::Finite(that)) => Wide::Finite(this * that),
            _ => Wide::infinity(self.sign(), other.sign()),
        }
    }

    fn negated(&self) -> Wide {
        match self {
            Wide::Below => Wide::Above,
            Wide::Finite(value) => Wide::Finite(-value),
            Wide::Above => Wide::Below,
        }
    }

    fn floor_div(&self, divisor: &Wide) -> Wide {
        match (self, divisor) {
            (Wide::Finite(this), Wide::Finite(that)) => {
                let (quotient, remainder) = this.div_rem(that);
                Wide::Finite(quotient - u8::from(!remainder.is_zero() && remainder.sign() != that.sign()))
            }
            (_, Wide::Finite(_)) => Wide::infinity(self.sign(), divisor.sign()),
            _ => 0.into(),
        }
    }

    fn power(&self, degree: usize) -> Wide {
        match self {
            Wide::Finite(value) => Wide::Finite(value.pow(degree)),
            Wide::Below if degree % 2 == 1 => Wide::Below,
            _ => Wide::Above,
        }
    }

    fn root(&self, degree: usize) -> Wide {
        match self {
            Wide::Finite(_) if degree >= self.bits() => i64::from(self.sign().is_gt()).into(),
            Wide::Finite(value) => Wide::Finite(value.nth_root(degree)),
            _ => Wide::Above,
        }
    }
}
