//! What is known about each variable on the path to the code in hand.

use rustc_hash::FxHashMap;

use crate::machine::core::{Atom, Value, Var};
use crate::rules::Term;

/// So many of the newest facts are searched for a value that is about to be built again.
const REUSED_FACTS: usize = 32;

#[derive(Clone)]
pub enum Fact {
    /// Suspended by this procedure, and not yet forced by it.
    Suspended,
    Evaluated,
    /// Evaluated, and without parts.
    Flat,
    Constant(Term),
    /// A constructor, successors or a closure.
    Built(Value, Vec<Atom>),
}

#[derive(Default)]
pub struct Facts {
    known: FxHashMap<Var, Fact>,
    /// What each new fact has replaced.
    trail: Vec<(Var, Option<Fact>)>,
}

impl Facts {
    pub fn about(&self, atom: &Atom) -> Option<&Fact> {
        self.known.get(&atom.as_var()?)
    }

    pub fn learn(&mut self, var: Var, fact: Fact) {
        self.trail.push((var, self.known.insert(var, fact)));
    }

    pub fn is_evaluated(&self, atom: &Atom) -> bool {
        atom.as_var().is_none() || !matches!(self.about(atom), None | Some(Fact::Suspended))
    }

    pub fn is_suspended(&self, atom: &Atom) -> bool {
        matches!(self.about(atom), Some(Fact::Suspended))
    }

    /// Whether its root is known.
    pub fn is_known(&self, atom: &Atom) -> bool {
        atom.as_var().is_none() || matches!(self.about(atom), Some(Fact::Built(..)))
    }

    pub fn learn_evaluated(&mut self, atom: &Atom) {
        if let Some(var) = atom.as_var().filter(|_| !self.is_evaluated(atom)) {
            self.learn(var, Fact::Evaluated);
        }
    }

    /// A variable that already holds this value.
    pub fn holder(&self, value: &Value, operands: &[Atom]) -> Option<Var> {
        let holds = |var: &Var| matches!(&self.known[var], Fact::Built(built, of) if built == value && of == operands);
        self.trail.iter().rev().take(REUSED_FACTS).map(|&(var, _)| var).find(holds)
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for (var, earlier) in self.trail.drain(mark..).rev() {
            match earlier {
                Some(fact) => self.known.insert(var, fact),
                None => self.known.remove(&var),
            };
        }
    }
}
