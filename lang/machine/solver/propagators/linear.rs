//! `Σ aᵢxᵢ + c` is at most, equal to or different from zero, or an unknown says whether it is. It prunes bounds.

use super::{IS_NARROW, Kind, Propagator};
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
struct End<N> {
    total: N,
    infinite: usize,
}

impl<N: Scalar> End<N> {
    #[inline]
    fn add(&mut self, term: &N) {
        match term.is_finite() {
            true => self.total = self.total.plus(term),
            false => self.infinite += 1,
        }
    }

    #[inline]
    fn value(&self) -> Option<&N> {
        (self.infinite == 0).then_some(&self.total)
    }

    #[inline]
    fn without(&self, term: &N) -> Option<N> {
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
    if this <= that { (coefficient, this, that) } else { (coefficient, that, this) }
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
        self.start(propagator, &unknowns, if sees_holes { Interest::Change } else { Interest::Bounds })?;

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
    #[inline]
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

    #[inline(never)]
    pub(super) fn run_linear<N: Scalar>(&mut self, propagator: Propagator) -> Result<bool, Empty> {
        let constant = N::read(self.store, propagator.operand(self.store, CONSTANT));
        let (mut least, mut most) =
            (End { total: constant.clone(), infinite: 0 }, End { total: constant, infinite: 0 });
        let mut widest = N::from(0);
        for &term in terms(self.store, propagator) {
            let (_, low, high) = read_term::<N>(self.store, term);
            least.add(&low);
            most.add(&high);
            widest = widest.max(high.minus(&low));
        }
        let (is_capped, floor) = match self.stance(propagator) {
            (relation, None) => return self.judge(propagator, relation, [&least, &most]).map(|()| true),
            (Relation::AtMost, Some(true)) => (true, None),
            (Relation::AtMost, Some(false)) => (false, Some(N::from(1))),
            (relation, Some(holds)) if holds == (relation == Relation::Equal) => (true, Some(N::from(0))),
            _ => return self.avoid_zero::<N>(propagator).map(|()| true),
        };
        let room_above = least.value().map(N::negated).filter(|_| is_capped);
        let room_below = most.value().zip(floor.as_ref()).map(|(most, floor)| most.minus(floor));
        if [&room_above, &room_below].into_iter().flatten().any(|room| room.sign().is_lt()) {
            return Err(Empty);
        } else if widest.is_finite() && [room_above, room_below].into_iter().flatten().all(|room| room >= widest) {
            return Ok(true);
        }

        // One pass is enough, unless a bound of an equation lands further in than it was sent.
        let (mut is_exact, changes) = (true, self.solver.changes);
        for index in 0..terms(self.store, propagator).len() {
            let term = terms(self.store, propagator)[index];
            let ((coefficient, low, high), unknown) = (read_term::<N>(self.store, term), Unknown(term[1]));
            if is_capped && let Some(limit) = least.without(&low).map(|rest| rest.negated()).filter(|it| *it < high) {
                is_exact &= self.cap(unknown, &coefficient, &limit)?;
            }
            if let Some(floor) = &floor
                && let Some(limit) = most.without(&high).map(|rest| floor.minus(&rest)).filter(|it| *it > low)
            {
                is_exact &= self.cap(unknown, &coefficient.negated(), &limit.negated())?;
            }
        }
        self.store.charge(terms(self.store, propagator).len());
        Ok(!is_capped || floor.is_none() || is_exact && widest.is_finite() || self.solver.changes == changes)
    }

    /// Makes `coefficient × unknown <= limit`, and tells whether it can then be just that.
    #[inline(always)]
    fn cap<N: Scalar>(&mut self, unknown: Unknown, coefficient: &N, limit: &N) -> Result<bool, Empty> {
        let bound: N = if coefficient.sign().is_gt() {
            self.lower(unknown, &limit.floor_div(coefficient))?;
            unknown.high(self.store)
        } else {
            self.raise(unknown, &limit.ceil_div(coefficient))?;
            unknown.low(self.store)
        };
        Ok(bound.times(coefficient) == *limit)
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
    fn judge<N: Scalar>(&mut self, propagator: Propagator, relation: Relation, [least, most]: [&End<N>; 2]) -> Outcome {
        let [least, most] = [least, most].map(|end| end.value().map(N::sign));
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
