//! The propagators, one in each file. Each is a tuple: its kind, two flags, and then its operands.

mod allowed;
mod circuit;
mod differ;
mod distinct;
mod element;
mod linear;
mod maximum;
mod power;
mod product;
mod remainder;

use dashu_int::IBig;

use super::range::Interest;
use super::scalar::as_small;
use super::{Empty, Outcome, Scalar, Space, Unknown, Wide};
use crate::machine::store::Store;
use crate::machine::word::{WORD, Word};

const KIND: usize = 0;
/// These two are not trailed. The first is set only within a routine, and the second only when the tuple is new.
const IS_QUEUED: usize = 1;
/// Whether it can compute in `i64`. Ranges only shrink, so it always can from then on.
const IS_NARROW: usize = 2;
const FIRST_OPERAND: usize = 3;

/// A product of two numbers within this fits an `i64`, with room to spare.
const LARGEST_FACTOR: i64 = 1 << 30;

const BOUNDS: &[Interest] = &[Interest::Low, Interest::High];
const CHANGES: &[Interest] = &[Interest::Change];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Linear,
    Product,
    Square,
    Absolute,
    Power,
    Remainder,
    Maximum,
    Element,
    // These are costly.
    Distinct,
    Circuit,
    Allowed,
}

impl Kind {
    const ALL: [Kind; 11] = {
        use Kind::*;
        [Linear, Product, Square, Absolute, Power, Remainder, Maximum, Element, Distinct, Circuit, Allowed]
    };
}

#[derive(Clone, Copy)]
pub(super) struct Propagator(pub Word);

/// `unknown + offset`.
#[derive(Clone, Copy)]
pub struct View {
    pub unknown: Unknown,
    pub offset: i64,
}

impl View {
    pub(super) fn offset_of(constant: &IBig) -> Option<i64> {
        i64::try_from(constant).ok().filter(|offset| offset.unsigned_abs() <= LARGEST_FACTOR as u64)
    }
}

impl Propagator {
    #[inline]
    fn kind(self, store: &Store) -> Kind {
        Kind::ALL[store.field(self.0, KIND).small_value() as usize]
    }

    #[inline]
    fn set_flag(self, store: &mut Store, flag: usize, value: bool) {
        store.memory[self.0.address() + (flag as u64 + 1) * WORD] = Word::boole(value);
    }

    #[inline]
    pub fn set_queued(self, store: &mut Store, value: bool) {
        self.set_flag(store, IS_QUEUED, value);
    }

    #[inline]
    fn operands(self, store: &Store) -> &[Word] {
        &store.fields(self.0)[FIRST_OPERAND..]
    }

    #[inline]
    fn operand(self, store: &Store, index: usize) -> Word {
        store.field(self.0, FIRST_OPERAND + index)
    }

    #[inline]
    fn unknowns<const COUNT: usize>(self, store: &Store) -> [Unknown; COUNT] {
        std::array::from_fn(|index| Unknown(self.operand(store, index)))
    }
}

fn is_within(store: &Store, unknown: Unknown, largest: i64) -> bool {
    unknown.small_bounds(store).is_some_and(|(low, high)| -largest <= low && high <= largest)
}

impl Space<'_> {
    fn make(&mut self, kind: Kind, operands: &[Word]) -> Propagator {
        Propagator(self.store.tuple(&[&[Word::small(kind as u64), Word::FALSE, Word::FALSE], operands].concat()))
    }

    /// Makes a propagator on `unknowns` alone, and runs it once, which gives its result a range.
    fn post(&mut self, kind: Kind, unknowns: &[Unknown]) -> Outcome {
        let propagator = self.make(kind, &Vec::from_iter(unknowns.iter().map(|unknown| unknown.0)));
        self.start(propagator, unknowns, if kind == Kind::Circuit { CHANGES } else { BOUNDS })?;
        let largest = |index: usize| match (kind, index) {
            (Kind::Product, 0 | 1) | (Kind::Square, 0) => LARGEST_FACTOR,
            _ => i64::MAX,
        };
        let mut fits = unknowns.iter().enumerate().map(|(index, &it)| is_within(self.store, it, largest(index)));
        let is_narrow = fits.all(|fits| fits);
        propagator.set_flag(self.store, IS_NARROW, is_narrow);
        Ok(())
    }

    fn subscribe(&mut self, propagator: Propagator, unknowns: &[Unknown], interests: &[Interest]) {
        for &interest in interests {
            unknowns.iter().for_each(|&unknown| self.watch(unknown, interest, &[propagator.0]));
        }
    }

    fn start(&mut self, propagator: Propagator, unknowns: &[Unknown], interests: &[Interest]) -> Outcome {
        self.subscribe(propagator, unknowns, interests);
        propagator.set_queued(self.store, true);
        self.run(propagator)
    }

    #[inline(always)]
    pub(super) fn enqueue(&mut self, propagator: Propagator) {
        let &[kind, is_queued] = self.store.memory.words_of(propagator.0);
        propagator.set_queued(self.store, true);
        let is_costly = kind.0 >= Word::small(Kind::Distinct as u64).0;
        let queue = if is_costly { &mut self.solver.late } else { &mut self.solver.queue };
        queue.push_if(is_queued == Word::FALSE, propagator);
    }

    #[inline(always)]
    pub(super) fn enqueue_cheap(&mut self, propagator: Propagator) {
        let is_queued = self.store.field(propagator.0, IS_QUEUED);
        propagator.set_queued(self.store, true);
        self.solver.queue.push_if(is_queued == Word::FALSE, propagator);
    }

    /// It counts as queued while it runs, so its own changes wake it only if it says that it has more to do.
    #[inline(always)]
    pub(super) fn run(&mut self, propagator: Propagator) -> Outcome {
        self.solver.propagations += 1;
        self.store.count_steps(1);
        let &[kind, _, is_narrow] = self.store.memory.words_of(propagator.0);
        let is_at_fixpoint = match is_narrow {
            Word::TRUE if kind == Word::small(Kind::Linear as u64) => self.run_narrow_linear(propagator),
            Word::TRUE => self.run_on::<i64>(propagator),
            _ => self.run_on::<Wide>(propagator),
        };
        propagator.set_queued(self.store, false);
        if !is_at_fixpoint? {
            self.enqueue(propagator);
        }
        Ok(())
    }

    #[inline(never)]
    fn run_on<N: Scalar>(&mut self, propagator: Propagator) -> Result<bool, Empty> {
        let changes = self.solver.changes;
        match propagator.kind(self.store) {
            Kind::Linear => return self.run_wide_linear(propagator),
            Kind::Square => return self.run_even::<N>(propagator.unknowns(self.store), 2),
            Kind::Absolute => return self.run_even::<N>(propagator.unknowns(self.store), 1),
            Kind::Product => self.run_product::<N>(propagator.unknowns(self.store)),
            Kind::Power => self.run_power(propagator.unknowns(self.store)),
            Kind::Remainder => self.run_remainder::<N>(propagator.unknowns(self.store)),
            Kind::Maximum => self.run_maximum::<N>(propagator.unknowns(self.store)),
            Kind::Element => self.run_element::<N>(propagator),
            Kind::Distinct => self.run_distinct(propagator),
            Kind::Circuit => self.run_circuit(propagator),
            Kind::Allowed => self.run_allowed::<N>(propagator),
        }?;
        Ok(self.solver.changes == changes)
    }

    /// Takes the value of a fixed unknown from those that must differ from it.
    #[inline]
    pub(super) fn tell_value(&mut self, unknown: Unknown) -> Outcome {
        match as_small(self.store.field(unknown.0, super::range::LOW)) {
            Some(value) => self.tell(unknown, &value),
            None => self.tell(unknown, &unknown.low::<Wide>(self.store)),
        }
    }

    #[inline]
    fn tell<N: Scalar>(&mut self, unknown: Unknown, value: &N) -> Outcome {
        self.tell_disequalities(unknown, value)?;
        self.tell_distinct(unknown, value)
    }
}
