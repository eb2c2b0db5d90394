//! A `not` that needs no search, and one that waits for an outer variable. That is run afresh when it is bound.

use super::stand_ins::Demand;
use crate::machine::code::Builtin;
use crate::machine::run::constraints::Waiter;
use crate::machine::run::{Event, Machine, Next};
use crate::machine::word::Word;
use crate::rules::FunId;

impl Machine {
    /// Whether reaching an exclusive `otherwise` shows that no earlier equation applies. It does, unless one may have
    /// applied without dropping it, may still get answers from a table, or has failed only because an argument did.
    pub(super) fn earlier_equations_failed(&mut self, arguments: Word) -> bool {
        let is_settled = |this: &mut Self, index: usize| {
            let word = this.store.resolve(this.store.field(arguments, index));
            let is_pure = |this: &mut Self| this.store.is_pure(word) || word.is_object() && this.store.find_pure(word);
            this.store.is_ground(word) || !this.nest.has_failures && is_pure(this)
        };
        let is_plain = !self.store.has_spared_equations && self.cutoffs == 0 && self.tables.open_count() == 0;
        is_plain && (0..self.store.header(arguments).size()).all(|index| is_settled(self, index))
    }

    /// Gives up the innermost search, which is a `not`, until `demand` is met of `variable`.
    pub(super) fn wait_for(&mut self, variable: Word, demand: Demand) -> Next {
        let ([site, outer_terms, ..], _) = self.drop_search();
        self.store.push_frame(&[site, outer_terms], Builtin::SearchPending);
        if !self.catch_up([variable, demand.word()]) {
            self.store.pop_frame::<2>();
            let subject = self.store.tuple(&[site, outer_terms, variable, demand.word()]);
            let constraint = self.add_constraint(Waiter::Negation, subject);
            [variable, demand.word()].into_iter().for_each(|awaited| self.watch(awaited, constraint));
        }
        self.succeed()
    }

    /// Leaves a frame that runs it again.
    pub(in crate::machine::run) fn retry_negation(&mut self, subject: Word) {
        self.store.push_frame(&[self.store.field(subject, 0), self.store.field(subject, 1)], Builtin::SearchPending);
    }

    pub(in crate::machine::run) fn wake_negation(&mut self, subject: Word) -> Next {
        // A call that is running cannot be evaluated again from inside itself.
        if self.store.contents(self.store.field(subject, 1), Word::NONE).running_suspension {
            self.add_constraint(Waiter::PostponedNegation, subject);
        } else {
            self.retry_negation(subject);
        }
        self.succeed()
    }

    /// A derivation cannot end while `constraint` waits.
    pub(super) fn insist_on(&mut self, constraint: Word) -> Next {
        let subject = self.subject(constraint);
        let [variable, demand] = [2, 3].map(|index| self.store.resolve(self.store.field(subject, index)));
        if self.are_same(variable, demand).is_some() {
            self.retire(constraint);
            self.retry_negation(subject);
            self.succeed()
        } else if [variable, demand].iter().all(|&word| !word.is_cell() || self.outer_of(word).is_some()) {
            self.await_outer(variable, Demand::read(demand))
        } else {
            let (function, outer_terms) = self.negated_call(subject);
            Err(Event::Undecided(function, outer_terms))
        }
    }

    /// The function of a waiting `not`, and a tuple of its arguments.
    pub(in crate::machine::run) fn negated_call(&self, subject: Word) -> (FunId, Word) {
        (self.code.sites[self.store.field(subject, 0).small_value() as usize].function, self.store.field(subject, 1))
    }
}
