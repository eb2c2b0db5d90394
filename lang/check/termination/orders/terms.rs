//! Terms as orders see them: symbols of fixed arity, variables, and nothing else. Equal terms are one node.

use indexmap::IndexSet;

use crate::rules::{Head, Primitive, Term, VarId};
use crate::stack::deep;

const LARGEST_NUMERAL: u8 = 20;

pub type SymbolId = usize;
pub type NodeId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Symbol {
    /// A successor is `Plus(zero, 1)`.
    pub head: Head,
    pub arity: usize,
    /// Whether it is the root of a dependency pair.
    pub is_marked: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Node {
    Variable(VarId),
    Application(SymbolId, Vec<NodeId>),
}

#[derive(Default)]
pub struct Terms {
    pub symbols: IndexSet<Symbol>,
    /// Each after its arguments.
    pub nodes: IndexSet<Node>,
}

impl Terms {
    pub fn add(&mut self, term: &Term, is_marked: bool) -> NodeId {
        let successor = |zero| Head::Plus(zero, 1u8.into());
        let (head, arguments) = match term.head() {
            &Head::Variable(id) => return self.nodes.insert_full(Node::Variable(id)).0,
            Head::Numeral(_, count) | Head::Plus(_, count) if *count > LARGEST_NUMERAL.into() => return self.unknown(),
            Head::Numeral(zero, value) if !value.is_zero() => {
                (successor(*zero), vec![Term::numeral(*zero, value - 1u8)])
            }
            Head::Plus(zero, count) => {
                (successor(*zero), vec![Term::plus(*zero, term.argument(0).clone(), count - 1u8)])
            }
            &Head::Function(id) if Primitive::without_equations(id).is_some() => return self.unknown(),
            Head::Apply => return self.unknown(),
            head => (head.clone(), term.arguments().to_vec()),
        };
        let symbol = self.symbols.insert_full(Symbol { head, arity: arguments.len(), is_marked }).0;
        let arguments = deep(|| arguments.iter().map(|argument| self.add(argument, false)).collect());
        self.nodes.insert_full(Node::Application(symbol, arguments)).0
    }

    /// A variable that occurs nowhere else, so nothing is known to be above it.
    fn unknown(&mut self) -> NodeId {
        self.nodes.insert_full(Node::Variable(VarId::MAX - self.nodes.len())).0
    }
}
