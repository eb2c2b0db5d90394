//! Surface trees to the rewrite system: imports, names, types and well-formedness.
//!
//! `load` follows imports, `declare` enters a file's names, `infer` gives each equation a `typed` tree, and `lower`
//! turns that into rules.

mod advice;
mod built_in;
mod declare;
mod define;
mod generics;
mod imports;
mod inclusion;
mod infer;
mod left_recursion;
mod load;
mod locals;
mod lower;
mod prelude;
mod rec;
mod scope;
mod tables;
mod type_reader;
mod typed;
mod wellformed;
mod world;

pub use imports::{find_module, rank};
pub use load::Loader;
pub use locals::Local;
#[cfg(test)]
pub use prelude::MODULES;
pub use prelude::{embedded_module, is_embedded, is_helper};
pub use scope::Entity;
pub use tables::Intake;
pub use world::{CheckedQuery, World};
