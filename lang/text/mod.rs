//! Source text, places in it, and what is reported about them.

mod code;
mod decode;
mod diagnostic;
mod fix;
mod language;
mod problem;
mod source;

pub use code::Code;
pub use decode::{decode_data, decode_file, decode_line};
pub use diagnostic::{Diagnostic, Location, Severity};
pub use fix::{Change, Fix, Hint};
pub use language::Language;
pub use problem::{Problem, closest, folded, plural};
pub use source::{FileId, Source, Sources, Span};
