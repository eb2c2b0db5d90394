//! Terms as other programs' data: answers as JSON, as cells of a table and as Rust values, and Rust values as terms.

mod cells;
mod deserialize;
mod json;
mod mismatch;
mod names;
mod serialize;
mod value;

pub use cells::{Field, field};
pub use json::write_json;
use mismatch::Mismatch;
pub use serialize::{to_row, to_term};
pub use value::Value;
