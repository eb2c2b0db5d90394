//! Terms and types as source text, in one spelling.

mod collections;
mod layout;
mod names;
mod notation;
mod types;

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::{Head, System, Term, VarId, Variable};
pub use collections::entries;
use names::Taken;
pub use notation::{APPEND, APPLICATION, LOOSEST, Tightness};
pub use types::show_type;

/// Anything that can be read as a term, such as the machine's heap.
pub trait View {
    type Node: Clone;

    /// The root of `node`. Its arguments are pushed on `arguments`.
    fn unfold(&self, node: &Self::Node, arguments: &mut Vec<Self::Node>) -> Head;

    /// A number that is the same wherever `node` is shared, and that no other term has. Nodes that lie together
    /// should have numbers close together. `None` is always safe, and is required if a bound name is loose in it.
    fn identity(&self, node: &Self::Node) -> Option<usize>;

    /// Whether to set `node` off with `⟦ ⟧`, as traces do with the redex.
    fn is_marked(&self, _node: &Self::Node) -> bool {
        false
    }
}

/// Plain terms, one node of which may be marked.
pub struct Terms<'a>(pub Option<&'a Term>);

impl<'a> View for Terms<'a> {
    type Node = &'a Term;

    fn unfold(&self, node: &&'a Term, arguments: &mut Vec<&'a Term>) -> Head {
        arguments.extend(node.arguments());
        node.head().clone()
    }

    fn identity(&self, node: &&'a Term) -> Option<usize> {
        node.is_closed().then(|| node.identity())
    }

    fn is_marked(&self, node: &&'a Term) -> bool {
        self.0.is_some_and(|marked| marked.is_same_node(node))
    }
}

/// Prints the terms of one answer or message. Variables without a name are numbered as they appear.
#[derive(Clone)]
pub struct Printer<'a> {
    system: &'a System,
    names: FxHashMap<VarId, String>,
    numbered: usize,
}

impl<'a> Printer<'a> {
    pub fn new(system: &'a System) -> Self {
        Printer { system, names: FxHashMap::default(), numbered: 0 }
    }

    /// A printer that calls variables by their names in the source.
    pub fn with_names(system: &'a System, variables: &[Variable]) -> Self {
        let mut printer = Printer::new(system);
        for (id, variable) in variables.iter().enumerate().filter(|(_, variable)| variable.name != "_") {
            printer.name(id, variable.name.clone());
        }
        printer
    }

    pub fn name(&mut self, variable: VarId, name: String) {
        self.names.insert(variable, name);
    }

    /// Calls the variables that stand for the names of a `forall` `y1`, `y2`, …, and gives those spellings.
    pub fn name_quantified(&mut self, variables: &[VarId]) -> Vec<String> {
        if variables.is_empty() {
            return Vec::new();
        }
        let taken = Taken::declared(self.system);
        let names = Vec::from_iter((1..=variables.len()).map(|number| taken.spell('y', number)));
        self.names.extend(variables.iter().copied().zip(names.iter().cloned()));
        names
    }

    fn variable(&mut self, id: VarId) -> &str {
        self.names.entry(id).or_insert_with(|| {
            self.numbered += 1;
            format!("_{}", self.numbered)
        })
    }

    pub fn term(&mut self, term: &Term) -> String {
        self.abridged(&Terms(None), term, usize::MAX)
    }

    /// At most about `length` bytes of `root`, ending in `…` if there is more.
    pub fn abridged<V: View>(&mut self, view: &V, root: V::Node, length: usize) -> String {
        let mut text = String::new();
        let mut within =
            |text: &mut String| if text.len() > length { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        if self.write(view, root, &mut text, &mut within).is_break() || text.len() > length {
            text.truncate(text.floor_char_boundary(length));
            text.push('…');
        }
        text
    }

    /// Appends `root` to `text`. `progress` is called every so often, and may drain the text or give up.
    pub fn write<V: View, Stop>(
        &mut self,
        view: &V,
        root: V::Node,
        text: &mut String,
        progress: &mut dyn FnMut(&mut String) -> ControlFlow<Stop>,
    ) -> ControlFlow<Stop> {
        layout::write(self, view, root, text, progress)
    }
}
