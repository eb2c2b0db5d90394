//! Primitives, and the shortcuts for a program's own arithmetic.

use super::Job;
use super::builder::Builder;
use crate::machine::core::{Action, Atom, Block, End, Manner, Operation, Routine, Statement, Test, Value};
use crate::machine::plan::{Descent, Shape};
use crate::rules::{ConId, Depth, FunId, Head, Primitive, Term};

/// `M > N` is `N < M`.
fn unmirrored(primitive: Primitive) -> Option<Primitive> {
    match primitive {
        Primitive::Greater => Some(Primitive::Less),
        Primitive::GreaterOrEqual => Some(Primitive::LessOrEqual),
        _ => None,
    }
}

fn compute(primitive: Primitive, zero: ConId, operands: &[Atom]) -> End {
    End::tail(Operation::Primitive(primitive, zero), operands.to_vec())
}

impl Builder<'_, '_, '_> {
    pub fn primitive(&mut self, primitive: Primitive, arguments: &[Term]) -> End {
        if primitive == Primitive::Add && self.scope.by_equations {
            let operands = self.build_all(arguments);
            let call = self.call(Job::Equations(primitive), operands.clone());
            return self.with_shortcut(FunId::ADD, &operands, call);
        }
        let (primitive, operands) = self.operation(primitive, arguments);
        if primitive == Primitive::SHOW {
            self.normalise(operands[0].clone());
        }
        compute(primitive, ConId::ZERO, &operands)
    }

    /// Evaluates the operands as far as their order requires, and counts the step.
    fn operation(&mut self, primitive: Primitive, arguments: &[Term]) -> (Primitive, Vec<Atom>) {
        let mut operands = self.operands(arguments, |this, argument| match argument.head() {
            Head::Plus(zero, count) if primitive.row().strictness == Depth::Whole => {
                let inner = this.value(argument.argument(0));
                this.define(Value::Successors(*zero, count.clone()), vec![inner])
            }
            _ => this.value(argument),
        });
        if unmirrored(primitive).is_some() {
            if operands[1].as_var().is_some() {
                self.force(&operands[0]);
            }
            operands.reverse();
        }
        self.perform(Action::Step, Vec::new());
        let primitive = unmirrored(primitive).unwrap_or(primitive);
        if !self.scope.is_pure && primitive.row().narrows {
            self.procedure(Job::Equations(primitive));
        }
        (primitive, operands)
    }

    /// The value of `term`, where any but `wanted` would be a mismatch. A comparison can then skip the guesses that give
    /// the other one.
    pub fn value_for(&mut self, term: &Term, wanted: Option<bool>) -> Atom {
        let is_general = !self.scope.is_pure && !self.plan.mode.is_traced && !self.values.contains_key(term);
        let comparison = term.as_function().and_then(Primitive::of).filter(|&primitive| {
            matches!(unmirrored(primitive).unwrap_or(primitive), Primitive::Less | Primitive::LessOrEqual)
        });
        let (true, Some(primitive), Some(wanted)) = (is_general, comparison, wanted) else { return self.value(term) };
        let (primitive, operands) = self.operation(primitive, term.arguments());
        let result = self.routine(Routine::Require(primitive, wanted), operands);
        self.remember(term, &result);
        result
    }

    /// What function `id` gives for small numerals, if machine arithmetic can tell.
    pub fn shortcut(&mut self, id: FunId, operands: &[Atom]) -> Option<Block> {
        let (primitive, zero) = match (self.plan.shapes.get(&id), Primitive::of(id)) {
            (Some(&Shape::Compute(primitive, zero)), _) => (primitive, zero),
            (Some(Shape::Order(outcomes, zero)), _) => {
                return Some(self.block(|this| this.order(outcomes, *zero, operands)));
            }
            (None, Some(primitive)) => (primitive, ConId::ZERO),
            (Some(Shape::Descent(_)), _) | (None, None) => return None,
        };
        Some(self.block(|this| {
            this.perform(Action::Step, Vec::new());
            compute(primitive, zero, operands)
        }))
    }

    pub fn with_shortcut(&mut self, id: FunId, operands: &[Atom], otherwise: End) -> End {
        let Some(shortcut) = self.shortcut(id, operands) else { return otherwise };
        let (slow, to) = (self.lowering.program.names.join(), self.var());
        let attempt = Statement::Eval { to, manner: Manner::Peek(slow), body: shortcut };
        let scope = Block { statements: vec![attempt], end: End::give(to) };
        End::join(slow, Vec::new(), self.block(|_| otherwise), scope)
    }

    fn order(&mut self, outcomes: &[Term; 3], zero: ConId, operands: &[Atom]) -> End {
        let [less, equal, greater] = outcomes.each_ref().map(|outcome| End::give(Atom::Constant(outcome.clone())));
        let if_less = |this: &mut Self, [left, right]: [usize; 2], yes: End, no: Block| {
            let pair = [operands[left].clone(), operands[right].clone()];
            let is_less = this.result_of(|_| compute(Primitive::Less, zero, &pair));
            End::either(Test::Case, vec![is_less], yes, no)
        };
        self.perform(Action::Step, Vec::new());
        if outcomes[0] == outcomes[1] {
            return if_less(self, [1, 0], greater, equal.into());
        }
        let rest = match outcomes[1] == outcomes[2] {
            true => equal.into(),
            false => self.block(|this| if_less(this, [1, 0], greater, equal.into())),
        };
        if_less(self, [0, 1], less, rest)
    }

    /// Takes the smaller of two parameters off both.
    pub fn descend(&mut self, descent: &Descent) {
        let [left, right] = descent.positions.map(|position| self.parameters[position].clone());
        let smaller = self.before_with(2, |this, next| {
            let unchanged = vec![left.clone(), right.clone()];
            let slow = this.aside(|_| End::tail(Operation::Jump(next), unchanged));
            let differences = [[left.clone(), right.clone()], [right, left]]
                .map(|pair| this.evaluation(Manner::Peek(slow), |_| compute(Primitive::Subtract, descent.zero, &pair)));
            End::tail(Operation::Jump(next), differences.into())
        });
        for (position, atom) in descent.positions.into_iter().zip(smaller) {
            self.parameters[position] = atom;
        }
    }
}
