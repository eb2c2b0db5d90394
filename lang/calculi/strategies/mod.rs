//! The seven small-step strategies.

mod eager;
mod fay_hullot;
pub mod lazy;
mod lazy_simplify;
mod meta_unify;
pub mod name;
pub mod value;

use super::derivation::{Derivation, Mark};
use super::{Next, Verdict};
use crate::driver::Strategy;
use crate::rules::{Rule, Term};

pub struct Calculus {
    /// What to do with the first equation, whose sides have been walked.
    pub solve: for<'a> fn(&mut Derivation<'a>, &Term, &Term) -> Next<'a>,
    /// A deterministic step on the goal as a whole, which comes first if there is one.
    pub prepare: fn(&mut Derivation) -> Option<Verdict>,
    /// The forms in which it uses a rule.
    pub forms: fn(&Rule) -> Vec<Rule>,
    pub least_mark: Mark,
}

const PLAIN: Calculus =
    Calculus { solve: lazy::solve, prepare: |_| None, forms: |rule| vec![rule.clone()], least_mark: Mark::Lazy };

/// `None` for `need`, which runs on the machine.
pub fn calculus(strategy: Strategy) -> Option<Calculus> {
    let innermost = |rule: &Rule| vec![rule.without_function_patterns()];
    Some(match strategy {
        Strategy::Need => return None,
        Strategy::Name => Calculus { solve: name::solve, forms: |rule| vec![rule.linear()], ..PLAIN },
        Strategy::Value => Calculus { solve: value::solve, forms: innermost, ..PLAIN },
        Strategy::Eager => {
            Calculus { solve: eager::solve, prepare: eager::prepare, forms: innermost, least_mark: Mark::Eager }
        }
        Strategy::Lazy => PLAIN,
        Strategy::LazySimplify => Calculus { solve: lazy_simplify::solve, prepare: lazy_simplify::prepare, ..PLAIN },
        Strategy::MetaUnify => Calculus { solve: meta_unify::solve, forms: meta_unify::forms, ..PLAIN },
        Strategy::FayHullot => Calculus { solve: fay_hullot::solve, forms: meta_unify::forms, ..PLAIN },
    })
}
