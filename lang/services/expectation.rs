//! The values that `talos test` compares.

use std::hash::{Hash, Hasher};

use crate::Answer;

/// The value of an answer, without its bindings and constraints. Two are equal if they are the same term.
#[derive(Clone, Debug)]
pub struct Value(pub Answer);

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.0.has_value_of(&other.0)
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.value().hash(state);
    }
}
