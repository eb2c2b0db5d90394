//! Tests that look only at what is already evaluated. They need no choice point, and give up at `unknown`.

use super::builder::{Builder, Mismatch, go};
use super::matching::Ways;
use crate::machine::core::{Atom, End, JoinId, Manner, Operation, Test};
use crate::machine::plan::Shape;
use crate::rules::{Goal, Head, Primitive, Term};

const LARGEST_CHEAP_TERM: usize = 24;

impl Builder<'_, '_, '_> {
    /// Goes on if `atom` is a value.
    pub fn peek(&mut self, atom: &Atom, unknown: JoinId) {
        if atom.as_var().is_some() {
            self.evaluation(Manner::Peek(unknown), |_| End::give(atom.clone()));
        }
    }

    /// Whether `term` is a few machine operations on what is at hand.
    pub fn is_cheap(&self, term: &Term) -> bool {
        let is_operation = match term.head() {
            Head::Plus(..) | Head::Equal => true,
            Head::Function(id) => {
                Primitive::of(*id).is_some_and(|primitive| primitive != Primitive::SHOW)
                    || matches!(self.plan.shapes.get(id), Some(Shape::Compute(..) | Shape::Order(..)))
            }
            _ => false,
        };
        let may_speculate =
            !self.plan.mode.is_traced && term.size() <= LARGEST_CHEAP_TERM && !self.plan.system.is_partial(term);
        self.at_hand(term).is_some()
            || is_operation && may_speculate && term.arguments().iter().all(|argument| self.is_cheap(argument))
    }

    /// The value of a cheap term.
    pub fn speculate(&mut self, term: &Term, unknown: JoinId) -> Atom {
        if let Some(atom) = self.at_hand(term) {
            self.peek(&atom, unknown);
            return atom;
        }
        self.evaluation(Manner::Peek(unknown), |this| this.evaluate(term))
    }

    /// Goes on if two immediate words are `equal` or not.
    pub fn peek_equal(&mut self, operands: Vec<Atom>, equal: bool, mismatch: Mismatch, unknown: JoinId) {
        let result = self.evaluation(Manner::Peek(unknown), |_| End::tail(Operation::Equal, operands));
        self.guard(Test::Case, vec![result], equal, go(mismatch));
    }

    /// Goes on if every goal holds. False if that cannot be told by peeking, so that only `unknown` may follow.
    pub fn peek_goals(&mut self, goals: &[Goal], mismatch: Mismatch, unknown: JoinId) -> bool {
        goals.iter().all(|goal| match goal {
            Goal::Equal(left, right) | Goal::Differ(left, right) if self.is_cheap(left) && self.is_cheap(right) => {
                let (wants_equal, left) = (matches!(goal, Goal::Equal(..)), self.speculate(left, unknown));
                match right.as_boole() {
                    Some(value) => self.guard(Test::Case, vec![left], value == wants_equal, go(mismatch)),
                    None => {
                        let operands = vec![left, self.speculate(right, unknown)];
                        self.peek_equal(operands, wants_equal, mismatch, unknown);
                    }
                }
                true
            }
            _ => false,
        })
    }

    /// Goes on if `subject` matches a constructor term, whose new variables it names.
    pub fn peek_match(&mut self, subject: Atom, pattern: &Term, mismatch: Mismatch, unknown: JoinId) {
        if pattern.as_variable().is_none() {
            let parts = self.take_apart(subject, pattern, Ways::peeking(mismatch, unknown));
            return parts.into_iter().for_each(|(part, pattern)| self.peek_match(part, &pattern, mismatch, unknown));
        }
        let Some(earlier) = self.values.get(pattern).cloned() else {
            self.values.insert(pattern.clone(), subject);
            return;
        };
        self.peek(&earlier, unknown);
        self.peek(&subject, unknown);
        let operands = vec![earlier, subject];
        let slow = self.aside(|_| End::either(Test::Clash, operands.clone(), go(mismatch), End::jump(unknown)));
        self.peek_equal(operands, true, mismatch, slow);
    }
}
