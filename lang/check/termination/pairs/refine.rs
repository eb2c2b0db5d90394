//! Replaces a dependency pair by more special ones, which together stand for every use of it in an endless chain.

use indexmap::IndexSet;

use super::graph::cap;
use super::{Graph, MOST_PAIRS, Pair};
use crate::check::termination::first_order::Program;
use crate::rules::{FunId, Goal, Head, Notation, Rule, Substitution, Term, VarId};
use crate::stack::deep;

const LARGEST_PAIR: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refinement {
    /// Narrowing that gives at most one pair.
    Rewriting,
    /// One pair for each that can come before.
    Instantiation,
    /// One pair for each that can come after.
    ForwardInstantiation,
    /// One pair for each equation that can evaluate a call in its arguments.
    Narrowing,
}

impl Refinement {
    pub fn name(self) -> &'static str {
        match self {
            Refinement::Rewriting => "rewriting",
            Refinement::Instantiation | Refinement::ForwardInstantiation => "instantiation",
            Refinement::Narrowing => "narrowing",
        }
    }

    /// What `pairs[index]` becomes. `None` if nothing is gained.
    pub fn apply(self, program: &Program, pairs: &[Pair], graph: &Graph, index: usize) -> Option<Vec<Rule>> {
        let own = &pairs[index];
        let rules: Vec<Rule> = match self {
            Refinement::Rewriting | Refinement::Narrowing => {
                let mut places = Vec::new();
                innermost_calls(&own.right, &mut Vec::new(), &mut places);
                let narrowings = places.iter().filter_map(|(place, call)| narrowed(program, own, place, call));
                narrowings.min_by_key(Vec::len).filter(|rules| self == Refinement::Narrowing || rules.len() <= 1)?
            }
            Refinement::Instantiation => {
                let before = (0..pairs.len()).filter(|&other| graph[other].contains(&index));
                let calls = before.map(|other| &pairs[other]).map(|rule| cap(&rule.right, &mut rule.variables.len()));
                instances(own, &own.left, calls)?
            }
            Refinement::ForwardInstantiation => {
                let call = cap(&own.right, &mut own.variables.len());
                instances(own, &call, graph[index].iter().map(|&other| pairs[other].left.clone()))?
            }
        };
        let is_small = |rule: &Rule| rule.body().chain([&rule.left]).map(Term::size).sum::<usize>() <= LARGEST_PAIR;
        rules.iter().all(is_small).then_some(rules)
    }
}

/// The calls on values that are sure to be evaluated below the root of `term`, each with the way to it.
fn innermost_calls(term: &Term, place: &mut Vec<usize>, found: &mut Vec<(Vec<usize>, Term)>) {
    for (index, argument) in term.arguments().iter().enumerate() {
        place.push(index);
        if argument.as_function().is_some() && !argument.arguments().iter().any(Term::has_calls) {
            found.push((place.clone(), argument.clone()));
        } else if argument.has_calls() && !matches!(argument.head(), Head::If | Head::Apply) {
            deep(|| innermost_calls(argument, place, found));
        }
        place.pop();
    }
}

pub fn replace_at(term: &Term, place: &[usize], new: &Term) -> Term {
    let Some((&index, rest)) = place.split_first() else { return new.clone() };
    let mut arguments = term.arguments().to_vec();
    arguments[index] = deep(|| replace_at(&arguments[index], rest, new));
    term.with_arguments(arguments)
}

fn narrowed(program: &Program, own: &Rule, place: &[usize], call: &Term) -> Option<Vec<Rule>> {
    let (rules, offset) = (program.rules(call.as_function()?), own.variables.len());
    let by = |rule: &Rule| {
        let unifier = Substitution::unifier(call, &rule.left.shifted(offset))?;
        let mut joined = Rule { right: replace_at(&own.right, place, &rule.right.shifted(offset)), ..own.clone() };
        joined.variables.extend_from_slice(&rule.variables);
        joined.conditions.extend(rule.conditions.iter().map(|goal| goal.map(&mut |term| term.shifted(offset))));
        Some(instance(&joined, &unifier))
    };
    (!rules.is_empty()).then(|| rules.iter().filter_map(by).collect())
}

/// Joins each pair that calls a `let`, a `case` or a copy that does not call itself to the pairs of that function, so that
/// what is known of a value is not lost on the way. `None` if there is no such function.
pub fn chained(program: &Program, pairs: &[Pair]) -> Option<Vec<Pair>> {
    let is_helper = |id: &FunId| {
        let is_inside = |pair: &Pair| [&pair.left, &pair.right].iter().all(|side| side.as_function() == Some(*id));
        let function = program.system.functions.get(id.0);
        function.is_none_or(|own| matches!(own.notation, Notation::Phrase(_))) && !pairs.iter().any(is_inside)
    };
    let helper = pairs.iter().filter_map(|pair| pair.left.as_function()).find(is_helper);
    let (later, others): (Vec<&Pair>, Vec<&Pair>) = pairs.iter().partition(|pair| pair.left.as_function() == helper);
    let (earlier, others): (Vec<&Pair>, Vec<&Pair>) =
        others.iter().partition(|pair| pair.right.as_function() == helper);
    let join = |first: &Pair, second: &Pair| {
        let shifted = |term: &Term| term.shifted(first.variables.len());
        let mut joined = Rule { right: shifted(&second.right), ..first.clone() };
        joined.variables.extend_from_slice(&second.variables);
        let passed = first.right.arguments().iter().zip(second.patterns());
        joined.conditions.extend(passed.map(|(argument, pattern)| Goal::Equal(argument.clone(), shifted(pattern))));
        joined.conditions.extend(second.conditions.iter().map(|goal| goal.map(&mut &shifted)));
        joined
    };
    let joined = earlier.iter().flat_map(|first| later.iter().map(|second| join(first, second)));
    let is_small = others.len() + earlier.len() * later.len() <= MOST_PAIRS;
    (helper.is_some() && is_small).then(|| others.iter().copied().cloned().chain(joined).collect())
}

/// The most general instances of `own` in which `side` is one of `others`. `None` if `own` is among them.
fn instances(own: &Rule, side: &Term, others: impl Iterator<Item = Term>) -> Option<Vec<Rule>> {
    let offset = own.variables.len() + side.size();
    let mut found: Vec<Rule> = Vec::new();
    let whole = |rule: &Rule| Term::tuple(rule.body().chain([&rule.left]).cloned().collect());
    let covers = |general: &Rule, special: &Rule| Substitution::matcher(&whole(general), &whole(special)).is_some();
    for unifier in others.filter_map(|other| Substitution::unifier(side, &other.shifted(offset))) {
        let new = instance(own, &unifier);
        if covers(&new, own) {
            return None;
        } else if !found.iter().any(|earlier| covers(earlier, &new)) {
            found.retain(|earlier| !covers(&new, earlier));
            found.push(new);
        }
    }
    Some(found)
}

/// With its variables numbered afresh.
fn instance(rule: &Rule, unifier: &Substitution) -> Rule {
    let mut used: IndexSet<VarId> = IndexSet::new();
    let mut convert =
        |term: &Term| unifier.resolve(term).substitute(&mut |id| Some(Term::variable(used.insert_full(id).0)));
    let (left, right) = (convert(&rule.left), convert(&rule.right));
    let conditions: Vec<Goal> = rule.conditions.iter().map(|goal| goal.map(&mut convert)).collect();
    let mut new = Rule { left, right, conditions, variables: Vec::new(), span: rule.span };
    for id in used {
        match rule.variables.get(id) {
            Some(variable) => new.variables.push(variable.clone()),
            None => _ = new.add_variable(),
        }
    }
    new
}
