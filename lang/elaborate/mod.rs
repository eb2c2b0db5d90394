//! Surface trees to the rewrite system: imports, names, types and well-formedness.
//!
//! `load` follows imports, `declare` enters a file's names, `infer` gives each equation a `typed` tree, and `lower`
//! turns that into rules. For editors, `survey` takes the same way as far as `infer`.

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
mod lower;
mod prelude;
mod rec;
mod scope;
mod sightings;
mod survey;
mod tables;
mod type_reader;
mod typed;
mod wellformed;
mod world;

pub use imports::{find_module, rank};
pub use load::Loader;
pub use prelude::{MODULES, embedded_module, is_helper, module_name};
pub use scope::Entity;
pub use sightings::{Role, Sighting, Wanted};
pub use survey::{Survey, survey};
pub use tables::Intake;
pub use world::{CheckedQuery, World};
