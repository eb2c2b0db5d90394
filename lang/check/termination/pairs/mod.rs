//! The dependency pair framework (Giesl, Thiemann and Schneider-Kamp), for innermost evaluation.
//!
//! An endless evaluation has an endless chain of calls, each made by an equation for the one before. The chain ends up in
//! one cycle of the graph of pairs. A method removes from a cycle the pairs that cannot come again and again.

mod graph;
mod refine;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::calls_in;
use super::effort::{Attempt, Effort, require};
use super::first_order::Program;
use super::orders::Order;
use super::sizes::{Norm, Precision, Sizes};
use crate::rules::{FunId, Goal, Rule, Term};
pub use graph::{Graph, cycles};
pub use refine::replace_at;
use refine::{Refinement, chained};

const MOST_PAIRS: usize = 60;
/// How many rounds of refinement a cycle may go through.
const MOST_ROUNDS: usize = 6;
const MOST_CHAININGS: usize = 8;
const MILLION: usize = 1_000_000;
const WORK_PER_REFINEMENT: usize = 5000;

/// The right-hand side is a call that an equation makes where the conditions hold.
pub type Pair = Rule;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Sizes(Norm, Precision),
    Order(Order),
}

/// In the order in which they are tried, each with the work that one use may take, in millions.
const METHODS: [(Method, usize); 13] = [
    (Method::Sizes(Norm::Length, Precision::Merged), 30),
    (Method::Sizes(Norm::Nodes, Precision::Merged), 30),
    (Method::Sizes(Norm::Length, Precision::Apart), 30),
    (Method::Sizes(Norm::Nodes, Precision::Apart), 30),
    (Method::Sizes(Norm::Length, Precision::Unfolded), 20),
    (Method::Sizes(Norm::Nodes, Precision::Unfolded), 20),
    (Method::Sizes(Norm::Length, Precision::AnyBound), 20),
    (Method::Order(Order::LINEAR), 100),
    (Method::Order(Order::MAXIMA), 100),
    (Method::Order(Order::Path), 100),
    (Method::Order(Order::MATRICES), 150),
    (Method::Order(Order::ARCTIC_MATRICES), 150),
    (Method::Order(Order::WIDE_MATRICES), 150),
];
/// The methods before these places use sizes alone, and no matrices.
const SIZES: usize = 7;
const CHEAP: usize = 10;
/// What may go into refining one cycle before matrices are tried, in millions.
const WORK_FOR_REFINED_SIZES: usize = 60;

/// The pairs of `group`, and of the copies and abstractions through which it is recursive.
fn pairs_of(program: &Program, group: &[FunId]) -> Vec<Pair> {
    let (mut suspects, mut pairs) = (FxHashSet::<FunId>::default(), Vec::new());
    for members in &program.groups {
        let is_suspect = |&id: &FunId| {
            program.functions[&id].original.is_some_and(|original| group.contains(&original))
                || program.callees(id).any(|callee| suspects.contains(&callee))
        };
        if !members.iter().any(is_suspect) {
            continue;
        }
        suspects.extend(members);
        for rule in members.iter().flat_map(|&id| program.rules(id)) {
            let is_recursive = |call: &Term| call.as_function().is_some_and(|id| members.contains(&id));
            for (call, facts) in calls_in(rule).into_iter().filter(|(call, _)| is_recursive(call)) {
                let conditions = facts.into_iter().map(|(test, value)| Goal::Equal(test, Term::boole(value))).collect();
                pairs.push(Pair { right: call, conditions, ..rule.clone() });
            }
        }
    }
    pairs
}

/// The methods that prove `group` terminating, given that its callees are. Otherwise, pairs that were left.
pub fn prove(program: &Program, group: &[FunId], effort: &Effort) -> Result<IndexSet<&'static str>, Vec<Pair>> {
    let sizes = [Norm::Length, Norm::Nodes].map(|norm| Sizes::new(program, norm));
    let mut search = Search { program, sizes, latest: None, used: IndexSet::new() };
    let mut pending = search.reduce(pairs_of(program, group), &METHODS[..CHEAP], effort);
    while let Some(cycle) = pending.pop() {
        let by_sizes = |effort: &Effort| {
            let chains = std::iter::successors(chained(program, &cycle), |pairs| chained(program, pairs));
            let longest = chains.take(MOST_CHAININGS).last();
            longest.is_some_and(|pairs| search.reduce(pairs, &METHODS[..SIZES], effort).is_empty())
                || search.settles(&cycle, &METHODS[..SIZES], effort)
        };
        if effort.share(WORK_FOR_REFINED_SIZES * MILLION, by_sizes) {
            continue;
        } else if let Some(rest) = search.remove(&cycle, &METHODS[CHEAP..], effort) {
            pending.extend(search.reduce(rest, &METHODS[..CHEAP], effort));
        } else if !search.settles(&cycle, &METHODS[..CHEAP], effort) {
            return Err(cycle);
        }
    }
    Ok(search.used)
}

struct Search<'a> {
    program: &'a Program<'a>,
    sizes: [Sizes<'a>; 2],
    /// The order that removed the last pairs, which is likely to remove the next.
    latest: Option<Method>,
    used: IndexSet<&'static str>,
}

impl Search<'_> {
    /// Fewer pairs, by the first method that removes any.
    fn remove(&mut self, cycle: &[Pair], methods: &[(Method, usize)], effort: &Effort) -> Option<Vec<Pair>> {
        let graph = graph::graph(cycle, effort).ok()?;
        let latest = self.latest;
        let (first, others) = methods.iter().partition::<Vec<_>, _>(|(method, _)| Some(*method) == latest);
        first.into_iter().chain(others).find_map(|&(method, millions)| {
            let (name, survivors) = effort.share(millions * MILLION, |effort| match method {
                Method::Sizes(norm, precision) => {
                    ("sizes", self.sizes[norm as usize].survivors(cycle, &graph, precision, effort))
                }
                Method::Order(order) => (order.name(), order.survivors(self.program, cycle, effort)),
            });
            let survivors = survivors.ok().filter(|survivors| survivors.contains(&false))?;
            self.used.insert(name);
            self.latest = matches!(method, Method::Order(_)).then_some(method);
            Some(cycle.iter().zip(survivors).filter(|(_, survives)| *survives).map(|(pair, _)| pair.clone()).collect())
        })
    }

    /// The cycles among `pairs` from which `methods` can remove no more.
    fn reduce(&mut self, pairs: Vec<Pair>, methods: &[(Method, usize)], effort: &Effort) -> Vec<Vec<Pair>> {
        let (mut pending, mut left) = (vec![pairs], Vec::new());
        while let Some(pairs) = pending.pop() {
            let Ok(graph) = graph::graph(&pairs, effort) else {
                left.push(pairs);
                continue;
            };
            let edges = graph.iter().enumerate().flat_map(|(from, next)| next.iter().map(move |&to| (from, to)));
            for cycle in cycles(pairs.len(), &Vec::from_iter(edges)) {
                let cycle = Vec::from_iter(cycle.into_iter().map(|index| pairs[index].clone()));
                match self.remove(&cycle, methods, effort) {
                    Some(rest) => pending.push(rest),
                    None => left.push(cycle),
                }
            }
        }
        left
    }

    /// Whether `methods` remove all of a cycle, if it is refined whenever they are stuck.
    fn settles(&mut self, cycle: &[Pair], methods: &[(Method, usize)], effort: &Effort) -> bool {
        let (mut pending, used) = (vec![(cycle.to_vec(), 0)], self.used.len());
        while let Some((cycle, rounds)) = pending.pop() {
            let Ok(refined) = require(rounds < MOST_ROUNDS).and_then(|()| self.refine(cycle, rounds, effort)) else {
                self.used.truncate(used);
                return false;
            };
            pending.extend(self.reduce(refined, methods, effort).into_iter().map(|cycle| (cycle, rounds + 1)));
        }
        true
    }

    /// Refines each pair once in each way that keeps their number within bounds.
    fn refine(&mut self, mut pairs: Vec<Pair>, rounds: usize, effort: &Effort) -> Attempt<Vec<Pair>> {
        use Refinement::{ForwardInstantiation, Instantiation, Narrowing, Rewriting};
        let mut has_changed = false;
        for refinement in [Rewriting, Rewriting, Instantiation, Narrowing, ForwardInstantiation] {
            // The first round makes no more cases than it must.
            if rounds == 0 && has_changed && refinement == Narrowing {
                break;
            }
            let (graph, mut refined) = (graph::graph(&pairs, effort)?, Vec::new());
            for (index, pair) in pairs.iter().enumerate() {
                effort.spend(WORK_PER_REFINEMENT * (2 + graph[index].len()))?;
                let room = MOST_PAIRS.saturating_sub(refined.len() + pairs.len() - index) + 1;
                match refinement.apply(self.program, &pairs, &graph, index).filter(|rules| rules.len() <= room) {
                    Some(rules) => {
                        has_changed = true;
                        self.used.insert(refinement.name());
                        refined.extend(rules);
                    }
                    None => refined.push(pair.clone()),
                }
            }
            pairs = refined;
        }
        require(has_changed).map(|()| pairs)
    }
}
