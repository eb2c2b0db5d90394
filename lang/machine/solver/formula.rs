//! What a ranged variable stands for: a sum of unknowns and of other formulas, or the truth of a relation on one.
//!
//! Making one states nothing. So however a program builds a sum, it becomes one linear constraint when it is used.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::range::{sort_of, sort_word};
use super::{Empty, Relation, Scalar, Space, Sum, Unknown, Wide};
use crate::machine::store::Store;
use crate::machine::word::Word;
use crate::rules::Sort;

/// The unknown that equals it, once one has been needed.
const NAME: usize = 0;
/// The call that it is the value of, for as long as it is to be shown so.
const ORIGIN: usize = 1;
const VARIABLE: usize = 2;
const SORT: usize = 3;
const RELATION: usize = 4;
const IS_BOUNDED: usize = 5;
const SERIAL: usize = 6;
/// Each term follows as a coefficient and a part.
const CONSTANT: usize = 7;

const MOST_TERMS: usize = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Formula(pub Word);

/// Each part of the sum is an unknown, or a formula without a relation. The sort is `boole` just if there is one.
pub struct Outline {
    pub sum: Sum<Word>,
    pub relation: Option<Relation>,
    pub sort: Sort,
    pub origin: Word,
}

impl Formula {
    pub fn variable(self, store: &Store) -> Word {
        store.field(self.0, VARIABLE)
    }

    pub fn sort(self, store: &Store) -> Sort {
        sort_of(store.field(self.0, SORT))
    }

    pub fn relation(self, store: &Store) -> Option<Relation> {
        let word = store.field(self.0, RELATION);
        (word != Word::NONE).then(|| Relation::ALL[word.small_value() as usize])
    }

    pub fn name(self, store: &Store) -> Option<Unknown> {
        Unknown::of(store, store.field(self.0, NAME))
    }

    pub fn origin(self, store: &Store) -> Option<Word> {
        Some(store.field(self.0, ORIGIN)).filter(|&origin| origin != Word::NONE)
    }

    pub fn forget_origin(self, store: &mut Store) {
        self.origin(store).into_iter().for_each(|_| store.assign_field(self.0, ORIGIN, Word::NONE));
    }

    /// Whether all its unknowns were when it was made, or are its own parts and are now.
    pub fn is_bounded(self, store: &Store) -> bool {
        let mut parts = store.fields(self.0).iter().skip(CONSTANT + 2).step_by(2);
        store.field(self.0, IS_BOUNDED) == Word::TRUE
            || parts.all(|&part| Unknown::of(store, part).is_some_and(|unknown| unknown.is_bounded(store)))
    }

    /// Whether its variable gets its value from `unknown`, and so has nothing to tell it.
    pub fn is_led_by(self, store: &Store, unknown: Unknown) -> bool {
        let is_view = || self.relation(store).is_none() && store.fields(self.0).last() == Some(&unknown.0);
        self.name(store) == Some(unknown) || store.header(self.0).size() == CONSTANT + 3 && is_view()
    }

    pub fn sum(self, store: &Store) -> Sum<Word> {
        let number = |word| Wide::read(store, word).finite().unwrap_or_default();
        let terms = store.fields(self.0)[CONSTANT + 1..].as_chunks().0.iter();
        let terms = terms.map(|&[coefficient, part]| (number(coefficient), part)).collect();
        Sum { terms, constant: number(store.field(self.0, CONSTANT)) }
    }
}

impl Space<'_> {
    /// `variable` may be nothing.
    pub fn formula(&mut self, Outline { mut sum, relation, sort, origin }: Outline, variable: Word) -> Formula {
        while sum.terms.len() > MOST_TERMS {
            let part = Sum { terms: sum.terms.split_off(sum.terms.len() - MOST_TERMS), constant: IBig::ZERO };
            let part = self.formula(Outline { sum: part, relation: None, sort, origin: Word::NONE }, Word::NONE);
            sum.terms.push((IBig::ONE, part.0));
        }
        let is_bounded = Word::boole(self.is_bounded(&sum));
        let relation = relation.map_or(Word::NONE, |relation| Word::small(relation as u64));
        let (serial, constant) = (self.solver.next_serial(), Wide::from(sum.constant).word(self.store));
        let mut fields = vec![Word::NONE, origin, variable, sort_word(sort), relation, is_bounded, serial, constant];
        for (coefficient, part) in sum.terms {
            fields.extend([Wide::from(coefficient).word(self.store), part]);
        }
        Formula(self.store.tuple(&fields))
    }

    /// It may say no where the ranges have shrunk since its formulas were made.
    pub fn is_bounded(&self, sum: &Sum<Word>) -> bool {
        sum.terms.iter().all(|&(_, part)| match Unknown::of(self.store, part) {
            Some(unknown) => unknown.is_bounded(self.store),
            None => Formula(part).is_bounded(self.store),
        })
    }

    /// The same sum, of the unknowns that are not fixed, from the oldest on.
    ///
    /// Formulas may share their parts. Each is older than all that use it, so the newest is taken apart first, and once.
    pub fn flatten(&mut self, Sum { mut terms, mut constant }: Sum<Word>) -> Sum {
        let (mut pending, mut flat) = (BTreeMap::<u64, (IBig, Word)>::new(), Vec::new());
        loop {
            self.store.charge(1 + terms.len());
            for (coefficient, part) in terms.drain(..) {
                let own = || self.store.field(part, SERIAL).small_value();
                let serial = Unknown::of(self.store, part).map_or_else(own, |unknown| unknown.serial(self.store));
                pending.entry(serial).or_insert((IBig::ZERO, part)).0 += coefficient;
            }
            let Some((_, (coefficient, part))) = pending.pop_last() else { break };
            match Unknown::of(self.store, part) {
                _ if coefficient.is_zero() => {}
                Some(unknown) if unknown.is_fixed(self.store) => {
                    constant += coefficient * unknown.low::<Wide>(self.store).finite().unwrap_or_default();
                }
                Some(unknown) => flat.push((coefficient, unknown)),
                None => {
                    let inner = Formula(part).sum(self.store).times(&coefficient);
                    (terms, constant) = (inner.terms, constant + inner.constant);
                }
            }
        }
        flat.reverse();
        Sum { terms: flat, constant }
    }

    /// Adds up the terms of each unknown.
    pub fn tidy(&mut self, sum: Sum) -> Sum {
        self.flatten(sum.map(|unknown| unknown.0))
    }

    /// An unknown that equals `formula`, and whose value its variable gets. Tells whether it is new.
    pub fn name_formula(&mut self, formula: Formula) -> Result<(Unknown, bool), Empty> {
        if let Some(name) = formula.name(self.store) {
            return Ok((name, false));
        }
        let sum = self.flatten(formula.sum(self.store));
        let name = match formula.relation(self.store) {
            Some(relation) => self.reify(sum, relation)?,
            None => self.name(sum)?,
        };
        self.store.assign_field(formula.0, NAME, name.0);
        self.assign_to(name, formula.variable(self.store), formula.sort(self.store));
        Ok((name, true))
    }
}
