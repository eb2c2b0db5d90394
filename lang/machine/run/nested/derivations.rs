//! The end of a derivation in brackets, in a `not` or in a table: its result is evaluated, and its constraints settled.

use super::stand_ins::Demand;
use crate::driver::Review;
use crate::machine::code::Builtin;
use crate::machine::run::constraints::Waiter;
use crate::machine::run::{Event, FAIL, Machine, Next};
use crate::machine::store::Variables;
use crate::machine::store::layout::CONSTRAINTS;
use crate::machine::word::Word;

/// One that has ended with disequalities, which the engine must review.
pub struct Derivation {
    pub disequalities: Vec<Vec<(Word, Word)>>,
    /// The variables of the result.
    pub visible: Variables,
    pub stand_ins: Vec<Word>,
    /// Terms whose types are known, each set with its index among the code's remarks.
    pub remarks: Vec<(usize, Vec<Word>)>,
}

impl Machine {
    /// The clause of a search has given `value`.
    pub(in crate::machine::run) fn derived(&mut self, value: Word) -> Next {
        self.store.pop_frame::<0>();
        if self.store.is_ground(value) && self.store.memory[CONSTRAINTS] == Word::NONE {
            return self.collect(value, &[]);
        }
        self.evaluate_result(Word::NONE, value)
    }

    /// `table` is the position of an open table, or nothing in a search.
    pub(in crate::machine::run) fn evaluate_result(&mut self, table: Word, result: Word) -> Next {
        self.store.push_frame(&[table, result, Word::NONE], Builtin::Conclude);
        self.objective().into_iter().for_each(|term| self.store.push_frame(&[term], Builtin::NormalisePending));
        self.normalise(result)
    }

    /// `seen` is the list of constraints as it was when their terms were last evaluated.
    pub(in crate::machine::run) fn conclude_derivation(&mut self, frame @ [table, result, seen]: [Word; 3]) -> Next {
        self.store.push_frame(&frame, Builtin::Conclude);
        if self.resume_postponed()? {
            return self.succeed();
        }
        if let Some(next) = self.label_all(result) {
            return next;
        } else if self.ranges.is_active && !self.open_unknowns().is_empty() {
            let site = if table == Word::NONE { self.innermost_search().site } else { self.tables.site_of(table) };
            return Err(Event::Unbounded(self.code.sites[site].function));
        }
        if let Some(&negation) = self.live(Waiter::Negation).first() {
            return self.insist_on(negation);
        }
        let (constraints, all) = (self.live(Waiter::Differ), self.store.memory[CONSTRAINTS]);
        let lists = Vec::from_iter(constraints.iter().map(|&constraint| self.subject(constraint)));
        if !constraints.is_empty() && all != seen {
            self.reserve(2 * lists.len())?;
            self.store.pop_frame::<3>();
            self.store.push_frame(&[table, result, all], Builtin::Conclude);
            lists.into_iter().for_each(|pairs| self.store.push_frame(&[pairs], Builtin::NormalisePending));
            return self.succeed();
        }
        if self.nest.has_stand_ins && table == Word::NONE {
            let variables = {
                let objective = self.objective();
                self.variables_in(lists.iter().copied().chain([result]).chain(objective))
            };
            if self.catch_up(variables) {
                return self.succeed();
            }
            if let Some(outer) = self.objective().and_then(|objective| self.stand_in_within(objective)) {
                return self.await_outer(outer, Demand::Literal);
            }
            for (&constraint, &pairs) in constraints.iter().zip(&lists) {
                if self.variables_in([pairs]).iter().all(|&variable| self.outer_of(variable).is_some()) {
                    return self.decide_outside(constraint, pairs);
                }
            }
        }
        if constraints.is_empty() { self.record(&[]) } else { Err(Event::Constrained) }
    }

    /// For a disequality of outer variables alone, on which it depends whether there is a derivation at all.
    fn decide_outside(&mut self, constraint: Word, pairs: Word) -> Next {
        let [left, right] = [0, 1].map(|index| self.store.resolve(self.store.field(pairs, index)));
        let (variable, term) = if left.is_cell() { (left, right) } else { (right, left) };
        match self.outer_of(variable).zip(self.outer_of(term)).and_then(|(this, that)| self.are_same(this, that)) {
            Some(true) => self.unify(variable, term),
            Some(false) => {
                self.retire(constraint);
                self.succeed()
            }
            None => self.await_outer(variable, self.demand_for(term)),
        }
    }

    fn record(&mut self, constraints: &[Word]) -> Next {
        match self.store.pop_frame() {
            [Word::NONE, result, _] => self.collect(result, constraints),
            [table, result, _] => self.tabulate_result(table, result, constraints),
        }
    }

    /// After [`Event::Constrained`].
    pub fn derivation(&mut self) -> Derivation {
        let frame @ [_, result, _] = self.store.pop_frame();
        self.store.push_frame(&frame, Builtin::Conclude);
        let [lists, remarks] = [Waiter::Differ, Waiter::Remark]
            .map(|waiter| Vec::from_iter(self.live(waiter).into_iter().map(|constraint| self.subject(constraint))));
        let variables = self.variables_in(lists.iter().copied());
        let remark = |remark: Word| {
            let [index, terms] = [0, 1].map(|index| self.store.field(remark, index));
            (index.small_value() as usize, self.store.fields(terms).to_vec())
        };
        Derivation {
            disequalities: lists.into_iter().map(|list| self.pairs(list).collect()).collect(),
            stand_ins: variables.into_iter().filter(|&variable| self.outer_of(variable).is_some()).collect(),
            remarks: remarks.into_iter().map(remark).collect(),
            visible: self.variables_in([result]),
        }
    }

    /// Goes on after [`Event::Constrained`].
    pub fn reviewed(&mut self, review: Review) -> Result<(), Event> {
        self.next = match review {
            Review::Unsatisfiable => FAIL,
            Review::DependsOn(variable, root) => {
                let demand = root.map_or(Demand::Literal, |(id, fields)| Demand::Root(id, fields));
                self.await_outer(Word::cell(variable), demand)
            }
            Review::Keep(positions) => {
                let constraints = self.live(Waiter::Differ);
                self.record(&Vec::from_iter(positions.into_iter().map(|at| self.subject(constraints[at]))))
            }
        }?;
        Ok(())
    }

    /// Notes the types of a clause's variables, for the review of any constraints on them.
    pub(in crate::machine::run) fn remark(&mut self, index: Word, variables: Word) -> Next {
        if self.store.memory[CONSTRAINTS] != Word::NONE {
            let subject = self.store.tuple(&[index, variables]);
            self.add_constraint(Waiter::Remark, subject);
        }
        self.succeed()
    }
}
