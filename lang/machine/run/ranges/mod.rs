//! Variables with ranges: how the machine's terms meet the solver.
//!
//! # Note: ranged variables
//!
//! A ranged variable is an eager variable whose oldest constraint is a [`Formula`]. One that the program has ranged stands
//! for an unknown, and is bound when that is fixed. One that arithmetic has made stands for a sum or a comparison, of which
//! the solver knows nothing until it is used. Binding either wakes its formula, which is then stated to equal the term. So
//! `=`, patterns and `if` need no code of their own: `if X < Y` guesses a ranged `boole`.
//!
//! Ranges that have not failed may still hold no solution. So whatever restricts one taints the branch, and no equation that
//! rests on it drops the later ones.

mod arithmetic;
mod connectives;
mod foresight;
mod functions;
mod labelling;
mod residue;

use dashu_int::IBig;
use rustc_hash::FxHashSet;

use super::constraints::Waiter;
use super::nested::Demand;
use super::{Event, FAIL, Machine, Next};
use crate::machine::code::{Builtin, Label};
use crate::machine::solver::{Empty, Formula, Outcome, Outline, Relation, Solver, Space, Sum, Unknown, Wide};
use crate::machine::store::layout::CLOCK;
use crate::machine::store::{Shape, Variables};
use crate::machine::word::{Header, WORD, Word};
use crate::rules::{ConId, Literal, Sort};

#[derive(Default)]
pub struct Ranges {
    pub solver: Solver,
    /// Whether a variable has ever had a range, and whether arithmetic has ever made one.
    pub is_active: bool,
    has_derived: bool,
    /// The constraints of the variables that the work in hand has bound.
    woken: Vec<Word>,
    /// The serial numbers of the unknowns that were last restricted. Only a hint.
    culprits: Vec<u64>,
    /// In a trace, the unknowns that [`Event::Propagated`] is about.
    pub shrunk: Vec<Unknown>,
}

impl Machine {
    fn space(&mut self) -> Space<'_> {
        Space { store: &mut self.store, solver: &mut self.ranges.solver }
    }

    pub fn formula_of(&self, word: Word) -> Option<Formula> {
        let (variable, Shape::Variable(_)) = self.store.inspect(word) else { return None };
        let oldest = self.watchers(variable).last().filter(|&constraint| self.kind(constraint) == Waiter::Range);
        oldest.map(|constraint| Formula(self.subject(constraint)))
    }

    /// What a number is some successors of, unless that is zero. Any other term is its own end.
    fn end_of(&self, term: Word) -> Option<Word> {
        match self.store.inspect(term) {
            (number, Shape::Object(header)) if header.zero().is_some() => self.store.read_number(number, None).0.rest,
            (other, _) => Some(other),
        }
    }

    fn formula_under(&self, term: Word) -> Option<Formula> {
        self.formula_of(self.end_of(term)?)
    }

    fn call_at_end_of(&self, term: Word) -> Option<Word> {
        self.end_of(term).filter(|&end| matches!(self.store.inspect(end).1, Shape::Suspension(_)))
    }

    /// A new variable for the formula that `formula` gives. It is as old as the header `like` says.
    fn ranged_variable(&mut self, like: Header, formula: impl FnOnce(&mut Self, Word) -> Formula) -> Word {
        self.ranges.is_active = true;
        let header = Header::variable(like.stamp()).with(Header::EAGER | Header::WATCHED);
        let variable = Word(self.store.allocate(header, [Word::NONE]));
        let formula = formula(self, variable);
        let constraint = self.waiter(Waiter::Range, formula.0);
        self.store.memory[variable.0 + WORD] = self.store.tuple(&[constraint, Word::NONE]);
        variable
    }

    /// Binds a variable without a range to one that has.
    fn give_range(&mut self, plain: Word, formula: impl FnOnce(&mut Self, Word) -> Formula) -> Word {
        let header = self.store.header(plain);
        let variable = self.ranged_variable(header, formula);
        self.store.assign(plain.0, variable);
        self.ranges.woken.extend(header.has(Header::WATCHED).then(|| self.store.field(plain, 0)));
        variable
    }

    /// The widest range of its sort, for a variable that has none.
    fn introduce(&mut self, plain: Word, sort: Sort) -> Result<Unknown, Empty> {
        let low = if sort == Sort::Number { 0.into() } else { Wide::Below };
        let unknown = self.space().unknown(&low, &Wide::Above)?;
        let outline = Outline { sum: Sum::of(unknown.0), relation: None, sort, origin: Word::NONE };
        let variable = self.give_range(plain, |this, variable| this.space().formula(outline, variable));
        self.space().assign_to(unknown, variable, sort);
        self.add_constraint(Waiter::Unknown, unknown.0);
        self.store.taint();
        Ok(unknown)
    }

    /// `term` is a normal form of this sort, and no stand-in. A `boole` is 0 or 1, and has a range if it is unbound.
    fn operand(&mut self, mut term: Word, sort: Sort) -> Result<Sum<Word>, Empty> {
        let mut constant = IBig::ZERO;
        loop {
            term = self.store.resolve(term);
            let part = match self.store.as_literal(term) {
                _ if let Some(formula) = self.formula_of(term) => self.part_for(formula)?,
                _ if term.is_cell() => self.introduce(term, sort)?.0,
                Some(Literal::Integer(value)) => return Ok(Sum::constant(value)),
                _ if sort == Sort::Boole => return Ok(Sum::constant(u8::from(term == Word::TRUE))),
                _ => {
                    let number = self.store.gather(term, None);
                    constant += number.count;
                    let Some(rest) = number.rest else { return Ok(Sum::constant(constant)) };
                    term = rest;
                    continue;
                }
            };
            return Ok(Sum::of(part).shifted(constant));
        }
    }

    fn flat_operand(&mut self, term: Word, sort: Sort) -> Result<Sum, Empty> {
        let sum = self.operand(term, sort)?;
        Ok(self.space().flatten(sum))
    }

    fn flat_sum(&mut self, formula: Formula) -> Sum {
        let sum = formula.sum(&self.store);
        self.space().flatten(sum)
    }

    /// What stands for `formula` in a sum. A truth is labelled too, since deciding it first is mostly the shortest way.
    fn part_for(&mut self, formula: Formula) -> Result<Word, Empty> {
        if formula.relation(&self.store).is_none() {
            return Ok(formula.0);
        }
        let (truth, is_new) = self.space().name_formula(formula)?;
        if is_new && formula.is_bounded(&self.store) {
            self.add_constraint(Waiter::Unknown, truth.0);
        }
        Ok(truth.0)
    }

    fn value_word(&mut self, value: IBig, sort: Sort) -> Option<Word> {
        Some(match sort {
            Sort::Number => self.store.numeral(ConId::ZERO, &value.try_into().ok()?),
            Sort::Boole => Word::boole(value.is_one()),
            _ => self.store.literal(&Literal::Integer(value)),
        })
    }

    /// The term for the result of an operation.
    fn derive(&mut self, outline: Outline) -> Result<Word, Empty> {
        let known = match outline.relation {
            Some(relation) => {
                let flat = self.space().flatten(outline.sum.clone());
                self.space().decide(&flat, relation).map(|holds| IBig::from(u8::from(holds)))
            }
            None => outline.sum.value().cloned(),
        };
        if let Some(value) = known {
            return self.value_word(value, outline.sort).ok_or(Empty);
        }
        self.ranges.has_derived = true;
        let formula = |this: &mut Self, variable| this.space().formula(outline, variable);
        Ok(self.ranged_variable(Header(self.store.get(CLOCK)), formula))
    }

    /// Notes that the branch rests on the ranges of `sum`.
    fn restricts(&mut self, sum: &Sum) {
        self.store.taint();
        self.ranges.culprits.clear();
        self.ranges.culprits.extend(sum.terms.iter().map(|(_, unknown)| unknown.serial(&self.store)));
    }

    fn state(&mut self, sum: Sum<Word>, relation: Relation) -> Outcome {
        let sum = self.space().flatten(sum);
        self.state_flat(sum, relation)
    }

    fn state_flat(&mut self, sum: Sum, relation: Relation) -> Outcome {
        if self.space().decide(&sum, relation) == Some(true) {
            return Ok(());
        }
        self.restricts(&sum);
        self.space().state(sum, relation)
    }

    /// Does some work on ranges, propagates, and gives the result of the work.
    fn with_ranges(&mut self, work: impl FnOnce(&mut Self) -> Result<Word, Empty>) -> Next {
        let Ok(result) = work(self) else { return self.run_dry() };
        self.store.push_frame(&[result], Builtin::Force);
        self.propagate()
    }

    fn drop_work(&mut self) {
        self.space().give_up();
        self.ranges.woken.clear();
    }

    fn run_dry(&mut self) -> Next {
        self.drop_work();
        if std::mem::take(&mut self.ranges.solver.has_overflowed) {
            return Err(Event::OutOfMemory);
        }
        if self.code.observations.is_empty() {
            return Ok(self.store.backtrack());
        }
        self.next = FAIL?;
        Err(Event::RanDry)
    }

    /// Leaves frames for all that follows from the work in hand.
    #[inline]
    fn propagate(&mut self) -> Next {
        let Ok(has_finished) = self.space().propagate() else { return self.run_dry() };
        while let Some(unknown) = self.ranges.solver.settled.pop() {
            self.pass_on_value(unknown);
        }
        while let Some(constraints) = self.ranges.woken.pop() {
            self.store.push_frame(&[constraints], Builtin::Wake);
        }
        if !has_finished {
            let queue = self.space().suspend();
            let list = queue.into_iter().rfold(Word::NONE, |rest, propagator| self.store.tuple(&[propagator, rest]));
            self.store.push_frame(&[list], Builtin::Propagate);
        }
        let next = self.succeed();
        match self.ranges.solver.shrunk.as_mut().filter(|shrunk| !shrunk.is_empty()) {
            Some(shrunk) => {
                (self.next, self.ranges.shrunk) = (next?, std::mem::take(shrunk));
                Err(Event::Propagated)
            }
            None => next,
        }
    }

    pub(super) fn resume_propagation(&mut self, [list]: [Word; 1]) -> Next {
        let queue = Vec::from_iter(self.links(list).map(|link| self.store.field(link, 0)));
        queue.into_iter().for_each(|propagator| self.space().resume(propagator));
        self.propagate()
    }

    /// If its variable has been bound to anything that does not fit, that is found when its formula wakes.
    #[inline]
    fn pass_on_value(&mut self, unknown: Unknown) {
        let (term, sort) = (self.store.resolve(unknown.variable(&self.store)), unknown.sort(&self.store));
        let small = unknown.small_bounds(&self.store).filter(|_| term.is_cell() && sort != Sort::Boole);
        let found = match small.and_then(|(value, _)| Word::pack(sort, value as u64)) {
            Some(value) => Some((term, value)),
            None => self.rest_and_value(term, unknown, sort),
        };
        let Some((variable, value)) = found else { return };
        let Shape::Variable(header) = self.store.inspect(variable).1 else { return };
        self.store.assign(variable.0, value);
        if header.has(Header::WATCHED) {
            let list = self.store.field(variable, 0);
            let [constraint, rest] = [0, 1].map(|index| self.store.field(list, index));
            let is_own = rest == Word::NONE
                && self.kind(constraint) == Waiter::Range
                && Formula(self.subject(constraint)).is_led_by(&self.store, unknown);
            self.ranges.woken.extend((!is_own).then_some(list));
        }
    }

    /// The cell that `term` ends in, and what that is if `term` equals `unknown`.
    fn rest_and_value(&mut self, mut term: Word, unknown: Unknown, sort: Sort) -> Option<(Word, Word)> {
        let mut value = term.is_pointer().then(|| unknown.low::<Wide>(&self.store).finite())??;
        while sort == Sort::Number && term.is_object() && value >= IBig::ZERO {
            let number = self.store.gather(term, None);
            (term, value) = (number.rest?, value - number.count);
        }
        Some((term, self.value_word(value, sort)?)).filter(|_| term.is_cell())
    }

    /// If `term` holds a stand-in, awaits its value and then goes on with `frame`.
    fn await_stand_in(&mut self, term: Word, sort: Sort, frame: &[Word], resume: Builtin) -> Option<Next> {
        let stand_in = self.stand_in_within(term)?;
        let sample = match sort {
            Sort::Number => Some(ConId::ZERO),
            Sort::Boole => Some(ConId::TRUE),
            _ => None,
        };
        self.store.push_frame(frame, resume);
        Some(self.await_outer(stand_in, Demand::of_sample(sample)))
    }

    /// Its variable has been bound.
    pub(super) fn wake_formula(&mut self, formula: Formula) -> Next {
        self.store.push_frame(&[formula.0], Builtin::Equate);
        self.normalise(formula.variable(&self.store))
    }

    pub(super) fn equate(&mut self, frame @ [formula]: [Word; 1]) -> Next {
        let formula = Formula(formula);
        let (term, sort) = (self.store.resolve(formula.variable(&self.store)), formula.sort(&self.store));
        if let Some(next) = self.await_stand_in(term, sort, &frame, Builtin::Equate) {
            return next;
        }
        self.with_ranges(|this| this.equate_with(formula, term, sort).map(|()| Word::TRUE))
    }

    fn equate_with(&mut self, formula: Formula, term: Word, sort: Sort) -> Outcome {
        let other = self.formula_under(term);
        if term.is_cell() && other.is_none() {
            let is_watched = self.store.header(term).has(Header::WATCHED);
            self.give_range(term, |_, _| formula);
            is_watched.then(|| self.settle_at_last(term));
            return Ok(());
        } else if other == Some(formula) {
            return if term.is_cell() { Ok(()) } else { Err(Empty) };
        }
        // It may now be among its own operands.
        other.into_iter().for_each(|other| other.forget_origin(&mut self.store));
        if let (Some(relation), None, false) =
            (formula.relation(&self.store), formula.name(&self.store), term.is_cell())
        {
            let sum = formula.sum(&self.store);
            let (sum, relation) = if term == Word::TRUE { (sum, relation) } else { relation.denied(sum) };
            return self.state(sum, relation);
        }
        let own = Sum::of(self.part_for(formula)?);
        if sort == Sort::Number
            && other.is_none()
            && let (number, _) = self.store.read_number(term, None)
            && let Some(rest) = number.rest.filter(|rest| rest.is_cell())
        {
            return self.take_successors(own.shifted(-IBig::from(number.count)), rest);
        }
        let theirs = self.operand(term, sort)?;
        self.state(own.minus(theirs), Relation::Equal)
    }

    /// A pattern has named what is left of a number. That needs no unknown of its own.
    fn take_successors(&mut self, left: Sum<Word>, rest: Word) -> Outcome {
        let sum = self.space().flatten(left).map(|unknown| unknown.0);
        self.state(sum.clone().times(&IBig::NEG_ONE), Relation::AtMost)?;
        self.ranges.has_derived = true;
        let outline = Outline { sum, relation: None, sort: Sort::Number, origin: Word::NONE };
        let is_watched = self.store.header(rest).has(Header::WATCHED);
        self.give_range(rest, |this, variable| this.space().formula(outline, variable));
        is_watched.then(|| self.settle_at_last(rest));
        Ok(())
    }

    /// The ranged variables that `root` leads to, also through calls, among its first `most` impure parts.
    fn ranged_within(&mut self, root: Word, most: usize) -> Variables {
        let mut variables = self.variables_within(root, most);
        variables.retain(|&variable| self.formula_of(variable).is_some());
        variables
    }

    fn variables_within(&mut self, root: Word, most: usize) -> Variables {
        let (mut pending, mut seen, mut variables) = (vec![root], FxHashSet::default(), Variables::default());
        while let Some(word) = pending.pop().filter(|_| seen.len() < most) {
            match self.store.inspect(word) {
                (variable, Shape::Variable(_)) => _ = variables.insert(variable),
                // These hold outer terms and images.
                (_, Shape::Suspension(header)) if self.code[Label(header.id())].is_builtin() => {}
                (word, _) if !self.store.is_pure(word) && seen.insert(word) => {
                    pending.extend(self.store.fields(word).iter().rev());
                }
                _ => {}
            }
        }
        self.store.charge(4 * seen.len());
        variables
    }
}
