//! The conditional rewrite system: the hub that the front end builds and every engine reads.

mod complement;
mod exposure;
mod features;
mod generality;
mod ids;
mod literal;
mod node;
mod overlap;
mod primitive;
pub mod print;
mod rule;
mod rulebook;
mod solver;
mod substitution;
mod system;
mod term;
mod types;
mod typing;

pub use complement::expand_otherwise;
pub use features::{Feature, features_of};
pub use generality::keeps_types;
pub use ids::{ConId, FunId, TypeId};
pub use literal::{Float, Literal};
pub use overlap::overlapping_pairs;
pub use primitive::{Depth, Operator, Primitive, Sort};
pub use rule::{Binding, Clause, Goal, Query, Rule, Variable, introduces_variables};
pub use rulebook::{Rulebook, SharedRule};
pub use solver::{Solver, Ty};
pub use substitution::{Meeting, Substitution, decompose, differences, take_apart};
pub use system::{Claim, Constructor, DataType, Dialect, Function, FunctionKind, System};
pub use term::{Head, Term, VarId};
pub use types::{Type, TypeHead};
pub use typing::Typing;
