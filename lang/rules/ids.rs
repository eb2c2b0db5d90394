//! Indices into a [`System`](super::System). The constants follow the order of `prelude/core.talos`.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunId(pub usize);

impl TypeId {
    pub const ARROW: TypeId = TypeId(0);
    pub const TUPLE: TypeId = TypeId(1);
    pub const CHAR: TypeId = TypeId(2);
    pub const BOOLE: TypeId = TypeId(3);
    pub const NUMBER: TypeId = TypeId(4);
    pub const LIST: TypeId = TypeId(5);
}

impl ConId {
    /// Tuples of every width.
    pub const TUPLE: ConId = ConId(0);
    /// Stands for the characters where an engine needs a constructor for them.
    pub const CHAR: ConId = ConId(1);
    pub const TRUE: ConId = ConId(2);
    pub const FALSE: ConId = ConId(3);
    pub const ZERO: ConId = ConId(4);
    pub const NIL: ConId = ConId(6);
    pub const CONS: ConId = ConId(7);
}

impl FunId {
    pub const NOT: FunId = FunId(0);
    pub const AND: FunId = FunId(1);
    pub const OR: FunId = FunId(2);
    pub const ADD: FunId = FunId(3);
    pub const LESS: FunId = FunId(4);
    pub const LESS_OR_EQUAL: FunId = FunId(5);
    pub const GREATER: FunId = FunId(6);
    pub const GREATER_OR_EQUAL: FunId = FunId(7);
    pub const SUBTRACT: FunId = FunId(8);
    pub const MULTIPLY: FunId = FunId(9);
    pub const DIVIDE: FunId = FunId(10);
    pub const MODULO: FunId = FunId(11);
    pub const APPEND: FunId = FunId(12);
    pub const CHAR_CODE: FunId = FunId(13);
    pub const CODE_CHAR: FunId = FunId(14);
}
