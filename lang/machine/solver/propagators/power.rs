//! `x ^ e = z`, and `abs(x) = z`, which is like an even power. They prune bounds.

use dashu_int::IBig;

use super::Kind;
use crate::machine::solver::{Empty, Outcome, Scalar, Space, Unknown, Wide};

/// A bound with more bits is not worked out.
const MOST_BITS: usize = 1 << 16;
const MOST_STEPPED_BITS: usize = 256;
/// A value with more is taken not to fit in memory.
const MOST_EXACT_BITS: usize = 1 << 26;

/// The least number whose power is at least `value`, which is not negative.
#[inline]
fn root_above<N: Scalar>(value: &N, degree: usize) -> N {
    if value.sign().is_le() { 0.into() } else { value.shifted(-1).root(degree).shifted(1) }
}

/// For a base that is not negative. `None` if that has more than `most_bits`.
fn power_within(base: &Wide, exponent: &Wide, most_bits: usize) -> Option<Wide> {
    if exponent.sign().is_eq() || *base <= 1.into() {
        return Some(if exponent.sign().is_eq() { 1.into() } else { base.clone() });
    }
    let degree = usize::try_from(exponent.small()?).ok().filter(|_| base.is_finite())?;
    ((base.bits() - 1).checked_mul(degree)? <= most_bits).then(|| base.power(degree))
}

impl Space<'_> {
    pub(in crate::machine::solver) fn square(&mut self, unknowns: [Unknown; 2]) -> Outcome {
        self.post(Kind::Square, &unknowns)
    }

    pub(in crate::machine::solver) fn absolute(&mut self, unknowns: [Unknown; 2]) -> Outcome {
        self.post(Kind::Absolute, &unknowns)
    }

    pub(in crate::machine::solver) fn power(&mut self, unknowns: [Unknown; 3]) -> Outcome {
        self.post(Kind::Power, &unknowns)
    }

    /// The least and the greatest magnitude.
    #[inline]
    fn magnitudes<N: Scalar>(&self, unknown: Unknown) -> (N, N) {
        let (low, high) = unknown.bounds::<N>(self.store);
        (low.clone().max(high.negated()).max(0.into()), high.max(low.negated()))
    }

    /// Only bounds move, so the gap around zero is not removed.
    #[inline]
    fn confine_magnitude<N: Scalar>(&mut self, unknown: Unknown, least: &N, most: &N) -> Outcome {
        self.confine(unknown, &most.negated(), most)?;
        let (low, high) = unknown.bounds::<N>(self.store);
        if low > least.negated() {
            self.raise(unknown, least)
        } else if high < *least {
            self.lower(unknown, &least.negated())
        } else {
            Ok(())
        }
    }

    /// `abs(x) ^ degree = z`.
    #[inline]
    pub(super) fn run_even<N: Scalar>(&mut self, [x, z]: [Unknown; 2], degree: usize) -> Result<bool, Empty> {
        let (low, high) = z.bounds::<N>(self.store);
        if high.sign().is_lt() {
            return Err(Empty);
        }
        self.confine_magnitude(x, &root_above(&low, degree), &high.root(degree))?;
        let ((least, most), changes) = (self.magnitudes::<N>(x), self.solver.changes);
        let (least, most) = (least.power(degree), most.power(degree));
        self.confine_result(z, &least, &most)?;
        Ok(self.solver.changes == changes || z.bounds(self.store) == (least, most))
    }

    pub(super) fn run_power(&mut self, [x, e, z]: [Unknown; 3]) -> Outcome {
        let ((least, most), (fewest, exponent)) = (self.magnitudes::<Wide>(x), e.bounds::<Wide>(self.store));
        let is_fixed = x.is_fixed(self.store) && e.is_fixed(self.store);
        let (low, high) = z.bounds::<Wide>(self.store);
        let most_bits = MOST_BITS.max(low.bits()).max(high.bits()).max(if is_fixed { MOST_EXACT_BITS } else { 0 });
        let smallest = match () {
            () if least.sign().is_eq() && exponent.sign().is_gt() => Some(0.into()),
            () => power_within(&least, &fewest, most_bits),
        };
        let largest = power_within(&most.clone().max(i64::from(!is_fixed).into()), &exponent, most_bits);
        let Some(smallest) = smallest else {
            self.solver.has_overflowed = is_fixed && !z.is_bounded(self.store);
            return if is_fixed || z.is_bounded(self.store) { Err(Empty) } else { Ok(()) };
        };
        self.store.charge(largest.as_ref().unwrap_or(&smallest).bits() / u64::BITS as usize);
        self.confine_magnitude(z, &smallest, &largest.unwrap_or(Wide::Above))?;

        let parity = exponent.clone().finite().filter(|_| fewest == exponent).map(|it| (it % IBig::from(2)).is_zero());
        let (lowest, highest) = x.bounds::<Wide>(self.store);
        if lowest.sign().is_ge() || parity == Some(true) {
            self.raise(z, &smallest)?;
        } else if highest.sign().is_le() && parity == Some(false) {
            self.lower(z, &smallest.negated())?;
        }
        if parity == Some(false) && low.sign().is_ge() {
            self.raise(x, &0)?;
        } else if parity == Some(false) && high.sign().is_le() {
            self.lower(x, &0)?;
        }
        self.prune_base_and_exponent([x, e, z])
    }

    fn prune_base_and_exponent(&mut self, [x, e, z]: [Unknown; 3]) -> Outcome {
        let degree = |exponent: &Wide| exponent.small().and_then(|degree| degree.try_into().ok()).unwrap_or(usize::MAX);
        let ((smallest, largest), (fewest, exponent)) = (self.magnitudes::<Wide>(z), e.bounds::<Wide>(self.store));
        if smallest > 1.into() || !z.contains(self.store, &1) {
            self.raise(e, &1)?;
        }
        if fewest.sign().is_gt() {
            self.confine_magnitude(x, &root_above(&smallest, degree(&exponent)), &largest.root(degree(&fewest)))?;
        }
        // A number of b bits lies from 2^(b-1) to below 2^b.
        let (least, most) = self.magnitudes::<Wide>(x);
        if least > 1.into() && largest.is_finite() {
            self.lower(e, &((largest.bits().saturating_sub(1) / (least.bits() - 1)) as i64))?;
        }
        if most > 1.into() && most.is_finite() {
            self.raise(e, &((smallest.bits().saturating_sub(1) / most.bits()) as i64))?;
        }
        // What the bits leave open, the powers at the ends settle, one exponent at a time.
        let (fewest, exponent) = e.bounds::<Wide>(self.store);
        if power_within(&most, &fewest, MOST_STEPPED_BITS).is_some_and(|power| most > 1.into() && power < smallest) {
            self.raise(e, &fewest.shifted(1))?;
        }
        if power_within(&least, &exponent, MOST_STEPPED_BITS).is_some_and(|power| least > 1.into() && power > largest) {
            self.lower(e, &exponent.shifted(-1))?;
        }
        Ok(())
    }
}
