//! Where `otherwise` needs no search.
//!
//! Pure code takes the first equation that applies, so a last one needs no guard. But a condition without a value must
//! lead to it, and an argument without one must not. The two cannot be told apart, so the conditions must be total.

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::{has_partial_operation, is_total};
use super::{CaseTree, Plan};
use crate::rules::{Control, FunId, FunctionKind, Goal, Head, Primitive, Rule, System, Term};

pub fn is_guard(system: &System, goal: &Goal) -> bool {
    matches!(goal, Goal::Equal(call, _) if call.as_function().is_some_and(|id| system[id].control == Control::Otherwise))
}

/// The functions of the guards of those definitions that drop their later equations once one applies.
pub fn exclusive_guards(plan: &Plan) -> FxHashSet<FunId> {
    let system = plan.system;
    let is_exclusive = |id: FunId| system[id].kind == FunctionKind::Function && system[id].control == Control::Plain;
    let rules = plan.rules.iter().filter(|(id, _)| is_exclusive(**id)).flat_map(|(_, rules)| rules);
    let guards = rules.flat_map(|rule| &rule.conditions).filter(|goal| is_guard(system, goal));
    guards.filter_map(|goal| goal.terms().into_iter().next()?.as_function()).collect()
}

/// The functions of the guards that pure code can do without.
pub fn needless_guards(plan: &Plan) -> FxHashSet<FunId> {
    let system = plan.system;
    let guards = Vec::from_iter(plan.rules.keys().copied().filter(|&id| system[id].control == Control::Otherwise));
    let mut is_partial = FxHashMap::default();
    let mut may_fail = |id: FunId| {
        let bodies = || plan.rules[&id].iter().flat_map(Rule::body);
        let applies = |term: &Term| term.subterms(Term::has_calls).any(|part| *part.head() == Head::Apply);
        let has_gap = || match system[id].kind {
            FunctionKind::Function => {
                !matches!(id, FunId::OR | FunId::AND) && !is_total(&CaseTree::new(plan, id, true).root)
            }
            _ => system[id].control != Control::Otherwise,
        };
        let fails = || has_gap() || bodies().any(|term| has_partial_operation(term) || applies(term));
        Primitive::of(id).is_none() && *is_partial.entry(id).or_insert_with(fails)
    };
    guards
        .into_iter()
        .filter(|&id| !system.reachable([&Term::call(id, Vec::new())]).into_iter().any(&mut may_fail))
        .collect()
}
