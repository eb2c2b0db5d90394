//! Innermost simplification of terms with variables, under assumptions. On ground terms it is evaluation.

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::reading::{self, Reader};
use super::theory::{LemmaId, Reading, Theory};
use super::{Arithmetic, Fact, as_fact, conditional, equal, fact};
use crate::check::Budget;
use crate::rules::{
    FunId, FunctionKind, Goal, Head, Primitive, Rule, Substitution, System, Term, Type, TypeId, decompose,
};
use crate::stack::deep;

/// Arithmetic on larger numerals is not unfolded by its equations.
const LARGEST_UNFOLDED_NUMERAL: u8 = 16;
const LARGEST_TERM: usize = 4000;
const LARGEST_NUMERAL_WORDS: usize = 64;
/// The conditions of a lemma may need others, to this depth.
const MOST_NESTED_LEMMAS: usize = 2;

/// Why simplification gave up.
#[derive(Debug)]
pub enum Exhausted {
    Fuel,
    /// Evaluating this ground call came to the same call again.
    Loop(Term),
}

pub struct Simplifier<'a> {
    pub system: &'a System,
    budget: &'a Budget,
    pub fuel: usize,
    /// Whether a call has been left standing, where strict evaluation might have failed.
    pub was_stuck: bool,
    /// Normal forms that are assumed to equal others.
    pub facts: Vec<(Term, Term)>,
    pub theory: Theory,
    /// The lemmas that have been used.
    pub used: Vec<LemmaId>,
    reader: Reader,
    nested_lemmas: usize,
    /// The conditions that stood in the way, in the order in which they were met.
    pub undecided: Vec<Term>,
    /// The ground calls that are being evaluated.
    running: FxHashSet<Term>,
}

impl<'a> Simplifier<'a> {
    pub fn new(system: &'a System, budget: &'a Budget, fuel: usize) -> Self {
        Simplifier {
            system,
            budget,
            fuel,
            was_stuck: false,
            facts: Vec::new(),
            theory: Theory::default(),
            used: Vec::new(),
            reader: Reader::default(),
            nested_lemmas: 0,
            undecided: Vec::new(),
            running: FxHashSet::default(),
        }
    }

    pub fn spend(&mut self, amount: usize) -> Result<(), Exhausted> {
        self.fuel = if self.budget.allows(amount) { self.fuel.saturating_sub(amount) } else { 0 };
        if self.fuel == 0 { Err(Exhausted::Fuel) } else { Ok(()) }
    }

    pub fn simplify(&mut self, term: &Term) -> Result<Term, Exhausted> {
        self.running.clear();
        self.nested_lemmas = 0;
        self.normal_form(term, None)
    }

    /// `values` holds normal forms for the variables of a rule.
    fn normal_form(&mut self, term: &Term, values: Option<&Substitution>) -> Result<Term, Exhausted> {
        let as_it_stands = |term: &Term| values.map_or_else(|| term.clone(), |values| values.instantiate(term));
        if !term.has_calls() || matches!(term.head(), Head::Lambda(_)) {
            return Ok(as_it_stands(term));
        }
        self.spend(1)?;
        deep(|| {
            if let (Head::If, [condition, then, otherwise]) = (term.head(), term.arguments()) {
                let condition = self.normal_form(condition, values)?;
                return match self.decide(&condition) {
                    Some(holds) => self.normal_form(if holds { then } else { otherwise }, values),
                    None => {
                        self.was_stuck = true;
                        Ok(conditional(condition, as_it_stands(then), as_it_stands(otherwise)))
                    }
                };
            }
            let arguments =
                term.arguments().iter().map(|argument| self.normal_form(argument, values)).collect::<Result<_, _>>()?;
            let redex = term.with_arguments(arguments);
            self.spend(if redex.size() > LARGEST_TERM { usize::MAX } else { redex.size() / 64 })?;
            let normal = self.contract(redex)?;
            self.was_stuck |= self.system.is_redex(&normal);
            Ok(normal)
        })
    }

    /// Whether arithmetic shows that the assumptions and `more` cannot all hold.
    pub fn is_refuted(&mut self, more: &[Fact]) -> bool {
        let mut facts = Vec::from_iter(self.facts.iter().map(as_fact).chain(more.iter().cloned()));
        facts.retain(|(term, _)| reading::is_arithmetic(&self.theory, term));
        let read = self.reader.read_all(self.system, &self.theory, &facts);
        let mut arithmetic = Arithmetic::default();
        arithmetic.assume(&read);
        let is_false = |(term, value): &Fact| term.as_boole() == Some(!value);
        let is_refuted = self.fuel > 0 && (read.iter().any(is_false) || arithmetic.is_contradictory());
        _ = self.spend(arithmetic.work.get() + read.iter().map(|(term, _)| 4 + term.size() / 2).sum::<usize>());
        if is_refuted {
            self.used.extend(reading::premises(&self.theory, &facts));
        }
        is_refuted
    }

    pub(super) fn read(&mut self, term: &Term) -> Term {
        self.reader.read(self.system, &self.theory, term)
    }

    pub(super) fn set_reading(&mut self, id: FunId, reading: Option<(Reading, Vec<LemmaId>)>) {
        self.reader.forget();
        self.theory.readings.remove(&id);
        self.theory.readings.extend(reading.map(|reading| (id, reading)));
    }

    /// The value of a `boole` normal form, if the assumptions settle it. Otherwise it is noted as undecided.
    pub fn decide(&mut self, condition: &Term) -> Option<bool> {
        let is_arithmetic = reading::is_arithmetic(&self.theory, condition);
        let value = condition.as_boole().or_else(|| {
            [true, false].into_iter().find(|&value| {
                is_arithmetic && condition.has_variables() && self.is_refuted(&[(condition.clone(), !value)])
            })
        });
        if value.is_none() {
            self.undecided.push(condition.clone());
        }
        value
    }

    fn contract(&mut self, redex: Term) -> Result<Term, Exhausted> {
        let mirrored = (*redex.head() == Head::Equal).then(|| equal(redex.argument(1), redex.argument(0)));
        if let Some((_, value)) =
            self.facts.iter().find(|(known, _)| *known == redex || Some(known) == mirrored.as_ref())
        {
            return Ok(value.clone());
        }
        match (redex.head(), redex.arguments()) {
            (Head::Equal, [left, right]) => self.equality(left, right),
            (Head::Apply, [function, first, rest @ ..]) if matches!(function.head(), Head::Lambda(_)) => {
                self.normal_form(&self.system.apply(&function.open(first), rest), None)
            }
            (Head::Apply, [function, arguments @ ..]) if self.system.is_partial(function) => {
                self.normal_form(&self.system.apply(function, arguments), None)
            }
            (&Head::Function(id), _) if !self.system.is_partial(&redex) => {
                let is_ground = !redex.has_variables();
                if is_ground && !self.running.insert(redex.clone()) {
                    return Err(Exhausted::Loop(redex));
                }
                let result = self.call(id, &redex);
                self.running.remove(&redex);
                result
            }
            _ => Ok(redex),
        }
    }

    fn equality(&mut self, left: &Term, right: &Term) -> Result<Term, Exhausted> {
        // On ground terms, a call that is left over has no value and equals nothing.
        let is_stuck = |side: &Term| side.has_calls() && !side.has_variables();
        match (left.as_boole(), right.as_boole()) {
            _ if left == right && !is_stuck(left) => Ok(Term::boole(true)),
            _ if left.is_constructor_rooted() && right.is_constructor_rooted() => {
                let Some(pairs) = decompose(left, right) else { return Ok(Term::boole(false)) };
                let mut parts = pairs.iter().map(|(left, right)| equal(left, right)).rev();
                let last = parts.next().unwrap_or(Term::boole(true));
                self.normal_form(&parts.fold(last, |rest, part| conditional(part, rest, Term::boole(false))), None)
            }
            (_, Some(true)) => Ok(left.clone()),
            (Some(true), _) => Ok(right.clone()),
            _ if (left.has_variables() || right.has_variables()) && (self.is_truth(left) || self.is_truth(right)) => {
                let denial = conditional(right.clone(), Term::boole(false), Term::boole(true));
                self.normal_form(&conditional(left.clone(), right.clone(), denial), None)
            }
            _ => self.by_lemmas(&equal(left, right)),
        }
    }

    fn is_truth(&self, term: &Term) -> bool {
        let gives_truth =
            |id: FunId| self.system[id].result == Type::simple(TypeId::BOOLE) && !self.system.is_partial(term);
        *term.head() == Head::Equal || term.as_boole().is_some() || term.as_function().is_some_and(gives_truth)
    }

    /// A recursion that only a test stops would be unfolded for ever, so it waits until that test is decided.
    fn must_wait(&mut self, id: FunId, rule: &Rule, values: &Substitution) -> Result<bool, Exhausted> {
        let is_open =
            self.theory.recursive.contains(&id) && rule.patterns().iter().all(|it| it.as_variable().is_some());
        if !is_open || *rule.right.head() != Head::If {
            return Ok(false);
        }
        let undecided = self.undecided.len();
        let test = self.normal_form(rule.right.argument(0), Some(values))?;
        let is_undecided = self.decide(&test).is_none();
        self.undecided.truncate(undecided);
        Ok(is_undecided)
    }

    fn call(&mut self, id: FunId, redex: &Term) -> Result<Term, Exhausted> {
        let mut unfolds = self.system[id].kind != FunctionKind::Nondeterministic;
        if let Some(primitive) = Primitive::of(id) {
            let counts = redex.arguments().iter().filter_map(|operand| match operand.head() {
                Head::Numeral(_, count) | Head::Plus(_, count) => Some(count),
                _ => None,
            });
            if !redex.arguments().iter().any(|operand| operand.has_calls() || operand.has_variables()) {
                let words: usize = counts.map(|count| count.as_words().len()).sum();
                self.spend(if words > LARGEST_NUMERAL_WORDS { usize::MAX } else { 1 })?;
                return Ok(Primitive::value_of(self.system, redex).unwrap_or_else(|| redex.clone()));
            }
            unfolds = !primitive.row().is_partial
                && counts.max().is_none_or(|most| *most <= UBig::from(LARGEST_UNFOLDED_NUMERAL));
        }
        let system = self.system;
        self.spend(system.clauses(id).len() / 8)?;
        let was_stuck = self.was_stuck;
        for rule in system.clauses(id).iter().filter(|_| unfolds) {
            if let Some(values) = self.applies(rule, redex)?
                && !self.must_wait(id, rule, &values)?
            {
                return self.normal_form(&rule.right, Some(&values));
            }
            self.was_stuck = was_stuck;
        }
        if let (FunId::AND | FunId::OR | FunId::NOT, true) = (id, redex.has_variables()) {
            let (last, [yes, no]) = (redex.arguments().last().unwrap_or(redex).clone(), [true, false].map(Term::boole));
            let (then, otherwise) = if id == FunId::AND {
                (last, no)
            } else if id == FunId::OR {
                (yes, last)
            } else {
                (no, yes)
            };
            return self.normal_form(&conditional(redex.argument(0).clone(), then, otherwise), None);
        }
        self.by_lemmas(redex)
    }

    /// A lemma's conditions are no reason to split cases.
    fn by_lemmas(&mut self, redex: &Term) -> Result<Term, Exhausted> {
        let count = self.theory.rewrites_for(redex).len();
        self.spend(count / 4)?;
        for index in 0..count {
            let rewrite = &self.theory.rewrites_for(redex)[index];
            let may_match = |(pattern, part): (&Term, &Term)| {
                !pattern.has_calls() || pattern.head() == part.head() || pattern.is_constructor_rooted()
            };
            let is_near = rewrite.left.arguments().iter().zip(redex.arguments()).all(may_match);
            let Some(values) = is_near.then(|| Substitution::matcher(&rewrite.left, redex)).flatten() else { continue };
            let rewrite = rewrite.clone();
            if (rewrite.is_oriented || self.theory.order.prefers(redex, &values.instantiate(&rewrite.right)))
                && self.all_hold(&rewrite.conditions, &values)?
            {
                self.used.extend(&rewrite.premises);
                return self.normal_form(&rewrite.right, Some(&values));
            }
        }
        Ok(redex.clone())
    }

    fn all_hold(&mut self, conditions: &[Fact], values: &Substitution) -> Result<bool, Exhausted> {
        let (undecided, mut holds) =
            (self.undecided.len(), conditions.is_empty() || self.nested_lemmas < MOST_NESTED_LEMMAS);
        self.nested_lemmas += 1;
        for (condition, wanted) in conditions {
            if holds {
                let condition = self.normal_form(condition, Some(values))?;
                holds = self.decide(&condition) == Some(*wanted);
            }
        }
        self.nested_lemmas -= 1;
        self.undecided.truncate(undecided);
        Ok(holds)
    }

    fn applies(&mut self, rule: &Rule, redex: &Term) -> Result<Option<Substitution>, Exhausted> {
        let Some(mut values) = Substitution::matcher(&rule.left, redex) else { return Ok(None) };
        for goal in &rule.conditions {
            let is_known = |term: &Term| term.occurrences().all(|id| values.get(id).is_some());
            let holds = match (goal, fact(goal)) {
                (_, Some((condition, wanted))) if is_known(&condition) => {
                    let condition = self.normal_form(&condition, Some(&values))?;
                    self.decide(&condition) == Some(wanted)
                }
                (Goal::Equal(pattern, term) | Goal::Equal(term, pattern), _)
                    if is_known(term) && !pattern.has_calls() =>
                {
                    let value = self.normal_form(term, Some(&values))?;
                    values.matches(pattern, &value)
                }
                _ => matches!(goal, Goal::Exists(_)),
            };
            if !holds {
                return Ok(None);
            }
        }
        Ok(rule.right.occurrences().all(|id| values.get(id).is_some()).then_some(values))
    }
}
