//! Normalisation by the equations and lemmas, innermost. It matches and never binds.

use rustc_hash::FxHashMap;

use super::Stop;
use super::derivation::{Derivation, Task, WORK_PER_NEW_NODE};
use crate::rules::{FunctionKind, Goal, Head, Primitive, Rule, Substitution, Term, decompose, differences};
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
    /// That of the goal in hand.
    height: usize,
    /// Whether that goal holds a call only under the bindings. What its normal form rests on is then not watched.
    has_bound_call: bool,
}

impl Derivation<'_> {
    /// Normalises every equation among the goals, and tells whether a rule was used.
    pub fn simplify_goals(&mut self) -> Result<bool, Stop> {
        let goals = self.branch.goals.unsettled(&mut self.bindings).map(|(height, task)| (height, task.clone()));
        let (goals, known) = (Vec::from_iter(goals), FxHashMap::default());
        let mut simplifier =
            Simplifier { derivation: self, known, level: 0, has_changed: false, height: 0, has_bound_call: false };
        let mut has_changed = false;
        let simplify = |(height, task)| {
            (simplifier.height, simplifier.has_changed, simplifier.has_bound_call) = (height, false, false);
            simplifier.derivation.meter.charge(WORK_PER_NEW_NODE)?;
            let Task::Equal(left, right) = task else { return Ok((task, true)) };
            let task = Task::Equal(simplifier.normal_form(&left, None)?, simplifier.normal_form(&right, None)?);
            has_changed |= simplifier.has_changed;
            Ok((task, !simplifier.has_changed && !simplifier.has_bound_call))
        };
        let simplified = goals.into_iter().map(simplify).collect::<Result<_, Stop>>()?;
        self.branch.goals.replace_unsettled(simplified);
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
    /// Follows bindings at the root. The goal rests on what is found there.
    fn root(&mut self, term: &Term) -> Term {
        let root = self.derivation.bindings.walk(term);
        if root.as_variable().is_some() {
            self.derivation.bindings.watch(&root, self.height);
        }
        root
    }

    /// The same, throughout.
    fn whole(&mut self, term: &Term) -> Result<Term, Stop> {
        let whole = self.derivation.bindings.resolve(term);
        self.derivation.weigh(&whole)?;
        self.derivation.bindings.watch(&whole, self.height);
        Ok(whole)
    }

    /// Data is left as it is, however large it is under the bindings.
    fn normal_form(&mut self, term: &Term, values: Option<&Substitution>) -> Result<Term, Stop> {
        if !term.has_calls() && !term.has_variables() {
            return Ok(term.clone());
        }
        self.derivation.meter.charge(WORK_PER_NEW_NODE)?;
        if values.is_none()
            && let Some(data) = self.derivation.bindings.as_data(term)
        {
            self.derivation.bindings.watch(&data, self.height);
            return Ok(data);
        }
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

    fn variable(&mut self, term: &Term, id: usize) -> Result<Term, Stop> {
        if !self.derivation.bindings.has_redex(term) {
            return self.normal_form(term, None);
        }
        let Some(value) = self.derivation.bindings.value(id).cloned() else { return Ok(term.clone()) };
        self.has_bound_call = true;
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
                (Head::Lambda(_), _) => return Ok(suspend(&term, values)),
                (Head::If, _) => {
                    let condition = self.normal_form(term.argument(0), values)?;
                    let Some(holds) = self.root(&condition).as_boole() else {
                        return Ok(term.with_arguments(vec![
                            condition,
                            suspend(term.argument(1), values),
                            suspend(term.argument(2), values),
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
            (Head::Equal, [left, right]) => Ok(self.decide(left, right)?.map(|equal| (Term::boole(equal), None))),
            (Head::Apply, [function, arguments @ ..]) => Ok(match (self.root(function), arguments) {
                (function, [first, rest @ ..]) if matches!(function.head(), Head::Lambda(_)) => {
                    (!self.makes_choices(first)?).then(|| (system.apply(&function.open(first), rest), None))
                }
                (function, _) => system.is_partial(&function).then(|| (system.apply(&function, arguments), None)),
            }),
            (&Head::Function(id), _) if Primitive::without_equations(id).is_some() => {
                Ok(Primitive::value_of(system, &self.whole(redex)?).map(|value| (value, None)))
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

    fn makes_choices(&mut self, term: &Term) -> Result<bool, Stop> {
        Ok(!self.derivation.nondeterministic.is_empty()
            && self.whole(term)?.functions().any(|id| self.derivation.nondeterministic.contains(&id)))
    }

    /// Whether two normal forms are equal, if their constructors settle it.
    fn decide(&mut self, left: &Term, right: &Term) -> Result<Option<bool>, Stop> {
        Ok(match differences(vec![(self.whole(left)?, self.whole(right)?)]) {
            Some(open) => open.is_empty().then_some(true),
            None => Some(false),
        })
    }

    /// As [`Substitution::matches`], under the bindings.
    fn matches(&mut self, values: &mut Substitution, pattern: &Term, term: &Term) -> Result<bool, Stop> {
        let Some(id) = pattern.as_variable() else {
            if !pattern.has_variables() && !term.has_variables() {
                return Ok(pattern == term);
            }
            let Some(pairs) = decompose(pattern, &self.root(term)) else { return Ok(false) };
            for (pattern, term) in pairs {
                if !deep(|| self.matches(values, &pattern, &term))? {
                    return Ok(false);
                }
            }
            return Ok(true);
        };
        match values.get(id) {
            Some(earlier) => Ok(self.whole(earlier)? == self.whole(term)?),
            None => Ok(values.matches(pattern, term)),
        }
    }

    /// The values of the rule's variables, if it matches and its conditions normalise to truths.
    fn applies(&mut self, rule: &Rule, redex: &Term) -> Result<Values, Stop> {
        self.derivation.meter.charge(WORK_PER_NEW_NODE)?;
        let mut values = Substitution::default();
        // Copying a choice would change the answers.
        if !self.matches(&mut values, &rule.left, redex)?
            || self.makes_choices(&Term::tuple(redex.arguments().to_vec()))?
        {
            return Ok(None);
        }
        // Conditions may call their own function, and so loop without any rewrite.
        if !rule.conditions.is_empty() {
            self.derivation.count_step(self.level * BYTES_PER_LEVEL)?;
        }
        for goal in &rule.conditions {
            let is_known = |term: &Term| term.occurrences().all(|id| values.get(id).is_some());
            let holds = match goal {
                Goal::Equal(left, right) | Goal::Differ(left, right) if is_known(left) && is_known(right) => {
                    let sides = (self.normal_form(left, Some(&values))?, self.normal_form(right, Some(&values))?);
                    self.decide(&sides.0, &sides.1)? == Some(matches!(goal, Goal::Equal(..)))
                }
                Goal::Equal(pattern, term) | Goal::Equal(term, pattern) if is_known(term) && !pattern.has_calls() => {
                    let value = self.normal_form(term, Some(&values))?;
                    !self.makes_choices(&value)? && self.matches(&mut values, pattern, &value)?
                }
                _ => matches!(goal, Goal::Exists(_)),
            };
            if !holds {
                return Ok(None);
            }
        }
        // An eager variable asks for more than matching gives.
        for id in (0..rule.variables.len()).filter(|&id| rule.variables[id].eager) {
            let value = values.get(id).map(|value| self.whole(value)).transpose()?;
            if value.is_none_or(|value| value.has_calls() || value.has_variables()) {
                return Ok(None);
            }
        }
        Ok(rule.right.occurrences().all(|id| values.get(id).is_some()).then_some(values))
    }
}

/// A term that is not to be evaluated yet.
fn suspend(term: &Term, values: Option<&Substitution>) -> Term {
    values.map_or_else(|| term.clone(), |values| values.instantiate(term))
}
