//! `let`, `case`, comprehensions and `do`, and their patterns.

use super::Inference;
use crate::elaborate::advice::{constructor_hint, foreign_constructor};
use crate::elaborate::scope::Entity;
use crate::elaborate::typed::{Expr, Form};
use crate::rules::{Ty, TypeId};
use crate::syntax::Operator;
use crate::syntax::tree::{self, ExprForm, Qualifier, Statement, Tree};
use crate::text::{Code, Fix, Problem, Span, plural};

impl Inference<'_> {
    pub(super) fn bindings(&mut self, expr: &tree::Expr, expected: Ty) -> Expr {
        let (mut parts, mut types) = (Vec::new(), Vec::new());
        for binding in expr.parts.chunks_exact(2) {
            let (term, ty) = self.infer(&binding[1]);
            parts.extend([self.pattern(&binding[0], ty), term]);
            types.push(self.note(ty));
        }
        let body = self.check(&expr.parts[parts.len()], expected);
        self.unbind(parts.iter().step_by(2).flat_map(Expr::binders));
        parts.push(body);
        types.push(self.note(expected));
        Tree { form: Form::Let(types), parts, span: expr.span }
    }

    pub(super) fn case(&mut self, expr: &tree::Expr, is_guarded: &[bool], expected: Ty) -> Expr {
        let (subject, ty) = self.infer(&expr.parts[0]);
        let mut parts = vec![subject];
        for &has_guard in is_guarded {
            let start = parts.len();
            parts.push(self.pattern(&expr.parts[start], ty));
            parts.extend(has_guard.then(|| self.test(&expr.parts[start + 1])));
            parts.push(self.check(&expr.parts[parts.len()], expected));
            self.unbind(parts[start].binders());
        }
        let form = Form::Case { is_guarded: is_guarded.to_vec(), subject: self.note(ty), result: self.note(expected) };
        Tree { form, parts, span: expr.span }
    }

    pub(super) fn comprehension(&mut self, expr: &tree::Expr, qualifiers: &[Qualifier], expected: Ty) -> Expr {
        let element = self.parts_of(expected, TypeId::LIST, 1, expr.span)[0];
        let (mut parts, mut typed, mut bound) = (Vec::new(), Vec::new(), Vec::new());
        for &qualifier in qualifiers {
            let written = &expr.parts[1 + parts.len()..];
            let ty = match qualifier {
                Qualifier::Filter => {
                    parts.push(self.test(&written[0]));
                    self.simple(TypeId::BOOLE)
                }
                Qualifier::Generator => {
                    let drawn = self.solver.fresh();
                    let ty = self.solver.data(TypeId::LIST, vec![drawn]);
                    let list = self.check(&written[1], ty);
                    let pattern = self.pattern(&written[0], drawn);
                    bound.extend(pattern.binders());
                    parts.extend([pattern, list]);
                    ty
                }
            };
            typed.push((qualifier, self.note(ty)));
        }
        parts.insert(0, self.check(&expr.parts[0], element));
        self.unbind(bound);
        Tree { form: Form::Comprehension { qualifiers: typed, result: self.note(expected) }, parts, span: expr.span }
    }

    pub(super) fn statements(&mut self, expr: &tree::Expr, statements: &[Statement], expected: Ty) -> Expr {
        let Some(io) = self.system.actions.as_ref().map(|actions| actions.ty) else {
            let problem = Problem::error(Code::UnknownName, expr.span, "a `do` needs the module `io`");
            self.problems.push(problem.hint("add `import io.`").fix(Fix::import("io")));
            return Expr::leaf(Form::Tuple, expr.span);
        };
        let last = self.parts_of(expected, io, 1, expr.span)[0];
        let (mut parts, mut typed, mut bound) = (Vec::new(), Vec::new(), Vec::new());
        for &statement in statements {
            let written = &expr.parts[parts.len()..];
            let result = if typed.len() + 1 == statements.len() { last } else { self.solver.fresh() };
            let ty = if statement == Statement::Let { result } else { self.solver.data(io, vec![result]) };
            let term = self.check(&written[usize::from(statement != Statement::Perform)], ty);
            if statement != Statement::Perform {
                parts.push(self.pattern(&written[0], result));
                bound.extend(parts[parts.len() - 1].binders());
            }
            parts.push(term);
            typed.push((statement, self.note(ty)));
        }
        self.unbind(bound);
        Tree { form: Form::Do(typed), parts, span: expr.span }
    }

    /// Its variables stay in scope until they are unbound.
    fn pattern(&mut self, pattern: &tree::Expr, expected: Ty) -> Expr {
        let fault = self.vet(pattern).err();
        let ty = if fault.is_some() { self.solver.fresh() } else { expected };
        self.problems.extend(fault);

        let outer = self.pattern_start.replace(self.slots.len());
        let typed = self.check(pattern, ty);
        self.pattern_start = outer;
        typed
    }

    /// Refuses the first part of `pattern` that is no constructor, literal or variable.
    fn vet(&self, pattern: &tree::Expr) -> Result<(), Problem> {
        let mut pending = vec![pattern];
        while let Some(part) = pending.pop() {
            let last = part.parts.last().map(|last| &last.form);
            let inner = match (&part.form, last) {
                (ExprForm::Name(_), _) => self.vet_constructor(part, part, &[])?,
                (ExprForm::Application, _) => self.vet_constructor(part, &part.parts[0], &part.parts[1..])?,
                (ExprForm::Negation, Some(ExprForm::Numeral(_) | ExprForm::Decimal(_)))
                | (ExprForm::Operation(Operator::Add), Some(ExprForm::Numeral(_)))
                | (ExprForm::Variable { .. } | ExprForm::Numeral(_) | ExprForm::Decimal(_), _)
                | (ExprForm::Character(_) | ExprForm::String(_), _)
                | (ExprForm::List { .. } | ExprForm::Tuple | ExprForm::Annotation(_), _) => &part.parts,
                _ => return Err(no_pattern(part)),
            };
            pending.extend(inner.iter().rev());
        }
        Ok(())
    }

    /// Gives `fields` back. A name that is not declared is reported when it is typed.
    fn vet_constructor<'e>(
        &self,
        pattern: &tree::Expr,
        head: &tree::Expr,
        fields: &'e [tree::Expr],
    ) -> Result<&'e [tree::Expr], Problem> {
        let ExprForm::Name(name) = &head.form else {
            let hint = match &head.form {
                ExprForm::Variable { name, .. } if let Some(meant) = self.constructor_meant_by(name, head.span) => {
                    constructor_hint(head.span, &meant)
                }
                _ => "a `let` defines no function by equations: write `let F = \\x. t`, or declare a `function`".into(),
            };
            return Err(Problem::error(Code::Pattern, pattern.span, "this is not a pattern").hint(hint));
        };
        match self.scope.value(name, head.span).ok().flatten() {
            _ if self.local(name).is_some() => Err(no_pattern(pattern)),
            Some(Entity::Function(_)) => Err(no_pattern(pattern)),
            Some(Entity::Constructor(id)) if fields.len() < self.system[id].fields.len() => {
                let wanted = plural(self.system[id].fields.len(), "field");
                let message = format!("`{name}` has {wanted}, but this pattern has {}", fields.len());
                Err(Problem::error(Code::ArgumentCount, pattern.span, message).hint("write `_` for any value"))
            }
            Some(Entity::Constructor(_)) | None => Ok(fields),
        }
    }

    fn constructor_meant_by(&self, variable: &str, span: Span) -> Option<String> {
        let meant = foreign_constructor(variable).map_or_else(|| variable.to_lowercase(), str::to_owned);
        let is_declared = matches!(self.scope.value(&meant, span), Ok(Some(Entity::Constructor(_))));
        (is_declared || foreign_constructor(variable).is_some()).then_some(meant)
    }
}

fn no_pattern(expr: &tree::Expr) -> Problem {
    Problem::error(Code::Pattern, expr.span, "this is not a pattern")
        .hint("a pattern has only constructors, literals and new variables, which start with a capital")
        .hint("to compare with a value, use a guard, as in `X if X == limit -> …`")
}
