//! Induction on the structure of a variable, and on the computation of a terminating function.

use super::hypothesis::Hypothesis;
use super::prover::Proved;
use super::theory::{LemmaId, Source};
use super::{Exhausted, Fact, Prover, Sequent, Statement, equal, fact, guarded};
use crate::rules::{FunId, Goal, Head, Rule, Substitution, System, Term, VarId, keeps_types};

const MOST_VARIABLES: usize = 3;
const MOST_FUNCTIONS: usize = 2;
const MOST_RULES: usize = 32;
/// A function is followed through so many calls of others, on the way back to itself.
const MOST_HELPERS: usize = 24;

#[derive(Clone, Copy)]
pub enum Attempt {
    Running,
    Proved(LemmaId),
    /// With so many nested inductions, and so many lemmas known.
    Failed(usize, usize),
}

impl Prover<'_> {
    /// Proves a canonical statement with so many nested inductions, and keeps it as a lemma.
    pub(super) fn establish(&mut self, statement: &Statement, inductions: usize, fuel: usize) -> Proved {
        let known = self.simplifier.theory.lemmas.len();
        match self.attempts.get(statement) {
            Some(&Attempt::Proved(id)) => {
                self.simplifier.used.push(id);
                return Ok(true);
            }
            Some(Attempt::Running) => return Ok(false),
            Some(&Attempt::Failed(tried, with)) if tried >= inductions && with == known => return Ok(false),
            _ => {}
        }
        self.attempts.insert(statement.clone(), Attempt::Running);
        let (used, stuck) = (self.simplifier.used.len(), self.stuck.clone());
        let outcome = self.within(fuel, |this| this.prove_statement(statement, inductions));
        self.stuck = stuck;
        let mut attempt = Attempt::Failed(inductions, self.simplifier.theory.lemmas.len());
        if let Ok(true) = outcome {
            let (theory, used) = (&mut self.simplifier.theory, self.simplifier.used.split_off(used));
            let id = theory.record(statement.clone(), Source::Found, used);
            theory.rewrite_by(self.system, statement, &[id]);
            self.simplifier.used.push(id);
            attempt = Attempt::Proved(id);
        }
        self.attempts.insert(statement.clone(), attempt);
        outcome
    }

    /// For one that is canonical.
    pub(super) fn prove_statement(&mut self, statement: &Statement, inductions: usize) -> Proved {
        let values = Vec::from_iter((0..statement.variable_count()).map(|_| self.fresh()));
        let goal = statement.formula().substitute(&mut |id| Some(values[id].clone()));
        let share = self.simplifier.fuel / if inductions == 0 { 1 } else { 8 };
        if self.within(share, |this| this.prove(Sequent::new(goal.clone(), 0)))? {
            return Ok(true);
        }
        let Some(inductions) = inductions.checked_sub(1) else { return Ok(false) };
        let schemes = self.schemes(statement, &values)?;
        for (index, mut cases) in schemes.iter().cloned().enumerate() {
            cases.iter_mut().for_each(|case| case.inductions = inductions);
            let share = self.simplifier.fuel / if index + 1 == schemes.len() { 3 } else { 4 } * 2;
            if self.within(share, |this| this.prove_all(cases))? {
                self.used_induction = true;
                return Ok(true);
            }
        }
        Ok(inductions > 0 && self.prove(Sequent::new(goal, inductions))?)
    }

    /// The cases of each induction that is worth trying.
    fn schemes(&mut self, statement: &Statement, values: &[Term]) -> Result<Vec<Vec<Sequent>>, Exhausted> {
        self.simplifier.facts.clear();
        let mut terms = Vec::from_iter(statement.terms().cloned());
        for term in statement.terms() {
            terms.push(self.simplifier.simplify(term)?);
        }
        let mut calls = Vec::new();
        for call in terms.iter().flat_map(|term| term.subterms(Term::has_calls)) {
            calls.extend((!calls.contains(&call)).then_some(call));
        }
        let by_calls = calls.into_iter().filter_map(|call| self.by_computation(statement, values, call));
        let mut schemes = Vec::from_iter(by_calls.take(MOST_FUNCTIONS));
        let demands = self.demands(terms.iter()).into_iter();
        for (id, sample) in demands.filter_map(|it| Some((it.term.as_variable()?, it.sample))).take(MOST_VARIABLES) {
            let case = |(shape, recursive): (Term, Vec<Term>)| {
                let hypotheses = recursive.into_iter().map(|smaller| Hypothesis {
                    subject: Some(smaller.clone()),
                    ..hypothesis(statement, values, &[(id, smaller)])
                });
                case(statement, values, &[(id, shape)], &[], hypotheses.collect())
            };
            schemes.push(self.constructors(&sample).into_iter().map(case).collect());
        }
        Ok(schemes)
    }

    /// A case for each equation of the function, with a hypothesis for each recursive call. That is well founded because the
    /// function terminates. `None` where structural induction does as well.
    fn by_computation(&mut self, statement: &Statement, values: &[Term], call: &Term) -> Option<Vec<Sequent>> {
        let (system, theory) = (self.system, &self.simplifier.theory);
        let id = call.as_function().filter(|id| theory.recursive.contains(id) && theory.total.contains_key(id))?;
        let rules = system.clauses(id);
        (call.is_closed() && !system.is_partial(call) && rules.len() <= MOST_RULES).then_some(())?;
        (!theory.readings.contains_key(&id)).then_some(())?;
        let mut next_free = values.len();
        let mut equations = Vec::new();
        for rule in rules {
            let fresh = Substitution::from_iter((0..rule.variables.len()).map(|id| (id, self.fresh())));
            let patterns = Vec::from_iter(rule.patterns().iter().map(|pattern| fresh.instantiate(pattern)));
            let calls = self.recursive_calls(id, rule, &fresh, &mut next_free)?;
            let (left, is_generic) = (Term::call(id, patterns.clone()), !system[id].type_variables.is_empty());
            (!is_generic || calls.iter().all(|(call, guards)| is_at_same_type(system, &left, call, guards)))
                .then_some(())?;
            equations.push((patterns, conditions(rule, &fresh), calls));
        }
        let all_calls =
            || equations.iter().flat_map(|(patterns, _, calls)| calls.iter().map(move |it| (patterns, &it.0)));
        let descends = |at: usize| {
            all_calls()
                .all(|(patterns, call)| patterns[at].subterms(|_| true).skip(1).any(|it| it == call.argument(at)))
        };
        let is_kept = |at: usize| {
            equations.iter().all(|(patterns, ..)| patterns[at].as_variable().is_some())
                && all_calls().all(|(patterns, call)| patterns[at] == *call.argument(at))
        };
        let (kept, changed): (Vec<usize>, Vec<usize>) = (0..call.arguments().len()).partition(|&at| is_kept(at));
        let subjects = changed.iter().map(|&at| call.argument(at).as_variable()).collect::<Option<Vec<_>>>()?;
        let is_apart = |id: &VarId| call.occurrences().filter(|other| other == id).count() == 1;
        (subjects.iter().all(is_apart) && !changed.iter().any(|&at| descends(at))).then_some(())?;

        // An argument that is passed on unchanged may be any term, but is then the same in the hypotheses.
        let constants = Vec::from_iter(kept.iter().flat_map(|&at| call.argument(at).occurrences()));
        let cases = equations.iter().map(|(patterns, facts, calls)| {
            let own = |at: usize| call.argument(at).substitute(&mut |id| Some(values[id].clone()));
            let passed =
                Substitution::from_iter(kept.iter().filter_map(|&at| Some((patterns[at].as_variable()?, own(at)))));
            let assignment = |arguments: &[Term]| {
                let changed = subjects.iter().zip(&changed).map(|(&id, &at)| (id, passed.instantiate(&arguments[at])));
                Vec::from_iter(changed.chain(constants.iter().map(|&id| (id, values[id].clone()))))
            };
            let place =
                |facts: &[Fact]| Vec::from_iter(facts.iter().map(|(it, value)| (passed.instantiate(it), *value)));
            let hypotheses = calls.iter().map(|(call, guards)| {
                let mut hypothesis = hypothesis(statement, values, &assignment(call.arguments()));
                hypothesis.statement.conditions.splice(..0, place(guards));
                hypothesis
            });
            case(statement, values, &assignment(patterns), &place(facts), hypotheses.collect())
        });
        Some(cases.collect())
    }

    /// The calls of `id` that `rule` leads to, each with the facts under which it does. The variables of the equations of
    /// other functions on the way are numbered from `next_free`. `None` if the equation does not just match.
    fn recursive_calls(
        &self,
        id: FunId,
        rule: &Rule,
        values: &Substitution,
        next_free: &mut VarId,
    ) -> Option<Vec<(Term, Vec<Fact>)>> {
        let (system, total) = (self.system, &self.simplifier.theory.total);
        let is_plain = |rule: &Rule| rule.has_plain_patterns() && !rule.searches();
        is_plain(rule).then_some(())?;
        let (mut pending, mut calls, mut helpers) =
            (vec![(values.instantiate(&rule.right), Vec::new())], Vec::new(), 0);
        while let Some((term, guards)) = pending.pop() {
            let parts = if matches!(term.head(), Head::Lambda(_)) { &[][..] } else { term.arguments() };
            for (index, part) in parts.iter().enumerate().filter(|(_, part)| part.has_calls()) {
                let test = (*term.head() == Head::If && index > 0).then(|| (term.argument(0).clone(), index == 1));
                pending.push((part.clone(), guards.iter().cloned().chain(test).collect()));
            }
            match term.as_function().filter(|it| total.get(it) == total.get(&id) && !system.is_partial(&term)) {
                Some(callee) if callee == id => calls.push((term, guards)),
                Some(helper) => {
                    for rule in system.clauses(helper).iter().filter(|rule| is_plain(rule)) {
                        helpers += 1;
                        (helpers <= MOST_HELPERS).then_some(())?;
                        let (values, matched) = entering(rule, &term, next_free);
                        let guards = [guards.clone(), matched, conditions(rule, &values)].concat();
                        pending.push((values.instantiate(&rule.right), guards));
                    }
                }
                None => {}
            }
        }
        Some(calls)
    }
}

/// A statement may hold of a generic function at one type alone, and then says nothing of a recursive call at another.
fn is_at_same_type(system: &System, left: &Term, call: &Term, guards: &[Fact]) -> bool {
    let (result, arguments) = (Term::variable(VarId::MAX), |call: &Term| Term::tuple(call.arguments().to_vec()));
    let guards = guards.iter().map(|(test, _)| Goal::holds(test.clone()));
    let alike = [Goal::Equal(call.clone(), result.clone()), Goal::Equal(arguments(left), arguments(call))];
    keeps_types(system, &[Goal::Equal(left.clone(), result)], &Vec::from_iter(guards.chain(alike)), &[])
}

/// Terms for the variables of `rule`, and the facts under which its patterns then match the arguments of `call`.
fn entering(rule: &Rule, call: &Term, next_free: &mut VarId) -> (Substitution, Vec<Fact>) {
    let pairs = || rule.patterns().iter().zip(call.arguments());
    let free = (0..rule.variables.len()).map(|id| (id, Term::variable(*next_free + id)));
    let given = pairs().filter_map(|(pattern, argument)| Some((pattern.as_variable()?, argument.clone())));
    let values = Substitution::from_iter(free.chain(given));
    *next_free += rule.variables.len();
    let matched = pairs().filter(|(pattern, _)| pattern.as_variable().is_none());
    let matched = matched.map(|(pattern, argument)| (equal(argument, &values.instantiate(pattern)), true)).collect();
    (values, matched)
}

fn conditions(rule: &Rule, values: &Substitution) -> Vec<Fact> {
    rule.conditions.iter().filter_map(fact).map(|(term, value)| (values.instantiate(&term), value)).collect()
}

/// `statement` with some variables fixed. The others are any terms, and by default their `values`.
fn hypothesis(statement: &Statement, values: &[Term], fixed: &[(VarId, Term)]) -> Hypothesis {
    let fixed = Substitution::from_iter(fixed.iter().cloned());
    let defaults = values.iter().cloned().enumerate().filter(|(id, _)| fixed.get(*id).is_none()).collect();
    Hypothesis { statement: statement.map(|term| fixed.instantiate(term)), defaults, subject: None }
}

fn case(
    statement: &Statement,
    values: &[Term],
    shapes: &[(VarId, Term)],
    facts: &[Fact],
    hypotheses: Vec<Hypothesis>,
) -> Sequent {
    let values = Substitution::from_iter(values.iter().cloned().enumerate().chain(shapes.iter().cloned()));
    let goal = guarded(facts, values.instantiate(&statement.formula()), &Term::boole(true));
    Sequent { hypotheses, is_inductive: true, ..Sequent::new(goal, 0) }
}
