//! What the operators stand for.

use super::Inference;
use super::mismatch::CONVERT;
use crate::elaborate::built_in::operator_named;
use crate::elaborate::scope::Entity;
use crate::elaborate::typed::{Expr, Form};
use crate::rules::{FunId, Ty, TypeId};
use crate::syntax::Operator;
use crate::syntax::tree::{self, ExprForm, Tree};
use crate::text::{Code, Problem, Span};

pub(super) const COMPARED: &str = "compared with `==` or `\\=`";

impl Inference<'_> {
    /// The function that `operator` stands for, if it is one.
    pub(super) fn operator_function(&self, operator: Operator) -> Option<FunId> {
        Some(match operator {
            Operator::Equal | Operator::NotEqual | Operator::Pipe => return None,
            Operator::Or => FunId::OR,
            Operator::And => FunId::AND,
            Operator::Less => self.scope.number_operator(self.system, "less-than").unwrap_or(FunId::LESS),
            Operator::LessOrEqual => FunId::LESS_OR_EQUAL,
            Operator::Greater => FunId::GREATER,
            Operator::GreaterOrEqual => FunId::GREATER_OR_EQUAL,
            Operator::Append => FunId::APPEND,
            Operator::Add => self.scope.number_operator(self.system, "add").unwrap_or(FunId::ADD),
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
                self.see_root(expr, Entity::Function(FunId::ADD));
                let (add, ty) = self.function(FunId::ADD, span);
                let (before, operand) = (self.problems.len(), self.parts_of(ty, TypeId::ARROW, 2, span)[0]);
                self.require(operand, expected, span);
                let parts = vec![add, self.check(&expr.parts[0], operand)];
                self.explain(expr, before, None);
                Tree { form: Form::Successors(count.clone(), self.note(operand)), parts, span }
            }
            (_, Some(function), _) => {
                self.see_root(expr, Entity::Function(function));
                let (before, callee) = (self.problems.len(), self.function(function, span));
                let call = self.applied(callee, &expr.parts, expected, span);
                self.explain(expr, before, usage(operator));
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
        let before = self.problems.len();
        let parts = vec![self.check(&expr.parts[1], stage), argument];
        if let Some(problem) = self.problems[before..].iter_mut().find(|it| is_mismatch_at(it, expr.parts[1].span)) {
            let [given] = self.solver.show(self.system, [ty]);
            problem.hints.push(format!("`|>` gives it a `{given}`, as its last argument"));
        }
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
        self.explain(expr, before, Some("a `number` is never negative: a minus needs an `int` or a `float`"));
        negated
    }

    /// Of the mismatches from `before` on, keeps one for an operation and its operands, and tells the operator's `usage`.
    fn explain(&mut self, operation: &tree::Expr, before: usize, usage: Option<&str>) {
        let places = || [operation].into_iter().chain(&operation.parts).map(|expr| expr.span);
        let is_here = |problem: &Problem| places().any(|span| is_mismatch_at(problem, span));
        let Some(first) = self.problems[before..].iter().position(is_here).map(|index| before + index) else { return };
        self.problems.extract_if(first + 1.., |problem| is_here(problem)).for_each(drop);
        let problem = &mut self.problems[first];
        let adds_lists =
            matches!(operation.form, ExprForm::Operation(Operator::Add)) && problem.message.contains("`list(");
        let Some(usage) = usage.or(adds_lists.then_some("lists and strings are joined with `++`")) else { return };
        // Where the result does not fit, another operator is wanted, and not a conversion.
        if is_mismatch_at(problem, operation.span) {
            problem.hints.retain(|hint| !hint.starts_with(CONVERT));
            problem.fixes.clear();
        }
        problem.hints.push(usage.to_owned());
    }
}

fn is_mismatch_at(problem: &Problem, span: Span) -> bool {
    problem.code == Code::TypeMismatch && problem.labels[0].0 == span
}

/// What an operator is for, if it is easily taken for another.
fn usage(operator: Operator) -> Option<&'static str> {
    match operator {
        Operator::Quotient => Some("`/` divides floats; `div` divides whole numbers, rounding down"),
        Operator::Divide | Operator::Modulo => Some("`div` and `mod` work on `number` and `int`; `/` divides floats"),
        Operator::Power => Some("the exponent of `^` is a `number`; `power(X, Y)` takes two floats"),
        _ => None,
    }
}
