//! One file for each command.

mod check;
pub mod compare;
mod completions;
mod doc;
mod exec;
mod fmt;
mod model;
mod prove;
pub mod report;
mod run;
mod table;
mod test;
pub mod trace;

pub use check::check;
pub use compare::compare;
pub use completions::completions;
pub use doc::doc;
pub use exec::exec;
pub use fmt::fmt;
pub use model::model;
pub use prove::prove;
pub use run::run;
pub use test::test;
pub use trace::trace;
