//! One case of a proof: a goal, with what is known in it.

use super::hypothesis::Hypothesis;
use super::{Fact, Statement, as_fact, equal, guarded};
use crate::rules::{Head, Term};

const MOST_SPLITS: usize = 32;
const MOST_ANALYSES: usize = 8;
const MOST_ROUNDS: usize = 4;

/// The goal follows from the facts and the hypotheses.
#[derive(Clone)]
pub struct Sequent {
    pub(super) goal: Term,
    /// Each left side is rewritten to its right side.
    pub(super) facts: Vec<(Term, Term)>,
    pub(super) hypotheses: Vec<Hypothesis>,
    /// The instances of hypotheses that have been assumed.
    pub(super) instances: Vec<Term>,
    /// Whether it is a case of an induction.
    pub(super) is_inductive: bool,
    /// How many more of each kind of step a branch may take.
    pub(super) splits: usize,
    pub(super) analyses: usize,
    pub(super) rounds: usize,
    pub(super) inductions: usize,
}

impl Sequent {
    pub fn new(goal: Term, inductions: usize) -> Sequent {
        let (facts, hypotheses, instances) = Default::default();
        let (splits, analyses, rounds) = (MOST_SPLITS, MOST_ANALYSES, MOST_ROUNDS);
        Sequent { goal, facts, hypotheses, instances, is_inductive: false, splits, analyses, rounds, inductions }
    }

    fn conditions(&self) -> Vec<Fact> {
        self.facts.iter().map(as_fact).collect()
    }

    /// The goal under its facts, as one term.
    pub(super) fn formula(&self) -> Term {
        guarded(&self.conditions(), self.goal.clone(), &Term::boole(true))
    }

    pub(super) fn statement(&self) -> Statement {
        match self.goal.as_boole() {
            Some(false) => Statement::denying(self.conditions()),
            _ => Statement { conditions: self.conditions(), conclusion: (self.goal.clone(), true) },
        }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.goal].into_iter().chain(self.facts.iter().flat_map(|(left, right)| [left, right]))
    }

    /// The facts that mention `part` go back into the goal, to be simplified again.
    fn reopen(&mut self, part: &Term) {
        let mentions = |term: &Term| term.subterms(|it| it.size() >= part.size()).any(|it| it == part);
        let open = self.facts.extract_if(.., |(left, right)| mentions(left) || mentions(right));
        let open = Vec::from_iter(open.map(|fact| as_fact(&fact)));
        self.goal = guarded(&open, self.goal.clone(), &Term::boole(true));
        self.splits += open.len();
    }

    /// The case in which `variable` is `term`.
    pub(super) fn replacing(mut self, variable: &Term, term: &Term) -> Sequent {
        self.reopen(variable);
        self.goal = self.goal.replace(variable, term);
        self.hypotheses.iter_mut().for_each(|hypothesis| hypothesis.replace(variable, term));
        self.instances.iter_mut().for_each(|instance| *instance = instance.replace(variable, term));
        self
    }

    /// The case in which the normal form `call` is `term`.
    pub(super) fn rewriting(mut self, call: &Term, term: &Term) -> Sequent {
        if call.as_variable().is_some() {
            return self.replacing(call, term);
        }
        self.reopen(call);
        self.facts.push((call.clone(), term.clone()));
        self
    }

    /// The case in which `condition` has this value. `is_above` says which side of an equation gives way to the other.
    pub(super) fn assuming(&self, condition: &Term, value: bool, is_above: impl Fn(&Term, &Term) -> bool) -> Sequent {
        let case = Sequent { splits: self.splits - 1, ..self.clone() };
        if let (Head::Equal, [left, right], true) = (condition.head(), condition.arguments(), value) {
            let sides = [(left, right), (right, left)].into_iter();
            let sides =
                sides.filter(|(old, new)| !old.is_constructor_rooted() && !new.subterms(|_| true).any(|it| it == *old));
            let key = |&(old, new): &(&Term, &Term)| {
                (old.as_variable().is_some() && !new.has_calls(), new.is_constructor_rooted(), is_above(old, new))
            };
            if let Some((old, new)) = sides.filter(|(old, _)| *old.head() != Head::If).max_by_key(key) {
                return case.rewriting(old, new);
            }
        }
        case.rewriting(condition, &Term::boole(value))
    }

    /// The same without one of its equations, which has instead been used the other way round.
    pub(super) fn reversing(&self, index: usize) -> Option<Sequent> {
        let mut case = self.clone();
        let (old, new) = case.facts.remove(index);
        let [left, right] = self.goal.arguments() else { return None };
        let turned = [left, right].map(|side| side.replace(&new, &old));
        case.goal = match (turned[0] != *left, turned[1] != *right) {
            _ if *self.goal.head() != Head::Equal || new.arguments().is_empty() && new.as_variable().is_none() => {
                return None;
            }
            (false, false) => return None,
            // The side that the equation has already rewritten is the smaller.
            (true, true) if left.size() < right.size() => equal(&turned[0], right),
            (true, true) => equal(left, &turned[1]),
            _ => equal(&turned[0], &turned[1]),
        };
        Some(case)
    }
}
