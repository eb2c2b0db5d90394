//! Terms with their sharing, in one array of 32-bit cells.
//!
//! A term without arguments is a single cell. Any other is a cell that points to a node: its root, the number of its
//! arguments, and a cell for each.

use std::convert::Infallible;

use rustc_hash::FxHashMap;

use crate::rules::print::View;
use crate::rules::{ConId, FunId, Head, Literal, Term};
use crate::stack::deep;

/// With its top bit set, the position of a node. Otherwise a root: a tag of three bits, and a number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell(u32);

const POINTER: u32 = 1 << 31;
const TAG_SHIFT: u32 = 28;
const NUMBER_LIMIT: usize = 1 << TAG_SHIFT;

const CONSTRUCTOR: u32 = 0;
const FUNCTION: u32 = 1;
const VARIABLE: u32 = 2;
const NUMERAL: u32 = 3;
const CHARACTER: u32 = 4;
/// An index into the rare roots.
const RARE: u32 = 5;

/// Where the arguments start in a node.
const FIRST_ARGUMENT: usize = 2;

impl Cell {
    fn root(tag: u32, number: usize) -> Option<Cell> {
        (number < NUMBER_LIMIT).then_some(Cell(tag << TAG_SHIFT | number as u32))
    }

    fn node(self) -> Option<usize> {
        (self.0 & POINTER != 0).then_some((self.0 & !POINTER) as usize)
    }

    /// The default cell is none, so it can stand for a node that is missing.
    pub fn is_node(self) -> bool {
        self.node().is_some()
    }
}

#[derive(Debug, Default)]
pub struct Graph {
    cells: Vec<Cell>,
    /// The roots that do not fit in a cell.
    rare: Vec<Head>,
}

impl Graph {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.rare[..])
    }

    /// A term whose arguments are yet to be [set](Graph::set), and the place of the first. `None` if the graph is full.
    #[inline]
    pub fn add(&mut self, head: Head, arity: usize) -> Option<(Cell, usize)> {
        let (root, node) = (self.encode(head)?, self.cells.len());
        if arity == 0 {
            return Some((root, node));
        }
        let end = node + FIRST_ARGUMENT + arity;
        if end >= POINTER as usize {
            return None;
        }
        self.cells.extend([root, Cell(arity as u32)]);
        self.cells.resize(end, Cell::default());
        Some((Cell(POINTER | node as u32), node + FIRST_ARGUMENT))
    }

    #[inline]
    pub fn set(&mut self, place: usize, argument: Cell) {
        self.cells[place] = argument;
    }

    #[inline]
    fn encode(&mut self, head: Head) -> Option<Cell> {
        let common = match &head {
            Head::Constructor(id) => Cell::root(CONSTRUCTOR, id.0),
            Head::Function(id) => Cell::root(FUNCTION, id.0),
            Head::Variable(id) => Cell::root(VARIABLE, *id),
            Head::Numeral(ConId::ZERO, value) => usize::try_from(value).ok().and_then(|n| Cell::root(NUMERAL, n)),
            Head::Literal(Literal::Character(character)) => Cell::root(CHARACTER, *character as usize),
            _ => None,
        };
        common.or_else(|| {
            self.rare.push(head);
            Cell::root(RARE, self.rare.len() - 1)
        })
    }

    #[inline]
    fn decode(&self, root: Cell) -> Head {
        let number = root.0 as usize % NUMBER_LIMIT;
        match root.0 >> TAG_SHIFT {
            CONSTRUCTOR => Head::Constructor(ConId(number)),
            FUNCTION => Head::Function(FunId(number)),
            VARIABLE => Head::Variable(number),
            NUMERAL => Head::Numeral(ConId::ZERO, number.into()),
            CHARACTER => {
                Head::Literal(Literal::Character(char::from_u32(number as u32).unwrap_or(char::REPLACEMENT_CHARACTER)))
            }
            _ => self.rare[number].clone(),
        }
    }

    #[inline]
    pub fn parts(&self, term: Cell) -> (Head, &[Cell]) {
        let Some(node) = term.node() else { return (self.decode(term), &[]) };
        let arity = self.cells[node + 1].0 as usize;
        (self.decode(self.cells[node]), &self.cells[node + FIRST_ARGUMENT..][..arity])
    }

    /// The declared constructors and functions of a term, in the order in which it is read.
    pub fn declarations(&self, term: Cell) -> impl Iterator<Item = Head> {
        let mut pending = vec![term];
        let heads = std::iter::from_fn(move || {
            let (head, arguments) = self.parts(pending.pop()?);
            pending.extend(arguments.iter().rev());
            Some(head)
        });
        heads.filter_map(|head| match head {
            Head::Constructor(id) | Head::Curried(id) | Head::Numeral(id, _) | Head::Plus(id, _) => {
                Some(Head::Constructor(id))
            }
            Head::Function(_) => Some(head),
            Head::Variable(_) | Head::Bound(_) | Head::Literal(_) => None,
            Head::If | Head::Equal | Head::Apply | Head::Lambda(_) => None,
        })
    }

    pub fn reader<T>(&self) -> Reader<'_, T> {
        Reader { graph: self, known: FxHashMap::default() }
    }
}

impl View for Graph {
    type Node = Cell;

    #[inline]
    fn unfold(&self, node: &Cell, arguments: &mut Vec<Cell>) -> Head {
        let (head, parts) = self.parts(*node);
        arguments.extend_from_slice(parts);
        head
    }

    fn identity(&self, node: &Cell) -> Option<usize> {
        node.node()
    }
}

/// Turns cells into terms of another kind, which share what they share.
pub struct Reader<'g, T> {
    graph: &'g Graph,
    known: FxHashMap<u32, T>,
}

impl<T: Clone> Reader<'_, T> {
    pub fn fold<Stop>(
        &mut self,
        cell: Cell,
        build: &mut impl FnMut(Head, Vec<T>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        if let Some(known) = self.known.get(&cell.0) {
            return Ok(known.clone());
        }
        let (head, arguments) = self.graph.parts(cell);
        let arguments =
            deep(|| arguments.iter().map(|&argument| self.fold(argument, build)).collect::<Result<_, _>>())?;
        let term = build(head, arguments)?;
        self.known.insert(cell.0, term.clone());
        Ok(term)
    }
}

impl Reader<'_, Term> {
    pub fn term(&mut self, cell: Cell) -> Term {
        let Ok(term) = self.fold::<Infallible>(cell, &mut |head, arguments| Ok(Term::new(head, arguments)));
        term
    }
}
