//! Counterexamples to a claim: among its small instances, by random tests, and by narrowing. Each is shrunk, and then run.

use indexmap::IndexMap;

use super::checker::has_binder_goals;
use super::proof::{Simplifier, Statement, fact};
use super::testing::{Evaluator, Stop, Value, smaller_terms};
use super::{Checker, Verdict};
use crate::driver::Strategy;
use crate::rules::print::Printer;
use crate::rules::{Claim, FunctionKind, Goal, Rule, Substitution, System, Term, Type, VarId};
use crate::text::{Code, Problem};

const CANDIDATES: usize = 2000;
/// The small functions are all constant, so more of them would tell little.
const CANDIDATES_WITH_FUNCTIONS: usize = 100;
const EVALUATION_FUEL: usize = 20_000;
const SEARCH_FUEL: usize = 1_500_000;
const MOST_REPLAYS: usize = 300;
/// How many it counts for to replay an instance that was too costly to simplify.
const LONG_REPLAY: usize = 25;
const REPLAY_STEPS: u64 = 100_000;
/// The sizes of successive random tests.
const SIZES: [u32; 16] = [2, 3, 2, 4, 3, 5, 2, 3, 6, 4, 3, 8, 2, 12, 20, 40];
const LARGE_NUMBERS_EVERY: usize = 64;
const TESTS_PER_EVALUATOR: usize = 2000;
const FUEL_PER_SIZE: usize = 500;
const FUEL_PER_TEST: usize = 50_000;
const MOST_SHRINKING: usize = 2_000_000;
/// So many ground instances are tried of an answer that leaves variables open.
const COMPLETIONS: usize = 64;
const LARGEST_FIRST_VALUE: usize = 16;
const MOST_REPLAYED_COMPLETIONS: usize = 3;

/// A ground term for each variable.
type Instance = Vec<(VarId, Term)>;

/// Whether the conditions hold and the conclusion does not. `values` are those of the variables of the equation.
fn falsifies(evaluator: &mut Evaluator, statement: &Statement, values: &[Value], fuel: usize) -> Result<bool, Stop> {
    for (term, wanted) in &statement.conditions {
        if evaluator.evaluate(term, values, fuel)? != Value::boole(*wanted) {
            return Ok(false);
        }
    }
    let (term, wanted) = &statement.conclusion;
    match evaluator.evaluate(term, values, fuel) {
        Err(Stop::NoValue) => {
            Ok(term.as_function().is_some_and(|id| evaluator.system[id].kind == FunctionKind::Relation))
        }
        value => Ok(value? != Value::boole(*wanted)),
    }
}

fn is_false(evaluator: &mut Evaluator, statement: &Statement, instance: &Instance) -> Result<bool, Stop> {
    let mut values = vec![Value::UNKNOWN; statement.variable_count()];
    for (id, term) in instance {
        values[*id] = evaluator.evaluate(term, &[], FUEL_PER_TEST)?;
    }
    falsifies(evaluator, statement, &values, FUEL_PER_TEST)
}

/// The instances that are smaller in one variable.
fn neighbours(system: &System, instance: &Instance) -> Vec<Instance> {
    const LARGEST_SHRUNK: usize = 1000;
    let mut neighbours = Vec::new();
    for (index, (_, term)) in instance.iter().enumerate().filter(|(_, (_, term))| term.size() <= LARGEST_SHRUNK) {
        for smaller in smaller_terms(system, term) {
            let mut neighbour = instance.clone();
            neighbour[index].1 = smaller;
            neighbours.push(neighbour);
        }
    }
    neighbours
}

impl Checker<'_> {
    /// `None` if an instance may have several values, or its conditions cannot be run.
    fn testable(&self, equation: &Rule) -> Option<Statement> {
        let statement = Statement::of_rule(equation);
        let is_deterministic = self.system.nondeterministic([&statement.formula()]).is_empty();
        (is_deterministic && !has_binder_goals(equation)).then_some(statement)
    }

    pub(super) fn refute_small(&mut self, claim: &Claim, equation: &Rule) -> Option<Verdict> {
        let formula = self.testable(equation)?.formula();
        let types = |id: usize| equation.variables[id].ty.clone();
        let (mut fuel, mut replays) = (SEARCH_FUEL, 0);
        let takes_functions = formula.occurrences().any(|id| types(id).mentions_functions());
        let most = if takes_functions { CANDIDATES_WITH_FUNCTIONS } else { CANDIDATES };
        for instance in self.instances(&formula, &types, most) {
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
        None
    }

    /// Until the evaluator has visited so many nodes.
    pub(super) fn refute_at_random(&mut self, claim: &Claim, equation: &Rule, mut work: usize) -> Option<Verdict> {
        let statement = self.testable(equation)?;
        let (variables, mut random) = (statement.formula().variables(), fastrand::Rng::with_seed(0));
        let (mut evaluator, mut replays) = (Evaluator::new(self.system), 0..MOST_REPLAYS / LONG_REPLAY);
        for (test, &size) in SIZES.iter().cycle().enumerate() {
            let done = 1 + std::mem::take(&mut evaluator.work);
            work =
                work.checked_sub(done).filter(|_| self.budget.allows(done) && (test == 0 || !variables.is_empty()))?;
            if test % TESTS_PER_EVALUATOR == 0 {
                evaluator = Evaluator::new(self.system);
            }
            // Swarm testing: with few constructors, the parts of an instance more often fit together.
            evaluator.favoured = (0..test % 3).fold(u64::MAX, |all, _| all & random.u64(..));
            evaluator.large_numbers = (test % LARGE_NUMBERS_EVERY == 1).then(|| fastrand::Rng::with_seed(test as u64));
            let mut values = vec![Value::UNKNOWN; equation.variables.len()];
            for &id in &variables {
                values[id] = evaluator.sample(&equation.variables[id].ty, size, &mut random).unwrap_or(Value::UNKNOWN);
            }
            if falsifies(&mut evaluator, &statement, &values, FUEL_PER_SIZE * size as usize) == Ok(true)
                && let Some(terms) = variables.iter().map(|&id| Some((id, evaluator.term(values[id])?))).collect()
            {
                replays.next()?;
                if let Some(verdict) = self.smallest_counterexample(claim, equation, terms) {
                    return Some(verdict);
                }
            }
        }
        None
    }

    pub(super) fn refute_by_narrowing(&mut self, claim: &Claim, equation: &Rule, steps: u64) -> Option<Verdict> {
        let statement = self.testable(equation)?;
        let variables = Vec::from_iter(statement.formula().variables());
        // Narrowing guesses no function.
        variables.iter().all(|&id| !equation.variables[id].ty.mentions_functions()).then_some(())?;
        let (conclusion, wanted) = statement.conclusion.clone();
        let goals =
            equation.conditions.iter().cloned().chain([Goal::Equal(conclusion, Term::boole(!wanted))]).collect();
        let shown = Term::tuple(variables.iter().copied().map(Term::variable).collect());
        let (answer, mut open) = (self.narrowed(shown, goals, &equation.variables, steps)?, Vec::new());
        for (&id, value) in variables.iter().zip(answer.arguments()) {
            self.pattern_types(value, &equation.variables[id].ty, &mut open);
        }
        let type_of = |id| open.iter().find(|(known, _)| *known == id).map_or(Type::variable(0), |(_, ty)| ty.clone());
        let mut evaluator = Evaluator::new(self.system);
        let small = self.instances(&answer, &type_of, COMPLETIONS);
        let instances = self.distinct_instance(&open).into_iter().chain(small).map(|rest| {
            Vec::from_iter(variables.iter().copied().zip(answer.arguments().iter().map(|it| rest.instantiate(it))))
        });
        // A lazy answer may be one that strict evaluation cannot confirm.
        let likely = instances.filter(|instance| is_false(&mut evaluator, &statement, instance) != Ok(false));
        likely.take(MOST_REPLAYED_COMPLETIONS).find_map(|it| self.smallest_counterexample(claim, equation, it))
    }

    /// An answer may ask that its variables differ. This gives each a value of its own.
    fn distinct_instance(&mut self, variables: &[(VarId, Type)]) -> Option<Substitution> {
        let variables = IndexMap::<_, _>::from_iter(variables.iter().cloned());
        let value = |(index, (&id, ty)): (usize, (&VarId, &Type))| {
            let ordinal = variables.values().take(index).filter(|other| *other == ty).count();
            let sizes = 1..=ordinal + LARGEST_FIRST_VALUE;
            let mut values = sizes.map_while(|size| self.universe.up_to(ty, size));
            Some((id, values.find_map(|values| values.get(ordinal).cloned())?))
        };
        variables.iter().enumerate().map(value).collect()
    }

    /// Makes one value smaller at a time, for as long as the instance stays false.
    fn smallest_counterexample(&self, claim: &Claim, equation: &Rule, found: Instance) -> Option<Verdict> {
        let (statement, mut evaluator) = (Statement::of_rule(equation), Evaluator::new(self.system));
        let mut is_false = |instance: &Instance| {
            evaluator.work < MOST_SHRINKING && is_false(&mut evaluator, &statement, instance) == Ok(true)
        };
        let mut smallest = is_false(&found).then(|| found.clone());
        while let Some(smaller) = smallest.iter().flat_map(|it| neighbours(self.system, it)).find(&mut is_false) {
            smallest = Some(smaller);
        }
        self.budget.allows(evaluator.work);
        let mut instances = smallest.into_iter().chain([found]);
        instances.find_map(|instance| self.counterexample(claim, equation, &instance.into_iter().collect()))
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
