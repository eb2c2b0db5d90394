//! The arguments that a function evaluates before it does anything else, so that its caller need not suspend them.
//!
//! General code must keep the order of its choices and failures, so the list ends wherever one of those may come.

use rustc_hash::FxHashMap;

use super::{Leaf, Plan, Tree};
use crate::rules::{FunId, Goal, Head, Primitive, Term, VarId};
use crate::stack::deep;

const MOST_LEADING_ARGUMENTS: usize = 64;

/// The parameters that are evaluated first, in order.
#[derive(Clone, Default)]
struct Start {
    order: Vec<VarId>,
    /// Whether nothing else happens.
    is_all: bool,
}

impl Start {
    const NOTHING: Start = Start { order: Vec::new(), is_all: true };

    fn then(mut self, next: impl FnOnce() -> Start) -> Start {
        if self.is_all {
            let next = next();
            let new: Vec<VarId> = next.order.into_iter().filter(|id| !self.order.contains(id)).collect();
            self.order.extend(new);
            self.is_all = next.is_all;
        }
        self
    }

    fn then_anything(self) -> Start {
        Start { is_all: false, ..self }
    }

    fn common(self, other: Start) -> Start {
        let shared = self.order.into_iter().zip(other.order).take_while(|(this, that)| this == that);
        Start { order: shared.map(|(id, _)| id).collect(), is_all: false }
    }
}

pub fn analyse(plan: &Plan) -> FxHashMap<FunId, Vec<usize>> {
    let mut analysis = Analysis { plan, starts: FxHashMap::default() };
    let mut functions: Vec<FunId> = plan.trees.keys().copied().collect();
    functions.sort_unstable();
    functions.into_iter().map(|id| (id, analysis.function(id).order)).collect()
}

struct Analysis<'a> {
    plan: &'a Plan<'a>,
    starts: FxHashMap<FunId, Start>,
}

impl Analysis<'_> {
    /// Nothing is known of a function that starts by calling itself.
    fn function(&mut self, id: FunId) -> Start {
        let plan = self.plan;
        if let Some(known) = self.starts.get(&id) {
            return known.clone();
        }
        self.starts.insert(id, Start::default());
        let may_be_cut_short = plan.simplifiers.contains_key(&id) || plan.parallel.contains(&id);
        let Some(tree) = plan.trees.get(&id).filter(|_| !may_be_cut_short) else { return Start::default() };
        let start = self.tree(&tree.root, plan.system[id].parameters.len().min(MOST_LEADING_ARGUMENTS));
        self.starts.insert(id, start.clone());
        start
    }

    fn tree(&mut self, tree: &Tree, arity: usize) -> Start {
        deep(|| match tree {
            Tree::Leaf(leaf) => self.leaf(leaf, arity),
            Tree::Switch { subject, .. } => variable(*subject, arity).then_anything(),
            Tree::Number(cases) => variable(cases.subject, arity).then_anything(),
            Tree::Evaluate { call, .. } => self.term(call, arity).then_anything(),
            Tree::Or(alternatives) => {
                alternatives.iter().map(|tree| self.tree(tree, arity)).reduce(Start::common).unwrap_or_default()
            }
        })
    }

    fn leaf(&mut self, leaf: &Leaf, arity: usize) -> Start {
        match (leaf.eager.first(), leaf.goals.first()) {
            (Some(&id), _) => variable(id, arity).then_anything(),
            (None, Some(Goal::Equal(call, other))) if call.as_function().is_some() && other.is_constructor_rooted() => {
                self.term(call, arity).then_anything()
            }
            (None, Some(_)) => Start::default(),
            (None, None) => self.term(&leaf.right, arity),
        }
    }

    fn term(&mut self, term: &Term, arity: usize) -> Start {
        let own = match term.head() {
            _ if self.plan.system.is_partial(term) => return Start::NOTHING,
            Head::Variable(id) => return variable(*id, arity),
            Head::If | Head::Apply => Start { order: vec![0], is_all: false },
            Head::Equal => Start { order: vec![0, 1], is_all: false },
            Head::Function(id) if Primitive::of(*id).is_some() => {
                Start { order: (0..term.arguments().len()).collect(), is_all: false }
            }
            Head::Function(id) => deep(|| self.function(*id)),
            _ => return Start::NOTHING,
        };
        let mut start = Start::NOTHING;
        for &position in &own.order {
            start = start.then(|| deep(|| self.term(term.argument(position), arity)));
        }
        if own.is_all { start } else { start.then_anything() }
    }
}

fn variable(id: VarId, arity: usize) -> Start {
    if id < arity { Start { order: vec![id], is_all: true } } else { Start::default() }
}
