//! `max(x, y) = z`, on bounds.

use super::Kind;
use crate::machine::solver::{Outcome, Scalar, Space, Unknown};

impl Space<'_> {
    pub(in crate::machine::solver) fn maximum(&mut self, unknowns: [Unknown; 3]) -> Outcome {
        self.post(Kind::Maximum, &unknowns)
    }

    pub(super) fn run_maximum<N: Scalar>(&mut self, [x, y, z]: [Unknown; 3]) -> Outcome {
        let (these, those) = (x.bounds::<N>(self.store), y.bounds::<N>(self.store));
        self.confine(z, &these.0.max(those.0), &these.1.max(those.1))?;
        let (low, high) = z.bounds::<N>(self.store);
        for [this, that] in [[x, y], [y, x]] {
            self.lower(this, &high)?;
            if that.high::<N>(self.store) < low {
                self.raise(this, &low)?;
            }
        }
        Ok(())
    }
}
