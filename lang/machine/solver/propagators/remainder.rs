//! A remainder lies from zero towards its divisor, and short of it.

use super::Kind;
use crate::machine::solver::{Outcome, Scalar, Space, Unknown};

impl Space<'_> {
    pub(in crate::machine::solver) fn remainder(&mut self, unknowns: [Unknown; 2]) -> Outcome {
        self.post(Kind::Remainder, &unknowns)
    }

    pub(super) fn run_remainder<N: Scalar>(&mut self, [divisor, remainder]: [Unknown; 2]) -> Outcome {
        let (low, high) = divisor.bounds::<N>(self.store);
        self.confine(remainder, &low.shifted(1).min(0.into()), &high.shifted(-1).max(0.into()))?;
        match remainder.bounds::<N>(self.store) {
            (least, _) if least.sign().is_gt() => self.raise(divisor, &least.shifted(1)),
            (_, most) if most.sign().is_lt() => self.lower(divisor, &most.shifted(-1)),
            _ => Ok(()),
        }
    }
}
