//! Proofs about all ground instances: simplification, linear arithmetic, case analysis and induction.

mod closed_forms;
mod demand;
mod discovery;
mod explore;
mod generalise;
mod hypothesis;
mod induction;
mod linear;
mod order;
mod prover;
mod reading;
mod sequent;
mod signature;
mod simplify;
mod statement;
mod theory;

pub use linear::{Arithmetic, Sum};
pub use order::PathOrder;
pub use prover::Prover;
pub use sequent::Sequent;
pub use simplify::{Exhausted, Simplifier};
pub use statement::Statement;
pub use theory::{LemmaId, Source, Theory};

use crate::rules::{Goal, Head, Term, VarId};

/// The variables of a goal under induction are numbered from here. Lower ones, in a lemma or a hypothesis, match any term.
const FIRST_FIXED: VarId = VarId::MAX / 2;

fn is_fixed(id: VarId) -> bool {
    id >= FIRST_FIXED
}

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
