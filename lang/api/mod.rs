//! The public face of the pipeline.

mod answers;
mod diagnostics;
mod engines;
mod exec;
mod program;
mod query;

pub use answers::Answers;
pub use diagnostics::Diagnostics;
pub use program::Program;
pub use query::Query;
