//! Loops: a call that comes back to itself, or to an instance of itself.

use crate::check::proof::{Exhausted, Simplifier};
use crate::check::{Checker, Verdict};
use crate::driver::{Outcome, Strategy};
use crate::rules::{Claim, FunId, Head, Rule, Substitution, Term};
use crate::stack::deep;
use crate::text::{Code, Problem, Severity};

const MOST_UNFOLDINGS: usize = 40;
const MOST_RULES: usize = 50;
const CANDIDATES: usize = 100;
const EVALUATION_FUEL: usize = 400;
const REPLAY_STEPS: u64 = 3000;

/// The calls that evaluating `term` is sure to come to, each with whether it stands under constructors alone.
fn sure_calls(term: &Term, guard: Guard, found: &mut Vec<(Term, Guard)>) {
    let inner = match (guard, term.is_constructor_rooted()) {
        (Guard::Call, _) | (_, false) => Guard::Call,
        _ => Guard::Constructors,
    };
    let evaluated = match term.head() {
        Head::Lambda(_) => &[][..],
        Head::If => &term.arguments()[..1],
        _ => term.arguments(),
    };
    found.extend(term.as_function().map(|_| (term.clone(), guard)));
    evaluated.iter().filter(|part| part.has_calls()).for_each(|part| deep(|| sure_calls(part, inner, found)));
}

/// What stands above a call.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Guard {
    Nothing,
    Constructors,
    Call,
}

/// The instance of `start.left` that its right-hand side rewrites to, by unconditional rules, if it is soon found.
fn recurrence<'r>(start: &Rule, rules_for: impl Fn(FunId) -> Vec<&'r Rule>) -> Option<(Term, Guard)> {
    let mut calls = Vec::new();
    sure_calls(&start.right, Guard::Nothing, &mut calls);
    for index in (0..MOST_UNFOLDINGS).filter(|_| start.conditions.is_empty()) {
        let (call, guard) = calls.get(index)?.clone();
        if Substitution::matcher(&start.left, &call).is_some() {
            return Some((call, guard));
        }
        let unfolded = rules_for(call.as_function()?)
            .into_iter()
            .filter(|rule| rule.conditions.is_empty() && !rule.right.occurrences().any(|id| !rule.left.contains(id)));
        for reduct in unfolded
            .filter_map(|rule| Some(Substitution::matcher(&rule.left, &call)?.instantiate(&rule.right)))
            .filter(|reduct| reduct.size() < 1000)
        {
            sure_calls(&reduct, guard, &mut calls);
        }
    }
    None
}

impl Checker<'_> {
    pub(super) fn find_loop(&mut self, id: FunId) -> Option<Verdict> {
        let system = self.system;
        for rule in system[id].rules.iter().take(MOST_RULES).filter(|rule| !rule.searches()) {
            let Some((again, guard)) = recurrence(rule, |id| system[id].rules.iter().take(MOST_RULES).collect()) else {
                continue;
            };
            let path = format!("`{}` leads to `{}`", self.quote_in(rule, &rule.left), self.quote_in(rule, &again));
            let verdict = self
                .ground_calls(&rule.left, 1)
                .first()
                .and_then(|call| self.runs_on(call, rule, &path, guard == Guard::Constructors));
            if verdict.is_some() {
                return verdict;
            }
        }
        let call = Term::call(id, (0..system[id].parameters.len()).map(Term::variable).collect());
        self.ground_calls(&call, CANDIDATES).iter().find_map(|call| {
            let Err(Exhausted::Loop(again)) = Simplifier::new(system, EVALUATION_FUEL).simplify(call) else {
                return None;
            };
            let rule = system[id].rules.iter().find(|rule| Substitution::matcher(&rule.left, call).is_some())?;
            self.runs_on(call, rule, &format!("`{}` leads to itself", self.quote(&again)), false)
        })
    }

    fn runs_on(&self, call: &Term, rule: &Rule, path: &str, is_stream: bool) -> Option<Verdict> {
        let is_endless = |&strategy: &Strategy| {
            matches!(self.replay(call, Vec::new(), strategy, REPLAY_STEPS).outcome, Some(Outcome::StepLimit))
        };
        let strategy = [Strategy::Need, Strategy::Value].into_iter().find(is_endless)?;
        let problem = if is_stream {
            let message = format!(
                "`{}` is a stream: {path} under a constructor, so lazy strategies can use as much of it as they need",
                self.quote(call)
            );
            Problem { severity: Severity::Note, ..Problem::warning(Code::Stream, rule.span, message) }
        } else {
            Problem::warning(
                Code::NotTerminating,
                rule.span,
                format!("`{}` does not end under `--strategy {strategy}`: {path}", self.quote(call)),
            )
        };
        Some(Verdict::no(self.show(call), problem))
    }

    /// The loop is replayed with the lemmas back in place.
    pub(super) fn find_lemma_loop(&mut self, lemma: &Claim, lemmas: &[&Rule]) -> Option<Verdict> {
        let mut system = self.system.clone();
        lemmas
            .iter()
            .for_each(|&rule| rule.left.as_function().into_iter().for_each(|id| system[id].lemmas.push(rule.clone())));
        lemma.equations.iter().find_map(|rule| {
            let (again, _) =
                recurrence(rule, |id| system[id].lemmas.iter().chain(&system[id].rules).take(MOST_RULES).collect())?;
            let call = self
                .instances(&rule.left, &|id| rule.variables[id].ty.clone(), 8)
                .iter()
                .map(|instance| instance.instantiate(&rule.left))
                .find(|call| {
                    Checker::new(&system, self.interrupt.clone())
                        .replay(call, Vec::new(), Strategy::LazySimplify, REPLAY_STEPS)
                        .outcome
                        == Some(Outcome::StepLimit)
                })?;
            let path = format!("`{}` leads to `{}`", self.quote_in(rule, &rule.left), self.quote_in(rule, &again));
            let message =
                format!("simplifying `{}` does not end under `--strategy lazy-simplify`: {path}", self.quote(&call));
            Some(Verdict::no(
                self.show(&call),
                Problem::warning(Code::NotTerminating, rule.span, message)
                    .hint("turn the lemma round, or declare it as a `property`"),
            ))
        })
    }
}
