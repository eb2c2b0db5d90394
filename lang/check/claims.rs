//! Lemmas and properties: a small counterexample, or else a proof by induction.

use super::checker::{beyond_reach, has_binders};
use super::completeness::divides_safely;
use super::proof::{Fact, Prover, Sequent, Simplifier, as_fact, conditional, fact, guarded};
use super::{Checker, Finding, Property, Verdict};
use crate::driver::Strategy;
use crate::rules::print::Printer;
use crate::rules::{Binding, Claim, FunctionKind, Goal, Rule, Substitution, Term, Variable};
use crate::text::{Code, Problem};

const CANDIDATES: usize = 2000;
const EVALUATION_FUEL: usize = 20_000;
const SEARCH_FUEL: usize = 1_500_000;
const MOST_REPLAYS: usize = 300;
/// How many it counts for to replay an instance that was too costly to simplify.
const LONG_REPLAY: usize = 25;
const REPLAY_STEPS: u64 = 100_000;
const PROOF_FUEL: usize = 150_000;
const MOST_NESTED_INDUCTIONS: usize = 3;

fn formula(equation: &Rule) -> Term {
    let (conclusion, value) = as_fact(&(equation.left.clone(), equation.right.clone()));
    let conclusion = if value { conclusion } else { conditional(conclusion, Term::boole(false), Term::boole(true)) };
    guarded(&equation.conditions.iter().filter_map(fact).collect::<Vec<Fact>>(), conclusion, &Term::boole(true))
}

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

impl Checker<'_> {
    /// A claim may use any other that has been proved, whatever their order. `progress` hears of each attempt.
    pub fn claims(&mut self, claims: &[&Claim], progress: &mut dyn FnMut(&str)) -> Vec<Finding> {
        let mut verdicts: Vec<Option<Verdict>> = Vec::new();
        for claim in claims {
            progress(&claim.name);
            let verdict = self.nested_search_of(claim);
            let verdict = verdict.or_else(|| claim.equations.iter().find_map(|equation| self.refute(claim, equation)));
            verdicts.push(verdict.or_else(|| self.obstacle(claim)));
        }
        let (mut proved, mut tried_with): (Vec<Rule>, _) = (Vec::new(), vec![None; claims.len()]);
        while let Some(index) = (0..claims.len())
            .filter(|&index| verdicts[index].is_none() && tried_with[index] != Some(proved.len()))
            .min_by_key(|&index| tried_with[index])
        {
            progress(&claims[index].name);
            tried_with[index] = Some(proved.len());
            let methods: Option<Vec<bool>> =
                claims[index].equations.iter().map(|equation| self.prove(equation, &proved)).collect();
            if let Some(inductions) = methods {
                let is_usable = |equation: &&Rule| is_orientable(equation) && equation.fits_every_type(self.system);
                proved.extend(claims[index].equations.iter().filter(is_usable).cloned());
                let method = if inductions.contains(&true) { "induction" } else { "simplification and case analysis" };
                let mut variables = claims[index].equations.iter().flat_map(|equation| &equation.variables);
                let is_open = |variable: &Variable| variable.binding != Binding::Name;
                let proviso = match variables.any(|own| is_open(own) && self.system.holds_functions(&own.ty)) {
                    true => ", and this assumes the same of those that its variables stand for",
                    false => "",
                };
                verdicts[index] = Some(Verdict::Yes(format!(
                    "proved by {method}; the functions in it are confluent, terminating and complete{proviso}"
                )));
            }
        }
        let unsettled = || {
            Verdict::Maybe(
                "no small counterexample, and no proof within the budget; a simpler claim may lead to it".to_owned(),
            )
        };
        let mut findings = Vec::new();
        for (claim, verdict) in claims.iter().zip(verdicts) {
            findings.push(Finding {
                property: Property::Claim,
                subject: claim.name.clone(),
                verdict: verdict.unwrap_or_else(unsettled),
            });
            findings.extend(claim.is_lemma.then(|| Finding {
                property: Property::Termination,
                subject: claim.name.clone(),
                verdict: self.nested_search_of(claim).unwrap_or_else(|| self.lemma_termination(claim)),
            }));
        }
        findings
    }

    fn nested_search_of(&self, claim: &Claim) -> Option<Verdict> {
        let terms = claim.equations.iter().flat_map(|equation| equation.body().chain([&equation.left]));
        self.system.nested_searches(terms).first().map(|&id| beyond_reach(self.system[id].control))
    }

    /// A proof treats every call as having exactly one value.
    fn obstacle(&mut self, claim: &Claim) -> Option<Verdict> {
        if claim.equations.iter().any(|equation| has_binders(&Rule { left: Term::boole(true), ..equation.clone() })) {
            return Some(Verdict::Maybe("this check does not handle binders".to_owned()));
        }
        let formulas: Vec<Term> = claim.equations.iter().map(formula).collect();
        self.check_all(&formulas);
        let calls =
            formulas.iter().flat_map(|formula| formula.subterms(Term::has_calls)).filter(|call| !divides_safely(call));
        let wanted = [
            (Property::Termination, "to terminate"),
            (Property::Confluence, "to be confluent"),
            (Property::Completeness, "to have a value for every argument"),
        ];
        calls.filter_map(Term::as_function).find_map(|id| {
            let (_, doubt) = wanted.iter().find(|(property, _)| !self.verdict(*property, id).is_yes())?;
            Some(Verdict::Maybe(format!(
                "no small counterexample, but a proof needs `{}` {doubt}",
                self.system[id].name
            )))
        })
    }

    /// Whether the proof needed induction, if there is one.
    fn prove(&self, equation: &Rule, proved: &[Rule]) -> Option<bool> {
        // Proved claims can also lead a proof astray, so it is tried without them too.
        let attempts = (0..=MOST_NESTED_INDUCTIONS).flat_map(|inductions| {
            [(inductions, proved), (inductions, &[])].into_iter().take(1 + usize::from(!proved.is_empty()))
        });
        attempts.take_while(|_| self.budget.stop().is_none()).find_map(|(inductions, lemmas)| {
            let mut prover = Prover::new(self.system, self.budget, PROOF_FUEL);
            prover.simplifier.lemmas = lemmas.to_vec();
            prover.proves(Sequent::new(formula(equation), inductions)).then_some(prover.used_induction)
        })
    }

    fn refute(&mut self, claim: &Claim, equation: &Rule) -> Option<Verdict> {
        let formula = formula(equation);
        if !self.system.nondeterministic([&formula]).is_empty() {
            return None;
        }
        let types = |id: usize| equation.variables[id].ty.clone();
        let (mut fuel, mut replays) = (SEARCH_FUEL, 0);
        for instance in self.instances(&formula, &types, CANDIDATES) {
            if self.budget.stop().is_some() {
                return None;
            }
            let mut simplifier = Simplifier::new(self.system, self.budget, EVALUATION_FUEL.min(fuel));
            let value = simplifier.simplify(&instance.instantiate(&formula));
            fuel -= EVALUATION_FUEL.min(fuel) - simplifier.fuel;
            if !value.as_ref().is_ok_and(|value| value.as_boole() == Some(true)) && replays < MOST_REPLAYS {
                replays += if value.is_ok() { 1 } else { LONG_REPLAY };
                if let Some(verdict) = self.counterexample(claim, equation, &instance) {
                    return Some(verdict);
                }
            }
        }
        let goals = equation
            .conditions
            .iter()
            .cloned()
            .chain([Goal::Differ(equation.left.clone(), equation.right.clone())])
            .collect();
        self.solutions(goals, &equation.variables).iter().find_map(|solution| {
            let values: Vec<Term> =
                (0..equation.variables.len()).map(|id| solution.instantiate(&Term::variable(id))).collect();
            let mut open = Vec::new();
            values.iter().enumerate().for_each(|(id, value)| self.pattern_types(value, &types(id), &mut open));
            let type_of =
                |id| open.iter().find(|(known, _)| *known == id).map_or_else(|| types(0), |(_, ty)| ty.clone());
            let instances = self.instances(&solution.instantiate(&formula), &type_of, 16);
            instances.iter().find_map(|rest| {
                self.counterexample(
                    claim,
                    equation,
                    &values.iter().map(|value| rest.instantiate(value)).enumerate().collect(),
                )
            })
        })
    }

    /// Runs an instance: its conditions hold and its sides differ, or it asks a relation to hold that does not.
    fn counterexample(&self, claim: &Claim, equation: &Rule, instance: &Substitution) -> Option<Verdict> {
        let conditions: Vec<Goal> = equation
            .conditions
            .iter()
            .filter(|goal| fact(goal).is_some())
            .map(|goal| goal.map(&mut |term| instance.instantiate(term)))
            .collect();
        let [left, right] = [&equation.left, &equation.right].map(|side| instance.instantiate(side));
        let run = |term: &Term, goals| self.replay(term, goals, Strategy::Need, REPLAY_STEPS);
        if conditions.len() < equation.conditions.iter().filter(|goal| !matches!(goal, Goal::Exists(_))).count()
            || run(&Term::boole(true), conditions).values.is_empty()
        {
            return None;
        }
        let (this, that) = (run(&left, Vec::new()), run(&right, Vec::new()));
        let is_relation = left.as_function().is_some_and(|id| self.system[id].kind == FunctionKind::Relation);
        let outcome = match (&this.values[..], &that.values[..]) {
            ([], [_]) if is_relation && this.has_no_value() && right.as_boole() == Some(true) => {
                "does not hold".to_owned()
            }
            ([this], [that])
                if this != that && !this.contains('_') && !that.contains('_')
                    || this != that && self.is_ground_answer(&left) && self.is_ground_answer(&right) =>
            {
                if right.as_boole().is_some() { format!("is `{this}`") } else { format!("is `({this}, {that})`") }
            }
            _ => return None,
        };
        let witness = if right.as_boole().is_some() { left } else { Term::tuple(vec![left, right]) };
        let mut printer = Printer::new(self.system);
        let named = equation.variables.iter().enumerate().filter(|(_, variable)| !variable.name.starts_with('_'));
        let values: Vec<String> = named
            .filter_map(|(id, variable)| Some(format!("{} = {}", variable.name, printer.term(instance.get(id)?))))
            .collect();
        let problem = Problem::error(
            Code::FalseClaim,
            equation.span,
            format!("`{}` is false: `{}` {outcome}", claim.name, self.quote(&witness)),
        );
        Some(Verdict::no(
            self.show(&witness),
            if values.is_empty() { problem } else { problem.label(format!("not for {}", values.join(", "))) },
        ))
    }

    /// Values with variables in them could be equal though they print differently.
    fn is_ground_answer(&self, term: &Term) -> bool {
        !self.system.reachable([term]).iter().any(|&id| {
            self.system[id].kind != FunctionKind::Relation && self.system[id].rules.iter().any(Rule::searches)
        })
    }
}
