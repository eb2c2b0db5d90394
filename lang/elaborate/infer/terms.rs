//! Resolves and types terms.

use dashu_int::UBig;

use super::Inference;
use crate::elaborate::advice::Advisor;
use crate::elaborate::declare::MOST_FIELDS;
use crate::elaborate::generics::Dependence;
use crate::elaborate::scope::Entity;
use crate::elaborate::typed::{Expr, Form, Mention};
use crate::rules::{
    Binding, Class, Dialect, Float, FunId, FunctionKind, Literal, Primitive, Ty, Type, TypeHead, TypeId,
};
use crate::stack::deep;
use crate::syntax::tree::{self, Binder, ExprForm, Tree};
use crate::text::{Code, Problem, Span, plural};

/// After so many problems, an unknown name is not worth a search for what was meant.
const MOST_SUGGESTIONS: usize = 50;

impl Inference<'_> {
    pub(super) fn infer(&mut self, expr: &tree::Expr) -> (Expr, Ty) {
        let ty = self.solver.fresh();
        (self.check(expr, ty), ty)
    }

    pub(super) fn check(&mut self, expr: &tree::Expr, expected: Ty) -> Expr {
        let (parts, span) = (&expr.parts, expr.span);
        deep(|| match &expr.form {
            ExprForm::Name(_) | ExprForm::Variable { .. } => self.application(expr, &[], expected, span),
            ExprForm::Application => self.application(&parts[0], &parts[1..], expected, span),
            ExprForm::Operation(operator) => self.operation(*operator, expr, expected),
            ExprForm::Negation => self.negation(expr, expected),
            ExprForm::Abstraction(binders) => self.abstraction(binders, expr, expected),
            ExprForm::Numeral(magnitude) => self.numeral(magnitude, false, expected, span),
            ExprForm::Decimal(value) => self.decimal(*value, expected, span),
            ExprForm::Character(character) => {
                self.parts_of(expected, TypeId::CHAR, 0, span);
                Expr::leaf(Form::Literal(Literal::Character(*character)), span)
            }
            ExprForm::String(text) => {
                let element = self.simple(TypeId::CHAR);
                let found = self.solver.data(TypeId::LIST, vec![element]);
                self.require(found, expected, span);
                Expr::leaf(Form::String(text.clone()), span)
            }
            &ExprForm::List { has_tail } => {
                let element = self.parts_of(expected, TypeId::LIST, 1, span)[0];
                let mut types = vec![element; parts.len() - usize::from(has_tail)];
                types.extend(has_tail.then(|| self.solver.data(TypeId::LIST, vec![element])));
                Tree { form: Form::List { has_tail }, parts: self.check_all(parts, types), span }
            }
            ExprForm::Tuple => {
                if parts.len() > MOST_FIELDS {
                    let message = format!("more than {MOST_FIELDS} components");
                    self.problems.push(Problem::error(Code::TooLarge, span, message));
                }
                let types = self.parts_of(expected, TypeId::TUPLE, parts.len(), span);
                Tree { form: Form::Tuple, parts: self.check_all(parts, types), span }
            }
            ExprForm::Conditional => {
                let parts =
                    vec![self.test(&parts[0]), self.check(&parts[1], expected), self.check(&parts[2], expected)];
                Tree { form: Form::Conditional, parts, span }
            }
            ExprForm::Annotation(annotation) => {
                let ty = self.annotation(annotation);
                self.require(ty, expected, span);
                let mut inner = self.check(&parts[0], ty);
                inner.span = span;
                inner
            }
            ExprForm::Let => self.bindings(expr, expected),
            ExprForm::Case { is_guarded } => self.case(expr, is_guarded, expected),
            ExprForm::Comprehension(qualifiers) => self.comprehension(expr, qualifiers, expected),
            ExprForm::Answers(goals) => self.answers(expr, &goals.0, expected),
            ExprForm::Do(statements) => self.statements(expr, statements, expected),
            ExprForm::Selection(field) => self.selection(expr, field, expected),
            ExprForm::Update(fields) => self.update(expr, fields, expected),
        })
    }

    pub(super) fn check_all(&mut self, exprs: &[tree::Expr], types: Vec<Ty>) -> Vec<Expr> {
        exprs.iter().zip(types).map(|(expr, ty)| self.check(expr, ty)).collect()
    }

    /// A term of which both truth values matter.
    pub(super) fn test(&mut self, expr: &tree::Expr) -> Expr {
        let boole = self.simple(TypeId::BOOLE);
        let test = self.check(expr, boole);
        self.warn_if_never_false(&test);
        test
    }

    pub(super) fn numeral(&mut self, magnitude: &UBig, is_negative: bool, expected: Ty, span: Span) -> Expr {
        let found = self.solver.among(if is_negative { Class::SIGNED } else { Class::NUMERIC });
        self.require(found, expected, span);
        Expr::leaf(Form::Numeral { magnitude: magnitude.clone(), is_negative, ty: self.note(found) }, span)
    }

    pub(super) fn decimal(&mut self, value: f64, expected: Ty, span: Span) -> Expr {
        self.parts_of(expected, TypeId::FLOAT, 0, span);
        let value = Float::new(value).expect("the reader gives only finite decimals");
        Expr::leaf(Form::Literal(Literal::Float(value)), span)
    }

    fn abstraction(&mut self, binders: &[Binder], expr: &tree::Expr, mut expected: Ty) -> Expr {
        let mut names = Vec::new();
        for binder in binders {
            self.require_lower_case(binder);
            let id = self.bind(binder, Binding::Name);
            let parts = self.parts_of(expected, TypeId::ARROW, 2, expr.span);
            self.require(self.slots[id].ty, parts[0], binder.name.span);
            expected = parts[1];
            names.push(id);
        }
        let body = self.check(&expr.parts[0], expected);
        self.unbind(names.iter().copied());
        Tree { form: Form::Abstraction(names), parts: vec![body], span: expr.span }
    }

    fn entity(&mut self, entity: Entity, span: Span) -> (Expr, Ty) {
        match entity {
            Entity::Function(id) => self.function(id, span),
            Entity::Constructor(id) => {
                let (fields, result) = entity.signature(self.system);
                let ty = self.solver.import(&Type::arrows(fields, result), &mut Vec::new());
                (Expr::leaf(Form::Constructor(id), span), ty)
            }
        }
    }

    pub(super) fn function(&mut self, id: FunId, span: Span) -> (Expr, Ty) {
        let Some(template) = self.generics.templates.get(&id) else {
            let (function, mut types) = (&self.system[id], Vec::new());
            let ty = self.solver.import(&Type::arrows(&function.parameters, function.result.clone()), &mut types);
            if Primitive::of(id) == Some(Primitive::SHOW) {
                self.first_order.push((types[0], span, "shown"));
            }
            return (Expr::leaf(Form::Function(id), span), ty);
        };
        let unknown = |class: Option<Class>| match class {
            Some(class) => self.solver.among(class),
            None => self.solver.fresh(),
        };
        let mut types: Vec<Ty> = template.classes().into_iter().map(unknown).collect();
        let ty = self.solver.import(&Type::arrows(&template.parameters, template.result.clone()), &mut types);
        self.mentions.push(Mention { function: id, types, span });
        (Expr::leaf(Form::Generic(self.mentions.len() - 1), span), ty)
    }

    /// The declared function that `expr` is, or is a call of.
    pub(super) fn called(&self, expr: &Expr) -> Option<FunId> {
        let callee = |expr: &'_ &Expr| matches!(expr.form, Form::Application);
        match std::iter::successors(Some(expr), |&expr| Some(expr).filter(callee)?.parts.first()).last()?.form {
            Form::Function(id) => Some(id),
            Form::Generic(index) => Some(self.mentions[index].function),
            _ => None,
        }
    }

    fn application(&mut self, callee: &tree::Expr, arguments: &[tree::Expr], expected: Ty, span: Span) -> Expr {
        let callee = match &callee.form {
            ExprForm::Name(name) => self.name(name, callee.span, arguments.is_empty()),
            // In REC, case says nothing.
            ExprForm::Variable { name, .. }
                if self.system.dialect == Dialect::Rec
                    && let Ok(Some(entity)) = self.scope.value(name, callee.span) =>
            {
                self.entity(entity, callee.span)
            }
            ExprForm::Variable { name, eager } => self.variable(name, *eager, callee.span),
            _ => self.infer(callee),
        };
        self.applied(callee, arguments, expected, span)
    }

    pub(super) fn applied(
        &mut self,
        (callee, mut ty): (Expr, Ty),
        arguments: &[tree::Expr],
        expected: Ty,
        span: Span,
    ) -> Expr {
        let (mut types, most) = (Vec::new(), self.most_arguments(&callee));
        while types.len() < arguments.len() {
            let Some(parts) = (types.len() < most).then(|| self.solver.expect_data(ty, TypeId::ARROW, 2)).flatten()
            else {
                self.refuse_arguments(&callee, types.len(), arguments.len(), span);
                types.resize_with(arguments.len(), || self.solver.fresh());
                ty = expected;
                break;
            };
            types.push(parts[0]);
            ty = parts[1];
        }
        self.require(ty, expected, span);
        if arguments.is_empty() {
            return callee;
        }

        let mut parts = Vec::with_capacity(arguments.len() + 1);
        parts.push(callee);
        parts.extend(arguments.iter().zip(types).map(|(argument, ty)| self.check(argument, ty)));
        if let [Expr { form: Form::Function(FunId::NOT), .. }, negated] = &parts[..] {
            self.warn_if_never_false(negated);
        }
        Tree { form: Form::Application, parts, span }
    }

    /// A result that is ordered, as that of `max` is, cannot be a function, though its type is a variable.
    fn most_arguments(&self, callee: &Expr) -> usize {
        let Form::Generic(index) = callee.form else { return usize::MAX };
        let template = &self.generics.templates[&self.mentions[index].function];
        match template.result.head() {
            TypeHead::Variable(own) if template.dependences[own] == Dependence::Ordered => template.parameters.len(),
            _ => usize::MAX,
        }
    }

    fn refuse_arguments(&mut self, callee: &Expr, wanted: usize, given: usize, span: Span) {
        let message = format!("this takes {}, but is given {given}", plural(wanted, "argument"));
        let gives_result =
            given == wanted + 1 && self.called(callee).is_some_and(|id| self.system[id].kind != FunctionKind::Relation);
        let hint = gives_result.then_some("a function gives its result as its value, as in `f(X) = Result`");
        self.problems.push(Problem::error(Code::ArgumentCount, span, message).maybe_hint(hint.map(str::to_owned)));
    }

    fn warn_if_never_false(&mut self, test: &Expr) {
        let called = self.called(test).map(|id| &self.system[id]);
        if let Some(relation) = called.filter(|function| function.kind == FunctionKind::Relation) {
            let message = format!("`{}` is a relation, so this is never `false`", relation.name);
            let hint =
                "where it does not hold it has no value; test with a `boole` function, such as `contains` of `lists`";
            self.problems.push(Problem::warning(Code::NeverFalse, test.span, message).hint(hint));
        }
    }

    fn name(&mut self, name: &str, span: Span, stands_alone: bool) -> (Expr, Ty) {
        if let Some(id) = self.local(name) {
            return self.occurrence(id, span);
        }
        let problem = match self.scope.value(name, span) {
            Ok(Some(entity)) => {
                self.see_entity(span, entity);
                return self.entity(entity, span);
            }
            Ok(None) => self.unknown_name(name, span, stands_alone),
            Err(problem) => problem,
        };
        self.problems.push(problem);
        (Expr::leaf(Form::Tuple, span), self.solver.fresh())
    }

    fn unknown_name(&self, name: &str, span: Span, stands_alone: bool) -> Problem {
        self.scope.refusal_of_private(name, span).unwrap_or_else(|| {
            let advice =
                || Advisor { scope: self.scope, locals: self.local_names(), span }.suggestion(name, stands_alone);
            let hint = (self.problems.len() <= MOST_SUGGESTIONS).then(advice).flatten();
            Problem::error(Code::UnknownName, span, format!("unknown name `{name}`")).maybe_hint(hint)
        })
    }
}
