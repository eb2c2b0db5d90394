//! Innermost simplification of terms with variables, under assumptions. On ground terms it is evaluation.

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::{Arithmetic, Fact, as_fact, conditional, equal, fact};
use crate::check::Budget;
use crate::rules::{FunId, FunctionKind, Goal, Head, Primitive, Rule, Substitution, System, Term, decompose};
use crate::stack::deep;

/// Arithmetic on larger numerals is not unfolded by its equations.
const LARGEST_UNFOLDED_NUMERAL: u8 = 16;
const LARGEST_TERM: usize = 4000;
const LARGEST_NUMERAL_WORDS: usize = 64;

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
    /// Terms that are assumed to equal constructor terms.
    pub facts: Vec<(Term, Term)>,
    /// Proved equations, used from left to right.
    pub lemmas: Vec<Rule>,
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
            lemmas: Vec::new(),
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
        let mut arithmetic = Arithmetic::default();
        arithmetic.assume(&self.facts.iter().map(as_fact).chain(more.iter().cloned()).collect::<Vec<Fact>>());
        let is_refuted = self.fuel > 0 && arithmetic.is_contradictory();
        _ = self.spend(arithmetic.work.get() + 4 * (self.facts.len() + more.len()));
        is_refuted
    }

    /// The value of a `boole` normal form, if the assumptions settle it. Otherwise it is noted as undecided.
    pub fn decide(&mut self, condition: &Term) -> Option<bool> {
        let is_arithmetic =
            *condition.head() == Head::Equal || condition.as_function().and_then(Primitive::of).is_some();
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
            _ => Ok(equal(left, right)),
        }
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
        let (system, lemmas) = (
            self.system,
            Vec::from_iter(self.lemmas.iter().filter(|lemma| lemma.left.as_function() == Some(id)).cloned()),
        );
        self.spend(system.clauses(id).len() / 8)?;
        let was_stuck = self.was_stuck;
        for rule in system.clauses(id).iter().filter(|_| unfolds) {
            if let Some(values) = self.applies(rule, redex)? {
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
        // A lemma's conditions are no reason to split cases, and one that permutes is used in one direction only.
        let undecided = self.undecided.len();
        for lemma in &lemmas {
            let is_permutative = Substitution::matcher(&lemma.left, &lemma.right).is_some();
            let values = self
                .applies(lemma, redex)?
                .filter(|values| !is_permutative || precedes(&values.instantiate(&lemma.right), redex));
            self.undecided.truncate(undecided);
            if let Some(values) = values {
                return self.normal_form(&lemma.right, Some(&values));
            }
        }
        Ok(redex.clone())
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

/// Any fixed order will do for stopping a permutation from going round.
fn precedes(this: &Term, that: &Term) -> bool {
    let key = |term: &Term| {
        term.subterms(|_| true).map(|part| (part.size(), part.as_variable(), part.as_function())).collect::<Vec<_>>()
    };
    key(this) < key(that)
}
