//! The public face of the pipeline.

mod answers;
mod diagnostics;
mod engines;
mod exec;
mod facts;
mod program;
mod query;
mod values;

pub use answers::Answers;
pub use diagnostics::Diagnostics;
pub use program::Program;
pub use query::Query;
pub(crate) use values::values;
