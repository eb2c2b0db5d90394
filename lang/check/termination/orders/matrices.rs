//! Each symbol stands for a linear map on vectors. With vectors of one entry, that is a linear polynomial.
//!
//! The entries are natural numbers (Endrullis, Waldmann and Zantema), or *arctic* ones (Koprowski and Waldmann): these
//! include minus infinity, their sum is the maximum, and their product is the sum.

use std::collections::BTreeMap;
use std::rc::Rc;

use batsat::Lit;

use super::Encoding;
use super::circuit::{Circuit, Number};
use super::terms::{Node, NodeId, SymbolId, Terms};
use crate::check::termination::effort::{Attempt, Effort};
use crate::rules::VarId;

#[derive(Clone, Copy, PartialEq)]
pub struct Matrices {
    pub is_arctic: bool,
    pub side: usize,
    /// The largest entry of a matrix and of a constant vector, as the circuit holds them.
    pub factor: usize,
    pub constant: usize,
    pub ceiling: usize,
}

/// The coefficient of each entry of each variable. `None` has the constant.
type Form = BTreeMap<Option<(VarId, usize)>, Number>;

/// How one entry of a symbol's value is made.
struct Line {
    constant: Number,
    /// For each entry of each argument.
    factors: Vec<Vec<Number>>,
}

pub struct Interpretation<'t> {
    matrices: Matrices,
    terms: &'t Terms,
    /// A marked symbol has only a first entry.
    symbols: Vec<Vec<Line>>,
    values: Vec<Rc<[Form]>>,
}

impl<'t> Interpretation<'t> {
    pub fn new(matrices: Matrices, terms: &'t Terms, circuit: &mut Circuit) -> Self {
        let mut symbols = Vec::new();
        for symbol in &terms.symbols {
            let line = |_| {
                let mut factors = |_| (0..matrices.side).map(|_| circuit.number_up_to(matrices.factor)).collect();
                let factors = (0..symbol.arity).map(&mut factors).collect();
                Line { factors, constant: circuit.number_up_to(matrices.constant) }
            };
            let lines = Vec::from_iter((0..if symbol.is_marked { 1 } else { matrices.side }).map(line));
            if matrices.is_arctic {
                // The first entry of a value is never minus infinity, so it cannot fall for ever.
                let Line { constant, factors } = &lines[0];
                circuit.demand(&Vec::from_iter(factors.iter().map(|row: &Vec<Number>| row[0][0]).chain([constant[0]])));
            }
            symbols.push(lines);
        }
        Interpretation { matrices, terms, symbols, values: Vec::new() }
    }

    fn value(&self, circuit: &mut Circuit, node: &Node) -> Rc<[Form]> {
        let (symbol, arguments) = match node {
            Node::Application(symbol, arguments) => (*symbol, arguments),
            &Node::Variable(id) => {
                let entry = |entry| Form::from([(Some((id, entry)), circuit.constant(1))]);
                return (0..self.matrices.side).map(entry).collect();
            }
        };
        let entry = |line: &Line| {
            let mut form = Form::from([(None, line.constant.clone())]);
            let inputs =
                line.factors.iter().zip(arguments).flat_map(|(row, &node)| row.iter().zip(&*self.values[node]));
            for (factor, input) in inputs {
                for (&unknown, coefficient) in input {
                    let total = form.entry(unknown).or_default();
                    *total = if self.matrices.is_arctic {
                        let product = circuit.arctic_times(factor, coefficient);
                        circuit.maximum(total, &product)
                    } else {
                        let product = circuit.times(factor, coefficient);
                        circuit.plus(total, &product)
                    };
                }
            }
            form
        };
        self.symbols[symbol].iter().map(entry).collect()
    }
}

impl Encoding for Interpretation<'_> {
    fn regards(&mut self, circuit: &mut Circuit, symbol: SymbolId, index: usize) -> Lit {
        circuit.any(self.symbols[symbol].iter().flat_map(|line| &line.factors[index]).map(|factor| factor[0]))
    }

    fn compare(&mut self, circuit: &mut Circuit, left: NodeId, right: NodeId, effort: &Effort) -> Attempt<[Lit; 2]> {
        while self.values.len() <= left.max(right) {
            self.values.push(self.value(circuit, &self.terms.nodes[self.values.len()]));
            circuit.charge(effort)?;
        }
        let is_pair =
            matches!(self.terms.nodes[left], Node::Application(symbol, _) if self.terms.symbols[symbol].is_marked);
        let (mut at_least, mut greater) = (Vec::new(), Vec::from_iter((!is_pair).then_some(!circuit.yes)));
        for (these, those) in self.values[left].iter().zip(&*self.values[right]) {
            for (unknown, that) in those {
                let this = these.get(unknown).map_or(&[][..], |this| this);
                at_least.push(circuit.exceeds(this, that, 0));
                if is_pair && (self.matrices.is_arctic || unknown.is_none()) {
                    let is_absent = if self.matrices.is_arctic { !circuit.reaches(that, 1) } else { !circuit.yes };
                    let exceeds = circuit.exceeds(this, that, 1);
                    greater.push(circuit.any([exceeds, is_absent]));
                }
            }
        }
        Ok([circuit.all(at_least), circuit.all(greater)])
    }
}
