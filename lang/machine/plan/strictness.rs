//! Strictness: which arguments a call is sure to evaluate, so that its caller need not suspend them.
//!
//! Evaluating early must not let a loop overtake a failure or a guess. So an argument counts only if nothing of
//! that kind can come before it. Where no call can fail and none can guess, the order is free.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Leaf, Mode, Plan, Tree};
use crate::rules::{Dialect, FunId, Goal, Head, Term, VarId};
use crate::stack::deep;

/// The first things that an evaluation does.
#[derive(Clone, Debug, PartialEq)]
enum Demand {
    Loops,
    /// Evaluates these parameters in order. If `open`, it then ends with no failure and no guess.
    Evaluates {
        order: Vec<VarId>,
        open: bool,
    },
}

const NOTHING: Demand = Demand::Evaluates { order: Vec::new(), open: true };
const UNKNOWN: Demand = Demand::Evaluates { order: Vec::new(), open: false };
const MOST_STRICT_ARGUMENTS: usize = 64;

pub fn analyse(plan: &Plan) -> FxHashMap<FunId, Vec<usize>> {
    if plan.mode == Mode::Traced {
        return FxHashMap::default();
    }
    // The specifications of REC terminate, so there a failure cannot be overtaken.
    let cannot_fail = || {
        plan.trees.iter().all(|(&id, tree)| {
            !matches!(id, FunId::DIVIDE | FunId::MODULO) && is_total(&tree.root) || matches!(id, FunId::OR | FunId::AND)
        })
    };
    let any_order = plan.is_functional() && (plan.system.dialect == Dialect::Rec || cannot_fail());
    let candidates = plan.trees.keys().filter(|id| !plan.simplifiers.contains_key(id) && !plan.parallel.contains(id));
    let mut analysis =
        Analysis { plan, any_order, arity: 0, summaries: candidates.map(|&id| (id, Demand::Loops)).collect() };

    let mut callers: FxHashMap<FunId, BTreeSet<FunId>> = FxHashMap::default();
    let mut pending: BTreeSet<FunId> = analysis.summaries.keys().copied().collect();
    for &id in &pending {
        plan.system.callees(id).for_each(|callee| _ = callers.entry(callee).or_default().insert(id));
    }
    while let Some(id) = pending.pop_first() {
        analysis.arity = plan.system[id].parameters.len().min(MOST_STRICT_ARGUMENTS);
        let no_match = if any_order { Demand::Loops } else { UNKNOWN };
        let found = analysis.either(analysis.summaries[&id].clone(), analysis.tree(&plan.trees[&id].root, &no_match));
        if analysis.summaries.insert(id, found.clone()) != Some(found) {
            pending.extend(callers.get(&id).into_iter().flatten());
        }
    }
    let orders = analysis
        .summaries
        .into_iter()
        .filter_map(|(id, demand)| if let Demand::Evaluates { order, .. } = demand { Some((id, order)) } else { None });
    orders.collect()
}

fn is_total(tree: &Tree) -> bool {
    deep(|| match tree {
        Tree::Leaf(leaf) => leaf.goals.is_empty(),
        Tree::Switch { cases, is_complete, .. } => *is_complete && cases.iter().all(|(_, _, tree)| is_total(tree)),
        Tree::Number(cases) => {
            cases.is_complete()
                && cases
                    .numerals
                    .iter()
                    .map(|(_, tree)| tree)
                    .chain(cases.rest.iter().map(|rest| &rest.1))
                    .all(is_total)
        }
        Tree::Evaluate { then: trees, .. } | Tree::Or(trees) => trees.iter().any(is_total),
    })
}

struct Analysis<'a> {
    plan: &'a Plan<'a>,
    any_order: bool,
    arity: usize,
    summaries: FxHashMap<FunId, Demand>,
}

impl Analysis<'_> {
    fn then(&self, first: Demand, second: impl FnOnce() -> Demand) -> Demand {
        match first {
            Demand::Evaluates { mut order, open } if open || self.any_order => match second() {
                Demand::Loops => Demand::Loops,
                Demand::Evaluates { order: more, open } => {
                    let new: Vec<VarId> = more.into_iter().filter(|id| !order.contains(id)).collect();
                    order.extend(new);
                    Demand::Evaluates { order, open }
                }
            },
            _ => first,
        }
    }

    fn either(&self, this: Demand, that: Demand) -> Demand {
        match (this, that) {
            (Demand::Loops, other) | (other, Demand::Loops) => other,
            (Demand::Evaluates { order: these, open }, Demand::Evaluates { order: those, open: other_open }) => {
                let open = open && other_open && these == those;
                let order = match self.any_order {
                    true => these.into_iter().filter(|id| those.contains(id)).collect(),
                    false => these
                        .into_iter()
                        .zip(those)
                        .take_while(|(this, that)| this == that)
                        .map(|(this, _)| this)
                        .collect(),
                };
                Demand::Evaluates { order, open }
            }
        }
    }

    fn variable(&self, id: VarId) -> Demand {
        if id < self.arity { Demand::Evaluates { order: vec![id], open: true } } else { UNKNOWN }
    }

    /// A case distinction on what `first` evaluates. It may guess, unless there are no variables.
    fn branch(&self, first: Demand, branches: impl Iterator<Item = Demand>) -> Demand {
        let may_guess = !self.plan.is_functional();
        self.then(first, || {
            if may_guess { UNKNOWN } else { branches.fold(Demand::Loops, |all, branch| self.either(all, branch)) }
        })
    }

    fn tree(&self, tree: &Tree, no_match: &Demand) -> Demand {
        let missing = |is_complete: bool| (!is_complete).then(|| no_match.clone());
        deep(|| match tree {
            Tree::Leaf(leaf) => self.leaf(leaf, no_match),
            Tree::Switch { subject, cases, is_complete } => self.branch(
                self.variable(*subject),
                cases.iter().map(|(_, _, tree)| self.tree(tree, no_match)).chain(missing(*is_complete)),
            ),
            Tree::Number(cases) => {
                let trees = cases.numerals.iter().map(|(_, tree)| tree).chain(cases.rest.iter().map(|rest| &rest.1));
                let looks_inside = cases.bound > 1u8.into();
                let first = self.then(self.variable(cases.subject), || if looks_inside { UNKNOWN } else { NOTHING });
                self.branch(first, trees.map(|tree| self.tree(tree, no_match)).chain(missing(cases.is_complete())))
            }
            Tree::Evaluate { call, then, .. } => self.then(self.term(call), || self.tree(&then[0], no_match)),
            Tree::Or(alternatives) if self.plan.is_functional() => {
                alternatives.iter().rfold(no_match.clone(), |later, tree| self.tree(tree, &later))
            }
            Tree::Or(alternatives) => {
                let common =
                    alternatives.iter().fold(Demand::Loops, |all, tree| self.either(all, self.tree(tree, no_match)));
                if common == Demand::Loops { UNKNOWN } else { self.then(common, || UNKNOWN) }
            }
        })
    }

    fn leaf(&self, leaf: &Leaf, no_match: &Demand) -> Demand {
        let eager =
            leaf.eager.iter().fold(NOTHING, |all, &id| self.then(all, || self.then(self.variable(id), || UNKNOWN)));
        let goals = leaf.goals.iter().rfold(self.term(&leaf.right), |rest, goal| {
            let is_parameter =
                |term: &Term| term.as_variable().is_none_or(|id| id < self.arity) && self.plan.is_functional();
            let sides = match goal {
                Goal::Equal(left, right) | Goal::Differ(left, right) if is_parameter(left) && is_parameter(right) => {
                    self.then(self.term(left), || self.term(right))
                }
                Goal::Equal(call, other) if call.as_function().is_some() && other.is_constructor_rooted() => {
                    self.term(call)
                }
                _ => NOTHING,
            };
            self.then(self.then(sides, || UNKNOWN), || self.either(rest, no_match.clone()))
        });
        self.then(eager, || goals)
    }

    fn term(&self, term: &Term) -> Demand {
        if let Some(conditional) = self.plan.as_conditional(term) {
            return self.term(&conditional);
        }
        let in_order = |positions: &[usize], last: Demand| {
            let arguments =
                positions.iter().fold(NOTHING, |all, &position| self.then(all, || self.term(term.argument(position))));
            self.then(arguments, || last)
        };
        deep(|| match term.head() {
            _ if self.plan.system.is_partial(term) => NOTHING,
            Head::Variable(id) => self.variable(*id),
            Head::If => {
                self.branch(self.term(term.argument(0)), term.arguments()[1..].iter().map(|branch| self.term(branch)))
            }
            Head::Equal => in_order(&[0, 1], UNKNOWN),
            Head::Apply => in_order(&[0], UNKNOWN),
            Head::Function(id) if id.is_arithmetic() => in_order(&[0, 1], UNKNOWN),
            Head::Function(id) => match self.summaries.get(id) {
                Some(Demand::Loops) => Demand::Loops,
                Some(Demand::Evaluates { order, open }) => in_order(order, if *open { NOTHING } else { UNKNOWN }),
                None => UNKNOWN,
            },
            _ => NOTHING,
        })
    }
}
