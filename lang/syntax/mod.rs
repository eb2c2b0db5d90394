//! Text to surface trees, for Talos and for REC.

mod build;
mod errors;
mod fact;
mod format;
pub mod literals;
mod nesting;
mod operators;
mod parse;
pub mod rec;
mod salvage;
pub mod scan;
pub mod tree;

pub use format::format;
pub use operators::Operator;
pub use parse::{DECLARATION_WORDS, parse_file, parse_query};
pub use salvage::{Salvage, salvage};
