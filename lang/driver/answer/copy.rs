//! Copying terms out of an engine's store.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::graph::{Cell, Graph};
use crate::driver::{Halt, Meter, Outcome};
use crate::rules::print::View;
use crate::rules::{Head, VarId};

/// A small answer is quicker to copy as a tree.
const MOST_UNSHARED_NODES: usize = 64;
const NODES_BETWEEN_CHECKS: usize = 1024;
const PAGE: usize = 256;

/// The copy of each node, by its identity. Neighbours in a store fall on one page, so few look-ups hash anything.
#[derive(Default)]
struct Copies {
    cells: Vec<Cell>,
    /// Where each page starts among the cells.
    pages: FxHashMap<usize, usize>,
    latest: Option<(usize, usize)>,
}

impl Copies {
    #[inline]
    fn place(&mut self, identity: usize) -> usize {
        let page = identity / PAGE;
        let start = match self.latest {
            Some((latest, start)) if latest == page => start,
            _ => *self.pages.entry(page).or_insert_with(|| {
                self.cells.resize(self.cells.len() + PAGE, Cell::default());
                self.cells.len() - PAGE
            }),
        };
        self.latest = Some((page, start));
        start + identity % PAGE
    }
}

pub struct Copier<'c, V: View> {
    view: &'c V,
    pub graph: Graph,
    /// The store's variables. In the graph, each is its index here.
    pub variables: IndexSet<VarId, FxBuildHasher>,
    copies: Copies,
    visits: usize,
    /// Nodes to copy, each with the place of the argument that it is.
    pending: Vec<(V::Node, usize)>,
    arguments: Vec<V::Node>,
}

impl<'c, V: View> Copier<'c, V> {
    pub fn new(view: &'c V) -> Self {
        Copier {
            view,
            graph: Graph::default(),
            variables: IndexSet::default(),
            copies: Copies::default(),
            visits: 0,
            pending: Vec::new(),
            arguments: Vec::new(),
        }
    }

    pub fn copy(&mut self, root: &V::Node, meter: &Meter) -> Result<Cell, Halt> {
        let before = self.visits;
        let copy = self.start(root, meter)?;
        while let Some((node, place)) = self.pending.pop() {
            let argument = self.start(&node, meter)?;
            self.graph.set(place, argument);
        }
        meter.work.spend(self.visits - before);
        Ok(copy)
    }

    pub fn into_graph(self) -> Graph {
        self.graph
    }

    /// Copies the root of `node`, and leaves its arguments pending.
    #[inline]
    fn start(&mut self, node: &V::Node, meter: &Meter) -> Result<Cell, Halt> {
        self.visit(meter)?;
        let identity = if self.visits > MOST_UNSHARED_NODES { self.view.identity(node) } else { None };
        let record = identity.map(|identity| self.copies.place(identity));
        if let Some(known) = record.map(|place| self.copies.cells[place]).filter(|cell| cell.is_node()) {
            return Ok(known);
        }

        let head = match self.view.unfold(node, &mut self.arguments) {
            Head::Variable(id) => Head::Variable(self.variables.insert_full(id).0),
            head @ Head::Plus(..) => self.fold_successors(head, meter)?,
            head => head,
        };
        let (copy, first) = self.graph.add(head, self.arguments.len()).ok_or(Halt::Limit(Outcome::MemoryLimit))?;
        while let Some(argument) = self.arguments.pop() {
            self.pending.push((argument, first + self.arguments.len()));
        }
        if let Some(place) = record {
            self.copies.cells[place] = copy;
        }
        Ok(copy)
    }

    /// Makes one root of a run of successors, whose first argument has been unfolded.
    fn fold_successors(&mut self, mut head: Head, meter: &Meter) -> Result<Head, Halt> {
        while let Head::Plus(zero, count) = &head
            && let Some(rest) = self.arguments.pop()
        {
            self.visit(meter)?;
            head = match self.view.unfold(&rest, &mut self.arguments) {
                Head::Numeral(_, more) => Head::Numeral(*zero, count + more),
                Head::Plus(_, more) => Head::Plus(*zero, count + more),
                _ => {
                    self.arguments.clear();
                    self.arguments.push(rest);
                    break;
                }
            };
        }
        Ok(head)
    }

    #[inline]
    fn visit(&mut self, meter: &Meter) -> Result<(), Halt> {
        self.visits += 1;
        if !self.visits.is_multiple_of(NODES_BETWEEN_CHECKS) {
            return Ok(());
        }
        let scratch = size_of_val(&self.copies.cells[..]) + size_of_val(&self.pending[..]);
        meter.check_room((self.graph.bytes() + scratch) as u64)
    }
}
