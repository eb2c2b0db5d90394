//! The constants that have been accepted.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use crate::lambda::terms::{Binder, Expr, Form, Heap, Kind, Symbol, Value, Values};
use crate::rules::{Type, TypeId};

pub type ConstantId = usize;

/// The classifier of kinds, and the two kinds of types.
pub const KIND: ConstantId = 0;
pub const TYPE: ConstantId = 1;
pub const PROP: ConstantId = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
    Prefix,
    Postfix,
}

impl Associativity {
    pub fn operands(self) -> usize {
        match self {
            Associativity::Left | Associativity::Right | Associativity::None => 2,
            Associativity::Prefix | Associativity::Postfix => 1,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Fixity {
    pub associativity: Associativity,
    pub precedence: i32,
}

pub struct Constant {
    pub name: String,
    pub symbol: Symbol,
    pub ty: Value,
    /// How many of its first arguments are left out in the source.
    pub implicit: usize,
    /// The simple type of its explicit part and, of a type family, the simple type that it stands for.
    pub shape: Type,
    pub own_shape: Type,
    pub fixity: Option<Fixity>,
    /// A definition that need not be strict, and so may lose its arguments.
    pub is_abbreviation: bool,
    /// The rest concern type families: what to call their bound names, and their constants in order.
    pub preferred_name: Option<String>,
    pub clauses: Clauses,
    pub is_prop: bool,
    pub is_deterministic: bool,
}

pub struct Signature {
    constants: Vec<Constant>,
    names: FxHashMap<String, ConstantId>,
    /// Whether a family of kind `prop` has been declared.
    pub has_props: bool,
}

/// A simple type is a family or an arrow. The arrow has the first id.
pub fn family_shape(id: ConstantId) -> Type {
    Type::simple(TypeId(id + 1))
}

pub fn sort(heap: &Heap, id: ConstantId) -> Value {
    heap.rigid(Symbol::Constant(id), Values::new())
}

pub fn constant_of(value: &Value) -> Option<ConstantId> {
    if let Some(&(Symbol::Constant(id) | Symbol::Defined(id, _))) = value.symbol() { Some(id) } else { None }
}

/// What a type or a kind ends in. Its bound names are all replaced by one.
pub fn conclusion(heap: &mut Heap, ty: &Value) -> Value {
    let (mut rest, name) = (heap.expose(ty), heap.name(0, Binder::default()));
    while let Kind::Pi(_) = rest.kind {
        let body = heap.open(&rest, &name);
        rest = heap.expose(&body);
    }
    rest
}

/// The constant at the head of what a type or a kind ends in.
pub fn target(heap: &mut Heap, ty: &Value) -> Option<ConstantId> {
    constant_of(&conclusion(heap, ty))
}

impl Default for Signature {
    fn default() -> Signature {
        let mut signature = Signature { constants: Vec::new(), names: FxHashMap::default(), has_props: false };
        for (name, own_shape) in [("kind", KIND), ("type", TYPE), ("prop", TYPE)] {
            signature.add(name, sort(&Heap::default(), KIND), None, 0, [family_shape(KIND), family_shape(own_shape)]);
        }
        signature.names.retain(|name, _| name == "prop");
        signature
    }
}

impl Signature {
    pub fn lookup(&self, name: &str) -> Option<ConstantId> {
        self.names.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.keys().map(String::as_str)
    }

    pub fn next_id(&self) -> ConstantId {
        self.constants.len()
    }

    /// A later constant shadows an earlier one of the same name, `prop` included.
    pub fn add(
        &mut self,
        name: &str,
        ty: Value,
        definition: Option<Value>,
        implicit: usize,
        [shape, own_shape]: [Type; 2],
    ) -> ConstantId {
        let id = self.constants.len();
        let symbol = definition.map_or(Symbol::Constant(id), |meaning| Symbol::Defined(id, meaning));
        let is_prop = target(&mut Heap::for_dependent_types(), &ty) == Some(PROP);
        self.has_props |= is_prop;
        self.constants.push(Constant {
            name: name.to_owned(),
            symbol,
            ty,
            implicit,
            shape,
            own_shape,
            fixity: None,
            is_abbreviation: false,
            preferred_name: None,
            clauses: Clauses::default(),
            is_prop,
            is_deterministic: false,
        });
        self.names.insert(name.to_owned(), id);
        id
    }

    pub fn expr(&self, id: ConstantId) -> Expr {
        Expr::new(Form::Symbol(self[id].symbol.clone()), [])
    }
}

impl Index<ConstantId> for Signature {
    type Output = Constant;

    fn index(&self, id: ConstantId) -> &Constant {
        &self.constants[id]
    }
}

impl IndexMut<ConstantId> for Signature {
    fn index_mut(&mut self, id: ConstantId) -> &mut Constant {
        &mut self.constants[id]
    }
}
