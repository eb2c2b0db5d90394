//! Relations that start by calling themselves on nothing smaller, and so search for ever unless they are tabled.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::rules::{Control, FunId, FunctionKind, Goal, Rule, System, Term};
use crate::text::{Code, Fix, Problem};

/// One warning for each set of `functions` that are left-recursive together.
pub fn warnings(system: &System, functions: impl Iterator<Item = FunId>) -> Vec<Problem> {
    let is_open = |id: &FunId| system[*id].kind == FunctionKind::Relation && system[*id].control == Control::Plain;
    let mut graph = DiGraph::<FunId, &Rule>::new();
    let nodes: FxHashMap<FunId, NodeIndex> = functions.filter(is_open).map(|id| (id, graph.add_node(id))).collect();
    for caller in graph.node_indices() {
        for rule in &system[graph[caller]].rules {
            first_call(rule)
                .and_then(|id| nodes.get(&id))
                .into_iter()
                .for_each(|&to| _ = graph.add_edge(caller, to, rule));
        }
    }
    let warning = |group: Vec<NodeIndex>| {
        let first = *group.iter().min()?;
        let rule = graph[group.iter().find_map(|&callee| graph.find_edge(first, callee))?];
        let name = &system[graph[first]].name;
        let problem = Problem::warning(Code::LeftRecursion, rule.span, format!("`{name}` is left-recursive"));
        let hint = format!("a search for all its answers never ends; declare it as `tabled relation {name}`");
        Some(
            problem
                .label("the first goal leads back to it, with nothing taken apart")
                .hint(hint)
                .fix(Fix::modifier(system[graph[first]].span, "tabled")),
        )
    };
    kosaraju_scc(&graph).into_iter().filter_map(warning).collect()
}

/// What the first goal calls, if its arguments are only those of the head and new variables.
fn first_call(rule: &Rule) -> Option<FunId> {
    let Goal::Equal(call, _) = rule.conditions.first()? else { return None };
    let is_new = |argument: &Term| argument.as_variable().is_some_and(|id| !rule.left.contains(id));
    let is_kept = |pattern: &Term| pattern.as_variable().is_some() || call.arguments().contains(pattern);
    let is_no_smaller = |argument: &Term| is_new(argument) || rule.patterns().contains(argument);
    call.as_function().filter(|_| rule.patterns().iter().all(is_kept) && call.arguments().iter().all(is_no_smaller))
}
