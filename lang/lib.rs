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
//!
//! # Rust values
//!
//! With `serde`, [`Query::bind`] puts a Rust value into a query, and [`Answer::value_as`] and [`Answer::binding_as`]
//! take one out of an answer. [`Program::with_facts`] gives a relation its rows.
//!
//! | Rust | Talos |
//! |---|---|
//! | `bool`, `char`, `String`, `()` | `boole`, `char`, `string`, `unit` |
//! | integers of up to 128 bits | `number` or `int`, if the value is in range |
//! | `f32`, `f64` | `float`, which is finite; an integer is accepted for either |
//! | `Option`, tuples, `Vec` and other sequences | `option`, tuples, lists |
//! | a map | a list of pairs |
//! | an enum | the constructor with the name of the variant; a `String` may stand for a constant |
//! | a struct | the constructor with its name, or the only constructor of the type |
//! | a struct with one unnamed field | the constructor with its name, or else what it wraps |
//!
//! Names match whatever their letter case, `_` and `-`. Named fields go by name, and those that the receiving side
//! lacks are left out. A `dict` can be read as a map and a `set` as a sequence; to pass one, pass a list to `from-list`.
//! A term that is nested more than 500 deep is not read; the length of a list does not count.

mod api;
mod calculi;
mod check;
mod data;
mod driver;
mod elaborate;
mod facts;
mod lambda;
mod lf;
mod list;
mod machine;
mod platform;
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
