//! What the operators stand for.

use super::Inference;
use crate::elaborate::built_in::operator_named;
use crate::elaborate::typed::{Expr, Form};
use crate::rules::{Class, FunId, Ty, TypeId};
use crate::syntax::Operator;
use crate::syntax::tree::{self, ExprForm, Tree};
use crate::text::{Code, Problem};

pub(super) const COMPARED: &str = "compared with `==` or `\\=`";

impl Inference<'_> {
    /// The function that `operator` stands for, if it is one.
    pub(super) fn operator_function(&self, operator: Operator) -> Option<FunId> {
        Some(match operator {
            Operator::Equal | Operator::NotEqual | Operator::Pipe => return None,
            Operator::Or => FunId::OR,
            Operator::And => FunId::AND,
            Operator::Less => self.scope.number_operator("less-than").unwrap_or(FunId::LESS),
            Operator::LessOrEqual => FunId::LESS_OR_EQUAL,
            Operator::Greater => FunId::GREATER,
            Operator::GreaterOrEqual => FunId::GREATER_OR_EQUAL,
            Operator::Append => FunId::APPEND,
            Operator::Add => self.scope.number_operator("add").unwrap_or(FunId::ADD),
            Operator::Subtract => FunId::SUBTRACT,
            Operator::Multiply => FunId::MULTIPLY,
            Operator::Divide => FunId::DIVIDE,
            Operator::Modulo => FunId::MODULO,
            Operator::Quotient => operator_named(self.system, "/"),
            Operator::Power => operator_named(self.system, "^"),
        })
    }

    pub(super) fn operation(&mut self, operator: Operator, expr: &tree::Expr, expected: Ty) -> Expr {
        let span = expr.span;
        match (operator, self.operator_function(operator), &expr.parts[1].form) {
            (Operator::Add, _, ExprForm::Numeral(count)) => {
                let (add, ty) = self.function(FunId::ADD, span);
                let operand = self.parts_of(ty, TypeId::ARROW, 2, span)[0];
                self.require(operand, expected, span);
                let parts = vec![add, self.check(&expr.parts[0], operand)];
                Tree { form: Form::Successors(count.clone(), self.note(operand)), parts, span }
            }
            (_, Some(function), _) => {
                let (before, callee) = (self.problems.len(), self.function(function, span));
                let call = self.applied(callee, &expr.parts, expected, span);
                usage(operator).into_iter().for_each(|hint| self.explain(expr, before, hint));
                call
            }
            (Operator::Pipe, None, _) => self.pipe(expr, expected),
            (Operator::NotEqual, None, _) => {
                let parts = vec![Expr::leaf(Form::Function(FunId::NOT), span), self.equality(expr, expected)];
                Tree { form: Form::Application, parts, span }
            }
            (_, None, _) => self.equality(expr, expected),
        }
    }

    fn equality(&mut self, expr: &tree::Expr, expected: Ty) -> Expr {
        self.parts_of(expected, TypeId::BOOLE, 0, expr.span);
        let ty = self.solver.fresh();
        self.first_order.push((ty, expr.span, COMPARED));
        Tree { form: Form::Equal, parts: self.check_all(&expr.parts, vec![ty, ty]), span: expr.span }
    }

    /// Types flow along a pipeline, so a mismatch is blamed on the stage that does not fit.
    fn pipe(&mut self, expr: &tree::Expr, expected: Ty) -> Expr {
        let (argument, ty) = self.infer(&expr.parts[0]);
        let stage = self.solver.data(TypeId::ARROW, vec![ty, expected]);
        let parts = vec![self.check(&expr.parts[1], stage), argument];
        Tree { form: Form::Application, parts, span: expr.span }
    }

    pub(super) fn negation(&mut self, expr: &tree::Expr, expected: Ty) -> Expr {
        let (before, span) = (self.problems.len(), expr.span);
        let negated = match &expr.parts[0].form {
            ExprForm::Decimal(value) => return self.decimal(-value, expected, span),
            ExprForm::Numeral(magnitude) => self.numeral(magnitude, true, expected, span),
            _ => {
                let callee = self.function(operator_named(self.system, "-"), span);
                self.applied(callee, &expr.parts, expected, span)
            }
        };
        // No conversion would make a negative number fit.
        if self.solver.class(expected).is_some_and(|class| !Class::SIGNED.includes(class)) {
            self.problems[before..].iter_mut().take(1).for_each(|problem| problem.hints.clear());
        }
        self.explain(expr, before, "a `number` is never negative: a minus needs an `int` or a `float`");
        negated
    }

    /// Adds `hint` to the first mismatch, of those from `before` on, at an operation or at one of its operands.
    fn explain(&mut self, operation: &tree::Expr, before: usize, hint: &str) {
        let is_here = |problem: &&mut Problem| {
            let mut places = [operation].into_iter().chain(&operation.parts).map(|expr| expr.span);
            problem.code == Code::TypeMismatch && places.any(|span| span == problem.labels[0].0)
        };
        if let Some(problem) = self.problems[before..].iter_mut().find(is_here) {
            problem.hints.push(hint.to_owned());
        }
    }
}

/// What an operator that does not take every kind of number is for.
fn usage(operator: Operator) -> Option<&'static str> {
    match operator {
        Operator::Quotient => Some("`/` divides floats; `div` divides whole numbers, rounding down"),
        Operator::Divide | Operator::Modulo => Some("`div` and `mod` work on `number` and `int`; `/` divides floats"),
        Operator::Power => Some("the exponent of `^` is a `number`; `power(X, Y)` takes two floats"),
        _ => None,
    }
}
