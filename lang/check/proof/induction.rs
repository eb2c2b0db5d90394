//! Proves that a `boole` term is true of all ground instances, after Boyer and Moore: simplify, split cases, use a
//! hypothesis, generalise, and do induction. Every call is taken to have exactly one value.

use indexmap::IndexMap;

use super::{Exhausted, Simplifier, as_fact, conditional, guarded};
use crate::check::Budget;
use crate::rules::{
    ConId, Goal, Head, Substitution, System, Term, Type, TypeHead, TypeId, VarId, decompose, keeps_types,
};
use crate::stack::deep;

const MOST_SPLITS: usize = 24;
const MOST_CASE_ANALYSES: usize = 3;
const MOST_CANDIDATES: usize = 3;
const LARGEST_SPLIT_NUMERAL: u8 = 32;

/// The goal follows from the facts and the hypotheses.
#[derive(Clone)]
pub struct Sequent {
    goal: Term,
    facts: Vec<(Term, Term)>,
    hypotheses: Vec<Hypothesis>,
    /// How many more of each kind of step a branch may take.
    splits: usize,
    analyses: usize,
    inductions: usize,
}

/// `formula` holds when its variable `subject` is `smaller`, whatever its other variables are.
#[derive(Clone)]
struct Hypothesis {
    formula: Term,
    subject: VarId,
    smaller: Term,
}

impl Hypothesis {
    /// Matching knows no types, so it may find an instance at a type of which the hypothesis does not speak.
    fn admits(&self, system: &System, instance: &Substitution, sequent: &Sequent) -> bool {
        let own = self.formula.replace(&Term::variable(self.subject), &self.smaller);
        let other = instance.instantiate(&self.formula);
        own == other || keeps_types(system, &[own, sequent.formula()].map(Goal::holds), &[Goal::holds(other)], &[])
    }
}

impl Sequent {
    pub fn new(goal: Term, inductions: usize) -> Sequent {
        Sequent {
            goal,
            facts: Vec::new(),
            hypotheses: Vec::new(),
            splits: MOST_SPLITS,
            analyses: MOST_CASE_ANALYSES,
            inductions,
        }
    }

    /// The goal under its facts, as one term.
    fn formula(&self) -> Term {
        guarded(&self.facts.iter().map(as_fact).collect::<Vec<_>>(), self.goal.clone(), &Term::boole(true))
    }

    /// The case in which `old` is `new`. The facts go back into the goal, to be simplified again.
    fn replacing(&self, old: &Term, new: &Term) -> Sequent {
        let hypotheses = self
            .hypotheses
            .iter()
            .map(|hypothesis| Hypothesis { smaller: hypothesis.smaller.replace(old, new), ..hypothesis.clone() });
        Sequent {
            goal: self.formula().replace(old, new),
            facts: Vec::new(),
            hypotheses: hypotheses.collect(),
            splits: self.splits + self.facts.len(),
            ..*self
        }
    }
}

pub struct Prover<'a> {
    pub simplifier: Simplifier<'a>,
    system: &'a System,
    next_variable: VarId,
    pub used_induction: bool,
}

type Proved = Result<bool, Exhausted>;

impl<'a> Prover<'a> {
    pub fn new(system: &'a System, budget: &'a Budget, fuel: usize) -> Self {
        Prover {
            simplifier: Simplifier::new(system, budget, fuel),
            system,
            next_variable: usize::MAX / 2,
            used_induction: false,
        }
    }

    pub fn fresh(&mut self) -> Term {
        self.next_variable += 1;
        Term::variable(self.next_variable)
    }

    pub fn proves(&mut self, sequent: Sequent) -> bool {
        self.prove(sequent).unwrap_or(false)
    }

    fn prove_all(&mut self, sequents: Vec<Sequent>) -> Proved {
        sequents.into_iter().try_fold(true, |all, sequent| Ok(all && self.prove(sequent)?))
    }

    fn prove(&mut self, mut sequent: Sequent) -> Proved {
        self.simplifier.spend(20)?;
        (self.simplifier.facts, self.simplifier.undecided) = (sequent.facts.clone(), Vec::new());
        sequent.goal = self.simplifier.simplify(&sequent.goal)?;
        let undecided = std::mem::take(&mut self.simplifier.undecided);
        if self.simplifier.decide(&sequent.goal) == Some(true) || self.simplifier.is_refuted(&[]) {
            return Ok(true);
        }
        deep(|| {
            if let Some(condition) = undecided.first().filter(|_| sequent.splits > 0) {
                let cases = [true, false].map(|value| self.assuming(&sequent, condition, value));
                return self.prove_all(cases.into());
            }
            Ok(self.fertilise(&sequent)?
                || self.analyse(&sequent)?
                || self.generalise(&sequent)?
                || self.induct(&sequent)?)
        })
    }

    fn assuming(&mut self, sequent: &Sequent, condition: &Term, value: bool) -> Sequent {
        let mut case = Sequent { splits: sequent.splits - 1, ..sequent.clone() };
        match (condition.head(), condition.arguments()) {
            (Head::Variable(_), _) => return case.replacing(condition, &Term::boole(value)),
            (Head::Equal, [left, right]) if value => {
                let sides = [(left, right), (right, left)];
                if let Some((variable, term)) =
                    sides.into_iter().find(|(side, other)| side.as_variable().is_some_and(|id| !other.contains(id)))
                {
                    return case.replacing(variable, term);
                }
                case.facts.extend(
                    sides
                        .into_iter()
                        .find(|(call, data)| call.has_calls() && data.is_constructor_rooted() && !data.has_calls())
                        .map(|(call, data)| (call.clone(), data.clone())),
                );
            }
            _ => {}
        }
        case.facts.push((condition.clone(), Term::boole(value)));
        case
    }

    /// Uses a hypothesis once, and drops it.
    fn fertilise(&mut self, sequent: &Sequent) -> Proved {
        let Some((hypothesis, others)) = sequent.hypotheses.split_last() else { return Ok(false) };
        let rest = Sequent { hypotheses: others.to_vec(), ..sequent.clone() };
        let own = Substitution::from_iter([(hypothesis.subject, hypothesis.smaller.clone())]);
        let mut conclusion = &hypothesis.formula;
        while let (Head::If, [_, first, second]) = (conclusion.head(), conclusion.arguments())
            && [first, second].contains(&&Term::boole(true))
        {
            conclusion = if second.as_boole() == Some(true) { first } else { second };
        }
        let sides =
            if *conclusion.head() == Head::Equal { conclusion.arguments() } else { std::slice::from_ref(conclusion) };

        // The instances in which a side of the conclusion occurs in the goal.
        let mut attempts: Vec<(Substitution, Option<(Term, Term)>)> = Vec::new();
        for (index, side) in sides.iter().enumerate().filter(|(_, side)| side.has_calls()) {
            let mut instances = sequent.goal.subterms(Term::has_calls).filter_map(|part| {
                let mut instance = own.clone();
                instance.matches(side, part).then_some((instance, part))
            });
            attempts.extend(instances.next().map(|(instance, part)| {
                let other = sides.get(1 - index).map(|other| (part.clone(), instance.instantiate(other)));
                (instance, other)
            }));
        }
        attempts.sort_by_key(|(_, rewrite)| rewrite.as_ref().is_none_or(|(_, new)| new.size() > sequent.goal.size()));
        attempts.retain(|(instance, _)| hypothesis.admits(self.system, instance, sequent));
        attempts.extend(attempts.is_empty().then_some((own, None)));
        for (instance, rewrite) in attempts {
            let (formula, conclusion) = (instance.instantiate(&hypothesis.formula), instance.instantiate(conclusion));
            let goal = match rewrite {
                // Where the hypothesis's conditions hold, its sides may be exchanged. Elsewhere the goal stays.
                Some((old, new)) => {
                    with_conclusion(&formula, &conclusion, &sequent.goal.replace(&old, &new), &sequent.goal)
                }
                None => conditional(formula, sequent.goal.clone(), Term::boole(true)),
            };
            if self.prove(Sequent { goal, ..rest.clone() })? {
                return Ok(true);
            }
        }
        Ok(!others.is_empty() && self.prove(rest)?)
    }

    /// The terms whose constructors some equation waits for, the most wanted first, each with such a constructor.
    fn demanded(&self, sequent: &Sequent) -> Vec<(Term, Term)> {
        let mut wanted: IndexMap<Term, (Term, usize)> = IndexMap::new();
        for call in sequent
            .facts
            .iter()
            .map(|(term, _)| term)
            .chain([&sequent.goal])
            .flat_map(|term| term.subterms(Term::has_calls))
            .filter(|call| call.is_closed())
        {
            let mut pending = match call.head() {
                Head::Function(id) => self
                    .system
                    .clauses(*id)
                    .iter()
                    .take(64)
                    .filter_map(|rule| decompose(&rule.left, call))
                    .flatten()
                    .collect(),
                Head::Equal => vec![
                    (call.argument(0).clone(), call.argument(1).clone()),
                    (call.argument(1).clone(), call.argument(0).clone()),
                ],
                _ => Vec::new(),
            };
            let mut own = IndexMap::new();
            while let Some((pattern, part)) = pending.pop() {
                match pattern.head() {
                    Head::Numeral(_, value) if *value > LARGEST_SPLIT_NUMERAL.into() => {}
                    Head::Constructor(_) | Head::Numeral(..) | Head::Plus(..) if part.is_constructor_rooted() => {
                        pending.extend(decompose(&pattern, &part).into_iter().flatten())
                    }
                    Head::Constructor(_) | Head::Numeral(..) | Head::Plus(..) => _ = own.insert(part, pattern),
                    _ => {}
                }
            }
            own.into_iter().rev().for_each(|(part, pattern)| wanted.entry(part).or_insert((pattern, 0)).1 += 1);
        }
        wanted.sort_by(|_, (_, these), _, (_, those)| those.cmp(these));
        wanted.into_iter().map(|(part, (pattern, _))| (part, pattern)).collect()
    }

    /// Each constructor of the type of `sample` over new variables, with those of its fields that have that type.
    pub fn constructors(&mut self, sample: &Term) -> Vec<(Term, Vec<Term>)> {
        let system = self.system;
        let (Head::Constructor(id) | Head::Numeral(id, _) | Head::Plus(id, _)) = *sample.head() else {
            return Vec::new();
        };
        let owner = system[id].owner;
        let own_type = Type::data(owner, (0..system[owner].parameter_count).map(Type::variable).collect());
        let case = |&id: &ConId| {
            let fields: Vec<Term> =
                (0..if id == ConId::TUPLE { sample.arguments().len() } else { system[id].fields.len() })
                    .map(|_| self.fresh())
                    .collect();
            let recursive = fields
                .iter()
                .zip(&system[id].fields)
                .filter(|(_, ty)| ty.head() == TypeHead::Data(owner) && **ty == own_type)
                .map(|(field, _)| field.clone())
                .collect();
            (system.construct(id, fields), recursive)
        };
        system[owner].constructors.iter().map(case).collect()
    }

    /// Case analysis without induction. The hypotheses extend to the parts of what they were about.
    fn analyse(&mut self, sequent: &Sequent) -> Proved {
        if sequent.analyses == 0 || sequent.hypotheses.is_empty() && sequent.inductions > 0 {
            return Ok(false);
        }
        for (part, sample) in
            self.demanded(sequent).into_iter().filter(|(part, _)| part.as_variable().is_some()).take(MOST_CANDIDATES)
        {
            let case = |(shape, recursive): (Term, Vec<Term>)| {
                let mut case = Sequent { analyses: sequent.analyses - 1, ..sequent.replacing(&part, &shape) };
                let about = sequent.hypotheses.iter().filter(|hypothesis| hypothesis.smaller == part);
                case.hypotheses.extend(about.flat_map(|hypothesis| {
                    recursive.iter().map(|smaller| Hypothesis { smaller: smaller.clone(), ..hypothesis.clone() })
                }));
                case
            };
            let cases = self.constructors(&sample).into_iter().map(case).collect();
            if self.prove_all(cases)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Puts a new variable for a call that occurs twice.
    fn generalise(&mut self, sequent: &Sequent) -> Proved {
        let formula = sequent.formula();
        let mut counts: IndexMap<&Term, usize> = IndexMap::new();
        let is_data_call = |part: &&Term| {
            part.as_function().is_some_and(|id| self.system[id].result.head() != TypeHead::Data(TypeId::BOOLE))
                && part.is_closed()
                && !self.system.is_partial(part)
        };
        formula.subterms(Term::has_calls).filter(is_data_call).for_each(|call| *counts.entry(call).or_default() += 1);
        let repeated: Vec<&Term> = counts.into_iter().filter(|&(_, count)| count > 1).map(|(call, _)| call).collect();
        if repeated.is_empty() || !sequent.hypotheses.is_empty() || sequent.inductions == 0 {
            return Ok(false);
        }
        let general = repeated.into_iter().fold(formula.clone(), |general, call| general.replace(call, &self.fresh()));
        self.prove(Sequent::new(general, sequent.inductions))
    }

    /// The hypotheses of an outer induction are dropped, since they are about fixed terms.
    fn induct(&mut self, sequent: &Sequent) -> Proved {
        let (formula, Some(inductions)) = (sequent.formula(), sequent.inductions.checked_sub(1)) else {
            return Ok(false);
        };
        let candidates =
            self.demanded(sequent).into_iter().filter_map(|(part, sample)| Some((part.as_variable()?, part, sample)));
        for (subject, variable, sample) in candidates.take(MOST_CANDIDATES) {
            let case = |(shape, recursive): (Term, Vec<Term>)| {
                let hypotheses = recursive
                    .into_iter()
                    .map(|smaller| Hypothesis { formula: formula.clone(), subject, smaller })
                    .collect();
                Sequent { hypotheses, ..Sequent::new(formula.replace(&variable, &shape), inductions) }
            };
            let cases = self.constructors(&sample).into_iter().map(case).collect();
            if self.prove_all(cases)? {
                self.used_induction = true;
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// `formula` is `conclusion` under conditions. This is `then` under the same conditions, and `otherwise` elsewhere.
fn with_conclusion(formula: &Term, conclusion: &Term, then: &Term, otherwise: &Term) -> Term {
    match formula.arguments() {
        _ if formula == conclusion => then.clone(),
        [condition, first, second] if *formula.head() == Head::If => {
            let [first, second] =
                [first, second].map(|branch| deep(|| with_conclusion(branch, conclusion, then, otherwise)));
            conditional(condition.clone(), first, second)
        }
        _ => otherwise.clone(),
    }
}
