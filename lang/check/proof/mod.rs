//! Proofs about all ground instances: simplification, linear arithmetic, case analysis and induction.

mod induction;
mod linear;
mod simplify;

pub use induction::{Prover, Sequent};
pub use linear::{Arithmetic, Sum};
pub use simplify::{Exhausted, Simplifier};

use crate::rules::{Goal, Head, Term};

/// A `boole` term and the value that it is taken to have.
pub type Fact = (Term, bool);

pub fn equal(left: &Term, right: &Term) -> Term {
    Term::new(Head::Equal, vec![left.clone(), right.clone()])
}

pub fn conditional(condition: Term, then: Term, otherwise: Term) -> Term {
    Term::new(Head::If, vec![condition, then, otherwise])
}

pub fn as_fact((left, right): &(Term, Term)) -> Fact {
    right.as_boole().map_or_else(|| (equal(left, right), true), |value| (left.clone(), value))
}

/// `None` for a goal that says nothing by itself.
pub fn fact(goal: &Goal) -> Option<Fact> {
    match goal {
        Goal::Equal(left, right) => Some(as_fact(&(left.clone(), right.clone()))),
        Goal::Differ(left, right) => Some((equal(left, right), false)),
        _ => None,
    }
}

/// `then` if all the facts hold, and `otherwise` if not.
pub fn guarded(facts: &[Fact], then: Term, otherwise: &Term) -> Term {
    facts.iter().rfold(then, |then, (term, value)| match value {
        true => conditional(term.clone(), then, otherwise.clone()),
        false => conditional(term.clone(), otherwise.clone(), then),
    })
}
