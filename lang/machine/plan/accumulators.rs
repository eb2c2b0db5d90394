//! Functions whose value ends in a list that they are given, as that of `reverse-onto` does.
//!
//! Such a function shows nothing of its value until it has seen all of its input, so narrowing would guess longer inputs
//! for ever. But `f(…, Acc) = t` has no solution once `Acc` is longer than `t`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Plan;
use crate::rules::{ConId, FunId, Head, Term};

#[derive(Default)]
pub struct Accumulators {
    positions: FxHashMap<FunId, usize>,
    /// Those functions, and the ones that end by calling one.
    leading_to_one: FxHashSet<FunId>,
}

impl Accumulators {
    pub fn new(plan: &Plan) -> Accumulators {
        let position = |id: FunId| (0..plan.system[id].parameters.len()).find(|&index| accumulates(plan, id, index));
        let positions: FxHashMap<FunId, usize> =
            plan.trees.keys().filter_map(|&id| Some((id, position(id)?))).collect();
        let mut leading_to_one: FxHashSet<FunId> = positions.keys().copied().collect();
        let mut callers: FxHashMap<FunId, Vec<FunId>> = FxHashMap::default();
        for &id in plan.trees.keys() {
            let callees = plan.rules[&id].iter().filter_map(|rule| rule.right.as_function());
            callees.for_each(|callee| callers.entry(callee).or_default().push(id));
        }
        let mut pending: Vec<FunId> = positions.keys().copied().collect();
        while let Some(id) = pending.pop() {
            leading_to_one.insert(id);
            pending.extend(callers.remove(&id).into_iter().flatten());
        }
        Accumulators { positions, leading_to_one }
    }

    pub fn position(&self, id: FunId) -> Option<usize> {
        self.positions.get(&id).copied()
    }

    pub fn lead_to_one(&self, id: FunId) -> bool {
        self.leading_to_one.contains(&id)
    }
}

/// Each equation gives the parameter, or passes it on to the function itself, and some equation lengthens it first.
fn accumulates(plan: &Plan, id: FunId, position: usize) -> bool {
    let mut grows = false;
    let keeps_it = plan.rules[&id].iter().all(|rule| {
        let is_recursive = rule.right.as_function() == Some(id) && !plan.system.is_partial(&rule.right);
        let passed = if is_recursive { rule.right.argument(position) } else { &rule.right };
        let parameter = &rule.patterns()[position];
        grows |= is_recursive && passed != parameter;
        parameter.as_variable().is_some() && last_tail(passed) == parameter
    });
    keeps_it && grows
}

fn last_tail(mut list: &Term) -> &Term {
    while *list.head() == Head::Constructor(ConId::CONS) {
        list = list.argument(1);
    }
    list
}
