//! The surface tree: a program as it was written, with spans.

use dashu_int::UBig;

use super::Operator;
use crate::stack::deep;
use crate::text::{FileId, Span};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// Terms, types and goals share one shape, so that they share one safe way of being dropped.
#[derive(Debug)]
pub struct Tree<Form> {
    pub form: Form,
    pub parts: Vec<Tree<Form>>,
    pub span: Span,
}

impl<Form> Drop for Tree<Form> {
    fn drop(&mut self) {
        if !self.parts.is_empty() {
            deep(|| self.parts.clear());
        }
    }
}

pub type Expr = Tree<ExprForm>;
pub type TypeExpr = Tree<TypeForm>;
pub type Goal = Tree<GoalForm>;

#[derive(Debug)]
pub enum ExprForm {
    /// Perhaps qualified, as in `d::insert`.
    Name(String),
    Variable {
        name: String,
        eager: bool,
    },
    Numeral(UBig),
    /// Finite, and without a sign.
    Decimal(f64),
    Character(char),
    String(String),
    /// The function, then its arguments.
    Application,
    Operation(Operator),
    /// A unary minus.
    Negation,
    /// The elements, then the tail if there is one.
    List {
        has_tail: bool,
    },
    Tuple,
    Conditional,
    Abstraction(Vec<Binder>),
    Annotation(Box<TypeExpr>),
    /// The pattern and the term of each binding, then the body.
    Let,
    /// The subject, then the pattern, the guard if there is one, and the body of each arm.
    Case {
        is_guarded: Vec<bool>,
    },
    /// The element, then the parts of each qualifier. The first is a generator.
    Comprehension(Vec<Qualifier>),
    /// `[t when goals]`, whose one part is `t`.
    Answers(Goals),
    /// The parts of each statement. The last is one to perform.
    Do(Vec<Statement>),
    /// A field of the one part.
    Selection(Box<Name>),
    /// The record, then a term for each field.
    Update(Vec<Name>),
}

/// Goals inside a term.
#[derive(Debug)]
pub struct Goals<Form = GoalForm>(pub Vec<Tree<Form>>);

impl<Form> Drop for Goals<Form> {
    fn drop(&mut self) {
        deep(|| self.0.clear());
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Qualifier {
    /// `for pattern in list`: two parts.
    Generator,
    /// `if test`: one part.
    Filter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statement {
    /// `pattern <- action`: two parts.
    Draw,
    /// One binding of a `let`: two parts.
    Let,
    /// An action: one part.
    Perform,
}

#[derive(Debug)]
pub enum TypeForm {
    Variable(String),
    Named(String),
    Tuple,
    Arrow,
}

#[derive(Debug)]
pub enum GoalForm {
    Holds(Expr),
    Equal(Expr, Expr),
    Differ(Expr, Expr),
    /// `t in Low..High`.
    Within(Box<[Expr; 3]>),
    /// `minimizing t` or `maximizing t`. It stands last, in a query or in brackets.
    Objective {
        maximises: bool,
        term: Expr,
    },
    /// Braces. The last `conditions` parts follow a `where`.
    Group {
        conditions: usize,
    },
    /// `not { parts }`.
    Negation,
    Forall(Vec<Binder>),
    Exists(Vec<Binder>),
    /// The clause, then the goal.
    Implication,
}

#[derive(Debug)]
pub struct Binder {
    pub name: Name,
    pub is_variable: bool,
    /// Written `!X`. The name is without its mark.
    pub is_eager: bool,
    pub annotation: Option<TypeExpr>,
}

/// `M,N:number`: one type for several parameters.
#[derive(Debug)]
pub struct Parameters {
    pub names: Vec<Name>,
    pub annotation: TypeExpr,
}

#[derive(Debug)]
pub struct Signature {
    pub name: Name,
    pub parameters: Vec<Parameters>,
    /// Absent for constructors and relations.
    pub result: Option<TypeExpr>,
    pub constraints: Vec<Constraint>,
}

/// `N:numeric`, after the `where` of a signature.
#[derive(Debug)]
pub struct Constraint {
    pub variable: Name,
    pub class: Name,
}

#[derive(Debug)]
pub struct Equation {
    pub left: Expr,
    pub right: Option<Expr>,
    pub conditions: Vec<Goal>,
    pub otherwise: bool,
    pub span: Span,
}

/// A definition may be a table of any size, so a fact is kept as its place, and is read again when it is needed.
#[derive(Debug)]
pub enum KeptEquation {
    Tree(Box<Equation>),
    Fact { file: FileId, start: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    Function,
    Nondeterministic,
    Relation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tabling {
    Tabled,
    Least,
    Greatest,
}

#[derive(Debug)]
pub struct Definition {
    pub kind: DefinitionKind,
    pub tabling: Option<Tabling>,
    /// An operator is as private as its `data`.
    pub is_private: bool,
    pub signature: Signature,
    pub equations: Vec<KeptEquation>,
    /// The path after `from`, without its quotes. There are then no equations.
    pub origin: Option<Name>,
}

#[derive(Debug)]
pub struct Data {
    pub name: Name,
    pub parameters: Vec<TypeExpr>,
    pub constructors: Vec<Signature>,
    pub is_private: bool,
}

/// `type name(parameters) = meaning.`
#[derive(Debug)]
pub struct Alias {
    pub name: Name,
    pub parameters: Vec<TypeExpr>,
    pub meaning: TypeExpr,
    pub is_private: bool,
}

#[derive(Debug)]
pub struct Claim {
    pub name: Name,
    pub is_lemma: bool,
    pub equations: Vec<Equation>,
}

#[derive(Debug)]
pub struct Query {
    /// Absent in `?- goal, goal.`
    pub value: Option<Expr>,
    pub goals: Vec<Goal>,
    pub expected: Option<Vec<Expr>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Import {
    /// The name of a module, or a path without its quotes.
    pub target: Name,
    pub is_path: bool,
    /// What follows `as`.
    pub qualifier: Option<Name>,
}

#[derive(Debug, Default)]
pub struct Module {
    pub imports: Vec<Import>,
    pub data: Vec<Data>,
    pub aliases: Vec<Alias>,
    /// Functions, relations and the operators of `data` declarations.
    pub definitions: Vec<Definition>,
    pub claims: Vec<Claim>,
    pub queries: Vec<Query>,
}
