//! Finds the equations whose left-hand sides may unify, without trying every pair.
//!
//! A ground one meets its equals by hashing. Only the others go into a discrimination tree, so a table needs none.

use rustc_hash::FxHashMap;

use super::{Head, Rule, Term};

/// A root with its arity. `None` stands for any term.
type Key<'a> = Option<(&'a Head, usize)>;

fn key(term: &Term) -> Key<'_> {
    let is_rigid = term.is_constructor_rooted() && !matches!(term.head(), Head::Plus(..));
    is_rigid.then(|| (term.head(), term.arguments().len()))
}

fn is_ground(rule: &Rule) -> bool {
    !rule.left.has_variables() && !rule.patterns().iter().any(Term::has_calls)
}

#[derive(Default)]
struct Node<'a> {
    children: FxHashMap<Key<'a>, usize>,
    rules: Vec<usize>,
}

/// A discrimination tree over patterns in preorder.
struct Tree<'a> {
    nodes: Vec<Node<'a>>,
    /// The order of the arguments. A variable visits every branch, so those that are seldom one come first.
    columns: Vec<usize>,
}

impl<'a> Tree<'a> {
    fn of_open_rules(rules: &[&'a Rule]) -> Self {
        let mut columns = Vec::from_iter(0..rules.first().map_or(0, |rule| rule.patterns().len()));
        columns
            .sort_by_cached_key(|&column| rules.iter().filter(|rule| key(&rule.patterns()[column]).is_none()).count());
        let mut tree = Tree { nodes: vec![Node::default()], columns };
        for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| !is_ground(rule)) {
            let mut node = 0;
            for (key, _) in tree.flatten(rule) {
                let fresh = tree.nodes.len();
                node = *tree.nodes[node].children.entry(key).or_insert(fresh);
                tree.nodes.resize_with(fresh.max(node + 1), Node::default);
            }
            tree.nodes[node].rules.push(index);
        }
        tree
    }

    /// Each symbol in preorder, with the position that follows its subterm.
    fn flatten(&self, rule: &'a Rule) -> Vec<(Key<'a>, usize)> {
        let mut symbols = Vec::new();
        let mut pending: Vec<&Term> = self.columns.iter().rev().map(|&column| &rule.patterns()[column]).collect();
        while let Some(term) = pending.pop() {
            symbols.push((key(term), 0));
            pending.extend(term.arguments().iter().rev().filter(|_| key(term).is_some()));
        }
        for position in (0..symbols.len()).rev() {
            let arity = symbols[position].0.map_or(0, |(_, arity)| arity);
            symbols[position].1 = (0..arity).fold(position + 1, |next, _| symbols[next].1);
        }
        symbols
    }

    /// The rules in the tree that may overlap with `rule`.
    fn candidates(&self, rule: &'a Rule) -> Vec<usize> {
        let mut found = Vec::new();
        if self.nodes.len() == 1 {
            return found;
        }
        let symbols = self.flatten(rule);
        // A node, a position in `symbols`, and how many of the tree's subterms a variable has yet to cover.
        let mut pending = vec![(0, 0, 0)];
        while let Some((node, position, skip)) = pending.pop() {
            let Node { children, rules } = &self.nodes[node];
            match symbols.get(position) {
                _ if skip > 0 => pending.extend(
                    children.iter().map(|(key, &child)| (child, position, skip - 1 + key.map_or(0, |key| key.1))),
                ),
                None => found.extend_from_slice(rules),
                Some((None, _)) => pending.push((node, position + 1, 1)),
                Some((key, after)) => {
                    pending.extend(children.get(key).map(|&child| (child, position + 1, 0)));
                    pending.extend(children.get(&None).map(|&child| (child, *after, 0)));
                }
            }
        }
        found
    }
}

/// Pairs `(earlier, later)` of one function's rules that include every overlap. Only unification can confirm one.
pub fn overlapping_pairs<'a>(rules: &'a [&'a Rule]) -> impl Iterator<Item = (usize, usize)> {
    let tree = Tree::of_open_rules(rules);
    // The last ground rule with each left-hand side, and for each ground rule the one like it before.
    let mut last_equal: FxHashMap<&Term, usize> = FxHashMap::default();
    let mut previous_equal: FxHashMap<usize, usize> = FxHashMap::default();
    // For an open rule that is still to come, the ground ones that have met it.
    let mut met_by: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    rules.iter().enumerate().flat_map(move |(index, rule)| {
        let (mut found, to_come): (Vec<_>, Vec<_>) = tree.candidates(rule).into_iter().partition(|&open| open < index);
        if is_ground(rule) {
            previous_equal.extend(last_equal.insert(&rule.left, index).map(|previous| (index, previous)));
            found.extend(std::iter::successors(previous_equal.get(&index), |equal| previous_equal.get(equal)));
            to_come.into_iter().for_each(|open| met_by.entry(open).or_default().push(index));
        } else {
            found.extend(met_by.remove(&index).into_iter().flatten());
        }
        found.sort_unstable();
        found.into_iter().map(move |earlier| (earlier, index))
    })
}
