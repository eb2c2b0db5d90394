//! Confluence: every conditional critical pair is infeasible or joinable.

use super::proof::{Fact, Prover, Sequent, Simplifier, equal, fact, guarded};
use super::{Checker, Property, Verdict};
use crate::driver::Strategy;
use crate::rules::{FunId, FunctionKind, Goal, Rule, Substitution, Term, Variable, overlapping_pairs};
use crate::text::{Code, Problem};

const FUEL_PER_PAIR: usize = 20_000;
const FUEL_PER_FUNCTION: usize = 400_000;
const MOST_EXAMINED_PAIRS: usize = 4;
const CANDIDATES_PER_PAIR: usize = 60;
const REPLAY_STEPS: u64 = 2000;
const LONG_REPLAY_STEPS: u64 = 500_000;

/// Two rules, renamed apart, that apply to `call`.
struct CriticalPair<'r> {
    rules: [&'r Rule; 2],
    call: Term,
    conditions: Vec<Goal>,
    values: [Term; 2],
}

impl<'r> CriticalPair<'r> {
    fn new(rules @ [first, second]: [&'r Rule; 2]) -> Option<Self> {
        let offset = first.variables.len();
        let unifier = Substitution::unifier(&first.left, &second.left.shifted(offset))?;
        let instance = |offset| {
            let unifier = &unifier;
            move |term: &Term| unifier.resolve(&term.shifted(offset))
        };
        let conditions = rules
            .iter()
            .zip([0, offset])
            .flat_map(|(rule, offset)| rule.conditions.iter().map(move |goal| goal.map(&mut instance(offset))))
            .collect();
        Some(CriticalPair {
            rules,
            call: unifier.resolve(&first.left),
            conditions,
            values: [instance(0)(&first.right), instance(offset)(&second.right)],
        })
    }

    /// That `conclusion` holds wherever both rules apply.
    fn guarding(&self, conclusion: Term) -> Term {
        guarded(&self.conditions.iter().filter_map(fact).collect::<Vec<Fact>>(), conclusion, &Term::boole(true))
    }
}

impl Checker<'_> {
    pub(super) fn confluence(&mut self, group: &[FunId]) -> Vec<Verdict> {
        let verdicts = group.iter().map(|&id| self.confluence_of(id)).collect();
        self.together(group, verdicts)
    }

    fn confluence_of(&mut self, id: FunId) -> Verdict {
        let system = self.system;
        match system[id].kind {
            FunctionKind::Relation => return Verdict::Yes("a relation's only value is `true`".to_owned()),
            FunctionKind::Nondeterministic => return Verdict::Maybe("it is declared nondeterministic".to_owned()),
            FunctionKind::Function => {}
        }
        if let Some(verdict) = self.binder_goals(id) {
            return verdict;
        }
        if let Some(callee) = system.callees(id).find(|&callee| system[callee].kind == FunctionKind::Nondeterministic) {
            return Verdict::Maybe(format!("it calls the nondeterministic `{}`", system[callee].name));
        }
        let linear: Vec<Rule> = system[id].rules.iter().map(Rule::linear).collect();
        let rules: Vec<&Rule> = linear.iter().collect();
        // A rule that solves for a variable overlaps with itself.
        let pairs = (0..rules.len())
            .filter(|&index| rules[index].searches())
            .map(|index| (index, index))
            .chain(overlapping_pairs(&rules));
        let (mut infeasible, mut trivial, mut joinable, mut open, mut fuel) = (0, 0, 0, Vec::new(), FUEL_PER_FUNCTION);
        for pair in pairs.filter_map(|(this, that)| CriticalPair::new([rules[this], rules[that]])) {
            if !self.budget.allows(pair.call.size() + pair.values[0].size() + pair.values[1].size()) {
                return Verdict::Maybe(String::new());
            }
            let mut proves = |conclusion| {
                let mut prover = Prover::new(system, self.budget, FUEL_PER_PAIR.min(fuel));
                let is_proved = prover.proves(Sequent::new(pair.guarding(conclusion), 0));
                fuel -= FUEL_PER_PAIR.min(fuel) - prover.simplifier.fuel;
                is_proved
            };
            match &pair.values {
                [this, that] if this == that => trivial += 1,
                _ if !pair.conditions.is_empty() && proves(Term::boole(false)) => infeasible += 1,
                [this, that] if proves(equal(this, that)) => joinable += 1,
                _ => open.push(pair),
            }
            if open.len() == MOST_EXAMINED_PAIRS {
                break;
            }
        }
        if let Some(first) = open.first() {
            let unjoined =
                format!("two uses of its equations on `{}` were not shown to agree", self.quote(&first.call));
            let doubt = self.doubtful_callee(Property::Confluence, id).is_some();
            return open
                .iter()
                .filter(|_| !doubt || system.nondeterministic([&first.call]).is_empty())
                .find_map(|pair| self.two_values(pair))
                .unwrap_or(Verdict::Maybe(unjoined));
        }
        if let Some(callee) = self.doubtful_callee(Property::Confluence, id) {
            let by_name = |name: &str| format!("it calls `{name}`, which is not known to be confluent");
            return Verdict::Maybe(self.blame(callee, self.verdict(Property::Confluence, callee), by_name));
        }
        if joinable > 0 && !self.verdict(Property::Termination, id).is_yes() {
            return Verdict::Maybe("its critical pairs join, but that is enough only if it terminates".to_owned());
        }
        let counts = [(infeasible, "infeasible"), (trivial, "trivial"), (joinable, "joinable, and it terminates")];
        let counts: Vec<String> =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, kind)| format!("{count} {kind}")).collect();
        let method = match counts.is_empty() {
            true => "no equations overlap".to_owned(),
            false => format!("critical pairs: {}", counts.join(", ")),
        };
        let wanted = if joinable > 0 { "are deterministic and terminate" } else { "are deterministic" };
        Verdict::Yes(method + &self.proviso(id, wanted))
    }

    /// Small instances first, and then those that narrowing finds.
    fn two_values(&mut self, pair: &CriticalPair) -> Option<Verdict> {
        let small = self.ground_calls(&pair.call, CANDIDATES_PER_PAIR);
        small.iter().find_map(|call| self.shows_two_values(pair, call)).or_else(|| {
            let variables: Vec<Variable> = pair.rules.iter().flat_map(|rule| rule.variables.clone()).collect();
            let goals = pair
                .conditions
                .iter()
                .cloned()
                .chain([Goal::Differ(pair.values[0].clone(), pair.values[1].clone())])
                .collect();
            let calls: Vec<Term> = self
                .solutions(goals, &variables)
                .iter()
                .flat_map(|solution| self.ground_calls(&solution.instantiate(&pair.call), 8))
                .collect();
            calls.iter().find_map(|call| self.shows_two_values(pair, call))
        })
    }

    fn shows_two_values(&self, pair: &CriticalPair, call: &Term) -> Option<Verdict> {
        // Arithmetic by its equations is slow, so a likely witness is given more steps.
        let instance = Substitution::matcher(&pair.call, call).unwrap_or_default();
        let agreement = instance.instantiate(&pair.guarding(equal(&pair.values[0], &pair.values[1])));
        let steps = match Simplifier::new(self.system, self.budget, FUEL_PER_PAIR)
            .simplify(&agreement)
            .ok()
            .and_then(|value| value.as_boole())
        {
            Some(true) => return None,
            Some(false) => LONG_REPLAY_STEPS,
            None => REPLAY_STEPS,
        };
        let [first, second] =
            <[String; 2]>::try_from(self.replay(call, Vec::new(), Strategy::Value, steps).values).ok()?;
        let message =
            format!("`{}` has two values, `{first}` and `{second}`, under `--strategy value`", self.quote(call));
        let problem = Problem::error(Code::NotConfluent, pair.rules[1].span, message);
        let problem = if pair.rules[0].span == pair.rules[1].span {
            problem.label("this has several solutions")
        } else {
            problem.label("this applies").also(pair.rules[0].span, "and so does this")
        };
        Some(Verdict::no(
            self.show(call),
            problem.hint("make the equations exclude each other, or declare a `nondeterministic function`"),
        ))
    }
}
