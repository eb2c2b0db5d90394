//! Indices into a [`System`](super::System). The constants follow the order of `prelude/core.talos`.

use super::primitive::BUILT_IN_COUNT;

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
    pub const INT: TypeId = TypeId(3);
    pub const FLOAT: TypeId = TypeId(4);
    pub const BOOLE: TypeId = TypeId(5);
    pub const NUMBER: TypeId = TypeId(6);
    pub const LIST: TypeId = TypeId(7);
}

impl ConId {
    /// Tuples of every width.
    pub const TUPLE: ConId = ConId(0);
    /// This and the next two stand for the literals of a type, where an engine needs a constructor for them.
    pub const CHAR: ConId = ConId(1);
    pub const INT: ConId = ConId(2);
    pub const FLOAT: ConId = ConId(3);
    pub const TRUE: ConId = ConId(4);
    pub const FALSE: ConId = ConId(5);
    pub const ZERO: ConId = ConId(6);
    pub const NIL: ConId = ConId(8);
    pub const CONS: ConId = ConId(9);
}

impl FunId {
    pub const NOT: FunId = FunId::in_prelude(0);
    pub const AND: FunId = FunId::in_prelude(1);
    pub const OR: FunId = FunId::in_prelude(2);
    pub const ADD: FunId = FunId::in_prelude(3);
    pub const LESS: FunId = FunId::in_prelude(4);
    pub const LESS_OR_EQUAL: FunId = FunId::in_prelude(5);
    pub const GREATER: FunId = FunId::in_prelude(6);
    pub const GREATER_OR_EQUAL: FunId = FunId::in_prelude(7);
    pub const SUBTRACT: FunId = FunId::in_prelude(8);
    pub const MULTIPLY: FunId = FunId::in_prelude(9);
    pub const DIVIDE: FunId = FunId::in_prelude(10);
    pub const MODULO: FunId = FunId::in_prelude(11);
    pub const APPEND: FunId = FunId::in_prelude(12);
    pub const CHAR_CODE: FunId = FunId::in_prelude(13);
    pub const CODE_CHAR: FunId = FunId::in_prelude(14);

    const fn in_prelude(position: usize) -> FunId {
        FunId(BUILT_IN_COUNT + position)
    }
}
