//! The sets of types that numerals and arithmetic range over.

use super::TypeId;

const MEMBERS: [TypeId; 3] = [TypeId::NUMBER, TypeId::INT, TypeId::FLOAT];

/// A bit for each of `MEMBERS`. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class(u8);

impl Class {
    pub const NUMERIC: Class = Class(0b111);
    pub const INTEGRAL: Class = Class(0b011);
    pub const SIGNED: Class = Class(0b110);

    /// Those that a signature can name.
    const NAMED: [(&str, Class); 2] = [("numeric", Class::NUMERIC), ("integral", Class::INTEGRAL)];

    pub fn named(name: &str) -> Option<Class> {
        Class::NAMED.into_iter().find(|(own, _)| *own == name).map(|(_, class)| class)
    }

    pub fn name(self) -> Option<&'static str> {
        Class::NAMED.into_iter().find(|(_, class)| *class == self).map(|(name, _)| name)
    }

    /// The class of one type alone.
    pub fn of(id: TypeId) -> Option<Class> {
        MEMBERS.iter().position(|&member| member == id).map(|bit| Class(1 << bit))
    }

    pub fn types(self) -> impl Iterator<Item = TypeId> {
        (0..MEMBERS.len()).filter(move |bit| self.0 >> bit & 1 == 1).map(|bit| MEMBERS[bit])
    }

    /// The type that is taken where nothing decides.
    pub fn default_type(self) -> TypeId {
        MEMBERS[self.0.trailing_zeros() as usize]
    }

    pub fn includes(self, other: Class) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn intersection(self, other: Class) -> Option<Class> {
        Some(Class(self.0 & other.0)).filter(|common| common.0 != 0)
    }
}
