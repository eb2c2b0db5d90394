//! Equations, claims and queries.

use super::{Inference, Reader};
use crate::elaborate::scope::Entity;
use crate::elaborate::typed::{Equation, Expr, Form, Goal, Query};
use crate::rules::{FunId, FunctionKind, Ty, Type, TypeId};
use crate::syntax::tree::{self, ExprForm, Tree};
use crate::text::{Code, Problem, Span, plural};

impl Reader<'_> {
    pub fn equation(&mut self, id: FunId, equation: &tree::Equation) -> Option<Equation> {
        let (function, template) = (&self.system[id], self.generics.written(id));
        let (parameters, result) =
            template.map_or((&function.parameters, &function.result), |own| (&own.parameters, &own.result));
        let classes = template.map(|template| template.classes()).unwrap_or_default();
        self.infer(&function.type_variables, &classes, |this| {
            let patterns = this.patterns(id, &equation.left).map_err(|problem| this.problems.push(problem)).ok()?;
            let mut import = |ty| this.solver.import(ty, &mut this.type_variables);
            let (types, result) = (parameters.iter().map(&mut import).collect(), import(result));
            let left = this.check_all(patterns, types);
            if let (FunctionKind::Relation, Some(right)) = (function.kind, &equation.right) {
                let problem =
                    Problem::error(Code::LeftHandSide, right.span, "a clause of a relation has no right-hand side");
                this.problems.push(problem.hint("write `p(X) where goals.`, or declare a `function`"));
            }
            let (right, conditions) = this.body(equation, result);
            this.warn_of_single_uses();
            let inferred = this.finish(equation.span);
            Some(Equation { left, right, conditions, otherwise: equation.otherwise, inferred })
        })
    }

    pub fn claim(&mut self, equation: &tree::Equation) -> Option<Equation> {
        self.infer(&[], &[], |this| {
            let (ty, written) = (this.solver.fresh(), &equation.left);
            let left = match written.form {
                // At the root, `t + 1` is a call.
                ExprForm::Operation(operator) if let Some(function) = this.operator_function(operator) => {
                    this.see_root(written, Entity::Function(function));
                    let callee = this.function(function, written.span);
                    this.applied(callee, &written.parts, ty, written.span)
                }
                _ => this.check(written, ty),
            };
            if equation.otherwise {
                this.problems.push(Problem::error(Code::Otherwise, equation.span, "a claim cannot use `otherwise`"));
            }
            let (right, conditions) = this.body(equation, ty);
            Some(Equation {
                left: vec![left],
                right,
                conditions,
                otherwise: false,
                inferred: this.finish(equation.span),
            })
        })
    }

    /// The type of a term, with no mixing of types in a list.
    pub fn type_of(&mut self, expr: &tree::Expr) -> Option<Type> {
        self.infer(&[], &[], |this| {
            let (_, ty) = this.infer(expr);
            this.settle();
            Some(this.solver.export(ty))
        })
    }

    pub fn query(&mut self, query: &tree::Query) -> Option<Query> {
        self.infer(&[], &[], |this| {
            let ty = this.solver.fresh();
            Some(this.query((query.value.as_ref(), &[]), &query.goals, ty, query.span))
        })
    }

    /// A value that `query` expects, as a query of its own.
    pub fn expectation(&mut self, value: &tree::Expr, query: &Query) -> Option<Query> {
        self.infer(&[], &[], |this| {
            let ty = this.solver.import(&query.value_type, &mut Vec::new());
            let is_comparable = value.parts.len() == query.element_types.len();
            let elements = if is_comparable { &query.element_types[..] } else { &[] };
            Some(this.query((Some(value), elements), &[], ty, value.span))
        })
    }
}

impl Inference<'_> {
    /// The arguments on a left-hand side, whose root must be `id`: Kanamori's condition (B).
    fn patterns<'e>(&mut self, id: FunId, left: &'e tree::Expr) -> Result<&'e [tree::Expr], Problem> {
        let named = |expr: &tree::Expr| match &expr.form {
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
        self.see_root(left, Entity::Function(id));
        Ok(patterns)
    }

    /// The right-hand side and the conditions.
    fn body(&mut self, equation: &tree::Equation, result: Ty) -> (Expr, Vec<Goal>) {
        let right = match &equation.right {
            Some(right) => self.check(right, result),
            None => {
                if self.solver.expect_data(result, TypeId::BOOLE, 0).is_none() {
                    let problem =
                        Problem::error(Code::LeftHandSide, equation.left.span, "this equation has no right-hand side");
                    self.problems.push(problem.hint("add `= term`; only `= true` may be left out"));
                }
                Expr::truth(equation.left.span)
            }
        };
        (right, self.goals(&equation.conditions))
    }

    /// If the value is written as a list, it comes with the types of its elements, as far as those are known.
    fn query(
        &mut self,
        (value, known): (Option<&tree::Expr>, &[Type]),
        goals: &[tree::Goal],
        ty: Ty,
        span: Span,
    ) -> Query {
        let mut elements = Vec::new();
        let value = match value {
            Some(list @ tree::Expr { form: ExprForm::List { has_tail: false }, .. }) => {
                elements = self.parts_of(ty, TypeId::LIST, 1, list.span);
                let (parts, types): (Vec<Expr>, Vec<Ty>) = list.parts.iter().map(|part| self.infer(part)).unzip();
                for (&ty, known) in types.iter().zip(known) {
                    let known = self.solver.import(known, &mut Vec::new());
                    self.solver.unify(ty, known);
                }
                elements.extend(types);
                Tree { form: Form::List { has_tail: false }, parts, span: list.span }
            }
            Some(value) => self.check(value, ty),
            None => {
                self.parts_of(ty, TypeId::BOOLE, 0, span);
                Expr::truth(span)
            }
        };
        let goals = self.goals(goals);
        self.settle_accesses();
        self.settle_withins(true);
        self.agree_on_numbers(&elements);
        let inferred = self.finish(span);
        let value_type = self.solver.export(ty);
        let element_types = elements.iter().skip(1).map(|&ty| self.solver.export(ty)).collect();
        Query { value, goals, inferred, value_type, element_types }
    }

    /// The outermost list of a query may mix types. If its elements can have one, that decides their numerals.
    fn agree_on_numbers(&mut self, elements: &[Ty]) {
        if elements.iter().any(|&ty| self.solver.mentions_signs(ty)) {
            let mut attempt = self.solver.clone();
            if elements.iter().all(|&ty| attempt.unify(ty, elements[0])) {
                self.solver = attempt;
            }
        }
    }
}
