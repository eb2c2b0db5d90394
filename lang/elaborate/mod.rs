//! Surface trees to the rewrite system: imports, names, types and well-formedness.

mod advice;
mod declare;
mod equations;
mod goals;
mod inclusion;
mod load;
mod pool;
mod prelude;
mod rec;
mod scope;
mod terms;
mod wellformed;

pub use load::{CheckedQuery, Loader, World, find_module};
#[cfg(test)]
pub use prelude::MODULES;
pub use prelude::{embedded_module, is_embedded, is_helper};
