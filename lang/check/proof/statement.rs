//! What is to be proved, assumed or remembered: a conclusion under conditions.

use indexmap::IndexSet;

use super::{Fact, as_fact, conditional, fact, guarded};
use crate::rules::{Head, Rule, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    pub conditions: Vec<Fact>,
    pub conclusion: Fact,
}

impl Statement {
    pub fn equation(left: &Term, right: &Term) -> Statement {
        Statement { conditions: Vec::new(), conclusion: as_fact(&(left.clone(), right.clone())) }
    }

    pub fn of_rule(rule: &Rule) -> Statement {
        Statement {
            conditions: rule.conditions.iter().filter_map(fact).collect(),
            ..Self::equation(&rule.left, &rule.right)
        }
    }

    /// That the facts, of which there is at least one, cannot all hold.
    pub fn denying(mut conditions: Vec<Fact>) -> Statement {
        let (term, value) = conditions.pop().unwrap_or((Term::boole(true), true));
        Statement { conditions, conclusion: (term, !value) }
    }

    /// The facts of a counterexample.
    pub fn denial(&self) -> Vec<Fact> {
        let (term, value) = &self.conclusion;
        self.conditions.iter().cloned().chain([(term.clone(), !value)]).collect()
    }

    /// As one `boole` term.
    pub fn formula(&self) -> Term {
        let (term, [yes, no]) = (self.conclusion.0.clone(), [true, false].map(Term::boole));
        guarded(&self.conditions, if self.conclusion.1 { term } else { conditional(term, no, yes.clone()) }, &yes)
    }

    /// The two sides of its conclusion.
    pub fn sides(&self) -> [Term; 2] {
        match &self.conclusion {
            (term, true) if *term.head() == Head::Equal => [0, 1].map(|index| term.argument(index).clone()),
            (term, value) => [term.clone(), Term::boole(*value)],
        }
    }

    /// The conclusion first.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.conclusion].into_iter().chain(&self.conditions).map(|(term, _)| term)
    }

    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Statement {
        let mut change = |(term, value): &Fact| (change(term), *value);
        Statement { conclusion: change(&self.conclusion), conditions: self.conditions.iter().map(change).collect() }
    }

    /// With its variables numbered from 0, in the order in which they come.
    pub fn canonical(&self) -> Statement {
        let mut seen = IndexSet::new();
        self.map(|term| term.substitute(&mut |id| Some(Term::variable(seen.insert_full(id).0))))
    }

    /// One more than the number of its last variable.
    pub fn variable_count(&self) -> usize {
        self.terms().flat_map(Term::occurrences).max().map_or(0, |last| last + 1)
    }

    pub fn size(&self) -> usize {
        self.terms().map(Term::size).sum()
    }
}
