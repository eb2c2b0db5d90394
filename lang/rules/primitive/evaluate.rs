//! What each primitive gives on literals, and what that costs.

use std::cmp::Ordering;

use dashu_int::ops::{Abs, BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Operator, Primitive, Sort, floats};
use crate::rules::{ConId, Float, Head, Literal};

/// Upper bounds, which an engine holds against its limits before it computes.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// The length of the result.
    pub words: usize,
    pub steps: usize,
}

fn number(value: UBig) -> Head {
    Head::Numeral(ConId::ZERO, value)
}

fn integer(value: IBig) -> Head {
    Head::Literal(Literal::Integer(value))
}

fn float(value: f64) -> Option<Head> {
    Float::new(value).map(|value| Head::Literal(Literal::Float(value)))
}

fn character(value: char) -> Head {
    Head::Literal(Literal::Character(value))
}

fn boole(value: bool) -> Head {
    Head::Constructor(if value { ConId::TRUE } else { ConId::FALSE })
}

/// Of the magnitude.
fn bits(operand: &Head) -> usize {
    match operand {
        Head::Numeral(_, value) => value.bit_len(),
        Head::Literal(Literal::Integer(value)) => value.unsigned_abs().bit_len(),
        Head::Literal(Literal::Float(_)) => f64::MAX_EXP as usize,
        _ => 0,
    }
}

impl Primitive {
    pub fn cost(self, operands: &[&Head]) -> Cost {
        const BITS_PER_DIGIT: usize = 4;
        let count = |value: &UBig| usize::try_from(value).unwrap_or(usize::MAX);
        let words = |bits: usize| bits.div_ceil(u64::BITS as usize);
        let length = words(match (self, operands) {
            (Primitive::On(Sort::Number | Sort::Int, Operator::Raise), [base, Head::Numeral(_, exponent)]) => {
                if bits(base) <= 1 { 1 } else { bits(base).saturating_mul(count(exponent)) }
            }
            (Primitive::On(_, Operator::Scaled), [value, Head::Numeral(_, digits)]) => {
                count(digits).saturating_mul(BITS_PER_DIGIT).saturating_add(bits(value))
            }
            (Primitive::On(Sort::Float, _), _) if self.row().result != Sort::Int => 1,
            _ => operands.iter().map(|operand| bits(operand)).sum(),
        });
        let factor = match self {
            Primitive::Multiply
            | Primitive::Divide
            | Primitive::Modulo
            | Primitive::On(Sort::Int, Operator::Multiply | Operator::Divide | Operator::Modulo) => {
                operands.iter().map(|operand| words(bits(operand))).min().unwrap_or(0)
            }
            Primitive::On(_, Operator::Raise | Operator::Scaled | Operator::Decimal) => length,
            _ => 1,
        };
        Cost { words: length, steps: length.saturating_mul(factor.isqrt()) }
    }

    /// The value on literals. `None` if there is none, or if an operand is no literal. Ask for its
    /// [cost](Primitive::cost) first.
    pub fn evaluate(self, operands: &[&Head]) -> Option<Head> {
        let numeral = |index: usize| match operands.get(index) {
            Some(Head::Numeral(_, value)) => Some(value),
            _ => None,
        };
        let (m, n) = (numeral(0), numeral(1));
        let divisor = n.filter(|n| !n.is_zero());
        Some(match self {
            Primitive::Add => number(m? + n?),
            Primitive::Subtract => number(m? - m?.min(n?)),
            Primitive::Multiply => number(m? * n?),
            Primitive::Divide => number(m? / divisor?),
            Primitive::Modulo => number(m? % divisor?),
            Primitive::Less => boole(m? < n?),
            Primitive::LessOrEqual => boole(m? <= n?),
            Primitive::Greater => boole(m? > n?),
            Primitive::GreaterOrEqual => boole(m? >= n?),
            Primitive::CharCode => match operands {
                [Head::Literal(Literal::Character(character))] => number(u32::from(*character).into()),
                _ => return None,
            },
            Primitive::CodeChar => character(char::from_u32(u32::try_from(m?).ok()?)?),
            Primitive::On(_, operator) => return operator.evaluate(operands),
        })
    }
}

impl Operator {
    /// For a comparison, whether it holds of operands in this order.
    #[inline]
    pub fn accepts(self, ordering: Ordering) -> Option<bool> {
        match self {
            Operator::Less => Some(ordering.is_lt()),
            Operator::LessOrEqual => Some(ordering.is_le()),
            Operator::Greater => Some(ordering.is_gt()),
            Operator::GreaterOrEqual => Some(ordering.is_ge()),
            _ => None,
        }
    }

    pub fn is_comparison(self) -> bool {
        self.accepts(Ordering::Equal).is_some()
    }

    fn evaluate(self, operands: &[&Head]) -> Option<Head> {
        use Literal::{Character, Float, Integer};
        match (self, operands) {
            (_, [left, right]) if self.is_comparison() => self.accepts(order(left, right)?).map(boole),
            (Operator::ToInt, [Head::Numeral(_, value)]) => Some(integer(value.clone().into())),
            (Operator::ToFloat, [Head::Numeral(_, value)]) => float(value.to_f64().value()),
            (Operator::Raise, [base, Head::Numeral(_, exponent)]) => match base {
                Head::Numeral(_, base) => Some(number(raise(base.as_ibig(), exponent)?.unsigned_abs())),
                Head::Literal(Integer(base)) => raise(base, exponent).map(integer),
                Head::Literal(Float(base)) => float(floats::raise(base.get(), exponent)),
                _ => None,
            },
            (Operator::Scaled, [Head::Literal(Float(value)), Head::Numeral(_, digits)]) => {
                Some(integer(floats::scaled(value.get(), digits.try_into().ok()?)))
            }
            (Operator::Digest, [Head::Literal(Float(value))]) => Some(integer(floats::digest(value.get()).into())),
            (Operator::Floor, [Head::Literal(Float(value))]) => Some(integer(floats::scaled(value.get().floor(), 0))),
            (Operator::Ceiling, [Head::Literal(Float(value))]) => Some(integer(floats::scaled(value.get().ceil(), 0))),
            (Operator::Round, [Head::Literal(Float(value))]) => Some(integer(floats::scaled(value.get().round(), 0))),
            (_, [Head::Literal(Float(value))]) => float(self.on_floats(value.get(), 0.0)),
            (_, [Head::Literal(Float(left)), Head::Literal(Float(right))]) => {
                float(self.on_floats(left.get(), right.get()))
            }
            (_, [Head::Literal(Integer(value))]) => self.on_integer(value),
            (_, [Head::Literal(Integer(left)), Head::Literal(Integer(right))]) => self.on_integers(left, right),
            (_, [Head::Literal(Character(value))]) => {
                self.classify(*value).map(boole).or_else(|| self.change_case(*value).map(character))
            }
            _ => None,
        }
    }

    fn on_integer(self, value: &IBig) -> Option<Head> {
        match self {
            Operator::Negate => Some(integer(-value)),
            Operator::Abs => Some(integer(value.abs())),
            Operator::ToNumber => value.as_ubig().cloned().map(number),
            Operator::ToFloat => float(value.to_f64().value()),
            _ => None,
        }
    }

    fn on_integers(self, left: &IBig, right: &IBig) -> Option<Head> {
        Some(integer(match self {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => divide_down(left, right)?.0,
            Operator::Modulo => divide_down(left, right)?.1,
            Operator::Decimal => return float(floats::decimal(left, right)),
            _ => return None,
        }))
    }

    /// For a test of characters, whether it holds.
    pub fn classify(self, character: char) -> Option<bool> {
        match self {
            Operator::IsLetter => Some(character.is_alphabetic()),
            Operator::IsUpper => Some(character.is_uppercase()),
            Operator::IsLower => Some(character.is_lowercase()),
            Operator::IsDigit => Some(character.is_numeric()),
            Operator::IsSpace => Some(character.is_whitespace()),
            _ => None,
        }
    }

    /// For a change of case, its result. A character that would become several stays as it is.
    pub fn change_case(self, character: char) -> Option<char> {
        fn only(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<char> {
            if mapped.len() == 1 { mapped.next() } else { None }
        }
        match self {
            Operator::ToUpper => only(character.to_uppercase()).or(Some(character)),
            Operator::ToLower => only(character.to_lowercase()).or(Some(character)),
            _ => None,
        }
    }
}

fn order(left: &Head, right: &Head) -> Option<Ordering> {
    let rank = |id: ConId| if id == ConId::FALSE { None } else { Some(id) };
    match (left, right) {
        (Head::Literal(left), Head::Literal(right)) => Some(left.cmp(right)),
        (Head::Numeral(_, left), Head::Numeral(_, right)) => Some(left.cmp(right)),
        (Head::Constructor(left), Head::Constructor(right)) => Some(rank(*left).cmp(&rank(*right))),
        _ => None,
    }
}

/// The quotient, rounded down, and the remainder, which has the sign of the divisor.
fn divide_down(dividend: &IBig, divisor: &IBig) -> Option<(IBig, IBig)> {
    let (quotient, remainder) = (!divisor.is_zero()).then(|| dividend.div_rem(divisor))?;
    let is_exact_or_positive = remainder.is_zero() || remainder.sign() == divisor.sign();
    Some(if is_exact_or_positive { (quotient, remainder) } else { (quotient - 1, remainder + divisor) })
}

fn raise(base: &IBig, exponent: &UBig) -> Option<IBig> {
    // The powers of 0, 1 and -1 repeat, so for these any exponent can be afforded.
    let repeats = !exponent.is_zero() && base.unsigned_abs() <= UBig::ONE;
    Some(base.pow(if repeats { 2 - usize::from(exponent.bit(0)) } else { exponent.try_into().ok()? }))
}
