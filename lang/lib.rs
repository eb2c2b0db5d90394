//! Talos is a functional-logic language: conditional equations that run forwards and backwards.
//!
//! Load a [`Program`], ask it a [`Query`], and iterate over the [`Answers`]:
//!
//! ```
//! use talos::{Options, Outcome, Program, Source};
//!
//! let text = "
//!     function double(N:number):number.
//!       double(N) = N + N.
//!     end.";
//! let program = Program::load([Source::new("double.talos", text)], |path| std::fs::read(path))?;
//! let query = program.query("X when double(X) = 10")?;
//!
//! let mut options = Options::default();
//! options.steps = Some(10_000);
//! let mut answers = query.run(&options);
//! let values: Vec<String> = answers.by_ref().map(|answer| answer.value().to_owned()).collect();
//!
//! assert_eq!(values, ["5"]);
//! assert!(matches!(answers.outcome(), Some(Ok(Outcome::Exhausted))));
//! # Ok::<(), talos::Diagnostics>(())
//! ```
//!
//! The library does no input or output of its own, and no query can affect another.

mod api;
mod calculi;
mod check;
mod driver;
mod elaborate;
mod lambda;
mod lf;
mod list;
mod machine;
mod revisits;
mod rules;
#[doc(hidden)]
pub mod services;
mod stack;
mod syntax;
#[cfg(test)]
mod tests;
mod text;

pub use api::{Answers, Diagnostics, Program, Query};
pub use driver::{Answer, Exit, Host, Interrupt, Options, Outcome, Search, Stats, Strategy};
pub use text::{Diagnostic, Location, Severity, Source};
