//! Hypotheses of an induction, and the instances of them that a goal suggests.

use super::{Exhausted, Prover, Sequent, Statement, is_fixed};
use crate::rules::{Goal, Substitution, Term, VarId, keeps_types};

const MOST_INSTANCES: usize = 3;

/// It holds whatever its variables are, but for the fixed ones, which it shares with the goal.
#[derive(Clone)]
pub struct Hypothesis {
    pub statement: Statement,
    /// What the goal has for a variable that is not fixed.
    pub defaults: Vec<(VarId, Term)>,
    /// In a structural induction, the one fixed term. It also holds of all smaller ones.
    pub subject: Option<Term>,
}

impl Hypothesis {
    pub fn replace(&mut self, variable: &Term, term: &Term) {
        self.statement = self.statement.map(|part| part.replace(variable, term));
        let others = self.defaults.iter_mut().map(|(_, default)| default).chain(&mut self.subject);
        others.for_each(|other| *other = other.replace(variable, term));
    }

    /// `None` if a variable has no value.
    fn instance(&self, found: &Substitution) -> Option<Term> {
        let default = |id| self.defaults.iter().find(|(own, _)| *own == id).map(|(_, default)| default);
        let formula = self.statement.formula().substitute(&mut |id| found.get(id).or(default(id)).cloned());
        let is_whole = formula.occurrences().all(is_fixed);
        is_whole.then_some(formula)
    }
}

/// The ways in which `trigger` matches a part of the sequent.
fn matches<'s>(trigger: &'s Term, sequent: &'s Sequent, known: &'s Substitution) -> impl Iterator<Item = Substitution> {
    let parts = sequent.terms().flat_map(|term| term.subterms(Term::has_calls));
    parts.filter(|part| part.head() == trigger.head()).filter_map(|part| {
        let mut found = known.clone();
        found.matches(trigger, part).then_some(found)
    })
}

impl Prover<'_> {
    /// Those that have not been assumed yet.
    pub(super) fn new_instances(&mut self, sequent: &Sequent) -> Result<Vec<Term>, Exhausted> {
        let mut instances = Vec::new();
        for hypothesis in &sequent.hypotheses {
            for instance in self.instances_of(hypothesis, sequent)? {
                if !sequent.instances.contains(&instance) && !instances.contains(&instance) {
                    instances.push(instance);
                }
            }
        }
        Ok(instances)
    }

    fn instances_of(&mut self, hypothesis: &Hypothesis, sequent: &Sequent) -> Result<Vec<Term>, Exhausted> {
        let variables = Vec::from_iter(hypothesis.statement.terms().flat_map(Term::occurrences));
        let fixed =
            Substitution::from_iter(variables.iter().filter(|&&id| is_fixed(id)).map(|&id| (id, Term::variable(id))));
        let default = hypothesis.instance(&fixed);
        if variables.iter().all(|&id| is_fixed(id)) {
            return Ok(Vec::from_iter(default));
        }
        let sides = hypothesis.statement.sides();
        let mut wholes = Vec::new();
        for term in sides.iter().chain(hypothesis.statement.terms().skip(1)) {
            wholes.extend([term.clone(), self.simplifier.simplify(term)?]);
        }
        let has_default = |id| hypothesis.defaults.iter().any(|(own, _)| *own == id);
        let is_telling = |call: &&Term| {
            call.has_calls()
                && !call.is_constructor_rooted()
                && call.occurrences().any(|id| !is_fixed(id))
                && call.occurrences().any(|id| !has_default(id))
        };
        let parts = Vec::from_iter(wholes.iter().flat_map(|term| term.subterms(Term::has_calls)).filter(is_telling));
        self.simplifier.spend(parts.len() * sequent.terms().map(Term::size).sum::<usize>() / 32)?;

        // A whole side is the best sign. Its parts are tried if neither side is there.
        let mut found =
            Vec::from_iter(wholes[..4].iter().filter(is_telling).flat_map(|side| matches(side, sequent, &fixed)));
        let mut instances = Vec::from_iter(default.clone().filter(|_| found.is_empty()));
        if found.is_empty() {
            found.extend(parts.iter().flat_map(|part| matches(part, sequent, &fixed)));
        }
        for mut values in found.into_iter().take(4 * MOST_INSTANCES) {
            for part in &parts {
                if part.occurrences().any(|id| values.get(id).is_none()) {
                    let more = matches(part, sequent, &values).next();
                    values = more.unwrap_or(values);
                }
            }
            let Some(instance) = hypothesis.instance(&values).filter(|it| !instances.contains(it)) else { continue };
            if instances.len() < MOST_INSTANCES && self.admits(&instance, default.as_ref(), sequent)? {
                instances.push(instance);
            }
        }
        Ok(instances)
    }

    /// Matching knows no types, so it may find an instance at a type of which the hypothesis does not speak.
    fn admits(&mut self, instance: &Term, default: Option<&Term>, sequent: &Sequent) -> Result<bool, Exhausted> {
        if Some(instance) == default || sequent.instances.contains(instance) {
            return Ok(true);
        }
        let context = Vec::from_iter(default.cloned().into_iter().chain([sequent.formula()]).map(Goal::holds));
        self.simplifier.spend(context.iter().flat_map(Goal::terms).map(Term::size).sum())?;
        Ok(keeps_types(self.system, &context, &[Goal::holds(instance.clone())], &[]))
    }
}
