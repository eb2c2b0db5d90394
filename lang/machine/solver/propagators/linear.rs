//! `Σ aᵢxᵢ + c` is at most, equal to or different from zero, or an unknown says whether it is. It prunes bounds.

use super::{BOUNDS, CHANGES, IS_NARROW, Kind, Propagator};
use crate::machine::solver::range::Interest;
use crate::machine::solver::scalar::as_small;
use crate::machine::solver::{Empty, Outcome, Relation, Scalar, Space, Sum, Unknown, Wide};
use crate::machine::store::Store;
use crate::machine::word::Word;

const RELATION: usize = 0;
/// Nothing, if the relation must hold.
const TRUTH: usize = 1;
/// Each term follows as a coefficient and an unknown.
const CONSTANT: usize = 2;

/// No sum of the terms' magnitudes goes beyond so many bits in a narrow one.
const MOST_BITS: usize = 60;

/// One end of the values of a sum: what its finite terms add up to, and how many others it has.
struct End {
    total: Wide,
    infinite: usize,
}

impl End {
    fn add(&mut self, term: &Wide) {
        match term.is_finite() {
            true => self.total = self.total.plus(term),
            false => self.infinite += 1,
        }
    }

    fn value(&self) -> Option<&Wide> {
        (self.infinite == 0).then_some(&self.total)
    }

    fn without(&self, term: &Wide) -> Option<Wide> {
        match term.is_finite() {
            true => self.value().map(|total| total.minus(term)),
            false => (self.infinite == 1).then(|| self.total.clone()),
        }
    }
}

#[inline]
fn terms(store: &Store, propagator: Propagator) -> &[[Word; 2]] {
    propagator.operands(store)[CONSTANT + 1..].as_chunks().0
}

/// The coefficient, and the least and the greatest value of a term.
#[inline(always)]
fn read_term<N: Scalar>(store: &Store, [coefficient, unknown]: [Word; 2]) -> (N, N, N) {
    let (coefficient, (low, high)) = (N::read(store, coefficient), Unknown(unknown).bounds::<N>(store));
    let (this, that) = (low.times(&coefficient), high.times(&coefficient));
    (coefficient, this.clone().min(that.clone()), this.max(that))
}

impl Space<'_> {
    pub(in crate::machine::solver) fn linear(
        &mut self,
        sum: &Sum,
        relation: Relation,
        truth: Option<Unknown>,
    ) -> Outcome {
        let mut operands = vec![Word::small(relation as u64), truth.map_or(Word::NONE, |truth| truth.0)];
        operands.push(Wide::from(sum.constant.clone()).word(self.store));
        for (coefficient, unknown) in &sum.terms {
            operands.extend([Wide::from(coefficient.clone()).word(self.store), unknown.0]);
        }
        let propagator = self.make(Kind::Linear, &operands);
        let unknowns = Vec::from_iter(sum.terms.iter().map(|&(_, unknown)| unknown).chain(truth));
        let sees_holes = truth.is_some() && relation != Relation::AtMost && sum.terms.len() <= 2;
        if truth.is_none() && relation == Relation::AtMost {
            for (coefficient, unknown) in &sum.terms {
                let interest = if coefficient.signum().is_one() { Interest::Low } else { Interest::High };
                self.subscribe(propagator, &[*unknown], &[interest]);
            }
            self.start(propagator, &[], &[])?;
        } else {
            self.start(propagator, &unknowns, if sees_holes { CHANGES } else { BOUNDS })?;
        }

        let store = &*self.store;
        let magnitude = |&term: &[Word; 2]| {
            let (_, least, most) = read_term::<Wide>(store, term);
            as_small(term[0]).and(Unknown(term[1]).small_bounds(store)).map(|_| most.max(least.negated()))
        };
        let start = as_small(operands[CONSTANT]).map(|constant| Wide::from(constant.abs()));
        let add = |total: Option<Wide>, term| Some(total?.plus(&magnitude(term)?));
        let is_narrow = terms(store, propagator).iter().fold(start, add).is_some_and(|it| it.bits() <= MOST_BITS);
        propagator.set_flag(self.store, IS_NARROW, is_narrow);
        self.refuse_cycles_through(sum)
    }

    /// Its relation, and whether that must hold or must not. `None` while that is open.
    #[inline(always)]
    fn stance(&self, propagator: Propagator) -> (Relation, Option<bool>) {
        let relation = Relation::ALL[propagator.operand(self.store, RELATION).small_value() as usize];
        let holds = match Unknown(propagator.operand(self.store, TRUTH)) {
            Unknown(Word::NONE) => Some(true),
            truth => truth.is_fixed(self.store).then(|| truth.low::<i64>(self.store) == 1),
        };
        (relation, holds)
    }

    /// What a propagator of this kind with at most so many terms now states.
    pub(in crate::machine::solver) fn stated_by(&self, propagator: Propagator, most: usize) -> Option<(Sum, Relation)> {
        if propagator.kind(self.store) != Kind::Linear || terms(self.store, propagator).len() > most {
            return None;
        }
        let ((relation, holds), number) = (self.stance(propagator), |word| Wide::read(self.store, word).finite());
        let term = |&[coefficient, unknown]: &[Word; 2]| Some((number(coefficient)?, Unknown(unknown)));
        let terms = terms(self.store, propagator).iter().map(term).collect::<Option<_>>()?;
        let sum = Sum { terms, constant: number(propagator.operand(self.store, CONSTANT))? };
        Some(if holds? { (sum, relation) } else { relation.denied(sum) })
    }

    /// What is left to do once its ends are known: whether the sum is at most zero, and what it is at least.
    #[inline(always)]
    fn limits<N: Scalar>(&mut self, propagator: Propagator, ends: [Option<&N>; 2]) -> Result<(bool, Option<N>), Empty> {
        match self.stance(propagator) {
            (relation, None) => self.judge(propagator, relation, ends).map(|()| (false, None)),
            (Relation::AtMost, Some(true)) => Ok((true, None)),
            (Relation::AtMost, Some(false)) => Ok((false, Some(1.into()))),
            (relation, Some(holds)) if holds == (relation == Relation::Equal) => Ok((true, Some(0.into()))),
            _ => self.avoid_zero::<N>(propagator).map(|()| (false, None)),
        }
    }

    /// No term may lie further from one of its ends than the sum has room for.
    #[inline(always)]
    pub(super) fn run_narrow_linear(&mut self, propagator: Propagator) -> Result<bool, Empty> {
        const ENDLESS: i64 = 1 << (MOST_BITS + 2);
        let constant = i64::read(self.store, propagator.operand(self.store, CONSTANT));
        let (mut least, mut most, mut widest) = (constant, constant, 0);
        let count = terms(self.store, propagator).len();
        for &term in terms(self.store, propagator) {
            let (_, low, high) = read_term::<i64>(self.store, term);
            (least, most, widest) = (least + low, most + high, widest.max(high - low));
        }
        let (is_capped, floor) = self.limits(propagator, [Some(&least), Some(&most)])?;
        let (above, below) = (if is_capped { -least } else { ENDLESS }, floor.map_or(ENDLESS, |floor| most - floor));
        let room = above.min(below);
        if room < 0 {
            return Err(Empty);
        } else if room >= widest {
            return Ok(true);
        }

        // One pass is enough, unless a bound of an equation lands further in than it was sent.
        let mut is_exact = true;
        for index in 0..count {
            let [coefficient, unknown] = terms(self.store, propagator)[index];
            let (coefficient, (low, high)) =
                (i64::read(self.store, coefficient), Unknown(unknown).bounds::<i64>(self.store));
            let scale = coefficient.abs();
            if (high - low) * scale > room {
                let (mut up, mut down) = if coefficient > 0 { (above, below) } else { (below, above) };
                if scale > 1 {
                    (up, down, is_exact) = (up / scale, down / scale, false);
                }
                is_exact &= self.tighten(Unknown(unknown), low.max(high - down), high.min(low + up))?;
            }
        }
        self.store.charge(count);
        Ok(is_exact || !is_capped || floor.is_none())
    }

    /// The same, where numbers may have any size, and ranges no end.
    pub(super) fn run_wide_linear(&mut self, propagator: Propagator) -> Result<bool, Empty> {
        let constant = Wide::read(self.store, propagator.operand(self.store, CONSTANT));
        let (mut least, mut most) =
            (End { total: constant.clone(), infinite: 0 }, End { total: constant, infinite: 0 });
        for &term in terms(self.store, propagator) {
            let (_, low, high) = read_term::<Wide>(self.store, term);
            least.add(&low);
            most.add(&high);
        }
        let (is_capped, floor) = self.limits(propagator, [least.value(), most.value()])?;
        let is_too_high = is_capped && least.value().is_some_and(|least| least.sign().is_gt());
        if is_too_high || most.value().zip(floor.as_ref()).is_some_and(|(most, floor)| most < floor) {
            return Err(Empty);
        }
        let changes = self.solver.changes;
        for index in 0..terms(self.store, propagator).len() {
            let term = terms(self.store, propagator)[index];
            let ((coefficient, low, high), unknown) = (read_term::<Wide>(self.store, term), Unknown(term[1]));
            if is_capped && let Some(limit) = least.without(&low).map(|rest| rest.negated()).filter(|it| *it < high) {
                self.cap(unknown, &coefficient, &limit)?;
            }
            if let Some(floor) = &floor
                && let Some(limit) = most.without(&high).map(|rest| floor.minus(&rest)).filter(|it| *it > low)
            {
                self.cap(unknown, &coefficient.negated(), &limit.negated())?;
            }
        }
        self.store.charge(terms(self.store, propagator).len());
        Ok(!is_capped || floor.is_none() || self.solver.changes == changes)
    }

    /// Makes `coefficient × unknown <= limit`.
    fn cap(&mut self, unknown: Unknown, coefficient: &Wide, limit: &Wide) -> Outcome {
        match coefficient.sign().is_gt() {
            true => self.lower(unknown, &limit.floor_div(coefficient)),
            false => self.raise(unknown, &limit.ceil_div(coefficient)),
        }
    }

    /// If at most one unknown is not fixed: its term, and what the others and the constant add up to.
    fn last_term<N: Scalar>(&self, propagator: Propagator) -> Option<(Option<(N, Unknown)>, N)> {
        let (mut rest, mut last) = (N::read(self.store, propagator.operand(self.store, CONSTANT)), None);
        for &term in terms(self.store, propagator) {
            let (coefficient, low, high) = read_term::<N>(self.store, term);
            if low == high {
                rest = rest.plus(&low);
            } else if last.replace((coefficient, Unknown(term[1]))).is_some() {
                return None;
            }
        }
        Some((last, rest))
    }

    #[inline(never)]
    fn avoid_zero<N: Scalar>(&mut self, propagator: Propagator) -> Outcome {
        match self.last_term::<N>(propagator) {
            Some((None, rest)) if rest.sign().is_eq() => Err(Empty),
            Some((Some((coefficient, unknown)), rest)) if let Some(root) = root_of(&coefficient, &rest) => {
                self.remove(unknown, &root)
            }
            _ => Ok(()),
        }
    }

    /// Fixes the truth, if the ranges tell it.
    #[inline(never)]
    fn judge<N: Scalar>(&mut self, propagator: Propagator, relation: Relation, ends: [Option<&N>; 2]) -> Outcome {
        let (least, most) = (ends[0].map(N::sign), ends[1].map(N::sign));
        let holds = match relation {
            _ if least.is_some_and(|sign| sign.is_gt()) => relation == Relation::Differ,
            Relation::AtMost if most.is_some_and(|sign| sign.is_le()) => true,
            Relation::AtMost => return Ok(()),
            _ if most.is_some_and(|sign| sign.is_lt()) => relation == Relation::Differ,
            _ => match self.last_term::<N>(propagator) {
                Some((None, _)) => relation == Relation::Equal,
                Some((Some((coefficient, unknown)), rest))
                    if !root_of(&coefficient, &rest).is_some_and(|root| unknown.contains(self.store, &root)) =>
                {
                    relation == Relation::Differ
                }
                _ => return Ok(()),
            },
        };
        self.confine(Unknown(propagator.operand(self.store, TRUTH)), &i64::from(holds), &i64::from(holds))
    }
}

/// The `x` for which `coefficient × x + rest` is zero.
fn root_of<N: Scalar>(coefficient: &N, rest: &N) -> Option<N> {
    Some(rest.negated().floor_div(coefficient)).filter(|root| root.times(coefficient) == rest.negated())
}
