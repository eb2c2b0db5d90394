//! Syntax with de Bruijn indices, and the values that it evaluates to.

mod expr;
mod heap;
mod limits;
mod spine;
mod stack;
mod value;

pub use expr::{Binder, Env, Expr, Form, Node};
pub use heap::{Checkpoint, Heap};
pub use spine::{Body, Spine};
pub use stack::{Stack, WeakStack};
pub use value::{Closure, Context, Depth, Kind, Symbol, Ty, TypeOf, Value, Values, map_to_values};
