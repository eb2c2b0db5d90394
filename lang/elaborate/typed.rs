//! The typed tree: what inference hands to lowering. Names are resolved, and each overloaded part has its type.

use dashu_int::UBig;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::rules::{Binding, ConId, FunId, Literal, Type, TypeId};
use crate::syntax::tree::{Goals, Qualifier, Statement, Tree};
use crate::text::Span;

pub type Expr = Tree<Form>;
pub type Goal = Tree<GoalForm>;

/// An index into [`Inferred::slots`].
pub type SlotId = usize;

/// An index into [`Inferred::types`], since a type is known only when its whole equation has been read.
#[derive(Clone, Copy, Debug)]
pub struct TypeIndex(pub usize);

#[derive(Debug)]
pub enum Form {
    Variable(SlotId),
    /// A variable of a pattern of `let`, `case` or `for`.
    Binder(SlotId),
    Constructor(ConId),
    Function(FunId),
    /// An index into [`Inferred::mentions`].
    Generic(usize),
    /// The function, then its arguments.
    Application,
    /// `t + k`, with `+` and `t` as its parts. On `number` it is a constructor term.
    Successors(UBig, TypeIndex),
    Numeral {
        magnitude: UBig,
        is_negative: bool,
        ty: TypeIndex,
    },
    Literal(Literal),
    String(String),
    /// The elements, then the tail if there is one.
    List {
        has_tail: bool,
    },
    Tuple,
    Conditional,
    Equal,
    Abstraction(Vec<SlotId>),
    /// The pattern and the term of each binding, then the body. The types are those of the terms and of the body.
    Let(Vec<TypeIndex>),
    /// The subject, then the pattern, the guard if there is one, and the body of each arm.
    Case {
        is_guarded: Vec<bool>,
        subject: TypeIndex,
        result: TypeIndex,
    },
    /// The element, then the parts of each qualifier. Each qualifier comes with the type of its last part.
    Comprehension {
        qualifiers: Vec<(Qualifier, TypeIndex)>,
        result: TypeIndex,
    },
    /// The parts of each statement. Each statement comes with the type of its last part.
    Do(Vec<(Statement, TypeIndex)>),
    /// `[t when G]`, whose one part is `t`, or `not { G }`, which has none.
    Search(Box<Search>),
    /// A selection, or with further parts an update. It holds an index into [`Inferred::records`].
    Fields(usize),
}

#[derive(Debug)]
pub struct Search {
    pub goals: Goals<GoalForm>,
    /// The slots that are not outer, but for those of a search inside it.
    pub locals: Vec<SlotId>,
    pub result: TypeIndex,
}

/// Goals form a flat list, as those of a rule do.
#[derive(Debug)]
pub enum GoalForm {
    Holds(Expr),
    Equal(Expr, Expr),
    Differ(Expr, Expr),
    /// It stands last, in a query or in brackets.
    Objective {
        maximises: bool,
        term: Expr,
    },
    Exists(SlotId),
    Forall(SlotId),
    /// Its parts are the conditions of the clause.
    Assume {
        quantified: Vec<SlotId>,
        head: Expr,
    },
    EndScope,
}

/// A variable or a bound name.
#[derive(Debug)]
pub struct Slot<T> {
    pub name: String,
    /// `None` for a variable of a pattern of `let`, `case` or `for`.
    pub binding: Option<Binding>,
    /// Whether it is local to a search.
    pub is_enclosed: bool,
    pub span: Span,
    pub uses: usize,
    pub eager: bool,
    pub ty: T,
}

/// A function that may be generic, with what its type variables stand for.
#[derive(Debug)]
pub struct Mention<T> {
    pub function: FunId,
    pub types: Vec<T>,
    pub span: Span,
}

/// Some fields of a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fields {
    pub owner: TypeId,
    pub names: Vec<String>,
}

/// What has been found out about one equation or query. Its first type variables are those of the signature.
#[derive(Debug)]
pub struct Inferred {
    pub slots: Vec<Slot<Type>>,
    pub types: Vec<Type>,
    pub mentions: Vec<Mention<Type>>,
    pub records: Vec<Fields>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Equation {
    /// Of a definition, the arguments. Of a claim, the whole side.
    pub left: Vec<Expr>,
    pub right: Expr,
    pub conditions: Vec<Goal>,
    pub otherwise: bool,
    pub inferred: Inferred,
}

#[derive(Debug)]
pub struct Query {
    pub value: Expr,
    pub value_type: Type,
    pub element_types: Vec<Type>,
    pub goals: Vec<Goal>,
    pub inferred: Inferred,
}

impl Expr {
    pub fn leaf(form: Form, span: Span) -> Expr {
        Tree { form, parts: Vec::new(), span }
    }

    pub fn truth(span: Span) -> Expr {
        Expr::leaf(Form::Constructor(ConId::TRUE), span)
    }

    /// In preorder.
    pub fn nodes(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            if let Form::Search(search) = &node.form {
                pending.extend(terms_of(&search.goals.0).into_iter().rev());
            }
            pending.extend(node.parts.iter().rev());
            Some(node)
        })
    }

    /// The variables of a pattern, from left to right.
    pub fn binders(&self) -> impl Iterator<Item = SlotId> {
        self.nodes().filter_map(|node| if let Form::Binder(slot) = node.form { Some(slot) } else { None })
    }
}

/// From left to right.
pub fn terms_of(goals: &[Goal]) -> Vec<&Expr> {
    let (mut terms, mut pending) = (Vec::new(), Vec::from_iter(goals.iter().rev()));
    while let Some(goal) = pending.pop() {
        pending.extend(goal.parts.iter().rev());
        match &goal.form {
            GoalForm::Holds(term) | GoalForm::Objective { term, .. } | GoalForm::Assume { head: term, .. } => {
                terms.push(term)
            }
            GoalForm::Equal(left, right) | GoalForm::Differ(left, right) => terms.extend([left, right]),
            GoalForm::Exists(_) | GoalForm::Forall(_) | GoalForm::EndScope => {}
        }
    }
    terms
}

/// The variables and names that `exprs` use and do not bind.
pub fn free_slots<'e>(exprs: impl IntoIterator<Item = &'e Expr>) -> IndexSet<SlotId> {
    let (mut used, mut bound) = (IndexSet::new(), FxHashSet::default());
    for node in exprs.into_iter().flat_map(Expr::nodes) {
        match &node.form {
            Form::Variable(slot) => _ = used.insert(*slot),
            Form::Binder(slot) => _ = bound.insert(*slot),
            Form::Abstraction(names) => bound.extend(names),
            Form::Search(search) => bound.extend(&search.locals),
            _ => {}
        }
    }
    used.retain(|slot| !bound.contains(slot));
    used
}
