//! Infix operators and how they group.

use super::tree::{Expr, ExprForm};
use crate::text::{Code, Problem, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Pipe,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Append,
    Add,
    Subtract,
    Multiply,
    /// `/`
    Quotient,
    /// `div`
    Divide,
    Modulo,
    Power,
}

const COMPARISON: u8 = 3;
const NEGATION: u8 = 7;

impl Operator {
    pub(super) fn from_token(token: &str) -> Operator {
        match token {
            "|>" => Operator::Pipe,
            "or" => Operator::Or,
            "and" => Operator::And,
            "==" => Operator::Equal,
            "/=" => Operator::NotEqual,
            "<" => Operator::Less,
            "<=" | "=<" => Operator::LessOrEqual,
            ">" => Operator::Greater,
            ">=" => Operator::GreaterOrEqual,
            "++" => Operator::Append,
            "+" => Operator::Add,
            "-" => Operator::Subtract,
            "*" => Operator::Multiply,
            "/" => Operator::Quotient,
            "^" => Operator::Power,
            "div" => Operator::Divide,
            _ => Operator::Modulo,
        }
    }

    fn precedence(self) -> u8 {
        use Operator::*;
        match self {
            Pipe => 0,
            Or => 1,
            And => 2,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => COMPARISON,
            Append => 4,
            Add | Subtract => 5,
            Multiply | Quotient | Divide | Modulo => 6,
            Power => NEGATION + 1,
        }
    }

    /// In `a self b next c`, whether `b` belongs to `self`.
    fn binds_before(self, next: Operator) -> bool {
        let groups_right = matches!(self, Operator::Or | Operator::And | Operator::Append | Operator::Power);
        self.precedence() > next.precedence() || self.precedence() == next.precedence() && !groups_right
    }
}

/// What still lacks the term on its right.
enum Waiting {
    Infix(Expr, Operator),
    Minus(Span),
}

impl Waiting {
    fn binds_before(&self, next: Operator) -> bool {
        match self {
            Waiting::Infix(_, operator) => operator.binds_before(next),
            Waiting::Minus(_) => NEGATION > next.precedence(),
        }
    }

    fn is_comparison(&self) -> bool {
        matches!(self, Waiting::Infix(_, operator) if operator.precedence() == COMPARISON)
    }

    fn complete(self, right: Expr) -> Expr {
        match self {
            Waiting::Infix(left, operator) => {
                Expr { form: ExprForm::Operation(operator), span: left.span.to(right.span), parts: vec![left, right] }
            }
            Waiting::Minus(span) => Expr { form: ExprForm::Negation, span: span.to(right.span), parts: vec![right] },
        }
    }
}

/// Groups `t₀ op₁ t₁ op₂ t₂ …` with an explicit stack, since a chain may be as long as the file.
#[derive(Default)]
pub(super) struct Chain(Vec<Waiting>);

impl Chain {
    pub fn push_minus(&mut self, span: Span) {
        self.0.push(Waiting::Minus(span));
    }

    /// Adds an operand, and the operator after it, which stands at `span`.
    pub fn push(&mut self, mut operand: Expr, operator: Operator, span: Span, problems: &mut Vec<Problem>) {
        while let Some(earlier) = self.0.pop_if(|earlier| earlier.binds_before(operator)) {
            if earlier.is_comparison() && operator.precedence() == COMPARISON {
                let problem = Problem::error(Code::Syntax, span, "comparisons do not chain");
                problems.push(problem.hint("write `A < B and B < C`, or add parentheses"));
            }
            operand = earlier.complete(operand);
        }
        self.0.push(Waiting::Infix(operand, operator));
    }

    pub fn finish(self, last: Expr) -> Expr {
        self.0.into_iter().rev().fold(last, |right, waiting| waiting.complete(right))
    }
}
