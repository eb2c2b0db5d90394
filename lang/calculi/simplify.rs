//! Normalisation by the equations and lemmas, innermost. It matches and never binds.

use rustc_hash::FxHashMap;

use super::Stop;
use super::derivation::{Derivation, Task, WORK_PER_NEW_NODE};
use crate::rules::{FunctionKind, Goal, Head, Primitive, Rule, Substitution, Term, differences};
use crate::stack::deep;

/// What one level of the recursion takes, roughly.
const BYTES_PER_LEVEL: u64 = 1500;

/// A rule's variables, each with a term in normal form. `None` for a term of the goal, whose variables are its own.
type Values = Option<Substitution>;

struct Simplifier<'d, 'a> {
    derivation: &'d mut Derivation<'a>,
    /// The normal forms of the bound variables.
    known: FxHashMap<usize, Term>,
    level: u64,
    /// Rewriting inside a condition that does not hold leaves the goal as it was.
    has_changed: bool,
}

impl Derivation<'_> {
    /// Normalises every equation among the goals, and tells whether a rule was used.
    pub fn simplify_goals(&mut self) -> Result<bool, Stop> {
        let goals = self.branch.goals.clone();
        let mut simplifier = Simplifier { derivation: self, known: FxHashMap::default(), level: 0, has_changed: false };
        let simplify = |task: &Task| match task {
            Task::Equal(left, right) => Ok(Task::Equal(simplifier.side(left)?, simplifier.side(right)?)),
            _ => Ok(task.clone()),
        };
        let simplified = goals.iter().map(simplify).collect::<Result<_, Stop>>()?;
        let has_changed = simplifier.has_changed;
        self.branch.goals = simplified;
        Ok(has_changed)
    }

    /// Whether an equation matches some call in a resolved term. On a ground call, conditions are taken to hold.
    pub fn is_reducible(&self, term: &Term) -> bool {
        let applies = |call: &Term, rule: &Rule| {
            (rule.conditions.is_empty() || !call.has_variables()) && Substitution::matcher(&rule.left, call).is_some()
        };
        let mut calls = term.subterms(Term::has_calls).filter_map(|call| Some((call, call.as_function()?)));
        calls.any(|(call, id)| match Primitive::without_equations(id) {
            Some(_) => Primitive::value_of(self.system, call).is_some(),
            None => self.system.clauses(id).iter().any(|rule| applies(call, rule)),
        })
    }
}

impl Simplifier<'_, '_> {
    /// Data is left as it is, however large it is under the bindings.
    fn side(&mut self, side: &Term) -> Result<Term, Stop> {
        self.derivation.meter.charge(WORK_PER_NEW_NODE)?;
        if self.derivation.bindings.has_redex(side) { self.normal_form(side, None) } else { Ok(side.clone()) }
    }

    fn normal_form(&mut self, term: &Term, values: Option<&Substitution>) -> Result<Term, Stop> {
        if !term.has_calls() && !term.has_variables() {
            return Ok(term.clone());
        }
        self.derivation.meter.charge(WORK_PER_NEW_NODE)?;
        self.level += 1;
        let result = deep(|| self.rewrite(term.clone(), values));
        self.level -= 1;
        result
    }

    fn count_rewrite(&mut self) -> Result<(), Stop> {
        self.derivation.meter.stats.rewrites += 1;
        self.has_changed = true;
        self.derivation.count_step(self.level * BYTES_PER_LEVEL)
    }

    /// A term that is not to be evaluated yet.
    fn suspend(&self, term: &Term, values: Option<&Substitution>) -> Term {
        values.map_or_else(|| self.derivation.bindings.resolve(term), |values| values.instantiate(term))
    }

    fn variable(&mut self, term: &Term, id: usize) -> Result<Term, Stop> {
        let Some(value) = self.derivation.bindings.value(id).cloned() else { return Ok(term.clone()) };
        if !self.known.contains_key(&id) {
            let normal = self.normal_form(&value, None)?;
            self.known.insert(id, normal);
        }
        Ok(self.known[&id].clone())
    }

    /// Rewrites at the root in a loop, so that a tail call takes no depth.
    fn rewrite(&mut self, mut term: Term, outer: Option<&Substitution>) -> Result<Term, Stop> {
        let mut own: Option<Values> = None;
        loop {
            let values = own.as_ref().map_or(outer, Option::as_ref);
            match (term.head(), values) {
                (&Head::Variable(id), Some(values)) => return Ok(values.get(id).unwrap_or(&term).clone()),
                (&Head::Variable(id), None) => return self.variable(&term, id),
                (Head::Lambda(_), _) => return Ok(self.suspend(&term, values)),
                (Head::If, _) => {
                    let condition = self.normal_form(term.argument(0), values)?;
                    let Some(holds) = condition.as_boole() else {
                        return Ok(term.with_arguments(vec![
                            condition,
                            self.suspend(term.argument(1), values),
                            self.suspend(term.argument(2), values),
                        ]));
                    };
                    self.count_rewrite()?;
                    term = term.argument(if holds { 1 } else { 2 }).clone();
                    continue;
                }
                _ => {}
            }
            let arguments =
                term.arguments().iter().map(|argument| self.normal_form(argument, values)).collect::<Result<_, _>>()?;
            let redex = term.with_arguments(arguments);
            self.derivation.weigh(&redex)?;
            let Some((reduct, values)) = self.contract(&redex)? else { return Ok(redex) };
            self.count_rewrite()?;
            (term, own) = (reduct, Some(values));
        }
    }

    fn contract(&mut self, redex: &Term) -> Result<Option<(Term, Values)>, Stop> {
        let system = self.derivation.system;
        match (redex.head(), redex.arguments()) {
            (Head::Equal, [left, right]) => Ok(decide(left, right).map(|equal| (Term::boole(equal), None))),
            (Head::Apply, [function, first, rest @ ..])
                if matches!(function.head(), Head::Lambda(_)) && !self.makes_choices(first) =>
            {
                Ok(Some((system.apply(&function.open(first), rest), None)))
            }
            (Head::Apply, [function, arguments @ ..]) if system.is_partial(function) => {
                Ok(Some((system.apply(function, arguments), None)))
            }
            (&Head::Function(id), _) if Primitive::without_equations(id).is_some() => {
                Ok(Primitive::value_of(self.derivation.system, redex).map(|value| (value, None)))
            }
            (Head::Function(id), _)
                if system[*id].kind != FunctionKind::Nondeterministic && !system.is_partial(redex) =>
            {
                let had_changed = self.has_changed;
                for rule in system[*id].lemmas.iter().chain(system.clauses(*id)) {
                    if let Some(values) = self.applies(rule, redex)? {
                        return Ok(Some((rule.right.clone(), Some(values))));
                    }
                }
                self.has_changed = had_changed;
                Ok(None)
            }
            _ => Ok(None),
        }
    }

    fn makes_choices(&self, term: &Term) -> bool {
        !self.derivation.nondeterministic.is_empty()
            && term.functions().any(|id| self.derivation.nondeterministic.contains(&id))
    }

    /// The values of the rule's variables, if it matches and its conditions normalise to truths.
    fn applies(&mut self, rule: &Rule, redex: &Term) -> Result<Values, Stop> {
        self.derivation.meter.charge(WORK_PER_NEW_NODE)?;
        // Copying a choice would change the answers, and an eager variable asks for more than matching gives.
        let Some(mut values) = Substitution::matcher(&rule.left, redex)
            .filter(|_| !self.makes_choices(&Term::tuple(redex.arguments().to_vec())))
        else {
            return Ok(None);
        };
        // Conditions may call their own function, and so loop without any rewrite.
        if !rule.conditions.is_empty() {
            self.derivation.count_step(self.level * BYTES_PER_LEVEL)?;
        }
        for goal in &rule.conditions {
            let is_known = |term: &Term| term.occurrences().all(|id| values.get(id).is_some());
            let holds = match goal {
                Goal::Equal(left, right) | Goal::Differ(left, right) if is_known(left) && is_known(right) => {
                    decide(&self.normal_form(left, Some(&values))?, &self.normal_form(right, Some(&values))?)
                        == Some(matches!(goal, Goal::Equal(..)))
                }
                Goal::Equal(pattern, term) | Goal::Equal(term, pattern) if is_known(term) && !pattern.has_calls() => {
                    let value = self.normal_form(term, Some(&values))?;
                    !self.makes_choices(&value) && values.matches(pattern, &value)
                }
                _ => matches!(goal, Goal::Exists(_)),
            };
            if !holds {
                return Ok(None);
            }
        }
        let is_evaluated = |id| values.get(id).is_some_and(|value: &Term| !value.has_calls() && !value.has_variables());
        let respects_marks = (0..rule.variables.len()).all(|id| !rule.variables[id].eager || is_evaluated(id));
        Ok((respects_marks && rule.right.occurrences().all(|id| values.get(id).is_some())).then_some(values))
    }
}

/// Whether two normal forms are equal, if their constructors settle it.
fn decide(left: &Term, right: &Term) -> Option<bool> {
    match differences(vec![(left.clone(), right.clone())]) {
        Some(open) => open.is_empty().then_some(true),
        None => Some(false),
    }
}
