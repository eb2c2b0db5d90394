//! Lemmas and properties. What is cheap is tried on all of them first, and those that are left share a budget.

use super::checker::{beyond_reach, has_binder_goals};
use super::completeness::divides_safely;
use super::explanation::{Explanation, show_statement};
use super::proof::{LemmaId, PathOrder, Prover, Source, Statement};
use super::{Checker, Finding, Property, Verdict};
use crate::rules::{Binding, Claim, FunId, Rule, Substitution, Term, Variable};

/// What the hard claims of a run share, unless the limits say otherwise. A step is one of simplification.
const HARD_STEPS: u64 = 5_000_000;
/// Beside each such step, a claim gets so many of narrowing, and so many nodes of random tests.
const NARROWING_PER_STEP: u64 = 3;
const TESTING_PER_STEP: u64 = 2;
/// The part of those that is spent before a proof is looked for.
const FIRST_SHARE: u64 = 128;
const EASY_STEPS: usize = 80_000;
const STUDY_STEPS: usize = 200_000;

/// Whether it can be used from left to right without going on for ever at once.
fn is_orientable(equation: &Rule) -> bool {
    let repeats = |term: &Term| {
        term.subterms(Term::has_calls)
            .any(|part| part != &equation.right && Substitution::matcher(&equation.left, part).is_some())
    };
    let is_known = |term: &Term| term.occurrences().all(|id| equation.left.contains(id));
    let grows = Substitution::matcher(&equation.left, &equation.right).is_some()
        && equation.right.size() > equation.left.size();
    equation.left.as_function().is_some() && !grows && equation.body().all(|term| is_known(term) && !repeats(term))
}

/// A claim, with what is known of it so far.
struct Task<'c> {
    claim: &'c Claim,
    verdict: Option<Verdict>,
    /// Why no proof is possible.
    obstacle: Option<Verdict>,
    /// The goal at which the last attempt at a proof ended.
    stuck: Option<String>,
    lemmas: Vec<String>,
}

impl Task<'_> {
    fn awaits_proof(&self) -> bool {
        self.verdict.is_none() && self.obstacle.is_none()
    }

    fn into_finding(self) -> Finding {
        let verdict = self.verdict.or(self.obstacle).unwrap_or_else(|| {
            let place = self.stuck.map(|goal| format!("; it got stuck at `{goal}`")).unwrap_or_default();
            Verdict::Maybe(format!("no counterexample, and no proof within the budget{place}"))
        });
        Finding { lemmas: self.lemmas, ..Finding::new(Property::Claim, &self.claim.name, verdict) }
    }
}

impl<'a> Checker<'a> {
    /// A claim may use any other that has been proved, whatever their order. `progress` hears of each attempt.
    pub fn claims(&mut self, claims: &[&Claim], progress: &mut dyn FnMut(&str)) -> Vec<Finding> {
        let mut tasks = Vec::new();
        for claim in claims {
            progress(&claim.name);
            let verdict = self.nested_search_of(claim);
            let verdict = verdict.or_else(|| claim.equations.iter().find_map(|it| self.refute_small(claim, it)));
            let obstacle = verdict.is_none().then(|| self.obstacle(claim)).flatten();
            tasks.push(Task { claim, verdict, obstacle, stuck: None, lemmas: Vec::new() });
        }
        let mut prover = self.prover_for(&tasks);
        self.prove_easy(&mut prover, &mut tasks, progress);
        let mut left = self.budget.steps().unwrap_or(HARD_STEPS);
        for index in 0..tasks.len() {
            let open = tasks[index..].iter().filter(|task| task.verdict.is_none()).count() as u64;
            if tasks[index].verdict.is_none() && self.budget.stop().is_none() {
                left -= self.settle_hard(&mut prover, &mut tasks[index], left / open, progress);
                if tasks[index].verdict.as_ref().is_some_and(Verdict::is_yes) {
                    self.prove_easy(&mut prover, &mut tasks, progress);
                }
            }
        }
        let mut findings = Vec::new();
        for task in tasks {
            let claim = task.claim;
            findings.push(task.into_finding());
            if claim.is_lemma {
                let verdict = self.nested_search_of(claim).unwrap_or_else(|| self.lemma_termination(claim));
                findings.push(Finding::new(Property::Termination, &claim.name, verdict));
            }
        }
        findings
    }

    /// Whether it is proved when no counterexample is looked for.
    #[cfg(test)]
    pub fn proves(&mut self, claim: &Claim, fuel: usize) -> bool {
        let obstacle = self.obstacle(claim);
        let mut tasks = [Task { claim, verdict: None, obstacle, stuck: None, lemmas: Vec::new() }];
        let mut prover = self.prover_for(&tasks);
        tasks[0].awaits_proof().then(|| self.prove(&mut prover, &mut tasks[0], fuel, true));
        tasks[0].verdict.is_some()
    }

    fn prover_for(&mut self, tasks: &[Task]) -> Prover<'a> {
        let equations = tasks.iter().filter(|task| task.awaits_proof()).flat_map(|task| &task.claim.equations);
        let mut formulas = Vec::from_iter(equations.map(|equation| Statement::of_rule(equation).formula()));
        if !formulas.is_empty() {
            formulas.extend([FunId::APPEND, FunId::ADD].map(|id| Term::call(id, Vec::new())));
            self.check_all(&formulas);
        }
        let mut functions = Vec::from_iter(self.system.reachable(&formulas));
        functions.sort_by_key(|&id| self.group_of(id));
        let mut prover = Prover::new(self.system, self.budget, 0);
        let theory = &mut prover.simplifier.theory;
        theory.order = PathOrder::new(self.system, &functions);
        let is_recursive = |&id: &FunId| self.system.callees(id).any(|callee| self.are_recursive(id, callee));
        theory.recursive.extend(functions.iter().copied().filter(is_recursive));
        let properties = [Property::Termination, Property::Confluence, Property::Completeness];
        functions.retain(|&id| properties.iter().all(|&property| self.is_proved(property, id)));
        theory.total.extend(functions.iter().map(|&id| (id, self.group_of(id))));
        prover.study_all(&functions, STUDY_STEPS);
        prover
    }

    /// Goes round until no further claim is proved.
    fn prove_easy(&self, prover: &mut Prover, tasks: &mut [Task], progress: &mut dyn FnMut(&str)) {
        let (mut proved, mut tried_with) = (0, vec![None; tasks.len()]);
        while let Some(index) = (0..tasks.len())
            .filter(|&index| tasks[index].awaits_proof() && tried_with[index] != Some(proved))
            .min_by_key(|&index| tried_with[index])
            .filter(|_| self.budget.stop().is_none())
        {
            progress(&tasks[index].claim.name);
            tried_with[index] = Some(proved);
            self.prove(prover, &mut tasks[index], EASY_STEPS, false);
            proved += usize::from(tasks[index].verdict.is_some());
        }
    }

    /// Tells how many of its `steps` it has used.
    fn settle_hard(&mut self, prover: &mut Prover, task: &mut Task, steps: u64, progress: &mut dyn FnMut(&str)) -> u64 {
        let (claim, mut used) = (task.claim, steps / FIRST_SHARE);
        progress(&format!("{}: looking for a counterexample", claim.name));
        task.verdict = self.refute(claim, used);
        if task.awaits_proof() {
            progress(&format!("{}: looking for lemmas", claim.name));
            used += self.prove(prover, task, (steps - used) as usize, true) as u64;
        }
        if task.verdict.is_some() {
            return used;
        }
        progress(&format!("{}: looking for a larger counterexample", claim.name));
        task.verdict = self.refute(claim, steps);
        steps
    }

    fn refute(&mut self, claim: &Claim, steps: u64) -> Option<Verdict> {
        let steps = steps / claim.equations.len().max(1) as u64;
        claim.equations.iter().find_map(|equation| {
            let verdict = self.refute_at_random(claim, equation, steps.saturating_mul(TESTING_PER_STEP) as usize);
            verdict.or_else(|| self.refute_by_narrowing(claim, equation, steps.saturating_mul(NARROWING_PER_STEP)))
        })
    }

    /// Tells how much of its `fuel` it has used.
    fn prove(&self, prover: &mut Prover, task: &mut Task, fuel: usize, explores: bool) -> usize {
        let (equations, mut left) = (&task.claim.equations, fuel);
        let (mut used, mut needs_induction) = (Vec::<LemmaId>::new(), false);
        for equation in equations {
            let lemmas = prover.prove_claim(
                &Statement::of_rule(equation).canonical(),
                if explores { left } else { fuel },
                explores,
            );
            left = prover.simplifier.fuel;
            let Some(lemmas) = lemmas else {
                task.stuck = prover.stuck.as_ref().map(|goal| show_statement(self.system, &goal.canonical()));
                return fuel - left;
            };
            used.extend(lemmas);
            needs_induction |= prover.used_induction;
        }
        let theory = &mut prover.simplifier.theory;
        let Explanation { means, lemmas, hides_lemma } = Explanation::new(self.system, theory, task.claim, &used);
        for equation in equations {
            let statement = Statement::of_rule(equation).canonical();
            let id = theory.record(statement.clone(), Source::Claim, Vec::new());
            match is_orientable(equation) && theory.directions(&statement).iter().all(|&(_, is_oriented)| is_oriented) {
                true => theory.add_rewrite(self.system, &statement, statement.sides(), true, &[id]),
                false => theory.rewrite_by(self.system, &statement, &[id]),
            }
        }
        let method = if needs_induction || hides_lemma { "induction" } else { "simplification and case analysis" };
        let is_open = |own: &Variable| own.binding != Binding::Name && self.system.holds_functions(&own.ty);
        let proviso = match equations.iter().flat_map(|equation| &equation.variables).any(is_open) {
            true => ", and this assumes the same of those that its variables stand for",
            false => "",
        };
        let reason =
            format!("proved by {method}{means}; the functions in it are confluent, terminating and complete{proviso}");
        (task.verdict, task.lemmas) = (Some(Verdict::Yes(reason)), lemmas);
        fuel - left
    }

    fn nested_search_of(&self, claim: &Claim) -> Option<Verdict> {
        let terms = claim.equations.iter().flat_map(|equation| equation.body().chain([&equation.left]));
        self.system.nested_searches(terms).first().map(|&id| beyond_reach(self.system[id].control))
    }

    /// A proof treats every call as having exactly one value.
    fn obstacle(&mut self, claim: &Claim) -> Option<Verdict> {
        if claim.equations.iter().any(has_binder_goals) {
            return Some(Verdict::Maybe("this check does not handle binders".to_owned()));
        }
        let formulas: Vec<Term> = claim.equations.iter().map(|it| Statement::of_rule(it).formula()).collect();
        self.check_all(&formulas);
        let calls =
            formulas.iter().flat_map(|formula| formula.subterms(Term::has_calls)).filter(|call| !divides_safely(call));
        let wanted = [
            (Property::Termination, "to terminate"),
            (Property::Confluence, "to be confluent"),
            (Property::Completeness, "to have a value for every argument"),
        ];
        calls.filter_map(Term::as_function).find_map(|id| {
            let (_, doubt) = wanted.iter().find(|(property, _)| !self.is_proved(*property, id))?;
            Some(Verdict::Maybe(format!(
                "no small counterexample, but a proof needs `{}` {doubt}",
                self.system[id].name
            )))
        })
    }
}
