//! The bounds that a run of arithmetic goals puts on numbers that have no range. They are worked out on scratch unknowns.
//!
//! Whatever is not understood, or not evaluated yet, is taken to be any number. So no solution is lost.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::{Empty, Outcome, Relation, Scalar, Space, Sum, Unknown, Wide};
use crate::machine::word::Word;
use crate::rules::{Head, Primitive, Term, VarId};

/// Each propagation is given up after so many runs.
const MOST_RUNS: u64 = 512;
/// A range with more bits than this is not halved.
const MOST_BITS: usize = 1 << 12;

/// Equations on `number`, or between a comparison and a truth value.
#[derive(Clone, Debug)]
pub struct Foresight {
    pub goals: Vec<(Term, Term)>,
    /// Those that have a term so far. The first are those of the first goal.
    pub variables: Vec<VarId>,
    /// How many of them the first goal has.
    pub targets: usize,
    /// The positions of those that any answer needs in full.
    pub needed: Vec<usize>,
    /// Whether narrowing might go on for ever without upper bounds.
    pub needs_ceilings: bool,
}

/// A number of successors, of zero or of the cell that stands for the rest.
pub struct Operand {
    pub count: UBig,
    pub rest: Option<Word>,
}

/// For a primitive on numerals, such as `10 ^ 6`.
fn folded(call: &Term) -> Option<Head> {
    let operands = Vec::from_iter(call.arguments().iter().map(Term::head));
    let are_numerals = operands.iter().all(|operand| matches!(operand, Head::Numeral(..)));
    Primitive::of(call.as_function()?).filter(|_| are_numerals)?.fold(&operands)
}

impl Space<'_> {
    /// The least and the greatest value of each of `cells`. The store is left as it was.
    pub fn foresee(&mut self, run: &Foresight, operands: &[Operand], cells: &[Word]) -> Result<Vec<[Wide; 2]>, Empty> {
        let shrunk = self.solver.shrunk.take();
        let bounds = self.suppose(|this| {
            let (mut unknowns, mut sums) = (FxHashMap::default(), FxHashMap::default());
            for (&id, Operand { count, rest }) in run.variables.iter().zip(operands) {
                let mut sum = Sum::constant(count.clone());
                if let Some(cell) = rest {
                    let natural = this.natural()?;
                    sum = sum.plus(Sum::of(*unknowns.entry(*cell).or_insert(natural)));
                }
                sums.insert(id, sum);
            }
            for (left, right) in &run.goals {
                this.suppose_goal(left, right, &mut sums)?;
            }
            this.settle()?;
            cells.iter().map(|cell| this.shave(unknowns[cell])).collect()
        });
        self.solver.shrunk = shrunk;
        bounds
    }

    fn suppose<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let scratch = self.store.begin_scratch();
        let result = work(self);
        self.give_up();
        self.solver.has_overflowed = false;
        self.store.end_scratch(scratch);
        result
    }

    fn settle(&mut self) -> Outcome {
        self.propagate_until(|_, runs| runs >= MOST_RUNS)?;
        self.give_up();
        Ok(())
    }

    fn natural(&mut self) -> Result<Unknown, Empty> {
        self.unknown(&0.into(), &Wide::Above)
    }

    fn suppose_goal(&mut self, left: &Term, right: &Term, sums: &mut FxHashMap<VarId, Sum>) -> Outcome {
        let comparison = left.as_function().and_then(Primitive::of).zip(right.as_boole());
        let sides = if comparison.is_some() { [left.argument(0), left.argument(1)] } else { [left, right] };
        let difference = self.sum_of(sides[0], sums)?.minus(self.sum_of(sides[1], sums)?);
        let (sum, relation) = match comparison.and_then(|(primitive, _)| primitive.comparison()) {
            Some(operator) => Relation::of_comparison(operator, difference),
            None => (difference, Relation::Equal),
        };
        let holds = comparison.is_none_or(|(_, holds)| holds);
        let (sum, relation) = if holds { (sum, relation) } else { relation.denied(sum) };
        let sum = self.tidy(sum);
        self.state(sum, relation)
    }

    /// The terms of a run are small.
    fn sum_of(&mut self, term: &Term, sums: &mut FxHashMap<VarId, Sum>) -> Result<Sum, Empty> {
        let primitive = match term.head() {
            Head::Variable(id) => {
                let natural = self.natural()?;
                return Ok(sums.entry(*id).or_insert(Sum::of(natural)).clone());
            }
            Head::Numeral(_, value) => return Ok(Sum::constant(value.clone())),
            Head::Plus(_, count) => return Ok(self.sum_of(term.argument(0), sums)?.shifted(count.clone())),
            _ if let Some(Head::Numeral(_, value)) = folded(term) => return Ok(Sum::constant(value)),
            _ => term.as_function().and_then(Primitive::of).filter(|primitive| primitive.row().narrows),
        };
        let Some(primitive) = primitive else { return self.natural().map(Sum::of) };
        let [left, right] = [self.sum_of(term.argument(0), sums)?, self.sum_of(term.argument(1), sums)?];
        let [left, right] = [left, right].map(|sum| self.tidy(sum));
        match primitive {
            Primitive::Add => Ok(left.plus(right)),
            Primitive::Subtract => self.monus(left, right),
            Primitive::Multiply => self.multiply(left, right),
            // A division by zero may never be evaluated.
            Primitive::Divide | Primitive::Modulo if self.extent(&right).0.sign().is_gt() => {
                let [quotient, remainder] = self.divide(left, right)?;
                Ok(if primitive == Primitive::Divide { quotient } else { remainder })
            }
            _ => self.natural().map(Sum::of),
        }
    }

    fn refutes(&mut self, unknown: Unknown, low: &Wide, high: &Wide) -> bool {
        self.suppose(|this| this.confine(unknown, low, high).and_then(|()| this.settle()).is_err())
    }

    /// Moves each bound inwards, by halving, past all that propagation refutes.
    fn shave(&mut self, unknown: Unknown) -> Result<[Wide; 2], Empty> {
        for is_low in [true, false] {
            let (low, high) = unknown.bounds::<Wide>(self.store);
            let (end, mut kept) = if is_low { (low, high.clone()) } else { (high.clone(), low) };
            if !high.is_finite() || high.bits() > MOST_BITS || !self.refutes(unknown, &end, &end) {
                continue;
            }
            let mut refuted = end.clone();
            while refuted.clone().max(kept.clone()).minus(&refuted.clone().min(kept.clone())) > 1.into() {
                let middle = refuted.plus(&kept).floor_div(&2.into());
                let [first, last] = if is_low { [&end, &middle] } else { [&middle, &end] };
                *(if self.refutes(unknown, first, last) { &mut refuted } else { &mut kept }) = middle.clone();
            }
            if is_low { self.raise(unknown, &refuted.shifted(1)) } else { self.lower(unknown, &refuted.shifted(-1)) }?;
            self.settle()?;
        }
        Ok(unknown.bounds(self.store).into())
    }
}
