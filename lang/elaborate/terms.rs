//! Resolves and types the terms of one equation or query.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::advice::foreign_type;
use super::declare::{MOST_FIELDS, TypeReader};
use super::equations::Context;
use super::pool::Pool;
use super::scope::{Entity, Scope};
use crate::rules::{Binding, ConId, Dialect, FunId, FunctionKind, Head, System, Term, Type, TypeId, VarId, Variable};
use crate::rules::{Solver, Ty};
use crate::stack::deep;
use crate::syntax::Operator;
use crate::syntax::tree::{Binder, Expr, ExprForm, TypeExpr};
use crate::text::{Code, Problem, Span, plural};

pub(super) struct Slot {
    pub name: String,
    pub binding: Binding,
    pub span: Span,
    pub uses: usize,
    pub eager: bool,
    ty: Ty,
    /// For the name of an abstraction, how many abstractions are outside it.
    level: Option<usize>,
}

pub(super) struct Elaborator<'a> {
    pub system: &'a System,
    pub scope: &'a Scope,
    pub problems: &'a mut Vec<Problem>,
    pub pool: &'a mut Pool,
    pub solver: Solver,
    pub slots: Vec<Slot>,
    /// The types compared by `==` and `\=`, which are judged once they are known.
    pub compared: Vec<(Ty, Span)>,
    /// For each name, its meanings from the outermost inwards.
    visible: FxHashMap<String, Vec<VarId>>,
    abstractions: usize,
    type_names: IndexSet<String>,
    pub type_variables: Vec<Ty>,
}

impl<'a> Elaborator<'a> {
    pub fn new(context: &'a mut Context, rigid: &[String]) -> Self {
        let Context { system, scope, problems, pool } = context;
        let (solver, type_variables) = Solver::new(rigid);
        let (slots, compared, visible) = Default::default();
        let type_names = rigid.iter().cloned().collect();
        Elaborator {
            system,
            scope,
            problems,
            pool,
            solver,
            slots,
            compared,
            visible,
            abstractions: 0,
            type_names,
            type_variables,
        }
    }

    pub fn finish(&mut self, span: Span) -> Vec<Variable> {
        for (ty, span) in std::mem::take(&mut self.compared) {
            if self.solver.mentions_functions(ty) {
                let [shown] = self.solver.show(self.system, [ty]);
                let problem =
                    Problem::error(Code::ComparedFunctions, span, "functions cannot be compared with `==` or `\\=`");
                self.problems.push(problem.label(format!("these have type `{shown}`")));
            }
        }
        if self.slots.len() > MOST_FIELDS {
            self.problems.push(Problem::error(Code::TooLarge, span, format!("more than {MOST_FIELDS} variables")));
        }
        let variable = |slot: &Slot| Variable {
            name: slot.name.clone(),
            eager: slot.eager,
            binding: slot.binding,
            ty: self.solver.export(slot.ty),
        };
        self.slots.iter().map(variable).collect()
    }

    fn add_slot(&mut self, name: &str, binding: Binding, span: Span, ty: Ty) -> VarId {
        self.slots.push(Slot { name: name.to_owned(), binding, span, uses: 0, eager: false, ty, level: None });
        if name != "_" {
            self.visible.entry(name.to_owned()).or_default().push(self.slots.len() - 1);
        }
        self.slots.len() - 1
    }

    /// Brings a binder's name into scope, until [`Elaborator::unbind`].
    pub fn bind(&mut self, binder: &Binder, binding: Binding) -> VarId {
        let ty = match &binder.annotation {
            Some(annotation) => self.annotation(annotation),
            None => self.solver.fresh(),
        };
        let id = self.add_slot(&binder.name.text, binding, binder.name.span, ty);
        self.slots[id].eager = binder.is_eager;
        id
    }

    pub fn unbind(&mut self, binders: &[Binder]) {
        for binder in binders {
            self.visible.get_mut(&binder.name.text).and_then(Vec::pop);
        }
    }

    pub fn require_lower_case(&mut self, binder: &Binder) {
        if binder.is_eager {
            let problem = Problem::error(Code::Syntax, binder.name.span, "a bound name cannot be eager");
            self.problems.push(problem.hint("`!` marks a variable, as in `exists !X. goal`"));
        } else if binder.is_variable && !binder.name.text.starts_with('_') {
            let problem = Problem::error(Code::Syntax, binder.name.span, "bound names are lower-case");
            self.problems.push(problem.hint(format!("write `{}`", binder.name.text.to_lowercase())));
        }
    }

    fn annotation(&mut self, expr: &TypeExpr) -> Ty {
        let Elaborator { system, scope, problems, type_names, .. } = self;
        let ty = TypeReader { system, scope, variables: type_names, problems }.read(expr);
        self.solver.import(&ty, &mut self.type_variables)
    }

    pub fn simple(&mut self, id: TypeId) -> Ty {
        self.solver.data(id, Vec::new())
    }

    /// Reports a mismatch unless `found` unifies with `expected`.
    pub fn require(&mut self, found: Ty, expected: Ty, span: Span) {
        if self.solver.unify(found, expected) {
            return;
        }
        let [found_text, expected_text] = self.solver.show(self.system, [found, expected]);
        let hint = match self.solver.rigid_name(found).or(self.solver.rigid_name(expected)) {
            Some(name) if let Some(meant) = foreign_type(&name) => {
                Some(format!("`{name}` has a capital, and so stands for any type: did you mean `{meant}`?"))
            }
            Some(name) => {
                Some(format!("`{name}` in the signature stands for any type, so nothing may be assumed of it"))
            }
            None if self.solver.is_function(found) && !self.solver.is_function(expected) => {
                Some("an argument is missing".to_owned())
            }
            None if self.solver.is_function(expected) && !self.solver.is_function(found) => {
                Some("a function belongs here; `:doc NAME` at the prompt shows the order of the parameters".to_owned())
            }
            None if found_text == expected_text => Some("two different types have this name".to_owned()),
            None => None,
        };
        let problem =
            Problem::error(Code::TypeMismatch, span, format!("expected `{expected_text}`, found `{found_text}`"));
        self.problems.push(problem.label(format!("this has type `{found_text}`")).maybe_hint(hint));
    }

    /// The arguments of the type `id` that `expected` must be an instance of.
    pub fn parts_of(&mut self, expected: Ty, id: TypeId, arity: usize, span: Span) -> Vec<Ty> {
        self.solver.expect_data(expected, id, arity).unwrap_or_else(|| {
            let parts: Vec<Ty> = (0..arity).map(|_| self.solver.fresh()).collect();
            let found = self.solver.data(id, parts.clone());
            self.require(found, expected, span);
            parts
        })
    }

    pub fn infer(&mut self, expr: &Expr) -> (Term, Ty) {
        let ty = self.solver.fresh();
        (self.check(expr, ty), ty)
    }

    pub fn check(&mut self, expr: &Expr, expected: Ty) -> Term {
        let Expr { parts, span, .. } = expr;
        let term = deep(|| match &expr.form {
            ExprForm::Name(_) | ExprForm::Variable { .. } => self.application(expr, &[], expected, *span),
            ExprForm::Application => self.application(&parts[0], &parts[1..], expected, *span),
            ExprForm::Operation(operator) => self.operation(*operator, expr, expected),
            ExprForm::Abstraction(binders) => self.abstraction(binders, expr, expected),
            ExprForm::Numeral(value) => {
                self.parts_of(expected, TypeId::NUMBER, 0, *span);
                Term::numeral(ConId::ZERO, value.clone())
            }
            ExprForm::Character(character) => {
                self.parts_of(expected, TypeId::CHAR, 0, *span);
                Term::character(*character)
            }
            ExprForm::String(text) => {
                let element = self.simple(TypeId::CHAR);
                let found = self.solver.data(TypeId::LIST, vec![element]);
                self.require(found, expected, *span);
                self.pool.string(text)
            }
            ExprForm::List { has_tail } => {
                let element = self.parts_of(expected, TypeId::LIST, 1, *span)[0];
                let (elements, tail) = parts.split_at(parts.len() - usize::from(*has_tail));
                let elements: Vec<Term> = elements.iter().map(|part| self.check(part, element)).collect();
                let list = self.solver.data(TypeId::LIST, vec![element]);
                let tail = tail.first().map(|tail| self.check(tail, list));
                self.pool.list(elements, tail)
            }
            ExprForm::Tuple => {
                if parts.len() > MOST_FIELDS {
                    self.problems.push(Problem::error(
                        Code::TooLarge,
                        *span,
                        format!("more than {MOST_FIELDS} components"),
                    ));
                }
                let types = self.parts_of(expected, TypeId::TUPLE, parts.len(), *span);
                Term::tuple(self.check_all(parts, types))
            }
            ExprForm::Conditional => {
                let types = vec![self.simple(TypeId::BOOLE), expected, expected];
                let terms = self.check_all(parts, types);
                self.warn_if_never_false(&terms[0], parts[0].span);
                Term::new(Head::If, terms)
            }
            ExprForm::Annotation(annotation) => {
                let ty = self.annotation(annotation);
                self.require(ty, expected, *span);
                self.check(&parts[0], ty)
            }
            _ => unimplemented!(),
        });
        self.pool.share(term)
    }

    pub fn check_all(&mut self, exprs: &[Expr], types: Vec<Ty>) -> Vec<Term> {
        exprs.iter().zip(types).map(|(expr, ty)| self.check(expr, ty)).collect()
    }

    fn abstraction(&mut self, binders: &[Binder], expr: &Expr, mut expected: Ty) -> Term {
        let mut names = Vec::new();
        for binder in binders {
            self.require_lower_case(binder);
            let id = self.bind(binder, Binding::Name);
            let parts = self.parts_of(expected, TypeId::ARROW, 2, expr.span);
            self.require(self.slots[id].ty, parts[0], binder.name.span);
            self.slots[id].level = Some(self.abstractions);
            self.abstractions += 1;
            expected = parts[1];
            names.push(id);
        }
        let body = self.check(&expr.parts[0], expected);
        self.abstractions -= binders.len();
        self.unbind(binders);
        names.into_iter().rfold(body, |body, id| Term::new(Head::Lambda(id), vec![body]))
    }

    /// The function that `operator` stands for, or `None` for `==`.
    pub fn operator_function(&self, operator: Operator) -> Option<FunId> {
        Some(match operator {
            Operator::Equal => return None,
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
            _ => unimplemented!(),
        })
    }

    pub fn operation(&mut self, operator: Operator, expr: &Expr, expected: Ty) -> Term {
        if let (Operator::Add, ExprForm::Numeral(count)) = (operator, &expr.parts[1].form) {
            self.parts_of(expected, TypeId::NUMBER, 0, expr.span);
            let number = self.simple(TypeId::NUMBER);
            return Term::plus(ConId::ZERO, self.check(&expr.parts[0], number), count.clone());
        }
        let Some(function) = self.operator_function(operator) else {
            self.parts_of(expected, TypeId::BOOLE, 0, expr.span);
            let ty = self.solver.fresh();
            self.compared.push((ty, expr.span));
            return Term::new(Head::Equal, self.check_all(&expr.parts, vec![ty, ty]));
        };
        let callee = self.entity(Entity::Function(function));
        self.applied(callee, &expr.parts, expected, expr.span)
    }

    pub fn entity(&mut self, entity: Entity) -> (Term, Ty) {
        let (parameters, result) = entity.signature(self.system);
        let ty = self.solver.import(&Type::arrows(parameters, result), &mut Vec::new());
        match entity {
            Entity::Constructor(id) => (self.system.construct(id, Vec::new()), ty),
            Entity::Function(id) => (Term::call(id, Vec::new()), ty),
        }
    }

    fn application(&mut self, callee: &Expr, arguments: &[Expr], expected: Ty, span: Span) -> Term {
        let callee = match &callee.form {
            ExprForm::Name(name) => self.name(name, callee.span, arguments.is_empty()),
            ExprForm::Variable { name, eager } => self.variable(name, *eager, callee.span),
            _ => self.infer(callee),
        };
        self.applied(callee, arguments, expected, span)
    }

    pub fn applied(&mut self, (callee, mut ty): (Term, Ty), arguments: &[Expr], expected: Ty, span: Span) -> Term {
        let mut types = Vec::new();
        while types.len() < arguments.len() {
            let Some(parts) = self.solver.expect_data(ty, TypeId::ARROW, 2) else {
                let message =
                    format!("this takes {}, but is given {}", plural(types.len(), "argument"), arguments.len());
                let gives_result = arguments.len() == types.len() + 1
                    && callee.as_function().is_some_and(|id| self.system[id].kind != FunctionKind::Relation);
                let hint = gives_result.then_some("a function gives its result as its value, as in `f(X) = Result`");
                self.problems
                    .push(Problem::error(Code::ArgumentCount, span, message).maybe_hint(hint.map(str::to_owned)));
                types.resize_with(arguments.len(), || self.solver.fresh());
                ty = expected;
                break;
            };
            types.push(parts[0]);
            ty = parts[1];
        }
        self.require(ty, expected, span);
        let terms = self.check_all(arguments, types);
        if let (Some(FunId::NOT), [negated]) = (callee.as_function(), &terms[..]) {
            self.warn_if_never_false(negated, arguments[0].span);
        }
        self.system.apply(&callee, &terms)
    }

    fn warn_if_never_false(&mut self, test: &Term, span: Span) {
        if let Some(relation) =
            test.as_function().map(|id| &self.system[id]).filter(|own| own.kind == FunctionKind::Relation)
        {
            let message = format!("`{}` is a relation, so this is never `false`", relation.name);
            let hint =
                "where it does not hold it has no value; test with a `boole` function, such as `contains` of `lists`";
            self.problems.push(Problem::warning(Code::NeverFalse, span, message).hint(hint));
        }
    }

    fn occurrence(&mut self, id: VarId) -> (Term, Ty) {
        let slot = &mut self.slots[id];
        slot.uses += 1;
        (Term::leaf(slot.level.map_or(Head::Variable(id), |level| Head::Bound(self.abstractions - level - 1))), slot.ty)
    }

    pub fn local(&self, name: &str) -> Option<VarId> {
        self.visible.get(name)?.last().copied()
    }

    pub fn local_names(&self) -> impl Iterator<Item = &str> {
        self.visible.iter().filter(|(_, meanings)| !meanings.is_empty()).map(|(name, _)| name.as_str())
    }

    fn variable(&mut self, name: &str, eager: bool, span: Span) -> (Term, Ty) {
        // In REC, case says nothing.
        if let (Dialect::Rec, Ok(Some(entity))) = (self.system.dialect, self.scope.value(name, span)) {
            return self.entity(entity);
        }
        let id = self.local(name).unwrap_or_else(|| {
            let ty = self.solver.fresh();
            self.add_slot(name, Binding::Free, span, ty)
        });
        self.slots[id].eager |= eager;
        self.occurrence(id)
    }

    fn name(&mut self, name: &str, span: Span, stands_alone: bool) -> (Term, Ty) {
        if let Some(id) = self.local(name) {
            return self.occurrence(id);
        }
        match self.scope.value(name, span) {
            Ok(Some(entity)) => return self.entity(entity),
            Ok(None) => {
                let hint = self.suggestion(name, stands_alone);
                self.problems
                    .push(Problem::error(Code::UnknownName, span, format!("unknown name `{name}`")).maybe_hint(hint));
            }
            Err(problem) => self.problems.push(problem),
        }
        (Term::tuple(Vec::new()), self.solver.fresh())
    }
}
