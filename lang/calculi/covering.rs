//! Whether one answer covers another: whether every solution that the second stands for is one of the first.
//!
//! The two are equated, with the variables of the second frozen. A lazy variable may be bound to a call, so this takes
//! evaluation: `T = insert(_1, _2)` covers `T = tree(∅, _1, ∅)` where `_2` is `∅`.

use super::derivation::{Derivation, Mark, Pair, Task, WORK_PER_NEW_NODE};
use super::driver::{Driver, Reached};
use super::strategies::{Calculus, calculus, lazy, name, value};
use super::{Next, by};
use crate::driver::{Answer, Bounds, Halt, Meter, Options, Strategy};
use crate::rules::{Meeting, Query, Substitution, System, Term, VarId, take_apart};

/// A call may loop, so each question gets only so many steps, and so many more for each node of the covered answer.
const STEPS_PER_QUESTION: u64 = 10_000;
const STEPS_PER_NODE: u64 = 20;

/// An answer as terms.
pub struct Solution {
    /// The value and the bindings.
    term: Term,
    disequalities: Vec<Vec<Pair>>,
    has_other_constraints: bool,
    /// One more than the greatest variable.
    variables: VarId,
}

impl Solution {
    pub fn new(answer: &Answer) -> Solution {
        let (term, disequalities) = (answer.to_term(), answer.disequalities());
        let sides = disequalities.iter().flatten().flat_map(|(left, right)| [left, right]);
        let variables = sides.chain([&term]).flat_map(Term::occurrences).max().map_or(0, |last| last + 1);
        let has_other_constraints = answer.constraints().count() > disequalities.len();
        Solution { term, disequalities, has_other_constraints, variables }
    }

    pub fn has_calls(&self) -> bool {
        self.term.has_calls()
    }

    /// Whether it is one value, with no variable and no call.
    pub fn is_ground(&self) -> bool {
        !self.term.has_calls() && self.variables == 0
    }

    /// Whether its constraints keep some of `pairs` apart: to make them all equal would break one.
    fn implies(&self, pairs: &[Pair]) -> bool {
        let mut unifier = Substitution::default();
        if !pairs.iter().all(|(left, right)| unifier.unify(left, right)) {
            return !pairs.iter().any(|(left, right)| left.has_calls() || right.has_calls());
        }
        let is_equal = |(left, right): &Pair| unifier.resolve(left) == unifier.resolve(right);
        self.disequalities.iter().any(|own| own.iter().all(is_equal))
    }
}

/// What the covered answer is to the other. The better verdicts come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cover {
    Instance,
    FurtherEvaluated,
    LessEvaluated,
    /// A limit was reached, or the answers hold what the calculi cannot handle.
    Unsettled,
    None,
}

/// Judges answers of one query, all within one budget.
pub struct Covering<'a> {
    driver: Driver<'a>,
}

impl<'a> Covering<'a> {
    pub fn new(system: &'a System, query: &'a Query, options: Options) -> Self {
        // Without sharing, a choice that is copied would give values that the call does not have.
        let calculus = if system.nondeterministic(query.terms()).is_empty() {
            calculus(Strategy::Name).map(|plain| Calculus { solve: |at, s, t| meet(at, s, t, name::solve), ..plain })
        } else {
            calculus(Strategy::Value).map(|plain| Calculus { solve: |at, s, t| meet(at, s, t, value::solve), ..plain })
        };
        let mut driver = Driver::of(system, query, calculus.expect("only `need` has no calculus"));
        let derivation = &mut driver.derivation;
        derivation.meter = Meter::new(Options { steps: None, ..options });
        derivation.bindings.alarm.set(&derivation.meter);
        Covering { driver }
    }

    /// Counts the caller's `work`, and tells whether every further question would be left unsettled.
    pub fn charge(&self, work: usize) -> bool {
        self.driver.derivation.bindings.charge(work)
    }

    pub fn judge(&mut self, general: &Solution, special: &Solution) -> Cover {
        let derivation = &self.driver.derivation;
        let may_match = take_apart([(general.term.clone(), special.term.clone())], |pattern, term| {
            if derivation.bindings.charge(4) || !pattern.is_constructor_rooted() {
                Meeting::Settled
            } else if term.as_variable().is_some() {
                Meeting::Clash
            } else if term.is_constructor_rooted() {
                Meeting::Roots(pattern, term)
            } else {
                Meeting::Settled
            }
        });
        if !may_match {
            return Cover::None;
        } else if general.has_other_constraints || derivation.bindings.charge(general.term.size()) {
            return Cover::Unsettled;
        }

        let chooses = |term: &Term| term.functions().any(|id| derivation.nondeterministic.contains(&id));
        let cover = if Substitution::matcher(&general.term, &special.term).is_some() {
            Cover::Instance
        } else if chooses(&special.term) {
            // It stands for several values, and an equation would be content with one of them.
            return if chooses(&general.term) { Cover::Unsettled } else { Cover::None };
        } else if general.has_calls() {
            Cover::FurtherEvaluated
        } else if special.has_calls() {
            Cover::LessEvaluated
        } else {
            return Cover::None;
        };
        if cover == Cover::Instance && general.disequalities.is_empty() {
            return cover;
        }
        match self.equate(general, special) {
            Ok(true) => cover,
            Ok(false) => Cover::None,
            Err(_) => Cover::Unsettled,
        }
    }

    fn equate(&mut self, general: &Solution, special: &Solution) -> Result<bool, Halt> {
        self.driver.clear(Bounds::NONE);
        let derivation = &mut self.driver.derivation;
        let steps = STEPS_PER_QUESTION + STEPS_PER_NODE * special.term.size() as u64;
        derivation.meter.options.steps = Some(derivation.meter.stats.steps + steps);
        for (count, mark) in [(special.variables, Mark::Frozen), (general.variables, Mark::Lazy)] {
            (0..count).for_each(|_| _ = derivation.fresh(mark));
        }

        let apart = |term: &Term| term.shifted(special.variables);
        let constraints = general
            .disequalities
            .iter()
            .map(|pairs| Task::compare(pairs.iter().map(|(left, right)| (apart(left), apart(right))), None));
        derivation.push(constraints);
        // Calls come last, when the data around them has bound their arguments.
        let (mut data, mut calls) = (Vec::new(), Vec::new());
        take_apart([(apart(&general.term), special.term.clone())], |pattern, term| {
            if pattern.is_constructor_rooted() && term.is_constructor_rooted() {
                return Meeting::Roots(pattern, term);
            }
            (if pattern.as_variable().is_some() { &mut data } else { &mut calls }).push((pattern, term));
            Meeting::Settled
        });
        for (pattern, term) in data.into_iter().chain(calls).rev() {
            let term = in_pieces(derivation, &term);
            derivation.push([Task::Equal(pattern, term)]);
        }

        loop {
            match self.driver.explore()? {
                Reached::Solution if self.meets_constraints(special)? => return Ok(true),
                Reached::Solution | Reached::Pause => {}
                Reached::End => return Ok(false),
            }
        }
    }

    /// Whether the constraints that are left waiting follow from those of `special`.
    fn meets_constraints(&self, special: &Solution) -> Result<bool, Halt> {
        let Derivation { bindings, branch, .. } = &self.driver.derivation;
        let resolve = |(left, right): &Pair| (bindings.resolve(left), bindings.resolve(right));
        let are_implied = branch.constraints.iter().all(|pairs| {
            !bindings.charge(special.disequalities.len()) && special.implies(&Vec::from_iter(pairs.iter().map(resolve)))
        });
        bindings.alarm.check().map(|()| are_implied)
    }
}

/// The same term, with a bound variable for each large part. Steps pass over those, but read all that is written out.
fn in_pieces(derivation: &mut Derivation, term: &Term) -> Term {
    const SMALL: usize = 8;
    if term.size() <= SMALL || !term.has_variables() || derivation.bindings.charge(WORK_PER_NEW_NODE) {
        return term.clone();
    }
    let piece = term.map_arguments(|argument| in_pieces(derivation, argument));
    let (id, variable) = (derivation.bindings.count(), derivation.fresh(Mark::Lazy));
    derivation.bindings.bind(id, &piece);
    variable
}

/// As `solve`, but a call on a frozen variable cannot be evaluated, so two calls may also be equal as they stand.
fn meet<'a>(
    derivation: &mut Derivation<'a>,
    left: &Term,
    right: &Term,
    solve: fn(&mut Derivation<'a>, &Term, &Term) -> Next<'a>,
) -> Next<'a> {
    let bindings = &derivation.bindings;
    let are_calls = bindings.is_redex(left) && bindings.is_redex(right);
    if are_calls && bindings.resolve(left) == bindings.resolve(right) {
        return by("trivial").into();
    }
    match solve(derivation, left, right) {
        Next::Choice(moves) if are_calls => Next::among(lazy::decomposition(left, right).into_iter().chain(moves)),
        next => next,
    }
}
