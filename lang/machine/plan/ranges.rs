//! What a query must be ready for if its variables may have ranges.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Plan;
use crate::rules::{FunId, FunctionKind, Goal, Primitive, Query, Ranging, Rule, Sort, Term, Type, TypeHead, TypeId};

#[derive(Default)]
pub struct Ranges {
    /// The functions that general code calls as constraints, each with the sort of its integers if its type tells that.
    pub functions: FxHashMap<FunId, (Ranging, Option<Sort>)>,
    /// Those that reach no recursion.
    pub finite: FxHashSet<FunId>,
    /// Whether every term has a value.
    pub is_total: bool,
}

fn sort_of(ty: &Type) -> Option<Sort> {
    match ty.head() {
        TypeHead::Data(TypeId::NUMBER) => Some(Sort::Number),
        TypeHead::Data(TypeId::INT) => Some(Sort::Int),
        TypeHead::Data(TypeId::LIST) => sort_of(&ty.arguments()[0]),
        _ => None,
    }
}

impl Ranges {
    /// Without any `in`, only an unbound `int` gets a range. It is then enough that no solution is given twice.
    pub fn new(plan: &Plan, query: &Query) -> Ranges {
        let system = plan.system;
        let reached = Vec::from_iter(system.ranging.iter().filter(|(id, _)| plan.rules.contains_key(id)));
        let has_ranges = reached.iter().any(|(_, kind)| kind.gives_ranges());
        let has_ints = plan.rules.keys().any(|&id| matches!(Primitive::of(id), Some(Primitive::On(Sort::Int, _))));
        let entry = |(&id, &kind): (&FunId, &Ranging)| {
            let sort = system[id].parameters.last().and_then(sort_of);
            let is_needed = match kind {
                Ranging::Objective => true,
                Ranging::Min | Ranging::Max => has_ranges && sort.is_some() && is_scalar(&system[id].result),
                Ranging::Element => sort.is_some() && is_scalar(&system[id].result),
                _ => has_ranges || has_ints && kind.is_connective(),
            };
            is_needed.then_some((id, (kind, sort)))
        };
        let functions = FxHashMap::from_iter(reached.into_iter().filter_map(entry));
        if !functions.values().any(|(kind, _)| kind.is_connective()) {
            return Ranges { functions, ..Ranges::default() };
        }
        Ranges {
            functions,
            finite: finite_functions(plan),
            is_total: !plan.can_fail && !has_partial_terms(plan, query),
        }
    }
}

fn is_scalar(ty: &Type) -> bool {
    ty.head() != TypeHead::Data(TypeId::LIST)
}

fn finite_functions(plan: &Plan) -> FxHashSet<FunId> {
    let (mut callers, mut open) = (FxHashMap::<FunId, Vec<FunId>>::default(), FxHashMap::default());
    for (&id, rules) in &plan.rules {
        let bodies = rules.iter().filter(|_| Primitive::of(id).is_none()).flat_map(Rule::body);
        let callees = FxHashSet::from_iter(bodies.flat_map(Term::functions));
        callees.iter().for_each(|&callee| callers.entry(callee).or_default().push(id));
        open.insert(id, callees.len());
    }
    let mut finite = Vec::from_iter(open.iter().filter(|(_, count)| **count == 0).map(|(&id, _)| id));
    let mut next = 0;
    while let Some(id) = finite.get(next) {
        for caller in callers.remove(id).unwrap_or_default() {
            let count = open.entry(caller).or_insert(1);
            *count -= 1;
            finite.extend((*count == 0).then_some(caller));
        }
        next += 1;
    }
    finite.into_iter().collect()
}

/// Whether anything but a `function` is called other than as a goal.
fn has_partial_terms(plan: &Plan, query: &Query) -> bool {
    let has_search = |term: &Term| term.functions().any(|id| plan.system[id].kind != FunctionKind::Function);
    let in_goal = |goal: &Goal| match goal {
        Goal::Equal(call, value) if value.as_boole() == Some(true) => call.arguments().iter().any(has_search),
        _ => goal.terms().into_iter().any(has_search),
    };
    let rules = || plan.rules.values().flatten();
    rules().map(|rule| &rule.right).chain([&query.value]).any(has_search)
        || rules().flat_map(|rule| &rule.conditions).chain(&query.goals).any(in_goal)
}
