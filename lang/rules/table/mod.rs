//! Ground facts, packed as bytes, with the indices that have been asked for.

mod cell;
mod index;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

pub use cell::{Token, write_string, write_term};
pub use index::{Index, Key, Rest, Selection};

use super::{FunId, Rule, System, Term};
use crate::text::Span;
use cell::{read_count, read_terms, write_count};

/// Where a row starts among the bytes of its table.
pub type RowId = u32;

#[derive(Debug, Default)]
pub struct Table {
    /// The arguments, and then the value unless that is always `true`.
    width: usize,
    /// Row by row, each cell after its length.
    bytes: Vec<u8>,
    cell_count: usize,
    longest_cell: usize,
    /// What stands for the place of each fact.
    span: Span,
    indices: Mutex<FxHashMap<Selection, Arc<Index>>>,
    rules: OnceLock<Vec<Rule>>,
}

impl Table {
    pub const MOST_BYTES: u64 = RowId::MAX as u64;

    /// `width` is at least one.
    pub fn new(width: usize, span: Span, expected_bytes: usize) -> Table {
        let mut bytes = Vec::new();
        // Growing by copies would leave as much again behind. What is not used is never touched.
        _ = bytes.try_reserve(expected_bytes);
        Table { width, bytes, span, ..Table::default() }
    }

    /// There is at least one, and all are ground.
    pub fn of_facts(facts: &[Rule]) -> Table {
        let arity = facts[0].patterns().len();
        let has_values = arity == 0 || facts.iter().any(|fact| fact.right.as_boole() != Some(true));
        let (mut table, mut cell) = (Table::new(arity + usize::from(has_values), facts[0].span, 0), Vec::new());
        for term in facts.iter().flat_map(|fact| fact.patterns().iter().chain(has_values.then_some(&fact.right))) {
            write_term(&mut cell, term);
            table.push(&mut cell);
        }
        table
    }

    /// Adds the next cell, and empties `cell`.
    #[inline]
    pub fn push(&mut self, cell: &mut Vec<u8>) {
        (self.cell_count, self.longest_cell) = (self.cell_count + 1, self.longest_cell.max(cell.len()));
        write_count(&mut self.bytes, cell.len() as u64);
        self.bytes.append(cell);
    }

    pub fn len(&self) -> usize {
        self.cell_count / self.width
    }

    pub fn longest_cell(&self) -> usize {
        self.longest_cell
    }

    /// In bytes, without the indices. It is also where the last row ends.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub fn cells(&self, row: RowId) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.bytes[row as usize..];
        (0..self.width).map(move |_| take_cell(&mut rest))
    }

    pub fn cell(&self, row: RowId, column: usize) -> &[u8] {
        self.cells(row).nth(column).unwrap_or_default()
    }

    /// Where the next row starts.
    #[inline]
    pub fn after(&self, row: RowId) -> RowId {
        let mut rest = &self.bytes[row as usize..];
        (0..self.width).for_each(|_| _ = take_cell(&mut rest));
        (self.bytes.len() - rest.len()) as RowId
    }

    pub fn rows(&self) -> impl Iterator<Item = RowId> {
        let mut next = 0;
        (0..self.len()).map(move |_| {
            let row = next;
            next = self.after(row);
            row
        })
    }

    /// False if the row is seen to differ from `keys`.
    #[inline]
    pub fn admits(&self, row: RowId, keys: &[Key]) -> bool {
        let mut rest = &self.bytes[row as usize..];
        keys.iter().all(|key| key.admits(take_cell(&mut rest)))
    }

    /// Reads a byte of each of the first few `rows`, so that their misses of the cache overlap.
    #[inline]
    pub fn fetch(&self, rows: &[RowId]) {
        std::hint::black_box(rows.iter().take(8).fold(0, |sum, &row| sum ^ self.bytes[row as usize]));
    }

    /// It is made when first asked for, and later queries share it.
    pub fn index(&self, selection: Selection) -> Arc<Index> {
        let mut indices = self.indices.lock().unwrap_or_else(PoisonError::into_inner);
        indices.entry(selection).or_insert_with(|| Arc::new(Index::new(self, selection))).clone()
    }

    /// The rows that are not seen to differ from `keys`, in order.
    pub fn matching(&self, keys: &[Key]) -> Vec<RowId> {
        let selection = Selection::of(keys);
        if selection.is_empty() {
            return self.rows().filter(|&row| self.admits(row, keys)).collect();
        }
        let index = self.index(selection);
        index.rows[index.bucket(keys)].iter().copied().filter(|&row| self.admits(row, keys)).collect()
    }

    /// A row as a clause of the relation `id`. `characters` are the nodes that it shares with others.
    pub fn rule(&self, system: &System, id: FunId, row: RowId, characters: &mut FxHashMap<char, Term>) -> Rule {
        let character = |it| characters.entry(it).or_insert_with(|| Term::character(it)).clone();
        let left = Term::call(id, read_terms(system, self.cells(row), character));
        Rule { left, right: Term::boole(true), conditions: Vec::new(), variables: Vec::new(), span: self.span }
    }

    /// About how many bytes [`System::clauses`] takes for it, with a copy for the one who asks.
    pub fn size_as_rules(&self) -> u64 {
        (self.len() * 512 + self.cell_count * 96 + self.size() * 32) as u64
    }
}

#[inline]
fn take_cell<'a>(bytes: &mut &'a [u8]) -> &'a [u8] {
    let length = read_count(bytes) as usize;
    bytes.split_off(..length).unwrap_or_default()
}

impl System {
    /// The rules of a function or, if it has a table, the rows of that. Those are spelled out when first asked for.
    pub fn clauses(&self, id: FunId) -> &[Rule] {
        let Some(table) = self.tables.get(&id) else { return &self[id].rules };
        let mut characters = FxHashMap::default();
        table.rules.get_or_init(|| table.rows().map(|row| table.rule(self, id, row, &mut characters)).collect())
    }

    /// The bytes that all tables take, and those of `spelled_out` again as rules.
    pub fn size_of_tables(&self, spelled_out: impl IntoIterator<Item = FunId>) -> u64 {
        let as_rules = spelled_out.into_iter().filter_map(|id| self.tables.get(&id)).map(|table| table.size_as_rules());
        self.tables.values().map(|table| table.size() as u64).chain(as_rules).sum()
    }
}
