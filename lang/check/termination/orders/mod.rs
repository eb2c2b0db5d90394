//! Removes dependency pairs by an order on terms, which a SAT solver looks for.
//!
//! No pair may rise in the order, nor any *usable* equation: one that may evaluate a part of a pair's call that the order
//! looks at. The pairs that fall are removed. Conditions are left out, which only makes this harder.

mod circuit;
mod matrices;
mod path_order;
mod terms;

use batsat::Lit;
use indexmap::IndexMap;

use super::effort::{Attempt, Effort};
use super::first_order::Program;
use super::pairs::Pair;
use crate::rules::{Head, Term};
use circuit::Circuit;
use matrices::{Interpretation, Matrices};
use path_order::PathOrder;
use terms::{Node, NodeId, SymbolId, Terms};

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Matrices(Matrices),
    Path,
}

/// An order whose parameters are unknowns of a circuit.
trait Encoding {
    /// That the order looks at this argument.
    fn regards(&mut self, circuit: &mut Circuit, symbol: SymbolId, index: usize) -> Lit;

    /// That `left` is at least `right`, and that it is greater.
    fn compare(&mut self, circuit: &mut Circuit, left: NodeId, right: NodeId, effort: &Effort) -> Attempt<[Lit; 2]>;
}

/// The equations by which a symbol is evaluated, as far as an order needs them.
fn equations(program: &Program, head: &Head) -> Vec<[Term; 2]> {
    let on_variables = |count| Term::new(head.clone(), (0..count).map(Term::variable).collect());
    match head {
        Head::Function(id) => program.rules(*id).iter().map(|rule| [rule.left.clone(), rule.right.clone()]).collect(),
        Head::If => [1, 2].map(|branch| [on_variables(3), Term::variable(branch)]).into(),
        Head::Equal => [true, false].map(|value| [on_variables(2), Term::boole(value)]).into(),
        _ => Vec::new(),
    }
}

impl Order {
    pub const LINEAR: Order =
        Order::Matrices(Matrices { is_arctic: false, side: 1, factor: 2, constant: 3, ceiling: 8 });
    pub const MAXIMA: Order =
        Order::Matrices(Matrices { is_arctic: true, side: 1, factor: 4, constant: 4, ceiling: 9 });
    pub const MATRICES: Order =
        Order::Matrices(Matrices { is_arctic: false, side: 2, factor: 1, constant: 1, ceiling: 4 });
    pub const ARCTIC_MATRICES: Order =
        Order::Matrices(Matrices { is_arctic: true, side: 2, factor: 2, constant: 2, ceiling: 5 });
    pub const WIDE_MATRICES: Order =
        Order::Matrices(Matrices { is_arctic: false, side: 3, factor: 1, constant: 1, ceiling: 4 });

    pub fn name(self) -> &'static str {
        match self {
            Order::Matrices(Matrices { is_arctic: false, side: 1, .. }) => "a polynomial interpretation",
            Order::Matrices(Matrices { is_arctic: false, .. }) => "a matrix interpretation",
            Order::Matrices(_) => "a max-plus interpretation",
            Order::Path => "a path order",
        }
    }

    /// For each pair, whether it may still come again and again.
    pub fn survivors(self, program: &Program, pairs: &[Pair], effort: &Effort) -> Attempt<Vec<bool>> {
        let mut terms = Terms::default();
        let sides = |Pair { left, right, .. }: &Pair| [left, right].map(|side| terms.add(side, true));
        let pairs = Vec::from_iter(pairs.iter().map(sides));
        let mut rules: IndexMap<SymbolId, Vec<[NodeId; 2]>> = IndexMap::new();
        let mut next = 0;
        while let Some(symbol) = terms.symbols.get_index(next).cloned() {
            let own = if symbol.is_marked { Vec::new() } else { equations(program, &symbol.head) };
            effort.spend(100 * own.iter().flatten().map(Term::size).sum::<usize>())?;
            if !own.is_empty() {
                rules.insert(
                    next,
                    own.iter().map(|sides| sides.each_ref().map(|side| terms.add(side, false))).collect(),
                );
            }
            next += 1;
        }
        let mut circuit =
            Circuit::new(if let Order::Matrices(matrices) = self { matrices.ceiling } else { usize::MAX });
        let mut encoding: Box<dyn Encoding> = match self {
            Order::Matrices(matrices) => Box::new(Interpretation::new(matrices, &terms, &mut circuit)),
            Order::Path => Box::new(PathOrder::new(&terms, &mut circuit)),
        };

        let usable: IndexMap<SymbolId, Lit> = rules.keys().map(|&symbol| (symbol, circuit.choice())).collect();
        let remains = Vec::from_iter(pairs.iter().map(|_| circuit.choice()));
        let if_remaining = remains.iter().copied().zip(&pairs);
        let if_usable = rules.iter().flat_map(|(symbol, own)| std::iter::repeat(usable[symbol]).zip(own));
        let mut falls = Vec::new();
        for (is_needed, &[left, right]) in if_remaining.chain(if_usable) {
            let [at_least, greater] = encoding.compare(&mut circuit, left, right, effort)?;
            circuit.demand(&[!is_needed, at_least]);
            falls.push(greater);
            let mut pending = vec![(right, is_needed)];
            while let Some((node, is_seen)) = pending.pop() {
                let Node::Application(symbol, arguments) = &terms.nodes[node] else { continue };
                usable.get(symbol).into_iter().for_each(|&is_usable| circuit.demand(&[!is_seen, is_usable]));
                for (index, &argument) in arguments.iter().enumerate() {
                    let is_regarded = encoding.regards(&mut circuit, *symbol, index);
                    pending.push((argument, circuit.all([is_seen, is_regarded])));
                }
            }
        }
        remove_in_turn(&mut circuit, &Vec::from_iter(remains.into_iter().zip(falls)), effort)
    }
}

/// Finds one order after another with the same clauses, as long as each is no harder than the first. For each pair,
/// `pairs` has that it must not rise, and that it falls.
fn remove_in_turn(circuit: &mut Circuit, pairs: &[(Lit, Lit)], effort: &Effort) -> Attempt<Vec<bool>> {
    let mut survivors = vec![true; pairs.len()];
    let mut remove = |effort: &Effort| {
        let remaining = || pairs.iter().zip(&survivors).filter(|(_, survives)| **survives).map(|(pair, _)| *pair);
        let some_falls = circuit.any(remaining().map(|(_, falls)| falls));
        let assumptions = Vec::from_iter(remaining().map(|(remains, _)| remains).chain([some_falls]));
        let is_found = circuit.solve(&assumptions, effort)?;
        for (survives, (_, falls)) in survivors.iter_mut().zip(pairs).filter(|_| is_found) {
            *survives &= !circuit.holds(*falls);
        }
        Ok(is_found)
    };
    let before = effort.left();
    if remove(effort)? {
        let first = before - effort.left();
        while effort.share(first, &mut remove).unwrap_or(false) {}
    }
    Ok(survivors)
}
