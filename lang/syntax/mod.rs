//! Text to surface trees, for Talos and for REC.

mod build;
mod explain;
mod fact;
mod format;
mod literals;
mod nesting;
mod operators;
mod parse;
pub mod rec;
pub mod scan;
mod slips;
pub mod tree;

pub use format::format;
pub use operators::Operator;
pub use parse::{parse_file, parse_query};
