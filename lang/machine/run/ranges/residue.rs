//! What an answer shows of the constraints on ranges without end.
//!
//! An unbound variable that arithmetic has made is shown as its call. Once it is bound, the call and its value are listed.

use crate::machine::run::Machine;
use crate::machine::run::constraints::Waiter;
use crate::machine::word::Word;
use crate::rules::{FunId, Head};

impl Machine {
    /// `origin` is a function, or nothing for `==`, and a tuple of operands. A partial one constrains those by itself.
    pub(super) fn note_origin(&mut self, origin: Word, result: Word, is_partial: bool) {
        let formula = self.formula_of(result);
        if is_partial {
            formula.into_iter().for_each(|formula| formula.forget_origin(&mut self.store));
        }
        if is_partial || formula.is_some() {
            let subject = self.store.tuple(&[origin, result]);
            self.add_constraint(Waiter::Origin, subject);
        }
    }

    /// The call that an unbound variable is shown as: its head, and a tuple of its arguments.
    pub fn origin_of(&self, variable: Word) -> Option<(Head, Word)> {
        self.formula_of(variable)?.origin(&self.store).map(|origin| self.read_origin(origin))
    }

    pub fn read_origin(&self, origin: Word) -> (Head, Word) {
        let head = match self.store.field(origin, 0) {
            Word::NONE => Head::Equal,
            function => Head::Function(FunId(function.small_value() as usize)),
        };
        (head, self.store.field(origin, 1))
    }

    /// The call and the value of a [`Waiter::Origin`], if they still say something.
    pub(in crate::machine::run) fn residue(&mut self, subject: Word) -> Option<(Word, Word)> {
        let [origin, result] = [0, 1].map(|index| self.store.field(subject, index));
        let is_shown = self.formula_of(result).and_then(|formula| formula.origin(&self.store)) == Some(origin);
        (!is_shown && !self.variables_in([self.store.field(origin, 1)]).is_empty()).then_some((origin, result))
    }
}
