//! The first pass of reconstruction: names, and simple types with the indices erased.
//!
//! After it every omitted type is known up to its indices, so the second pass needs variables only for objects.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::parser::{self, Form};
use super::signature::{ConstantId, KIND, Signature, TYPE, family_shape};
use crate::rules::{Solver, Ty};
use crate::rules::{Type, TypeHead, TypeId};
use crate::stack::deep;
use crate::syntax::tree::Tree;
use crate::text::{Code, Problem, Span, closest};

pub type Term = Tree<Node>;

pub struct Node {
    pub role: Role,
    /// The simple type of its classifier and, if it is a type, the simple type that it is.
    pub shape: Ty,
    pub own_shape: Ty,
}

pub enum Role {
    Constant(ConstantId),
    /// By its position among the bound names, from the outside.
    Local(usize),
    /// A capitalised name that is not declared, by its position among those.
    Free(usize),
    Hole,
    Application,
    Ascription,
    Lambda(String),
    /// With no name, an arrow.
    Pi(Option<String>),
}

pub struct Shapes<'a> {
    signature: &'a Signature,
    pub solver: Solver,
    pub free: IndexMap<String, (Ty, Span)>,
    locals: FxHashMap<String, Vec<(usize, Ty)>>,
    depth: usize,
}

impl<'a> Shapes<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Shapes { signature, solver: Solver::default(), free: IndexMap::new(), locals: FxHashMap::default(), depth: 0 }
    }

    fn import(&mut self, shape: &Type) -> Ty {
        self.solver.import(shape, &mut Vec::new())
    }

    fn show(&self, shape: &Type) -> String {
        match (shape.head(), shape.arguments()) {
            (TypeHead::Data(TypeId::ARROW), [from, to]) if from.arguments().is_empty() => {
                format!("{} -> {}", self.show(from), deep(|| self.show(to)))
            }
            (TypeHead::Data(TypeId::ARROW), [from, to]) => {
                deep(|| format!("({}) -> {}", self.show(from), self.show(to)))
            }
            (TypeHead::Data(TypeId(id)), _) => self.signature[id - 1].name.clone(),
            (TypeHead::Variable(_), _) => "_".to_owned(),
        }
    }

    pub fn require(&mut self, term: &Term, expected: Ty) -> Result<(), Problem> {
        if self.solver.unify(term.form.shape, expected) {
            return Ok(());
        }
        let [found, expected] =
            [term.form.shape, expected].map(|shape| self.solver.export(shape)).map(|shape| self.show(&shape));
        Err(mismatch(term.span, &expected, &found)
            .label(format!("leaving indices aside, this is classified by `{found}`")))
    }

    /// A type or, if `may_be_kind`, a kind.
    pub fn classifier(&mut self, term: &parser::Term, may_be_kind: bool) -> Result<Term, Problem> {
        let (term, [ty, kind]) = (self.infer(term)?, [TYPE, KIND].map(|id| self.import(&family_shape(id))));
        if may_be_kind
            && !matches!(term.form.role, Role::Hole | Role::Free(_))
            && self.solver.unify(term.form.shape, kind)
        {
            return Ok(term);
        }
        self.require(&term, ty).map(|()| term)
    }

    fn under<T>(&mut self, name: Option<&str>, shape: Ty, read: impl FnOnce(&mut Self) -> T) -> T {
        name.iter().for_each(|&name| self.locals.entry(name.to_owned()).or_default().push((self.depth, shape)));
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        name.and_then(|name| self.locals.get_mut(name)?.pop());
        result
    }

    pub fn infer(&mut self, term: &parser::Term) -> Result<Term, Problem> {
        let (parts, span) = (&term.parts, term.span);
        let node = |role, shape, own_shape, parts| Ok(Tree { form: Node { role, shape, own_shape }, parts, span });
        deep(|| match &term.form {
            Form::Type => self.constant(TYPE, span),
            Form::Identifier(name) => self.identifier(name, span),
            Form::Hole => node(Role::Hole, self.solver.fresh(), self.solver.fresh(), Vec::new()),
            Form::Application => {
                let mut checked = vec![self.infer(&parts[0])?];
                let mut shape = checked[0].form.shape;
                for argument in &parts[1..] {
                    let too_many = || {
                        Problem::error(Code::ArgumentCount, argument.span, "this is one argument too many")
                            .also(parts[0].span, "for this")
                    };
                    let (arrow, argument) =
                        (self.solver.expect_data(shape, TypeId::ARROW, 2).ok_or_else(too_many)?, self.infer(argument)?);
                    self.require(&argument, arrow[0])?;
                    checked.push(argument);
                    shape = arrow[1];
                }
                node(Role::Application, shape, checked[0].form.own_shape, checked)
            }
            Form::Ascription => {
                let (inner, ty) = (self.infer(&parts[0])?, self.classifier(&parts[1], true)?);
                self.require(&inner, ty.form.own_shape)?;
                node(Role::Ascription, inner.form.shape, inner.form.own_shape, vec![inner, ty])
            }
            Form::Lambda(name) => {
                let ty = self.classifier(&parts[0], false)?;
                let body = self.under(Some(name), ty.form.own_shape, |this| this.infer(&parts[1]))?;
                let shape = self.solver.data(TypeId::ARROW, vec![ty.form.own_shape, body.form.shape]);
                node(Role::Lambda(name.clone()), shape, body.form.own_shape, vec![ty, body])
            }
            Form::Pi(_) | Form::Arrow => {
                let (name, ty) = (
                    if let Form::Pi(name) = &term.form { Some(name.as_str()) } else { None },
                    self.classifier(&parts[0], false)?,
                );
                let body = self.under(name, ty.form.own_shape, |this| this.classifier(&parts[1], true))?;
                let own_shape = self.solver.data(TypeId::ARROW, vec![ty.form.own_shape, body.form.own_shape]);
                node(Role::Pi(name.map(str::to_owned)), body.form.shape, own_shape, vec![ty, body])
            }
        })
    }

    fn constant(&mut self, id: ConstantId, span: Span) -> Result<Term, Problem> {
        let (shape, own_shape) = (self.import(&self.signature[id].shape), self.import(&self.signature[id].own_shape));
        Ok(Tree { form: Node { role: Role::Constant(id), shape, own_shape }, parts: Vec::new(), span })
    }

    fn identifier(&mut self, name: &str, span: Span) -> Result<Term, Problem> {
        let (role, shape) =
            match (self.locals.get(name).and_then(|meanings| meanings.last()), self.signature.lookup(name)) {
                (Some(&(position, shape)), _) => (Role::Local(position), shape),
                (None, Some(id)) => return self.constant(id, span),
                (None, None) if name.starts_with(|first: char| first.is_uppercase() || first == '_') => {
                    let entry = self.free.entry(name.to_owned());
                    (Role::Free(entry.index()), entry.or_insert_with(|| (self.solver.fresh(), span)).0)
                }
                (None, None) => {
                    let hint = closest(name, self.signature.names()).map(|meant| format!("did you mean `{meant}`?"));
                    let spacing = (name.len() > 2
                        && (name.contains("->") || name.contains("<-") || name.contains('=')))
                    .then(|| "`->`, `<-` and `=` need white space around them".to_owned());
                    return Err(Problem::error(Code::UnknownName, span, format!("unknown name `{name}`"))
                        .maybe_hint(spacing.or(hint)));
                }
            };
        Ok(Tree { form: Node { role, shape, own_shape: self.solver.fresh() }, parts: Vec::new(), span })
    }
}

pub fn mismatch(span: Span, expected: &str, found: &str) -> Problem {
    let hint = "they only look alike: a name in them is declared or bound twice, or an implicit argument differs";
    Problem::error(Code::TypeMismatch, span, format!("expected `{expected}`, found `{found}`"))
        .maybe_hint((expected == found && !found.contains('…')).then(|| hint.to_owned()))
}
