//! The lexicographic path order, on terms from which arguments are filtered out.
//!
//! An argument that is not kept counts as a least constant. A symbol may also stand for its one kept argument.

use batsat::Lit;
use rustc_hash::FxHashMap;

use super::Encoding;
use super::circuit::{Circuit, Number};
use super::terms::{Node, NodeId, SymbolId, Terms};
use crate::check::termination::effort::{Attempt, Effort};
use crate::stack::deep;

const MOST_LEVELS: usize = 12;

struct Status {
    level: Number,
    kept: Vec<Lit>,
    collapses: Lit,
    /// Whether its arguments are compared from the right.
    is_reversed: Lit,
}

pub struct PathOrder<'t> {
    terms: &'t Terms,
    symbols: Vec<Status>,
    known: FxHashMap<(NodeId, NodeId), [Lit; 2]>,
}

impl<'t> PathOrder<'t> {
    pub fn new(terms: &'t Terms, circuit: &mut Circuit) -> Self {
        let status = |arity: usize| {
            let (kept, collapses) = (Vec::from_iter((0..arity).map(|_| circuit.choice())), circuit.choice());
            circuit.demand(&[&kept[..], &[!collapses]].concat());
            for (index, &one) in kept.iter().enumerate() {
                kept[..index].iter().for_each(|&other| circuit.demand(&[!collapses, !one, !other]));
            }
            let level = circuit.number_up_to(terms.symbols.len().min(MOST_LEVELS));
            Status { level, kept, collapses, is_reversed: circuit.choice() }
        };
        let symbols = terms.symbols.iter().map(|symbol| symbol.arity).map(status).collect();
        PathOrder { terms, symbols, known: FxHashMap::default() }
    }

    /// For each argument of `symbol`: that it is kept, and the outcome of its comparison.
    fn each(
        &mut self,
        circuit: &mut Circuit,
        symbol: SymbolId,
        sides: impl Iterator<Item = (NodeId, NodeId)>,
        effort: &Effort,
    ) -> Attempt<Vec<(Lit, [Lit; 2])>> {
        let outcome = |(index, (left, right))| {
            let outcome = deep(|| self.compare(circuit, left, right, effort))?;
            Ok((self.symbols[symbol].kept[index], outcome))
        };
        sides.enumerate().map(outcome).collect()
    }

    /// By the precedence, or else by the arguments in turn.
    fn by_roots(
        &mut self,
        circuit: &mut Circuit,
        [(this, these), (that, those)]: [(SymbolId, &[NodeId]); 2],
        effort: &Effort,
    ) -> Attempt<[Lit; 2]> {
        let shared = self.each(circuit, this, these.iter().copied().zip(those.iter().copied()), effort)?;
        let (own, other, no) = (&self.symbols[this], &self.symbols[that], !circuit.yes);
        let place = |(index, &is_kept): (usize, &Lit)| {
            let (is_own_kept, [at_least, greater]) = shared.get(index).copied().unwrap_or((no, [no; 2]));
            let at_least = circuit.all([is_own_kept, at_least]);
            [circuit.any([!is_kept, at_least]), circuit.all([is_own_kept, is_kept, greater])]
        };
        let places = Vec::from_iter(other.kept.iter().enumerate().map(place));
        let [is_level, is_above] = match this == that {
            true => [circuit.yes, no],
            false => [0, 1].map(|gap| circuit.exceeds(&own.level, &other.level, gap)),
        };
        Ok([circuit.yes, no].map(|if_all_equal| {
            let mut before = |rest, &[at_least, greater]: &[Lit; 2]| {
                let later = circuit.all([at_least, rest]);
                circuit.any([greater, later])
            };
            let forwards = places.iter().rfold(if_all_equal, &mut before);
            let backwards = places.iter().fold(if_all_equal, &mut before);
            let forwards = circuit.all([is_level, !own.is_reversed, !other.is_reversed, forwards]);
            let backwards = circuit.all([is_level, own.is_reversed, other.is_reversed, backwards]);
            circuit.any([is_above, forwards, backwards])
        }))
    }
}

impl Encoding for PathOrder<'_> {
    fn regards(&mut self, _: &mut Circuit, symbol: SymbolId, index: usize) -> Lit {
        self.symbols[symbol].kept[index]
    }

    fn compare(&mut self, circuit: &mut Circuit, left: NodeId, right: NodeId, effort: &Effort) -> Attempt<[Lit; 2]> {
        if left == right {
            return Ok([circuit.yes, !circuit.yes]);
        } else if let Some(&known) = self.known.get(&(left, right)) {
            return Ok(known);
        }
        circuit.charge(effort)?;
        let terms = self.terms;
        let [this, that] = [left, right].map(|node| match &terms.nodes[node] {
            Node::Application(symbol, arguments) => Some((*symbol, &arguments[..])),
            Node::Variable(_) => None,
        });
        let (mut at_least, mut greater) = (Vec::new(), Vec::new());
        if let Some((symbol, arguments)) = this {
            let collapses = self.symbols[symbol].collapses;
            for (is_kept, outcome) in self.each(circuit, symbol, arguments.iter().map(|&part| (part, right)), effort)? {
                at_least.push(circuit.all([is_kept, outcome[0]]));
                greater.extend([circuit.all([is_kept, outcome[1]]), circuit.all([is_kept, outcome[0], !collapses])]);
            }
        }
        if let Some(that @ (symbol, arguments)) = that {
            let collapses = self.symbols[symbol].collapses;
            let parts = self.each(circuit, symbol, arguments.iter().map(|&part| (left, part)), effort)?;
            let over_all = [0, 1].map(|strictly| {
                let over =
                    Vec::from_iter(parts.iter().map(|(is_kept, outcome)| circuit.any([!*is_kept, outcome[strictly]])));
                circuit.all(over)
            });
            at_least.push(circuit.all([collapses, over_all[0]]));
            greater.push(circuit.all([collapses, over_all[1]]));
            if let Some(this) = this {
                let stand = circuit.all([!collapses, !self.symbols[this.0].collapses, over_all[1]]);
                let by_roots = self.by_roots(circuit, [this, that], effort)?;
                at_least.push(circuit.all([stand, by_roots[0]]));
                greater.push(circuit.all([stand, by_roots[1]]));
            }
        }
        let outcome = [circuit.any(at_least), circuit.any(greater)];
        self.known.insert((left, right), outcome);
        Ok(outcome)
    }
}
