//! The size-change principle (Lee, Jones and Ben-Amram): a program terminates if every endless sequence of calls
//! would make some measure smaller for ever.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::Call;
use crate::check::Budget;
use crate::check::proof::{Arithmetic, Fact};
use crate::rules::{Substitution, System, Term};

const MOST_GRAPHS: usize = 20_000;
/// With more pairs than this, a call is taken to lead to every rule of its function.
const MOST_SEPARATE_PAIRS: usize = 40;
const MOST_PARAMETERS: usize = 12;
const WORK_PER_ARC: usize = 100;

/// For each measure before and after, whether it is smaller (true) or no larger (false).
type Arcs = BTreeMap<(usize, usize), bool>;

/// The arguments of a call, and their sum.
fn measures(system: &System, call: &Term) -> Vec<Term> {
    let parameters = call.as_function().map_or(&[][..], |id| &system[id].parameters[..]);
    // The missing arguments of a partial application are unknown.
    let argument =
        |index: usize| call.arguments().get(index).cloned().unwrap_or_else(|| Term::variable(usize::MAX - index));
    let mut measures: Vec<Term> = (0..parameters.len().min(MOST_PARAMETERS)).map(argument).collect();
    measures.push(Term::tuple(measures.clone()));
    measures
}

fn arcs(system: &System, budget: &Budget, pair: &Call, is_reliable: &dyn Fn(&Term) -> bool) -> Arcs {
    let facts: Vec<Fact> = pair.facts.iter().filter(|(term, _)| is_reliable(term)).cloned().collect();
    let mut arcs = Arcs::new();
    for (to, after) in measures(system, &pair.call).iter().enumerate().filter(|(_, after)| is_reliable(after)) {
        for (from, before) in measures(system, &pair.rule.left).iter().enumerate() {
            // A missing arc can only lose the proof.
            if !budget.allows(WORK_PER_ARC) {
                return arcs;
            }
            let mut arithmetic = Arithmetic::default();
            arithmetic.assume(&facts);
            let sizes = [before, after].map(|measure| arithmetic.size(measure));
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
fn leads_to(pair: &Call, next: &Call) -> bool {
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
    pairs: &[Call],
    is_reliable: &dyn Fn(&Term) -> bool,
) -> Option<usize> {
    let graphs = pairs.iter().map(|pair| arcs(system, budget, pair, is_reliable));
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
        closure
            .extend(steps.keys().filter(|step| step.0 == to).map(|(_, end, step)| (from, *end, compose(&arcs, step))));
        blame.resize(closure.len(), blame[next]);
        next += 1;
    }
    None
}
