//! The papers' strategies as small-step calculi.
//!
//! Each file of `strategies` says what to do with one equation. `derivation` is the state that they work on, and
//! `driver` searches. Terms are matched and unified by `rules`, which the machine uses only to compile. `covering` uses
//! the same parts to tell whether one answer stands for another.

mod covering;
mod derivation;
mod driver;
mod narrowing;
mod simplify;
mod special_forms;
mod strategies;

pub use covering::{Cover, Covering, Solution};
#[cfg(test)]
pub use derivation::{Bindings, Mark, Occurs};
pub use driver::Driver;

use crate::driver::Halt;
use crate::rules::Term;
use crate::text::Span;
use derivation::Derivation;

/// The end of a branch.
pub enum Stop {
    /// With the name of the rule that failed.
    Failure(&'static str),
    /// It has made more choices than this round of the search allows.
    TooDeep,
    /// It has run for longer than this round of a fair search allows.
    TooLong,
    Halt(Halt),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        Stop::Halt(halt)
    }
}

/// A step that has been taken.
pub struct Taken {
    pub rule: &'static str,
    pub equation: Option<Span>,
    pub redex: Option<Term>,
}

pub type Verdict = Result<Taken, Stop>;

/// A step that may be taken.
pub type Move<'a> = Box<dyn FnOnce(&mut Derivation<'a>) -> Verdict + 'a>;

/// What a calculus does next.
pub enum Next<'a> {
    Only(Verdict),
    /// Bookkeeping that is no step.
    Silent,
    Choice(Box<dyn Iterator<Item = Move<'a>> + 'a>),
}

pub fn by(rule: &'static str) -> Verdict {
    Ok(Taken { rule, equation: None, redex: None })
}

impl<'a> Next<'a> {
    pub fn among(moves: impl IntoIterator<Item = Move<'a>, IntoIter: 'a>) -> Next<'a> {
        Next::Choice(Box::new(moves.into_iter()))
    }
}

impl<'a> From<Verdict> for Next<'a> {
    fn from(verdict: Verdict) -> Next<'a> {
        Next::Only(verdict)
    }
}
