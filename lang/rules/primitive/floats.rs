//! Arithmetic on doubles, and the exact conversions between them and decimals. A result may be infinite or NaN.

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::Operator;

/// Up to this exponent a power is a few multiplications, which code can do in line. Beyond it, their errors would
/// add up.
pub const LARGEST_MULTIPLIED_EXPONENT: u8 = 4;

impl Operator {
    /// For an operator from floats to a float. One with a single operand ignores `right`.
    #[inline]
    pub fn on_floats(self, left: f64, right: f64) -> f64 {
        match self {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            Operator::Negate => -left,
            Operator::Abs => left.abs(),
            Operator::Sqrt => left.sqrt(),
            Operator::Exp => left.exp(),
            Operator::Log => left.ln(),
            Operator::Sin => left.sin(),
            Operator::Cos => left.cos(),
            Operator::Tan => left.tan(),
            Operator::Asin => left.asin(),
            Operator::Acos => left.acos(),
            Operator::Atan => left.atan(),
            Operator::Power => left.powf(right),
            Operator::Atan2 => left.atan2(right),
            _ => f64::NAN,
        }
    }
}

pub fn raise(base: f64, exponent: &UBig) -> f64 {
    match u8::try_from(exponent) {
        Ok(count @ ..=LARGEST_MULTIPLIED_EXPONENT) => (0..count).fold(1.0, |product, _| product * base),
        // As a float, a large exponent would lose its parity.
        _ => base.abs().powf(exponent.to_f64().value()).copysign(if exponent.bit(0) { base } else { 1.0 }),
    }
}

/// The double nearest to `digits` × 10^`exponent`.
pub fn decimal(digits: &IBig, exponent: &IBig) -> f64 {
    const BEYOND_ANY_DOUBLE: i32 = 400;
    let (sign, fraction) = (if *digits < IBig::ZERO { "-" } else { "" }, digits.unsigned_abs().to_string());
    let exponent = (exponent + fraction.len()).clamp((-BEYOND_ANY_DOUBLE).into(), BEYOND_ANY_DOUBLE.into());
    format!("{sign}0.{fraction}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// The integer nearest to a finite `value` × 10^`digits`, and of two the even one.
pub fn scaled(value: f64, digits: usize) -> IBig {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    /// The biased exponent at which the last bit of the fraction is worth one.
    const UNIT: usize = 1075;
    let bits = value.abs().to_bits();
    let (biased, fraction) = ((bits >> FRACTION_BITS) as usize, bits % (1 << FRACTION_BITS));
    let mantissa = if biased == 0 { fraction << 1 } else { fraction | 1 << FRACTION_BITS };
    let exact = UBig::from(10u8).pow(digits) * mantissa;
    let magnitude = match UNIT.checked_sub(biased) {
        None | Some(0) => exact << (biased - UNIT),
        Some(shift) => {
            let is_above_half = exact.trailing_zeros().is_some_and(|zeros| zeros < shift - 1);
            let rounds_up = exact.bit(shift - 1) && (is_above_half || exact.bit(shift));
            (exact >> shift) + u8::from(rounds_up)
        }
    };
    if value < 0.0 { -magnitude } else { magnitude.into() }
}

/// The remainder of the bits by the largest prime below 2³².
pub fn digest(value: f64) -> u64 {
    value.to_bits() % 4_294_967_291
}
