//! What the rest of the system knows of the module `io`.

use super::{FunId, TypeId};
use crate::text::Span;

#[derive(Clone, Debug)]
pub struct Actions {
    /// The type `io`.
    pub ty: TypeId,
    /// Performs one action, and then the one that a function makes of its result.
    pub after: FunId,
    /// Gives an action an index into `places`.
    pub placed: FunId,
    /// The steps of `main`.
    pub program: FunId,
    /// Those of the statements of `do`.
    pub places: Vec<Span>,
}
