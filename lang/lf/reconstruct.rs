//! The second pass of reconstruction: implicit arguments, holes and omitted types, by unification.
//!
//! Free variables have depth 0 and every unknown has level 1, so an unknown may mention the free variables, and a
//! bound name only as an argument.

use std::rc::Rc;

use super::print::Printer;
use super::shapes::{Role, Shapes, Term, mismatch};
use super::signature::{KIND, PROP, Signature, TYPE, constant_of, sort};
use crate::lambda::terms::{Binder, Depth, Env, Expr, Form, Kind, Ty, TypeOf, Value};
use crate::lambda::unify::Unifier;
use crate::rules::{Type, TypeHead, TypeId};
use crate::stack::deep;
use crate::text::{Code, Problem, Span};

pub const UNKNOWN_LEVEL: Depth = 1;

pub struct Reconstruction<'a> {
    signature: &'a Signature,
    pub shapes: Shapes<'a>,
    pub unifier: Unifier,
    /// The value of each free variable, and its type.
    pub free: Vec<(Value, Value)>,
    /// Each bound name with its type, and whether anything can mention it.
    context: Vec<(Value, Value, bool)>,
    env: Env,
}

type Checked<T> = Result<T, Problem>;

impl<'a> Reconstruction<'a> {
    /// In a query the free variables are to be solved for. In a declaration they are rigid.
    pub fn new(signature: &'a Signature, shapes: Shapes<'a>, is_query: bool) -> Checked<Self> {
        let mut this = Reconstruction {
            signature,
            shapes,
            unifier: Unifier::for_dependent_types(),
            free: Vec::new(),
            context: Vec::new(),
            env: Env::default(),
        };
        this.unifier.forces_types = true;
        for (name, (shape, span)) in this.shapes.free.clone() {
            let ty = this.omitted_type(shape, span).map_err(|problem| Problem {
                message: format!("`{name}` is not declared, and its type cannot be inferred"),
                ..problem
            })?;
            let ty = this.eval(&ty);
            let heap = &this.unifier.heap;
            this.free.push((
                if is_query {
                    heap.variable(UNKNOWN_LEVEL, ty.clone().into())
                } else {
                    heap.name(0, Binder { name: Some(name.into()), ty: ty.clone().into() })
                },
                ty,
            ));
        }
        Ok(this)
    }

    pub fn eval(&mut self, expr: &Expr) -> Value {
        self.unifier.heap.eval(expr, &self.env)
    }

    fn depth(&self) -> Depth {
        UNKNOWN_LEVEL + self.context.len() as Depth
    }

    fn under<T>(&mut self, name: Option<&str>, ty: &Value, read: impl FnOnce(&mut Self, &Value) -> T) -> T {
        let value = self.unifier.heap.name(self.depth(), Binder { name: name.map(Rc::from), ty: ty.clone().into() });
        let outer = self.env.clone();
        self.env = outer.with(value.clone());
        self.context.push((value.clone(), ty.clone(), name.is_some()));
        let result = deep(|| read(self, &value));
        self.context.pop();
        self.env = outer;
        result
    }

    /// A new unknown of type `ty`, applied to the bound names.
    fn unknown(&mut self, ty: &Value) -> Expr {
        let visible = || self.context.iter().rev().enumerate().rev().filter(|(_, (.., is_named))| *is_named);
        let derived = TypeOf::Derived {
            base: ty.clone().into(),
            raised: visible().map(|(_, (name, ..))| name.clone()).collect(),
            kept: Default::default(),
        };
        Expr::Value(self.unifier.heap.variable(UNKNOWN_LEVEL, Ty(Some(Rc::new(derived)))))
            .apply(visible().map(|(index, _)| Expr::Local(index)))
    }

    /// Applies `head` to unknowns for `count` arguments, and gives its type after them.
    fn with_unknowns(&mut self, head: Expr, ty: &Value, count: usize) -> (Expr, Value) {
        let (mut arguments, mut ty) = (Vec::new(), ty.clone());
        while let pi = self.unifier.heap.expose(&ty)
            && matches!(pi.kind, Kind::Pi(_))
            && arguments.len() < count
        {
            arguments.push(self.unknown(&pi.arguments[0]));
            let argument = self.eval(&arguments[arguments.len() - 1]);
            ty = self.unifier.heap.open(&pi, &argument);
        }
        (head.apply(arguments), ty)
    }

    fn omitted_type(&mut self, shape: crate::rules::Ty, span: Span) -> Checked<Expr> {
        let shape = self.shapes.solver.export(shape);
        self.most_general(&shape).ok_or_else(|| {
            Problem::error(Code::AmbiguousType, span, "the type of this cannot be inferred")
                .hint("state it, as in `(M : A)` or `[x:A]`")
        })
    }

    /// The type of this shape whose indices are all unknown.
    fn most_general(&mut self, shape: &Type) -> Option<Expr> {
        match (shape.head(), shape.arguments()) {
            (TypeHead::Data(TypeId::ARROW), [from, to]) => {
                let domain = deep(|| self.most_general(from))?;
                let value = self.eval(&domain);
                let body = self.under(Some("x"), &value, |this, _| this.most_general(to))?;
                Some(Expr::new(Form::Pi(Binder::default(), true), [domain, body]))
            }
            (TypeHead::Data(TypeId(id)), _) if id - 1 > PROP => {
                Some(self.with_unknowns(self.signature.expr(id - 1), &self.signature[id - 1].ty, usize::MAX).0)
            }
            _ => None,
        }
    }

    fn require(&mut self, found: &Value, expected: &Value, span: Span) -> Checked<()> {
        let before = self.unifier.snapshot();
        self.unifier.unify(found, expected, self.depth()).map_err(|_| {
            self.unifier.restore(&before);
            let mut printer = Printer::new(self.signature, &mut self.unifier);
            self.free
                .iter()
                .zip(self.shapes.free.keys())
                .for_each(|((variable, _), name)| printer.name(variable, name));
            let (expected, found) = (printer.abridged(expected), printer.abridged(found));
            mismatch(span, &expected, &found).label(format!("this has type `{found}`"))
        })
    }

    /// A type or a kind, and what classifies it.
    pub fn classifier(&mut self, term: &Term) -> Checked<(Expr, Value)> {
        match term.form.role {
            Role::Hole => Ok((self.omitted_type(term.form.own_shape, term.span)?, sort(&self.unifier.heap, TYPE))),
            _ => self.infer(term),
        }
    }

    pub fn check(&mut self, term: &Term, expected: &Value) -> Checked<Expr> {
        let exposed = self.unifier.heap.expose(expected);
        match (&term.form.role, &exposed.kind) {
            (Role::Hole, _) if matches!(constant_of(&exposed), Some(KIND | TYPE | PROP)) => {
                self.omitted_type(term.form.own_shape, term.span)
            }
            (Role::Hole, _) => Ok(self.unknown(expected)),
            (Role::Lambda(name), Kind::Pi(_)) => {
                if !matches!(term.parts[0].form.role, Role::Hole) {
                    let (stated, _) = self.classifier(&term.parts[0])?;
                    let stated = self.eval(&stated);
                    self.require(&stated, &exposed.arguments[0], term.parts[0].span)?;
                }
                let body = self.under(Some(name), &exposed.arguments[0], |this, name| {
                    let result = this.unifier.heap.open(&exposed, name);
                    this.check(&term.parts[1], &result)
                })?;
                Ok(Expr::lambda(binder(Some(name)), body))
            }
            _ => {
                let (expr, found) = deep(|| self.infer(term))?;
                self.require(&found, expected, term.span).map(|()| expr)
            }
        }
    }

    pub fn infer(&mut self, term: &Term) -> Checked<(Expr, Value)> {
        let parts = &term.parts;
        Ok(match &term.form.role {
            &Role::Constant(id) => {
                self.with_unknowns(self.signature.expr(id), &self.signature[id].ty, self.signature[id].implicit)
            }
            &Role::Local(position) => {
                (Expr::Local(self.context.len() - 1 - position), self.context[position].1.clone())
            }
            &Role::Free(index) => (Expr::Value(self.free[index].0.clone()), self.free[index].1.clone()),
            Role::Hole => {
                let ty = self.omitted_type(term.form.shape, term.span)?;
                let ty = self.eval(&ty);
                (self.unknown(&ty), ty)
            }
            Role::Application => {
                let ((head, mut ty), mut arguments) = (deep(|| self.infer(&parts[0]))?, Vec::new());
                for argument in &parts[1..] {
                    let pi = self.unifier.heap.expose(&ty);
                    let Kind::Pi(binding) = &pi.kind else {
                        return Err(Problem::error(
                            Code::ArgumentCount,
                            argument.span,
                            "this is one argument too many",
                        ));
                    };
                    let checked = self.check(argument, &pi.arguments[0])?;
                    // What does not matter to the type is not evaluated, so that a deep term takes linear time.
                    let value = if binding.2 { self.eval(&checked) } else { pi.clone() };
                    ty = self.unifier.heap.open(&pi, &value);
                    arguments.push(checked);
                }
                (head.apply(arguments), ty)
            }
            Role::Ascription => {
                let (ty, _) = deep(|| self.classifier(&parts[1]))?;
                let ty = self.eval(&ty);
                (self.check(&parts[0], &ty)?, ty)
            }
            Role::Lambda(name) => {
                let (domain, _) = deep(|| self.classifier(&parts[0]))?;
                let domain = self.eval(&domain);
                self.under(Some(name), &domain, |this, local| {
                    let (body, result) = this.infer(&parts[1])?;
                    let ty = this.unifier.quantify(std::slice::from_ref(local), &result, local.depth());
                    Ok((
                        Expr::lambda(binder(Some(name)), body),
                        ty.ok_or_else(|| {
                            Problem::error(Code::AmbiguousType, term.span, "the type of this cannot be inferred")
                        })?,
                    ))
                })?
            }
            Role::Pi(name) => {
                let (domain, _) = deep(|| self.classifier(&parts[0]))?;
                let value = self.eval(&domain);
                let (body, sort) = self.under(name.as_deref(), &value, |this, _| this.classifier(&parts[1]))?;
                (Expr::new(Form::Pi(binder(name.as_ref()), name.is_some()), [domain, body]), sort)
            }
        })
    }

    /// A declaration may leave no equation unsolved.
    pub fn require_solved(&mut self, span: Span) -> Checked<()> {
        let Some(pair) = self.unifier.postponed.first().cloned() else { return Ok(()) };
        let mut printer = Printer::new(self.signature, &mut self.unifier);
        let equation =
            format!("`{} = {}` is left unsolved", printer.abridged(&pair.left), printer.abridged(&pair.right));
        Err(Problem::error(Code::AmbiguousType, span, "reconstruction leaves a constraint")
            .label(equation)
            .hint("state the types of some variables"))
    }
}

fn binder(name: Option<&String>) -> Binder {
    Binder { name: name.map(|name| name.as_str().into()), ty: Ty::default() }
}
