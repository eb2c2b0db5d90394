//! Values: terms in which every abstraction is a closure and every free name is a node of its own.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use dashu_int::UBig;
use smallvec::SmallVec;

use super::spine::Schema;
use super::{Binder, Env, Expr, Spine};
use crate::rules::{ConId, FunId, Literal};
use crate::stack::{dispose, is_nearly_full};

/// A number of enclosing binders. A variable may depend on the names whose depth is below its level.
pub type Depth = u32;

/// What an engine had assumed where a call was made.
pub type Context = Rc<dyn std::any::Any>;

pub type Values = SmallVec<[Value; 2]>;

/// As `map` and `collect`, without their loop for the one or two items that most nodes have.
#[inline(always)]
pub fn map_to_values<T>(items: &[T], mut value_of: impl FnMut(&T) -> Value) -> Values {
    match items {
        [] => Values::new(),
        [only] => {
            let mut values = Values::new();
            values.push(value_of(only));
            values
        }
        [first, second] => Values::from_buf([value_of(first), value_of(second)]),
        _ => items.iter().map(value_of).collect(),
    }
}

#[derive(Clone, PartialEq)]
pub enum Symbol {
    /// A constructor, a type, or a constant of LF.
    Constant(usize),
    Literal(Rc<Literal>),
    Numeral(ConId, Rc<UBig>),
    /// That many successors of its argument.
    Plus(ConId, Rc<UBig>),
    /// With its arity.
    Function(FunId, u32),
    If,
    Equal,
    /// A defined constant of LF, with what it unfolds to.
    Defined(usize, Value),
}

#[derive(Clone)]
pub struct Closure {
    pub body: Expr,
    pub env: Env,
}

/// The type of a name or a variable. It is worked out only if Huet's procedure or the kernel asks for it.
#[derive(Clone, Default)]
pub struct Ty(pub Option<Rc<TypeOf>>);

pub enum TypeOf {
    Known(Value),
    /// A variable that stands for one of type `base`, applied first to `raised` and then to the kept arguments.
    Derived {
        base: Ty,
        raised: Values,
        kept: SmallVec<[bool; 8]>,
    },
}

impl From<Value> for Ty {
    fn from(ty: Value) -> Ty {
        Ty(Some(Rc::new(TypeOf::Known(ty))))
    }
}

pub enum Kind {
    /// A constructor, a partial application, or a call that is stuck on a bound name.
    Rigid(Symbol),
    /// A call that can be evaluated. Its level is that of the variables that its equations introduce.
    Call(Symbol, Option<Context>),
    Name(Box<Name>),
    /// Its type is that of its application to the names.
    Variable(Ty, Spine),
    /// A name or a variable, with arguments.
    Applied(Value),
    /// A variable or a schema, with arguments that other nodes share. Only [`Heap::peek`] gives one.
    ///
    /// [`Heap::peek`]: super::Heap::peek
    Raised(Value, Spine),
    /// It stands only as the link of a variable and at the head of a `Raised`.
    Schema(Box<Schema>),
    Lambda(Box<(Binder, Closure)>),
    /// The domain is the only argument. The flag says whether the body mentions the name.
    Pi(Box<(Binder, Closure, bool)>),
}

pub struct Name {
    pub binder: Binder,
    /// For an engine to index its assumptions by.
    pub notes: RefCell<Option<Box<dyn std::any::Any>>>,
}

/// What can change in a node, and is trailed.
#[derive(Clone, Copy)]
pub struct Marks {
    /// Of a name its depth, and of a variable or a call its level.
    pub depth: Depth,
    /// If it is known to hold no variable and no call: one more than the depth of its deepest name.
    pub reach: Option<Depth>,
    pub is_eager: bool,
}

pub struct Node {
    pub kind: Kind,
    pub arguments: Values,
    pub marks: Cell<Marks>,
    /// What it has been bound or evaluated to.
    pub(super) link: Cell<Option<Value>>,
    pub(super) age: u64,
}

/// Compared by identity.
#[derive(Clone)]
pub struct Value(Rc<Node>);

thread_local! {
    /// Only for the limit on memory, since reference counting has no heap to measure.
    static LIVE_BYTES: Cell<i64> = const { Cell::new(0) };
}

/// A rough size of all the values of this thread.
pub(super) fn live_bytes() -> i64 {
    LIVE_BYTES.get()
}

/// A rough size of a node, with the closures and environments that go with it.
#[inline]
fn bytes(kind: &Kind) -> i64 {
    let digits = match kind {
        Kind::Rigid(Symbol::Numeral(_, count) | Symbol::Plus(_, count)) => size_of_val(count.as_words()),
        Kind::Rigid(Symbol::Literal(literal)) if let Literal::Integer(value) = &**literal => {
            size_of_val(value.as_sign_words().1)
        }
        _ => 0,
    };
    (2 * size_of::<Node>() + digits) as i64
}

impl Value {
    #[inline]
    pub(super) fn new(kind: Kind, arguments: Values, marks: Marks, age: u64) -> Value {
        LIVE_BYTES.set(LIVE_BYTES.get() + bytes(&kind));
        Value(Rc::new(Node { kind, arguments, marks: Cell::new(marks), link: Cell::new(None), age }))
    }

    pub fn link(&self) -> Option<Value> {
        let link = self.0.link.take();
        let copy = link.clone();
        self.0.link.set(link);
        copy
    }

    pub fn is_linked(&self) -> bool {
        let link = self.0.link.take();
        let is_linked = link.is_some();
        self.0.link.set(link);
        is_linked
    }

    pub(super) fn may_reduce(&self) -> bool {
        self.is_linked() || matches!(self.kind, Kind::Raised(..) | Kind::Applied(_))
    }

    pub fn depth(&self) -> Depth {
        self.marks.get().depth
    }

    pub fn reach(&self) -> Option<Depth> {
        self.marks.get().reach
    }

    pub fn is_younger_than(&self, other: &Value) -> bool {
        self.age > other.age
    }

    /// A number that no other live node has.
    pub fn identity(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// The name or variable that is applied, or else the value itself.
    pub fn head(&self) -> &Value {
        if let Kind::Applied(head) | Kind::Raised(head, _) = &self.kind { head } else { self }
    }

    pub fn is_flexible(&self) -> bool {
        matches!(self.head().kind, Kind::Variable(..))
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name(_))
    }

    pub fn is_call(&self) -> bool {
        matches!(self.kind, Kind::Call(..))
    }

    pub fn symbol(&self) -> Option<&Symbol> {
        if let Kind::Rigid(symbol) = &self.kind { Some(symbol) } else { None }
    }

    /// Whether it is an abstraction, or a function of Talos that lacks arguments.
    pub fn is_abstraction(&self) -> bool {
        match &self.kind {
            Kind::Rigid(Symbol::Function(_, arity)) => self.arguments.len() < *arity as usize,
            kind => matches!(kind, Kind::Lambda(_)),
        }
    }

    /// Of a name or a variable.
    pub fn ty(&self) -> Ty {
        match &self.kind {
            Kind::Name(name) => name.binder.ty.clone(),
            Kind::Variable(base, names) if names.is_empty() || base.0.is_none() => base.clone(),
            Kind::Variable(base, names) => {
                Ty(Some(Rc::new(TypeOf::Derived { base: base.clone(), raised: names.values(), kept: SmallVec::new() })))
            }
            _ => Ty::default(),
        }
    }

    pub fn binder(&self) -> Binder {
        match &self.kind {
            Kind::Name(name) => name.binder.clone(),
            Kind::Lambda(lambda) => lambda.0.clone(),
            Kind::Pi(pi) => Binder { name: pi.0.name.clone(), ty: self.arguments[0].clone().into() },
            _ => Binder::default(),
        }
    }
}

impl std::ops::Deref for Value {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Value {}

impl std::hash::Hash for Value {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_usize(self.identity());
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        LIVE_BYTES.set(LIVE_BYTES.get() - bytes(&self.kind));
        if is_nearly_full() {
            let kind = std::mem::replace(&mut self.kind, Kind::Rigid(Symbol::If));
            dispose((std::mem::take(&mut self.arguments), self.link.take(), kind));
        }
    }
}
