//! Arithmetic that is not linear. Each operation names its result with a new unknown.

use dashu_int::IBig;

use super::{Empty, Relation, Scalar, Space, Sum, Unknown, Wide};

impl Space<'_> {
    fn unbounded(&mut self) -> Result<Unknown, Empty> {
        self.unknown(&Wide::Below, &Wide::Above)
    }

    pub fn multiply(&mut self, left: Sum, right: Sum) -> Result<Sum, Empty> {
        if let Some(factor) = left.value() {
            return Ok(right.times(factor));
        } else if let Some(factor) = right.value() {
            return Ok(left.times(factor));
        } else if left == right {
            return self.exponentiate(left, Sum::constant(2));
        }
        let (left, right, result) = (self.unknown_for(left)?, self.unknown_for(right)?, self.unbounded()?);
        self.product([left, right, result])?;
        Ok(Sum::of(result))
    }

    /// The quotient, rounded down, and the remainder. It also states that the divisor is not zero.
    pub fn divide(&mut self, dividend: Sum, divisor: Sum) -> Result<[Sum; 2], Empty> {
        let (least, most) = self.extent(&dividend);
        let largest = most.max(least.negated());
        let divisor = self.unknown_for(divisor)?;
        self.remove(divisor, &0)?;
        let (quotient, remainder) = (self.unknown(&largest.negated(), &largest)?, self.unbounded()?);
        self.remainder([divisor, remainder])?;
        if self.extent(&dividend).0.sign().is_ge() && divisor.low::<Wide>(self.store).sign().is_gt() {
            self.raise(quotient, &0)?;
        }
        let factors = [quotient, divisor].map(|factor| self.tidy(Sum::of(factor)));
        let whole = self.multiply(factors[0].clone(), factors[1].clone())?;
        let difference = self.tidy(whole.plus(Sum::of(remainder)).minus(dividend));
        self.state(difference, Relation::Equal)?;
        Ok([quotient, remainder].map(Sum::of))
    }

    pub fn exponentiate(&mut self, base: Sum, exponent: Sum) -> Result<Sum, Empty> {
        match exponent.value() {
            Some(value) if value.is_zero() => return Ok(Sum::constant(1)),
            Some(value) if value.is_one() => return Ok(base),
            _ => {}
        }
        let (base, result) = (self.unknown_for(base)?, self.unbounded()?);
        if exponent.value() == Some(&2.into()) {
            self.square([base, result])?;
        } else {
            let exponent = self.unknown_for(exponent)?;
            self.power([base, exponent, result])?;
        }
        Ok(Sum::of(result))
    }

    pub fn magnitude(&mut self, sum: Sum) -> Result<Sum, Empty> {
        let negated = sum.clone().times(&IBig::NEG_ONE);
        if self.is_implied(&negated) {
            return Ok(sum);
        } else if self.is_implied(&sum) {
            return Ok(negated);
        }
        let (operand, result) = (self.unknown_for(sum)?, self.unbounded()?);
        self.absolute([operand, result])?;
        Ok(Sum::of(result))
    }

    pub fn larger(&mut self, left: Sum, right: Sum) -> Result<Sum, Empty> {
        let difference = self.tidy(left.clone().minus(right.clone()));
        if self.is_implied(&difference.clone().times(&IBig::NEG_ONE)) {
            return Ok(left);
        } else if self.is_implied(&difference) {
            return Ok(right);
        }
        let (left, right, result) = (self.unknown_for(left)?, self.unknown_for(right)?, self.unbounded()?);
        self.maximum([left, right, result])?;
        Ok(Sum::of(result))
    }

    pub fn smaller(&mut self, left: Sum, right: Sum) -> Result<Sum, Empty> {
        let [left, right] = [left, right].map(|sum| sum.times(&IBig::NEG_ONE));
        Ok(self.larger(left, right)?.times(&IBig::NEG_ONE))
    }

    /// `-` on `number`.
    pub fn monus(&mut self, left: Sum, right: Sum) -> Result<Sum, Empty> {
        let difference = self.tidy(left.minus(right));
        self.larger(difference, Sum::constant(0))
    }
}
