//! The least fixpoint of Kanamori's operator T (section 5.2), over ground terms up to a size.
//!
//! T(I) holds the ground instances of the equations whose conditions are in I. Here I is a table from calls on
//! constructor terms to their values, and a call is looked at again only when one that it used has gained a value.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::Budget;
use super::ground::{BYTES_PER_NODE, Universe, product, size};
use crate::rules::{
    ConId, FunId, Goal, Head, Primitive, Rule, Rulebook, Substitution, System, Term, Type, TypeHead, TypeId,
};
use crate::stack::deep;

const MOST_CALLS: usize = 2_000_000;
const MOST_INSTANCES: usize = 200_000_000;
/// With its entry, and the tables of its values and users.
const BYTES_PER_CALL: usize = 4 * BYTES_PER_NODE;

/// The size asks for more terms than can be gone through, or the budget is used up.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge;

#[derive(Default)]
struct Entry {
    values: IndexSet<Term>,
    users: IndexSet<usize>,
    is_pending: bool,
}

pub struct Model<'a> {
    system: &'a System,
    rules: Rulebook<'a>,
    universe: Universe<'a>,
    size: usize,
    budget: &'a Budget,
    table: IndexMap<Term, Entry>,
    pending: VecDeque<usize>,
    instances: usize,
}

impl<'a> Model<'a> {
    /// No argument, value or intermediate result is larger than `size`.
    pub fn new(system: &'a System, size: usize, budget: &'a Budget) -> Self {
        let (rules, universe) = (
            Rulebook::new(system, |rule| vec![rule.without_function_patterns()]),
            Universe::new(system, budget, MOST_CALLS),
        );
        Model { system, rules, universe, size, budget, table: IndexMap::new(), pending: VecDeque::new(), instances: 0 }
    }

    /// Each call of `id` that has a value, with that value.
    pub fn equations(&mut self, id: FunId) -> Result<Vec<(Term, Term)>, TooLarge> {
        let domains = self.system[id]
            .parameters
            .iter()
            .map(|ty| self.universe.up_to(ty, self.size))
            .collect::<Option<Vec<_>>>()
            .ok_or(TooLarge)?;
        let calls = product(&domains)
            .map(|arguments| self.enter(Term::call(id, arguments)))
            .collect::<Result<Vec<usize>, _>>()?;
        self.saturate()?;
        let entries = calls.into_iter().filter_map(|index| self.table.get_index(index));
        Ok(entries
            .flat_map(|(call, entry)| entry.values.iter().map(move |value| (call.clone(), value.clone())))
            .collect())
    }

    /// The values of a ground term.
    #[cfg(test)]
    pub fn values_of(&mut self, term: &Term) -> Result<Vec<Term>, TooLarge> {
        loop {
            let values = self.values(term, None)?;
            if self.pending.is_empty() {
                return Ok(values);
            }
            self.saturate()?;
        }
    }

    fn enter(&mut self, call: Term) -> Result<usize, TooLarge> {
        let (count, entry) = (self.table.len(), self.table.entry(call));
        let index = entry.index();
        entry.or_insert_with(|| {
            self.pending.push_back(index);
            Entry { is_pending: true, ..Entry::default() }
        });
        let bytes = if index == count { BYTES_PER_CALL } else { 0 };
        if index < MOST_CALLS && self.budget.keeps(bytes) { Ok(index) } else { Err(TooLarge) }
    }

    fn saturate(&mut self) -> Result<(), TooLarge> {
        while let Some(index) = self.pending.pop_front() {
            self.table[index].is_pending = false;
            let (call, rules) = (self.table.get_index(index).ok_or(TooLarge)?.0.clone(), self.rules.clone());
            let mut found = Vec::new();
            if call.as_function().and_then(Primitive::without_equations).is_some() {
                found.extend(Primitive::value_of(self.system, &call).filter(|value| size(value) <= self.size));
            }
            for rule in call.as_function().map_or(&[][..], |id| rules.of(id)) {
                if let Some(matcher) = Substitution::matcher(&rule.left, &call) {
                    self.instances_of(rule, &call, matcher, 0, index, &mut found)?;
                }
            }
            let entry = &mut self.table[index];
            let gained = found.into_iter().filter(|value| entry.values.insert(value.clone())).count();
            if !self.budget.keeps(gained * BYTES_PER_NODE) || !self.budget.allows(1 + entry.users.len()) {
                return Err(TooLarge);
            }
            if gained > 0 {
                for user in entry.users.clone() {
                    self.pending.extend((!std::mem::replace(&mut self.table[user].is_pending, true)).then_some(user));
                }
            }
        }
        Ok(())
    }

    /// Adds the values of the instances of `rule` that extend `known` and satisfy its conditions from `goal` on.
    fn instances_of(
        &mut self,
        rule: &Rule,
        call: &Term,
        known: Substitution,
        goal: usize,
        user: usize,
        found: &mut Vec<Term>,
    ) -> Result<(), TooLarge> {
        self.instances += 1;
        if self.instances > MOST_INSTANCES || !self.budget.allows(rule.variables.len() + 8) {
            return Err(TooLarge);
        }
        let terms = rule.conditions.get(goal).map_or(vec![&rule.right], Goal::terms);
        if let Some(unknown) = terms.iter().flat_map(|term| term.occurrences()).find(|&id| known.get(id).is_none()) {
            let ty = rule.variables[unknown].ty.instantiate(&self.type_arguments(call));
            return self.universe.up_to(&ty, self.size).ok_or(TooLarge)?.into_iter().try_for_each(|value| {
                let mut extended = known.clone();
                extended.matches(&Term::variable(unknown), &value);
                deep(|| self.instances_of(rule, call, extended, goal, user, found))
            });
        }
        let mut values = terms
            .into_iter()
            .map(|term| self.values(&known.instantiate(term), Some(user)))
            .collect::<Result<Vec<_>, _>>()?;
        let holds = match (rule.conditions.get(goal), &mut values[..]) {
            (None, [results]) => {
                found.append(results);
                false
            }
            (Some(Goal::Equal(..)), [left, right]) => left.iter().any(|value| right.contains(value)),
            (Some(Goal::Differ(..)), [left, right]) => left.iter().any(|this| right.iter().any(|that| this != that)),
            (goal, _) => matches!(goal, Some(Goal::Exists(_))),
        };
        if holds { deep(|| self.instances_of(rule, call, known, goal + 1, user, found)) } else { Ok(()) }
    }

    /// What the function's type variables are, as far as the arguments of `call` show.
    fn type_arguments(&self, call: &Term) -> Vec<Type> {
        let Some(function) = call.as_function().map(|id| &self.system[id]) else { return Vec::new() };
        let mut found = FxHashMap::default();
        function.parameters.iter().zip(call.arguments()).for_each(|(ty, value)| self.learn(ty, value, &mut found));
        (0..function.type_variables.len()).map(|index| found.remove(&index).unwrap_or(Type::variable(index))).collect()
    }

    fn learn(&self, ty: &Type, value: &Term, found: &mut FxHashMap<usize, Type>) {
        match (ty.head(), value.head()) {
            (TypeHead::Variable(index), _) => _ = found.entry(index).or_insert_with(|| self.type_of(value)),
            (_, &Head::Constructor(id)) => {
                let fields = if id == ConId::TUPLE {
                    ty.arguments().to_vec()
                } else {
                    self.system[id].fields.iter().map(|field| field.instantiate(ty.arguments())).collect()
                };
                deep(|| fields.iter().zip(value.arguments()).for_each(|(ty, part)| self.learn(ty, part, found)));
            }
            _ => {}
        }
    }

    fn type_of(&self, value: &Term) -> Type {
        match *value.head() {
            Head::Constructor(ConId::TUPLE) => {
                Type::data(TypeId::TUPLE, value.arguments().iter().map(|part| self.type_of(part)).collect())
            }
            Head::Constructor(id) | Head::Numeral(id, _) => {
                let (owner, mut found) = (self.system[id].owner, FxHashMap::default());
                self.system[id]
                    .fields
                    .iter()
                    .zip(value.arguments())
                    .for_each(|(ty, part)| self.learn(ty, part, &mut found));
                Type::data(
                    owner,
                    (0..self.system[owner].parameter_count)
                        .map(|index| found.remove(&index).unwrap_or(Type::variable(index)))
                        .collect(),
                )
            }
            Head::Literal(ref literal) => Type::simple(literal.type_id()),
            _ => Type::simple(TypeId::ARROW),
        }
    }

    /// The values that a closed term has in the table so far.
    fn values(&mut self, term: &Term, user: Option<usize>) -> Result<Vec<Term>, TooLarge> {
        let limit = self.size;
        let mut results = IndexSet::new();
        let evaluated = match term.head() {
            Head::Lambda(_) => return Ok(vec![term.clone()]),
            _ if !term.has_calls() => return Ok(Vec::from_iter((size(term) <= limit).then(|| term.clone()))),
            Head::If => &term.arguments()[..1],
            _ => term.arguments(),
        };
        let arguments =
            deep(|| evaluated.iter().map(|argument| self.values(argument, user)).collect::<Result<Vec<_>, _>>())?;
        for row in product(&arguments) {
            if !self.budget.allows(8) {
                return Err(TooLarge);
            }
            let reduct = match (term.head(), &row[..]) {
                (Head::If, [condition]) => {
                    term.argument(if condition.as_boole() == Some(true) { 1 } else { 2 }).clone()
                }
                (Head::Equal, [left, right]) => Term::boole(left == right),
                (Head::Apply, [function, first, rest @ ..]) if matches!(function.head(), Head::Lambda(_)) => {
                    self.system.apply(&function.open(first), rest)
                }
                (Head::Apply, [function, rest @ ..]) => self.system.apply(function, rest),
                _ if self.system.is_redex(term) => {
                    let index = self.enter(term.with_arguments(row))?;
                    self.table[index].users.extend(user);
                    results.extend(self.table[index].values.iter().cloned());
                    continue;
                }
                _ => {
                    results.extend(
                        Some(term.with_arguments(row)).filter(|value| value.has_calls() || size(value) <= limit),
                    );
                    continue;
                }
            };
            results.extend(deep(|| self.values(&reduct, user))?);
        }
        Ok(results.into_iter().collect())
    }
}
