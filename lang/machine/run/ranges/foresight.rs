//! Before numbers without a range are narrowed, they are given the bounds that the goals ahead imply.
//!
//! A lower bound is a binding. An upper bound is a *ceiling*: a constraint that no answer shows, since its goals imply it.

use dashu_int::UBig;

use crate::machine::code::{Builtin, Label};
use crate::machine::core::Origin;
use crate::machine::run::constraints::Waiter;
use crate::machine::run::{FAIL, Machine, Next};
use crate::machine::solver::{Operand, Wide};
use crate::machine::store::{Number, Shape};
use crate::machine::word::Word;
use crate::rules::{ConId, Head, Primitive, Term};

/// Narrowing one linear goal is quicker than foresight where all its numbers are below this.
const SMALLEST_FORESEEN: u8 = 128;

impl Machine {
    pub(in crate::machine::run) fn foresee(&mut self, index: Word, terms: Word) -> Next {
        let run = self.code.foresights[index.small_value() as usize].clone();
        let operands = Vec::from_iter((0..run.variables.len()).map(|position| {
            let Number { count, rest } = self.store.gather(self.store.field(terms, position), None);
            Operand { count, rest }
        }));
        let is_unbound = |&cell: &Word| matches!(self.store.inspect(cell).1, Shape::Variable(_));
        let rests = |operands: &[Operand]| Vec::from_iter(operands.iter().filter_map(|it| it.rest).filter(is_unbound));
        let mut cells = rests(&operands[..run.targets]);
        let is_special = |cell: Word| self.formula_of(cell).is_some() || self.outer_of(cell).is_some();
        // Such a side is bound to the other as it stands.
        let is_bare = |side: &Term| {
            let operand = run.variables.iter().zip(&operands).find(|(id, _)| side.as_variable() == Some(**id));
            operand.is_some_and(|(_, it)| it.count.is_zero() && it.rest.as_ref().is_some_and(is_unbound))
        };
        let is_large = |count: &UBig| *count >= SMALLEST_FORESEEN.into();
        let mut parts = [&run.goals[0].0, &run.goals[0].1].into_iter().flat_map(|side| side.subterms(|_| true));
        let is_worth = run.needs_ceilings
            || operands.iter().any(|operand| is_large(&operand.count))
            || parts
                .any(|part| matches!(part.head(), Head::Numeral(_, count) | Head::Plus(_, count) if is_large(count)));
        let is_idle = cells.is_empty() || is_bare(&run.goals[0].0) || is_bare(&run.goals[0].1);
        let mut needed = run.needed.iter().filter_map(|&position| operands[position].rest);
        if is_idle || rests(&operands).into_iter().any(is_special) {
            return self.succeed();
        } else if let Some(call) = needed.find(|&rest| self.is_plain_call(rest)) {
            self.store.push_frame(&[index, terms], Builtin::ForeseePending);
            return self.normalise(call);
        } else if !is_worth {
            return self.succeed();
        }
        cells.sort_unstable_by_key(|cell| cell.0);
        cells.dedup();
        let Ok(bounds) = self.space().foresee(&run, &operands, &cells) else { return FAIL };
        for (cell, [low, high]) in cells.into_iter().zip(bounds) {
            let natural = |bound: Wide| UBig::try_from(bound.finite()?).ok();
            let (count, high) = (natural(low).unwrap_or_default(), natural(high));
            let rest = match &high {
                Some(high) if *high == count => None,
                _ => Some(if count.is_zero() { cell } else { self.store.fresh(false) }),
            };
            if let Some((rest, high)) = rest.zip(high).filter(|_| run.needs_ceilings) {
                self.put_ceiling(rest, &(high - &count));
            }
            let term = self.store.number(ConId::ZERO, &Number { count, rest });
            self.store.push_frame(&[cell, term], Builtin::UnifyPending);
        }
        self.succeed()
    }

    /// Whether `word` is a suspension that neither chooses nor binds: a pure one, or arithmetic on pure operands.
    fn is_plain_call(&self, word: Word) -> bool {
        let (cell, Shape::Suspension(header)) = self.store.inspect(word) else { return false };
        let is_pure = |&part: &Word| self.store.is_pure(self.store.resolve(part));
        let is_arithmetic = |part: &Term| !part.has_calls() || part.as_function().and_then(Primitive::of).is_some();
        match self.code[Label(header.id())].origin() {
            _ if is_pure(&cell) => true,
            Origin::Template { term, .. } => {
                term.subterms(Term::has_calls).all(is_arithmetic) && self.store.fields(cell).iter().all(is_pure)
            }
            _ => false,
        }
    }

    fn put_ceiling(&mut self, variable: Word, most: &UBig) {
        let most = self.store.numeral(ConId::ZERO, most);
        let subject = self.store.tuple(&[variable, most]);
        let constraint = self.waiter(Waiter::Ceiling, subject);
        self.watch(variable, constraint);
    }

    /// It evaluates nothing.
    pub(in crate::machine::run) fn wake_ceiling(&mut self, subject: Word) -> Next {
        let Number { count, rest } = self.store.gather(self.store.field(subject, 0), None);
        let most = self.store.magnitude(self.store.field(subject, 1));
        if count > most {
            return FAIL;
        }
        rest.into_iter().for_each(|rest| self.put_ceiling(rest, &(&most - &count)));
        self.succeed()
    }
}
