//! Equations, claims and queries to rules.

use super::advice::foreign_constructor;
use super::pool::Pool;
use super::scope::{Entity, Scope};
use super::terms::{Elaborator, Slot};
use crate::rules::Ty;
use crate::rules::{Binding, FunId, FunctionKind, Query, Rule, System, Term, Type, TypeId};
use crate::syntax::tree::{self, Equation, Expr, ExprForm};
use crate::text::{Code, Problem, Span, plural};

/// What equations are read against.
pub(super) struct Context<'a> {
    pub system: &'a System,
    pub scope: &'a Scope,
    pub problems: &'a mut Vec<Problem>,
    pub pool: Pool,
}

impl<'a> Context<'a> {
    pub fn new(system: &'a System, scope: &'a Scope, problems: &'a mut Vec<Problem>) -> Self {
        Context { system, scope, problems, pool: Pool::default() }
    }

    /// Runs `read` on a fresh elaborator, and gives its result unless it found an error.
    fn elaborate<T>(&mut self, rigid: &[String], read: impl FnOnce(&mut Elaborator) -> Option<T>) -> Option<T> {
        let before = self.problems.len();
        let result = read(&mut Elaborator::new(self, rigid));
        if !self.problems[before..].iter().any(Problem::is_error) {
            return result;
        }
        // Beside an error, a warning is likely to be its echo.
        self.problems.extract_if(before.., |problem| !problem.is_error()).for_each(drop);
        None
    }

    pub fn equation(&mut self, id: FunId, equation: &Equation) -> Option<Rule> {
        let function = &self.system[id];
        self.elaborate(&function.type_variables, |this| {
            let patterns = this.patterns(id, &equation.left).map_err(|problem| this.problems.push(problem)).ok()?;
            let mut import = |ty| this.solver.import(ty, &mut this.type_variables);
            let (types, result) = (function.parameters.iter().map(&mut import).collect(), import(&function.result));
            let left = Term::call(id, this.check_all(patterns, types));
            if let (FunctionKind::Relation, Some(right)) = (function.kind, &equation.right) {
                let problem =
                    Problem::error(Code::LeftHandSide, right.span, "a clause of a relation has no right-hand side");
                this.problems.push(problem.hint("write `p(X) where goals.`, or declare a `function`"));
            }
            let rule = this.rule(left, result, equation);
            this.warn_of_single_uses();
            Some(rule)
        })
    }

    pub fn claim(&mut self, equation: &Equation) -> Option<Rule> {
        self.elaborate(&[], |this| {
            let ty = this.solver.fresh();
            let function = if let ExprForm::Operation(operator) = equation.left.form {
                this.operator_function(operator)
            } else {
                None
            };
            let left = match function {
                Some(function) => {
                    let callee = this.entity(Entity::Function(function));
                    this.applied(callee, &equation.left.parts, ty, equation.left.span)
                }
                None => this.check(&equation.left, ty),
            };
            if equation.otherwise {
                this.problems.push(Problem::error(Code::Otherwise, equation.span, "a claim cannot use `otherwise`"));
            }
            Some(this.rule(left, ty, equation))
        })
    }

    /// The type of a term, with no mixing of types in a list.
    pub fn type_of(&mut self, expr: &Expr) -> Option<Type> {
        self.elaborate(&[], |this| {
            let (_, ty) = this.infer(expr);
            Some(this.solver.export(ty))
        })
    }

    /// The query, and each value that it expects as a query of its own.
    pub fn query(&mut self, query: &tree::Query) -> Option<(Query, Option<Vec<Query>>)> {
        let checked = self.elaborate(&[], |this| {
            let ty = this.solver.fresh();
            let value = this.value(query.value.as_ref(), ty);
            let goals = this.goals(&query.goals);
            let variables = this.finish(query.span);
            Some(Query { value, goals, variables, value_type: this.solver.export(ty), span: query.span })
        })?;
        let expectation = |expr: &Expr| {
            self.elaborate(&[], |this| {
                let ty = this.solver.import(&checked.value_type, &mut Vec::new());
                let value = this.value(Some(expr), ty);
                Some(Query {
                    value,
                    goals: Vec::new(),
                    variables: this.finish(expr.span),
                    value_type: this.solver.export(ty),
                    span: expr.span,
                })
            })
        };
        let expected = match &query.expected {
            Some(values) => Some(values.iter().map(expectation).collect::<Option<_>>()?),
            None => None,
        };
        Some((checked, expected))
    }
}

impl Elaborator<'_> {
    /// The arguments on a left-hand side, whose root must be `id`: Kanamori's condition (B).
    fn patterns<'e>(&self, id: FunId, left: &'e Expr) -> Result<&'e [Expr], Problem> {
        let named = |expr: &Expr| match &expr.form {
            ExprForm::Name(name) => self.scope.value(name, expr.span).ok().flatten(),
            _ => None,
        };
        let (root, patterns) = match &left.form {
            ExprForm::Application => (named(&left.parts[0]), &left.parts[1..]),
            ExprForm::Operation(operator) => (self.operator_function(*operator).map(Entity::Function), &left.parts[..]),
            _ => (named(left), &[][..]),
        };
        let function = &self.system[id];
        if root != Some(Entity::Function(id)) {
            let problem = Problem::error(
                Code::LeftHandSide,
                left.span,
                format!("this left-hand side is not a call of `{}`", function.name),
            );
            return Err(problem.also(function.span, "the equations here define this").hint(match root {
                Some(Entity::Constructor(_)) => "no equation may rewrite a constructor",
                _ => "each function or relation has a declaration of its own, closed by `end.`",
            }));
        }
        if patterns.len() != function.parameters.len() {
            let wanted = plural(function.parameters.len(), "argument");
            let message = format!("`{}` takes {wanted}, but has {} here", function.name, patterns.len());
            return Err(Problem::error(Code::ArgumentCount, left.span, message).also(function.span, "declared here"));
        }
        Ok(patterns)
    }

    fn rule(&mut self, left: Term, result: Ty, equation: &Equation) -> Rule {
        let right = match &equation.right {
            Some(right) => self.check(right, result),
            None => {
                if self.solver.expect_data(result, TypeId::BOOLE, 0).is_none() {
                    let problem =
                        Problem::error(Code::LeftHandSide, equation.left.span, "this equation has no right-hand side");
                    self.problems.push(problem.hint("add `= term`; only `= true` may be left out"));
                }
                self.pool.share(Term::boole(true))
            }
        };
        let conditions = self.goals(&equation.conditions);
        let variables = self.finish(equation.span);
        Rule { left, right, conditions, variables, span: equation.span }
    }

    /// A variable that occurs once is often a misspelling of another.
    fn warn_of_single_uses(&mut self) {
        let is_single = |slot: &&Slot| {
            slot.binding == Binding::Free && slot.uses == 1 && !slot.eager && !slot.name.starts_with('_')
        };
        let singles: Vec<(&str, Span)> =
            self.slots.iter().filter(is_single).map(|slot| (slot.name.as_str(), slot.span)).collect();
        let Some(&(name, span)) = singles.first() else { return };
        let problem = Problem::warning(Code::SingleUse, span, format!("the variable `{name}` is used only once"));
        let problem =
            singles[1..].iter().take(8).fold(problem, |problem, (_, span)| problem.also(*span, "and so is this"));
        self.problems.push(problem.hint(match foreign_constructor(name) {
            Some(meant) => format!("a constructor is lower-case: did you mean `{meant}`?"),
            None => format!("if that is meant, write `_` or `_{name}`"),
        }));
    }

    /// The value of a query. Its outermost list may mix types.
    fn value(&mut self, expr: Option<&Expr>, ty: Ty) -> Term {
        match expr {
            Some(expr @ Expr { form: ExprForm::List { has_tail: false }, .. }) => {
                self.parts_of(ty, TypeId::LIST, 1, expr.span);
                let elements: Vec<Term> = expr.parts.iter().map(|part| self.infer(part).0).collect();
                Term::list(elements.into_iter(), None)
            }
            Some(expr) => self.check(expr, ty),
            None => {
                self.parts_of(ty, TypeId::BOOLE, 0, Span::default());
                Term::boole(true)
            }
        }
    }
}
