//! `x × y = z`, on bounds.

use super::Kind;
use crate::machine::solver::{Empty, Outcome, Scalar, Space, Unknown, Wide};

/// On a range without end, a bound that feeds on itself may double its length with each run. It stops growing here.
const MOST_BITS: usize = 1 << 16;

fn hull<N: Scalar>([a, b, c, d]: [N; 4]) -> (N, N) {
    (a.clone().min(b.clone()).min(c.clone()).min(d.clone()), a.max(b).max(c).max(d))
}

impl Space<'_> {
    pub(in crate::machine::solver) fn product(&mut self, unknowns: [Unknown; 3]) -> Outcome {
        self.post(Kind::Product, &unknowns)
    }

    pub(super) fn run_product<N: Scalar>(&mut self, [x, y, z]: [Unknown; 3]) -> Outcome {
        let ((a, b), (c, d)) = (x.bounds::<N>(self.store), y.bounds::<N>(self.store));
        let (least, most) = hull([a.times(&c), a.times(&d), b.times(&c), b.times(&d)]);
        self.confine_result(z, &least, &most)?;
        if !z.contains(self.store, &0) {
            self.remove(x, &0)?;
            self.remove(y, &0)?;
        }
        self.prune_factor::<N>(x, y, z)?;
        self.prune_factor::<N>(y, x, z)
    }

    #[inline]
    pub(super) fn confine_result<N: Scalar>(&mut self, result: Unknown, least: &N, most: &N) -> Outcome {
        if least.small().is_none() || most.small().is_none() {
            let bits = least.wide().bits().max(most.wide().bits());
            self.store.charge(bits / u64::BITS as usize);
            let (low, high) = result.bounds::<Wide>(self.store);
            let is_endless = !least.is_finite() && !low.is_finite() || !most.is_finite() && !high.is_finite();
            if is_endless && bits > MOST_BITS {
                return Ok(());
            }
        }
        self.confine(result, least, most)
    }

    /// By the negative values of the `other` factor, and by its positive ones.
    fn prune_factor<N: Scalar>(&mut self, factor: Unknown, other: Unknown, product: Unknown) -> Outcome {
        if other.contains(self.store, &0) && product.contains(self.store, &0) {
            return Ok(());
        }
        let ((low, high), (least, most)) = (other.bounds::<N>(self.store), product.bounds::<N>(self.store));
        let quotients = |(first, last): (N, N)| {
            let corners = [(&least, &first), (&least, &last), (&most, &first), (&most, &last)];
            let (lowest, _) = hull(corners.map(|(product, other)| product.ceil_div(other)));
            let (_, highest) = hull(corners.map(|(product, other)| product.floor_div(other)));
            (lowest, highest)
        };
        let sides = [(low.clone(), high.clone().min((-1).into())), (low.max(1.into()), high)];
        let is_interval = |(first, last): &(N, N)| first <= last;
        let parts = sides.into_iter().filter(is_interval).map(quotients).filter(is_interval);
        let (lowest, highest) = parts.reduce(|this, that| (this.0.min(that.0), this.1.max(that.1))).ok_or(Empty)?;
        self.confine(factor, &lowest, &highest)
    }
}
