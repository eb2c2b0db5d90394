//! Loops that only some arguments go round: leftmost innermost narrowing, until a call leads to an instance of itself.
//!
//! The variables stand for values, so each instance of such a derivation is one that `value` tries.

use std::collections::VecDeque;

use indexmap::IndexSet;

use super::effort::{Attempt, Effort};
use super::pairs::replace_at;
use crate::check::proof::{equal, fact, guarded};
use crate::rules::{FunId, Head, Primitive, Rule, Substitution, System, Term};

const LARGEST_STATE: usize = 80;
const MOST_RULES: usize = 100;
const WORK_PER_NODE: usize = 150;

/// The first call is evaluated by `rule`, and leads to the second, which is an instance of it.
pub struct Loop<'a> {
    pub rule: &'a Rule,
    pub calls: [Term; 2],
}

/// What a rule gives, if its conditions hold. Where they do not, the term is one that cannot be narrowed.
fn body(rule: &Rule) -> Term {
    let stuck = Term::new(Head::Apply, Vec::new());
    guarded(&Vec::from_iter(rule.conditions.iter().filter_map(fact)), rule.right.clone(), &stuck)
}

/// What is evaluated next, and the way to it.
fn next_redex(mut term: &Term) -> (Vec<usize>, &Term) {
    let mut place = Vec::new();
    loop {
        let strict = if *term.head() == Head::If { &term.arguments()[..1] } else { term.arguments() };
        let inner = strict.iter().position(Term::has_calls).filter(|_| !matches!(term.head(), Head::Lambda(_)));
        let Some(index) = inner else { return (place, term) };
        place.push(index);
        term = term.argument(index);
    }
}

/// The ways to evaluate `redex` for one step. The variables from `fresh` on are unused.
fn steps(system: &System, redex: &Term, fresh: usize) -> Vec<(Substitution, Term)> {
    let given = |this: &Term, that: &Term, result: Term| Some((Substitution::unifier(this, that)?, result));
    match (redex.head(), redex.arguments()) {
        (Head::If, [test, then, otherwise]) => [(true, then), (false, otherwise)]
            .into_iter()
            .filter_map(|(value, branch)| given(test, &Term::boole(value), branch.clone()))
            .collect(),
        (Head::Equal, [this, that]) => {
            vec![given(this, that, Term::boole(true)).unwrap_or((Substitution::default(), Term::boole(false)))]
        }
        _ if system.is_partial(redex) => Vec::new(),
        (&Head::Function(id), _) if Primitive::of(id).is_some() && !redex.has_variables() => {
            Vec::from_iter(Primitive::value_of(system, redex).map(|value| (Substitution::default(), value)))
        }
        (&Head::Function(id), _) => {
            let rules = system[id].rules.iter().take(MOST_RULES).filter(|rule| !rule.searches());
            rules.filter_map(|rule| given(redex, &rule.left.shifted(fresh), body(rule).shifted(fresh))).collect()
        }
        _ => Vec::new(),
    }
}

/// Goes through the loops from a call of `id`, the shortest first, until `accept` takes one.
pub fn find<'a, T>(
    system: &'a System,
    id: FunId,
    effort: &Effort,
    mut accept: impl FnMut(Loop<'a>) -> Option<T>,
) -> Attempt<Option<T>> {
    let rules = system[id].rules.iter().take(MOST_RULES).filter(|rule| !rule.searches());
    let mut pending = VecDeque::from_iter(rules.map(|rule| (rule, equal(&rule.left, &body(rule)))));
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some((rule, state)) = pending.pop_front() {
        effort.spend(state.size().saturating_mul(WORK_PER_NODE))?;
        let mut variables = IndexSet::new();
        let state = state.substitute(&mut |id| Some(Term::variable(variables.insert_full(id).0)));
        let (start, term) = (state.argument(0), state.argument(1));
        if !term.has_calls() || !seen.insert(state.clone()) {
            continue;
        }
        let (place, redex) = next_redex(term);
        let again = match Substitution::matcher(start, redex) {
            Some(_) => Some([start.clone(), redex.clone()]),
            None => Substitution::unifier(start, redex).map(|unifier| [start, redex].map(|call| unifier.resolve(call))),
        };
        if let Some(found) = again.and_then(|calls| accept(Loop { rule, calls })) {
            return Ok(Some(found));
        }
        effort.spend(redex.as_function().map_or(0, |id| system[id].rules.len().min(MOST_RULES)) * 4 * WORK_PER_NODE)?;
        for (unifier, result) in steps(system, redex, variables.len()) {
            let next = unifier.resolve(&equal(start, &replace_at(term, &place, &result)));
            effort.spend(next.size().saturating_mul(WORK_PER_NODE))?;
            pending.extend((next.size() <= LARGEST_STATE).then_some((rule, next)));
        }
    }
    Ok(None)
}
