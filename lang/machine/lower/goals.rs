//! Solves goals. An equation is compiled as far as its sides are written out.

use super::Job;
use super::builder::{Builder, Mismatch, go};
use super::matching::LARGEST_PATTERN;
use crate::machine::core::*;
use crate::machine::plan::is_sibling;
use crate::rules::{FunId, FunctionKind, Goal, Primitive, Term, decompose};
use crate::stack::deep;
use crate::text::Span;

const MOST_SIBLINGS: usize = 32;

impl Builder<'_, '_, '_> {
    /// Goes on with each solution. `mismatch` may be taken in place of a failure.
    pub fn goals(&mut self, goals: &[Goal], mismatch: Mismatch) {
        for (index, goal) in goals.iter().enumerate() {
            self.foresee(&goals[index..]);
            self.note_siblings(&goals[index + 1..]);
            self.goal(goal, mismatch);
            if !self.unused_outputs.is_empty() {
                goal.terms().into_iter().flat_map(Term::occurrences).for_each(|id| _ = self.unused_outputs.remove(&id));
            }
        }
        self.note_siblings(&[]);
    }

    /// The goals of an equation.
    pub fn conditions(&mut self, goals: &[Goal], equation: Span, mismatch: Mismatch) {
        if self.plan.mode.is_traced && !goals.is_empty() {
            self.traced_goals(goals, Some(Observation::Conditions(equation)))
        } else {
            self.goals(goals, mismatch)
        }
    }

    pub fn goal(&mut self, goal: &Goal, mismatch: Mismatch) {
        match goal {
            _ if let Some((id, call)) = self.relation_call(goal)
                && self.is_direct(call) =>
            {
                let end = self.call_relation(id, call);
                self.evaluation(Manner::Goal, |_| end);
            }
            Goal::Equal(left, right) => self.equate(left, right, mismatch),
            Goal::Differ(left, right) => self.differ(left, right, mismatch),
            Goal::Forall(_) | Goal::Assume(_) => _ = self.routine(Routine::NeedsBinders, Vec::new()),
            Goal::Exists(_) | Goal::EndScope => {}
        }
    }

    pub fn note_siblings(&mut self, later: &[Goal]) {
        let looks_ahead = self.plan.looks_ahead && !self.scope.is_pure;
        let first_order = later.iter().take(MOST_SIBLINGS).take_while(|goal| !matches!(goal, Goal::Forall(_)));
        let equations = first_order.filter(|goal| looks_ahead && is_sibling(goal)).filter_map(|goal| match goal {
            Goal::Equal(left, right) if left.size() + right.size() <= 2 * LARGEST_PATTERN => {
                Some((left.clone(), right.clone()))
            }
            _ => None,
        });
        self.scope.siblings = equations.collect();
    }

    /// The call of a relation that `goal` asks to hold. It returns `true` or not at all.
    pub fn relation_call<'t>(&self, goal: &'t Goal) -> Option<(FunId, &'t Term)> {
        let Goal::Equal(call, value) = goal else { return None };
        let id = call.as_function()?;
        (self.plan.system[id].kind == FunctionKind::Relation && value.as_boole() == Some(true)).then_some((id, call))
    }

    pub fn is_new(&self, term: &Term) -> bool {
        term.as_variable().is_some() && !self.values.contains_key(term)
    }

    pub fn equate(&mut self, left: &Term, right: &Term, mismatch: Mismatch) {
        let is_first_occurrence = |(variable, other): &(&Term, &Term)| {
            self.is_new(variable) && variable.as_variable().is_some_and(|id| !other.contains(id))
        };
        if let Some((variable, term)) = [(left, right), (right, left)].into_iter().find(is_first_occurrence) {
            return self.give_name(variable, term);
        }
        deep(|| match (left.is_constructor_rooted(), right.is_constructor_rooted()) {
            (true, true) => match decompose(left, right) {
                Some(mut pairs) => {
                    pairs.sort_by_key(|(left, right)| left.has_calls() || right.has_calls());
                    pairs.iter().for_each(|(left, right)| self.equate(left, right, mismatch));
                }
                None => self.contradiction(&[left, right], mismatch),
            },
            (false, false) => self.equate_flexible(left, right, mismatch),
            (true, false) => self.equate_with_pattern(right, left, mismatch),
            (false, true) => self.equate_with_pattern(left, right, mismatch),
        });
    }

    fn equate_with_pattern(&mut self, term: &Term, pattern: &Term, mismatch: Mismatch) {
        let is_large = pattern.size() > LARGEST_PATTERN && self.at_hand(pattern).is_some();
        if self.can_solve(term) && (is_large || self.accumulates(term)) {
            self.introduce_variables(pattern);
            let wanted = self.build(pattern);
            return self.solve(term, wanted);
        }
        self.introduce_variables(term);
        let is_variable = term.as_variable().is_some();
        let subject = if is_variable { self.build(term) } else { self.value_for(term, pattern.as_boole()) };
        self.unify_with(subject, pattern, mismatch);
    }

    /// What follows is never reached, but is still compiled, and so needs its variables.
    fn contradiction(&mut self, terms: &[&Term], mismatch: Mismatch) {
        self.before(|_, _| go(mismatch));
        for variable in terms.iter().flat_map(|term| term.occurrences()) {
            self.values.entry(Term::variable(variable)).or_insert(Atom::boole(false));
        }
    }

    /// At its first occurrence a variable is only a name for the other side.
    fn give_name(&mut self, variable: &Term, term: &Term) {
        self.introduce_variables(term);
        let is_eager = variable.as_variable().is_some_and(|id| self.eager.contains(&id));
        let atom = if is_eager { self.value(term) } else { self.build(term) };
        self.values.insert(variable.clone(), atom.clone());
        if is_eager {
            self.normalise(atom);
        }
    }

    pub fn normalise(&mut self, atom: Atom) {
        if self.scope.rescue.is_none() {
            return self.perform(Action::Normalise, vec![atom]);
        }
        self.result_of(|this| {
            this.perform(Action::Normalise, vec![atom]);
            End::give(Atom::boole(true))
        });
    }

    /// Neither side is a constructor. A call is evaluated only if the other side turns out not to be a variable.
    fn equate_flexible(&mut self, left: &Term, right: &Term, mismatch: Mismatch) {
        let is_variable = |term: &Term| term.as_variable().is_some();
        let (first, second) = if is_variable(right) && !is_variable(left) { (right, left) } else { (left, right) };
        self.introduce_variables(first);
        if self.can_solve(first) && self.accumulates(first) && !second.has_variables() {
            let wanted = self.build(second);
            return self.solve(first, wanted);
        }
        let atom = if is_variable(first) { self.build(first) } else { self.value(first) };
        self.introduce_variables(second);
        if self.scope.is_pure {
            self.force(&atom);
            let operands = vec![atom, self.value(second)];
            return self.equate_values(operands, mismatch);
        }
        if is_variable(second) && self.scope.marks.is_empty() {
            let operands = vec![atom, self.build(second)];
            return self.perform(Action::Unify, operands);
        }
        self.before(|this, done| {
            let lazily = this.aside(|this| {
                let operands = vec![atom.clone(), this.build(second)];
                this.perform(Action::Unify, operands);
                End::jump(done)
            });
            if let Some(known) = this.values.get(second).cloned() {
                this.before(|this, next| {
                    this.guard(Test::Suspended, vec![known.clone()], false, End::jump(next));
                    this.peek(&known, lazily);
                    End::jump(next)
                });
            }
            this.force(&atom);
            this.peek(&atom, lazily);
            if this.can_solve(second) {
                this.solve(second, atom);
            } else {
                let operands = vec![atom, this.value(second)];
                this.equate_values(operands, mismatch);
            }
            End::jump(done)
        });
    }

    fn accumulates(&self, call: &Term) -> bool {
        call.as_function().is_some_and(|id| self.plan.accumulators.lead_to_one(id))
    }

    /// Whether `call = t` can be solved without building the call's value.
    fn can_solve(&self, call: &Term) -> bool {
        let plan = self.plan;
        let is_plain = |id: FunId| {
            let is_arithmetic =
                plan.shapes.contains_key(&id) || Primitive::of(id).is_some() || plan.ranges.functions.contains_key(&id);
            plan.system[id].kind == FunctionKind::Function && !is_arithmetic && !plan.simplifiers.contains_key(&id)
        };
        !self.scope.is_pure
            && self.scope.marks.is_empty()
            && self.is_direct(call)
            && call.as_function().is_some_and(is_plain)
    }

    fn solve(&mut self, call: &Term, wanted: Atom) {
        let Some(id) = call.as_function() else { return };
        self.introduce_variables(call);
        let general = |this: &mut Self| {
            let operands = [this.arguments(id, call.arguments()), vec![wanted.clone()]].concat();
            this.call(Job::Solve(id), operands)
        };
        let end = if self.may_be_pure(call) {
            let call = self.pure_call(call);
            let pure = self.block(|this| {
                let value = this.result_of(|_| call.clone());
                this.perform(Action::Unify, vec![wanted.clone(), value]);
                End::give(Atom::boole(true))
            });
            self.if_pure(&call, pure, general)
        } else {
            general(self)
        };
        self.evaluation(Manner::Goal, |_| end);
    }

    fn differ(&mut self, left: &Term, right: &Term, mismatch: Mismatch) {
        self.introduce_variables(left);
        self.introduce_variables(right);
        let operands = vec![self.value(left), self.value(right)];
        if self.scope.is_pure {
            return self.require(Operation::Equal, operands, false, mismatch);
        }
        self.unless_immediate(operands, false, mismatch, |this, operands| {
            this.evaluation(Manner::Goal, |_| End::tail(Operation::Routine(Routine::Differ), operands));
        });
    }

    pub fn equate_values(&mut self, operands: Vec<Atom>, mismatch: Mismatch) {
        if self.scope.is_pure {
            return self.require(Operation::Agree, operands, true, mismatch);
        }
        self.unless_immediate(operands, true, mismatch, |this, operands| this.perform(Action::Unify, operands));
    }

    fn require(&mut self, comparison: Operation, operands: Vec<Atom>, wanted: bool, mismatch: Mismatch) {
        let result = self.result_of(|_| End::tail(comparison, operands));
        self.guard(Test::Case, vec![result], wanted, go(mismatch));
    }

    /// Goes on if two immediate words are `equal` or not. Any other operands are left to `general`.
    fn unless_immediate(
        &mut self,
        operands: Vec<Atom>,
        equal: bool,
        mismatch: Mismatch,
        general: impl FnOnce(&mut Self, Vec<Atom>),
    ) {
        self.before(|this, done| {
            let slow = this.aside(|this| {
                general(this, operands.clone());
                End::jump(done)
            });
            this.peek_equal(operands, equal, mismatch, slow);
            End::jump(done)
        });
    }
}
