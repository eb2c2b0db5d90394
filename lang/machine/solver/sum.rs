//! Linear sums, and what can be said of one.

use dashu_int::IBig;
use dashu_int::ops::{Gcd, UnsignedAbs};

use super::{Empty, Outcome, Scalar, Space, Unknown, View, Wide};
use crate::machine::store::Store;
use crate::rules::Operator;

/// A longer sum is split, so that it fits an object.
const MOST_TERMS: usize = 1 << 15;

/// `Σ coefficient × part + constant`. One of unknowns has each just once, and no coefficient that is zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sum<Part = Unknown> {
    pub terms: Vec<(IBig, Part)>,
    pub constant: IBig,
}

/// Of a sum to zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    Equal,
    Differ,
}

impl Relation {
    pub const ALL: [Relation; 3] = [Relation::AtMost, Relation::Equal, Relation::Differ];

    /// What `comparison` says of its left side minus its right side.
    pub fn of_comparison<Part>(comparison: Operator, difference: Sum<Part>) -> (Sum<Part>, Relation) {
        let is_reversed = matches!(comparison, Operator::Greater | Operator::GreaterOrEqual);
        let is_strict = matches!(comparison, Operator::Less | Operator::Greater);
        let sum = if is_reversed { difference.times(&IBig::NEG_ONE) } else { difference };
        (sum.shifted(u8::from(is_strict)), Relation::AtMost)
    }

    /// What holds if `sum` does not have this relation.
    pub fn denied<Part>(self, sum: Sum<Part>) -> (Sum<Part>, Relation) {
        match self {
            Relation::AtMost => (sum.times(&IBig::NEG_ONE).shifted(1), Relation::AtMost),
            Relation::Equal => (sum, Relation::Differ),
            Relation::Differ => (sum, Relation::Equal),
        }
    }
}

impl<Part> Sum<Part> {
    pub fn constant(constant: impl Into<IBig>) -> Self {
        Sum { terms: Vec::new(), constant: constant.into() }
    }

    pub fn of(part: Part) -> Self {
        Sum { terms: vec![(IBig::ONE, part)], constant: IBig::ZERO }
    }

    pub fn value(&self) -> Option<&IBig> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn shifted(mut self, amount: impl Into<IBig>) -> Self {
        self.constant += amount.into();
        self
    }

    pub fn times(mut self, factor: &IBig) -> Self {
        self.terms.retain(|_| !factor.is_zero());
        self.terms.iter_mut().for_each(|(coefficient, _)| *coefficient *= factor);
        self.constant *= factor;
        self
    }

    /// A part may then stand twice.
    pub fn plus(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self.shifted(other.constant)
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.times(&IBig::NEG_ONE))
    }

    pub fn map<Other>(self, convert: impl Fn(Part) -> Other) -> Sum<Other> {
        let terms = self.terms.into_iter().map(|(coefficient, part)| (coefficient, convert(part))).collect();
        Sum { terms, constant: self.constant }
    }
}

impl Sum {
    pub fn is_bounded(&self, store: &Store) -> bool {
        self.terms.iter().all(|(_, unknown)| unknown.is_bounded(store))
    }

    /// With the common factor of its coefficients taken out. `None` if it can then not be zero, and that matters.
    pub(super) fn reduced(mut self, relation: Relation) -> Option<Sum> {
        let magnitudes = self.terms.iter().map(|(coefficient, _)| coefficient.unsigned_abs());
        let Some(factor) = magnitudes.reduce(Gcd::gcd).filter(|factor| !factor.is_one()).map(IBig::from) else {
            return Some(self);
        };
        if relation != Relation::AtMost && !(&self.constant % &factor).is_zero() {
            return None;
        }
        self.terms.iter_mut().for_each(|(coefficient, _)| *coefficient /= &factor);
        self.constant = Wide::from(self.constant).ceil_div(&factor.into()).finite()?;
        Some(self)
    }
}

impl Space<'_> {
    /// Its least and its greatest value, by the bounds of its unknowns.
    pub fn extent(&self, sum: &Sum) -> (Wide, Wide) {
        let start = Wide::from(sum.constant.clone());
        sum.terms.iter().fold((start.clone(), start), |(least, most), (coefficient, unknown)| {
            let ((low, high), factor) = (unknown.bounds::<Wide>(self.store), Wide::from(coefficient.clone()));
            let (low, high) = if factor.sign().is_gt() { (low, high) } else { (high, low) };
            (least.plus(&low.times(&factor)), most.plus(&high.times(&factor)))
        })
    }

    /// Whether the relation holds, if the ranges alone tell.
    pub fn decide(&self, sum: &Sum, relation: Relation) -> Option<bool> {
        let (least, most) = self.extent(sum);
        if relation == Relation::AtMost {
            return (most.sign().is_le() || least.sign().is_gt()).then(|| most.sign().is_le());
        }
        let is_possible = match sum.clone().reduced(relation) {
            _ if least.sign().is_gt() || most.sign().is_lt() => false,
            Some(Sum { ref terms, ref constant }) if let [(sign, only)] = &terms[..] => {
                only.contains(self.store, &Wide::from(-constant * sign))
            }
            reduced => reduced.is_some(),
        };
        (!is_possible || least == most).then_some(is_possible == (relation == Relation::Equal))
    }

    pub fn state(&mut self, sum: Sum, relation: Relation) -> Outcome {
        if let Some(holds) = self.decide(&sum, relation) {
            return if holds { Ok(()) } else { Err(Empty) };
        }
        let sum = self.shortened(sum)?.reduced(relation).ok_or(Empty)?;
        match (&sum.terms[..], relation) {
            ([(sign, only)], _) => {
                let value = Wide::from(-&sum.constant * sign);
                match relation {
                    Relation::AtMost if sign.is_one() => self.lower(*only, &value),
                    Relation::AtMost => self.raise(*only, &value),
                    Relation::Equal => self.confine(*only, &value, &value),
                    Relation::Differ => self.remove(*only, &value),
                }
            }
            ([(sign, this), (other, that)], Relation::Differ)
                if *sign == -other
                    && let Some(offset) = View::offset_of(&(&sum.constant * sign)) =>
            {
                self.differ(View { unknown: *this, offset }, *that);
                Ok(())
            }
            _ => self.linear(&sum, relation, None),
        }
    }

    /// An unknown that is 1 if the relation holds, and 0 if not.
    pub fn reify(&mut self, sum: Sum, relation: Relation) -> Result<Unknown, Empty> {
        let (low, high) = self.decide(&sum, relation).map_or((0, 1), |holds| (holds.into(), holds.into()));
        let truth = self.unknown(&Wide::from(low), &Wide::from(high))?;
        if low < high {
            let sum = self.shortened(sum)?.reduced(relation).ok_or(Empty)?;
            self.linear(&sum, relation, Some(truth))?;
        }
        Ok(truth)
    }

    /// A new unknown that equals `sum`.
    pub fn name(&mut self, sum: Sum) -> Result<Unknown, Empty> {
        let (least, most) = self.extent(&sum);
        let unknown = self.unknown(&least, &most)?;
        if least < most {
            self.state(sum.minus(Sum::of(unknown)), Relation::Equal)?;
        }
        Ok(unknown)
    }

    pub fn unknown_for(&mut self, sum: Sum) -> Result<Unknown, Empty> {
        match &sum.terms[..] {
            [(coefficient, only)] if coefficient.is_one() && sum.constant.is_zero() => Ok(*only),
            _ => self.name(sum),
        }
    }

    pub fn view_for(&mut self, sum: Sum) -> Result<View, Empty> {
        match (&sum.terms[..], View::offset_of(&sum.constant)) {
            (&[(ref coefficient, unknown)], Some(offset)) if coefficient.is_one() => Ok(View { unknown, offset }),
            _ => Ok(View { unknown: self.name(sum)?, offset: 0 }),
        }
    }

    fn shortened(&mut self, mut sum: Sum) -> Result<Sum, Empty> {
        let mut named = Vec::new();
        while sum.terms.len() > MOST_TERMS {
            let terms = sum.terms.split_off(sum.terms.len() - MOST_TERMS / 2);
            named.push((IBig::ONE, self.name(Sum { terms, constant: IBig::ZERO })?));
        }
        sum.terms.extend(named);
        Ok(sum)
    }
}
