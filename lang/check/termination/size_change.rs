//! The size-change principle (Lee, Jones and Ben-Amram): a program terminates if every endless sequence of calls
//! would make some measure smaller for ever.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::{Pair, SizeBounds};
use crate::check::Budget;
use crate::check::proof::Fact;
use crate::rules::{ConId, FunId, Head, Primitive, Substitution, System, Term, Type, TypeId};

const MOST_GRAPHS: usize = 20_000;
/// With more pairs than this, a call is taken to lead to every rule of its function.
const MOST_SEPARATE_PAIRS: usize = 40;
const MOST_PARAMETERS: usize = 12;
const MOST_COUNTERS: usize = 4;
const WORK_PER_ARC: usize = 500;

/// For each measure before and after, whether it is smaller (true) or no larger (false).
type Arcs = BTreeMap<(usize, usize), bool>;

/// The arguments of a call, their sum, and how far each number is below another, as when counting up to a bound.
fn measures(system: &System, call: &Term, with_distances: bool) -> Vec<Term> {
    let parameters = call.as_function().map_or(&[][..], |id| &system[id].parameters[..]);
    // The missing arguments of a partial application are unknown.
    let argument =
        |index: usize| call.arguments().get(index).cloned().unwrap_or_else(|| Term::variable(usize::MAX - index));
    let mut measures: Vec<Term> = (0..parameters.len().min(MOST_PARAMETERS)).map(argument).collect();
    measures.push(Term::tuple(measures.clone()));
    let counters: Vec<usize> = (0..parameters.len())
        .filter(|&index| with_distances && parameters[index] == Type::simple(TypeId::NUMBER))
        .take(MOST_COUNTERS)
        .collect();
    for (&low, &high) in
        counters.iter().flat_map(|low| counters.iter().map(move |high| (low, high))).filter(|(low, high)| low != high)
    {
        measures.push(Term::call(FunId::SUBTRACT, vec![Term::plus(ConId::ZERO, argument(high), 1u8), argument(low)]));
    }
    measures
}

/// The constants that facts compare with are bounds to count up to, too.
fn limits(pairs: &[Pair]) -> Vec<Term> {
    let sides = pairs
        .iter()
        .flat_map(|pair| &pair.facts)
        .filter(|(term, _)| term.as_function().and_then(Primitive::of).is_some())
        .flat_map(|(term, _)| term.arguments());
    let largest =
        sides.filter_map(|side| if let Head::Numeral(_, value) = side.head() { Some(value) } else { None }).max();
    Vec::from_iter(largest.map(|value| Term::numeral(ConId::ZERO, value + 1u8)))
}

fn arcs(
    system: &System,
    budget: &Budget,
    bounds: &SizeBounds,
    pair: &Pair,
    limits: Option<&[Term]>,
    is_reliable: &dyn Fn(&Term) -> bool,
) -> Arcs {
    let all = |call: &Term| {
        let own = measures(system, call, limits.is_some());
        let counted = call
            .as_function()
            .into_iter()
            .flat_map(|id| system[id].parameters.iter().zip(&own))
            .filter(|(ty, _)| **ty == Type::simple(TypeId::NUMBER));
        let distances = counted.take(MOST_COUNTERS).flat_map(|(_, counter)| {
            limits.into_iter().flatten().map(|limit| Term::call(FunId::SUBTRACT, vec![limit.clone(), counter.clone()]))
        });
        distances.collect::<Vec<_>>().into_iter().chain(own).collect::<Vec<Term>>()
    };
    let facts: Vec<Fact> = pair.facts.iter().filter(|(term, _)| is_reliable(term)).cloned().collect();
    let mut arcs = Arcs::new();
    for (to, after) in all(&pair.call).iter().enumerate().filter(|(_, after)| is_reliable(after)) {
        for (from, before) in all(&pair.rule.left).iter().enumerate() {
            // A missing arc can only lose the proof.
            if !budget.allows(WORK_PER_ARC) {
                return arcs;
            }
            let (arithmetic, sizes) = bounds.sizes(&facts, &[before.clone(), after.clone()]);
            if arithmetic.entails(&sizes[0], &sizes[1], 0) {
                arcs.insert((from, to), arithmetic.entails(&sizes[0], &sizes[1], 1));
            }
        }
    }
    arcs
}

fn compose(first: &Arcs, second: &Arcs) -> Arcs {
    let mut arcs = Arcs::new();
    for (&(from, middle), &smaller) in first {
        second
            .range((middle, 0)..(middle + 1, 0))
            .for_each(|(&(_, to), &also)| *arcs.entry((from, to)).or_default() |= smaller || also);
    }
    arcs
}

/// Whether the value of `pair`'s call can match the left-hand side of `next`.
pub fn leads_to(pair: &Pair, next: &Pair) -> bool {
    fn cap(term: &Term, fresh: &mut usize) -> Term {
        *fresh -= 1;
        if term.is_constructor_rooted() {
            term.map_arguments(|argument| cap(argument, fresh))
        } else {
            Term::variable(*fresh)
        }
    }
    let mut fresh = usize::MAX;
    let mut arguments = pair.call.arguments().iter().zip(next.rule.patterns());
    pair.call.head() == next.rule.left.head()
        && arguments.all(|(argument, pattern)| Substitution::unifier(&cap(argument, &mut fresh), pattern).is_some())
}

/// The index of a pair on a cycle that was not shown to descend. A term that is not reliable may have several values, and so
/// has no one size and says nothing as a fact.
pub fn unproved(
    system: &System,
    budget: &Budget,
    bounds: &SizeBounds,
    pairs: &[Pair],
    is_reliable: &dyn Fn(&Term) -> bool,
) -> Option<usize> {
    let attempt = |limits: Option<&[Term]>| {
        let graphs = pairs.iter().map(|pair| arcs(system, budget, bounds, pair, limits, is_reliable));
        let node = |call: &Term| call.as_function().map_or(0, |id| id.0);
        let mut steps: indexmap::IndexMap<(usize, usize, Arcs), usize> = indexmap::IndexMap::new();
        for (index, (pair, arcs)) in pairs.iter().zip(graphs).enumerate() {
            match pairs.len() <= MOST_SEPARATE_PAIRS {
                true => steps.extend(
                    (0..pairs.len())
                        .filter(|&next| leads_to(pair, &pairs[next]))
                        .map(|next| ((index, next, arcs.clone()), index)),
                ),
                false => _ = steps.insert((node(&pair.rule.left), node(&pair.call), arcs), index),
            }
        }
        let (mut closure, mut blame): (IndexSet<_>, Vec<usize>) =
            (steps.keys().cloned().collect(), steps.values().copied().collect());
        let mut next = 0;
        while let Some((from, to, arcs)) = closure.get_index(next).cloned() {
            let descends = || arcs.iter().any(|(&(before, after), &smaller)| before == after && smaller);
            let is_too_much = closure.len() > MOST_GRAPHS || !budget.allows(steps.len() * (1 + arcs.len()));
            if is_too_much || from == to && compose(&arcs, &arcs) == arcs && !descends() {
                return Some(blame[next]);
            }
            closure.extend(
                steps.keys().filter(|step| step.0 == to).map(|(_, end, step)| (from, *end, compose(&arcs, step))),
            );
            blame.resize(closure.len(), blame[next]);
            next += 1;
        }
        None
    };
    let plain = attempt(None)?;
    if pairs.len() <= MOST_SEPARATE_PAIRS && pairs.iter().any(|pair| !pair.facts.is_empty()) {
        attempt(Some(&limits(pairs)))
    } else {
        Some(plain)
    }
}
