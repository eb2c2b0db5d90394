//! What the `talos` command needs beyond running queries.
//!
//! This module is not part of the supported API: it follows the command's needs, and may change in any release.

mod check;
mod comparison;
mod completion;
mod data;
mod dump;
pub mod editor;
mod ending;
mod exec;
mod expectation;
mod load;
mod meaning;
mod model;
mod objective;
mod outline;
mod proofs;
mod reference;
mod tokens;
mod trace;

pub use crate::check::Property;
pub use crate::data::Field;
pub use crate::driver::{Ending, Step, scarce_memory};
pub use crate::elaborate::Intake;
pub use crate::facts::FORMULA_MARKS;
pub use crate::lf::{Event, Prover};
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub use crate::platform::Platform;
pub use crate::syntax::scan::KEYWORDS;
pub use crate::text::{Language, decode_file, decode_line};
pub use check::{Verdict, check};
pub use comparison::{Comparison, Growth, Run, Series, at_size, budgeted};
pub use completion::{Stem, completions};
pub use data::{columns, row, write_data};
pub use dump::dump_core;
pub use ending::{scarce_address_space, unmatched_call};
pub use exec::exec;
pub use expectation::Value;
pub use load::load;
pub use meaning::{documentation, general_type};
pub use model::{ModelError, model};
pub use objective::{has_objective, on_improvement};
pub use outline::{Declaration, DeclarationKind, format, outline, range_of};
pub use proofs::proofs;
pub use reference::{prelude_module, reference_page};
pub use tokens::{Token, TokenKind, tokens};
pub use trace::Trace;
