//! Loops: a call that comes back to itself, or to an instance of itself.
//!
//! Many steps prove nothing, since the next may be a failure. So a loop counts only if nothing on the way can fail.

use super::LONGEST_QUOTED_CALL;
use super::effort::Effort;
use super::narrowing::{self, Loop};
use crate::check::proof::{Exhausted, Simplifier};
use crate::check::{Checker, Property, Verdict};
use crate::driver::{Outcome, Strategy};
use crate::list::List;
use crate::rules::print::{Printer, Terms};
use crate::rules::{Claim, FunId, Goal, Head, Rule, Substitution, System, Term, decompose};
use crate::stack::deep;
use crate::text::{Code, Problem, Severity};

const MOST_UNFOLDINGS: usize = 40;
const MOST_RULES: usize = 50;
const LARGEST_REDUCT: usize = 1000;
const CANDIDATES: usize = 100;
const EVALUATION_FUEL: usize = 400;
const PREREQUISITE_FUEL: usize = 5000;
const MOST_REPLAYS: usize = 4;
const REPLAY_STEPS: u64 = 3000;

/// What stands above a call.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Guard {
    Nothing,
    Constructors,
    Call,
}

/// How evaluation comes to a call.
#[derive(Clone)]
struct Way {
    guard: Guard,
    /// What any strategy evaluates first.
    siblings: List<Term>,
    /// What a strict one evaluates too: the arguments of the calls on the way.
    arguments: List<Term>,
    /// Whether each equation on the way applies without evaluating anything, and is the only one that can.
    is_forced: bool,
}

impl Way {
    fn start() -> Way {
        Way { guard: Guard::Nothing, siblings: List::default(), arguments: List::default(), is_forced: true }
    }

    /// On from `call`, by `rule`.
    fn through(&self, system: &System, call: &Term, rule: &Rule) -> Way {
        let mut way = self.clone();
        way.arguments.prepend(call.arguments().iter().cloned());
        way.is_forced &= rule.has_plain_patterns() && !rule.has_eager_variables() && is_alone(system, rule);
        way
    }
}

/// Whether no other equation of its function overlaps with it, nor could ask for an argument first.
fn is_alone(system: &System, rule: &Rule) -> bool {
    let Some(id) = rule.left.as_function() else { return false };
    let is_apart = |other: &Rule| {
        let clash = |(own, theirs): (&Term, &Term)| {
            own.is_constructor_rooted() && theirs.is_constructor_rooted() && decompose(own, theirs).is_none()
        };
        std::ptr::eq(other, rule) || rule.patterns().iter().zip(other.patterns()).any(clash)
    };
    system.clauses(id).len() <= MOST_RULES && system.clauses(id).iter().all(is_apart)
}

/// The calls in `term` that strict evaluation comes to, unless something before them fails.
fn sure_calls(term: &Term, way: &Way, found: &mut Vec<(Term, Way)>) {
    found.extend(term.as_function().map(|_| (term.clone(), way.clone())));
    let evaluated = match term.head() {
        Head::Lambda(_) => &[][..],
        Head::If => &term.arguments()[..1],
        _ => term.arguments(),
    };
    let is_demanded = way.guard != Guard::Call && term.is_constructor_rooted();
    let mut inner = Way { guard: if is_demanded { Guard::Constructors } else { Guard::Call }, ..way.clone() };
    for part in evaluated.iter().filter(|part| part.has_calls() || part.has_variables()) {
        deep(|| sure_calls(part, &inner, found));
        inner.siblings.push(part.clone());
    }
}

/// The instances of `start.left` that its right-hand side soon rewrites to, by unconditional rules.
fn recurrences<'r>(system: &System, start: &Rule, rules_for: impl Fn(FunId) -> Vec<&'r Rule>) -> Vec<(Term, Way)> {
    let (mut calls, mut found) = (Vec::new(), Vec::new());
    if start.conditions.is_empty() {
        sure_calls(&start.right, &Way::start(), &mut calls);
    }
    for index in 0..MOST_UNFOLDINGS {
        let Some((call, way)) = calls.get(index).cloned() else { break };
        if Substitution::matcher(&start.left, &call).is_some() {
            found.push((call.clone(), way.through(system, &call, start)));
            continue;
        }
        let is_plain =
            |rule: &&Rule| rule.conditions.is_empty() && rule.right.occurrences().all(|id| rule.left.contains(id));
        for rule in call.as_function().into_iter().flat_map(&rules_for).filter(is_plain) {
            let reduct = Substitution::matcher(&rule.left, &call).map(|values| values.instantiate(&rule.right));
            if let Some(reduct) = reduct.filter(|reduct| reduct.size() < LARGEST_REDUCT) {
                sure_calls(&reduct, &way.through(system, &call, rule), &mut calls);
            }
        }
    }
    found
}

impl Checker<'_> {
    pub(in crate::check) fn find_loop(&mut self, id: FunId) -> Option<Verdict> {
        let system = self.system;
        let rules_for =
            |id: FunId| system.clauses(id).iter().take(MOST_RULES).filter(|rule| !rule.searches()).collect();
        let own: Vec<&Rule> = rules_for(id);
        for rule in own {
            for (again, way) in recurrences(system, rule, rules_for) {
                let Some(strategy) = self.strategy_that_follows(&way) else { continue };
                let path = format!("`{}` leads to `{}`", self.quote_in(rule, &rule.left), self.quote_in(rule, &again));
                let is_stream = way.guard == Guard::Constructors;
                let call = self.ground_calls(&rule.left, 1).pop();
                if let Some(verdict) = call.and_then(|call| self.runs_on(&call, strategy, rule, &path, is_stream)) {
                    return Some(verdict);
                }
            }
        }

        let call = Term::call(id, (0..system[id].parameters.len()).map(Term::variable).collect());
        self.ground_calls(&call, CANDIDATES).iter().find_map(|call| {
            let mut simplifier = Simplifier::new(system, self.budget, EVALUATION_FUEL);
            let (Err(Exhausted::Loop(again)), false) = (simplifier.simplify(call), simplifier.was_stuck) else {
                return None;
            };
            let rule = system.clauses(id).iter().find(|rule| Substitution::matcher(&rule.left, call).is_some())?;
            let is_guarded = |(_, way): &(Term, Way)| way.guard == Guard::Constructors;
            let is_stream = again == *call && recurrences(system, rule, rules_for).iter().any(is_guarded);
            self.runs_on(call, Strategy::Value, rule, &format!("`{}` leads to itself", self.quote(&again)), is_stream)
        })
    }

    pub(super) fn find_loop_by_narrowing(&mut self, id: FunId, effort: &Effort) -> Option<Verdict> {
        let (system, mut tries) = (self.system, 0..MOST_REPLAYS);
        let accept = |Loop { rule, calls: [start, again] }| {
            tries.next()?;
            let mut printer = Printer::new(self.system);
            let names = start.variables().into_iter().enumerate();
            names.for_each(|(index, id)| printer.name(id, format!("X{}", index + 1)));
            let [from, to] = [&start, &again].map(|call| printer.abridged(&Terms(None), call, LONGEST_QUOTED_CALL));
            let call = self.ground_calls(&start, 1).pop()?;
            self.runs_on(&call, Strategy::Value, rule, &format!("`{from}` leads to `{to}`"), false)
        };
        narrowing::find(system, id, effort, accept).ok().flatten()
    }

    /// A strategy that is sure to go this way round for ever, or else into another loop.
    fn strategy_that_follows(&self, way: &Way) -> Option<Strategy> {
        let are_safe = |terms: &List<Term>| terms.iter().all(|term| self.never_fails(term));
        if !are_safe(&way.siblings) {
            return None;
        }
        // Lazily, a variable may stand for an argument of an earlier round, which a sibling would then evaluate.
        let has_safe_arguments = are_safe(&way.arguments);
        let is_lazy_safe = has_safe_arguments || !way.siblings.iter().any(Term::has_variables);
        if way.guard != Guard::Call && way.is_forced && is_lazy_safe {
            Some(Strategy::Need)
        } else {
            has_safe_arguments.then_some(Strategy::Value)
        }
    }

    /// Whether every ground instance of `term` has a value or loops.
    fn never_fails(&self, term: &Term) -> bool {
        let is_complete = |part: &Term| match part.head() {
            Head::Function(id) => self.is_proved(Property::Completeness, *id),
            head => *head != Head::Apply,
        };
        let mut simplifier = Simplifier::new(self.system, self.budget, PREREQUISITE_FUEL);
        term.subterms(Term::has_calls).all(is_complete)
            || !matches!(simplifier.simplify(term), Err(Exhausted::Fuel)) && !simplifier.was_stuck
    }

    /// The verdict on a loop that has been proved, if its witness can be run.
    fn runs_on(&self, call: &Term, strategy: Strategy, rule: &Rule, path: &str, is_stream: bool) -> Option<Verdict> {
        // As a goal, it is not stopped by the values that it gives on the way.
        let as_goal =
            || self.replay(&Term::boole(true), vec![Goal::Equal(call.clone(), call.clone())], strategy, REPLAY_STEPS);
        let outcome = match self.replay(call, Vec::new(), strategy, REPLAY_STEPS).outcome {
            Some(Outcome::AnswerLimit) => as_goal().outcome,
            outcome => outcome,
        };
        if outcome != Some(Outcome::StepLimit) {
            return None;
        }
        let quoted = self.quote(call);
        let problem = if is_stream {
            let message = format!(
                "`{quoted}` is a stream: {path} under a constructor, so lazy strategies can use as much of it as they need"
            );
            Problem { severity: Severity::Note, ..Problem::warning(Code::Stream, rule.span, message) }
        } else {
            let message = format!("`{quoted}` does not end under `--strategy {strategy}`: {path}");
            Problem::warning(Code::NotTerminating, rule.span, message)
        };
        Some(Verdict::no(self.show(call), problem))
    }

    /// Rewriting is endless in some order. The witness is an instance on which `lazy-simplify` is seen to go on.
    pub(super) fn find_lemma_loop(&mut self, lemma: &Claim, lemmas: &[&Rule]) -> Option<Verdict> {
        let mut system = self.system.clone();
        for &rule in lemmas {
            rule.left.as_function().into_iter().for_each(|id| system[id].lemmas.push(rule.clone()));
        }
        let with_lemmas = Checker::new(&system, self.budget);
        let goes_on = |call: &Term| {
            with_lemmas.replay(call, Vec::new(), Strategy::LazySimplify, REPLAY_STEPS).outcome
                == Some(Outcome::StepLimit)
        };
        lemma.equations.iter().find_map(|rule| {
            let rules_for = |id: FunId| system[id].lemmas.iter().chain(system.clauses(id)).take(MOST_RULES).collect();
            let (again, _) = recurrences(&system, rule, rules_for).into_iter().next()?;
            let instances = self.instances(&rule.left, &|id| rule.variables[id].ty.clone(), 8);
            let call = instances.iter().map(|instance| instance.instantiate(&rule.left)).find(goes_on)?;

            let path = format!("`{}` leads to `{}`", self.quote_in(rule, &rule.left), self.quote_in(rule, &again));
            let message = format!("the equations and lemmas can simplify `{}` for ever: {path}", self.quote(&call));
            let problem = Problem::warning(Code::NotTerminating, rule.span, message)
                .hint("`--strategy lazy-simplify` shows it")
                .hint("turn the lemma round, or declare it as a `property`");
            Some(Verdict::no(self.show(&call), problem))
        })
    }
}
