//! Terms with binders.
//!
//! `terms` and `unify` serve both Talos and LF: values with closures, Miller's pattern unification, and Huet's
//! imitation and projection. `engine` runs Talos programs on them, narrowing under binders as Aygün does.

mod engine;
pub mod terms;
pub mod unify;

pub use engine::{Binders, Delegate};
