//! Reasoning about a program as a whole: its fixpoint model, and the conditions that its semantics rests on.
//!
//! Everything here speaks of ground, finite constructor terms. A `yes` is a proof, a `no` has a witness that has been run, and
//! anything else is a `maybe`.

mod budget;
mod checker;
mod claims;
mod completeness;
mod confluence;
mod counterexample;
mod explanation;
mod ground;
mod model;
mod proof;
mod termination;
mod testing;
mod verdict;
mod witness;

pub use budget::Budget;
pub use checker::Checker;
#[cfg(test)]
pub use ground::Universe;
pub use model::Model;
pub use verdict::{Finding, Property, Verdict};
