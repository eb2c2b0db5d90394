//! Calls of tables of ground facts. The rows stay packed outside the store, and one is built only when it is tried.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Event, FAIL, Machine, Next};
use crate::machine::code::Builtin;
use crate::machine::store::Shape;
use crate::machine::word::{WORD, Word};
use crate::rules::table::{Index, Key, RowId, Selection, Table};

/// Going through so many rows is quicker than sorting them.
const MOST_SCANNED_ROWS: usize = 16;

/// What the machine keeps between calls.
#[derive(Default)]
pub(super) struct Lookups {
    /// Those that this query has paid for, by table.
    indices: IndexMap<(usize, Selection), Arc<Index>, FxBuildHasher>,
    /// Of the call in hand. Any beyond its arguments are left over from another.
    keys: Vec<Key>,
}

/// The rows that are left to try: positions in one of the indices, or else in the bytes of the table.
#[derive(Clone)]
struct Candidates {
    index: Option<usize>,
    positions: Range<usize>,
}

impl Lookups {
    /// Drops candidates up to the first that is not seen to differ, and gives that. Counts the rows in `seen`.
    #[inline]
    fn seek(&self, table: &Table, arity: usize, candidates: &mut Candidates, seen: &mut usize) -> Option<RowId> {
        while !candidates.positions.is_empty() {
            let position = candidates.positions.start;
            let row = candidates.index.map_or(position as RowId, |index| self.indices[index].rows[position]);
            *seen += 1;
            if table.admits(row, &self.keys[..arity]) {
                return Some(row);
            }
            candidates.advance(table);
        }
        None
    }
}

impl Candidates {
    #[inline]
    fn advance(&mut self, table: &Table) {
        let start = self.positions.start;
        self.positions.start = if self.index.is_some() { start + 1 } else { table.after(start as RowId) as usize };
    }
}

impl Machine {
    /// `frame` is the number of a table, a tuple of arguments, and the cost of a choice.
    ///
    /// An argument that has one value for all rows is evaluated first, so that it can be looked up. That is sure of a
    /// pure one. Another with no variable in it is evaluated on trial, if `may_try`, and left to each row if it chooses.
    pub(super) fn facts(&mut self, frame @ [table, arguments, cost]: [Word; 3], may_try: bool) -> Next {
        let (id, arity) = (table.small_value() as usize, self.store.header(arguments).size());
        let mut awaited = self.read_keys(id, arguments);
        let selection = Selection::of(&self.lookups.keys[..arity]);
        let candidates = if selection.is_empty() {
            Candidates { index: None, positions: 0..self.code.tables[id].size() }
        } else {
            let index = self.index(id, selection)?;
            let positions = self.lookups.indices[index].bucket(&self.lookups.keys[..arity]);
            self.code.tables[id].fetch(&self.lookups.indices[index].rows[positions.clone()]);
            Candidates { index: Some(index), positions }
        };
        // A trace would show the steps of a trial twice.
        let may_try = may_try && candidates.positions.len() > MOST_SCANNED_ROWS && self.code.observations.is_empty();
        awaited.take_if(|&mut (_, it)| !(self.store.is_pure(it) || may_try && self.store.is_plainly_closed(it)));
        let Some((column, suspension)) = awaited else {
            return self.try_rows([table, arguments], candidates, cost.small_value());
        };
        // It may be evaluated only if some row asks for it.
        if !self.has_row(id, arity, column, candidates)? {
            return FAIL;
        }
        if self.store.is_pure(suspension) {
            return self.force_then(suspension, &frame, Builtin::FactsPending);
        }
        let mark = self.store.push_choice(&frame, Builtin::FactsRowByRow.label());
        self.force_then(suspension, &[table, arguments, cost, mark], Builtin::FactsTrial)
    }

    /// Gives a suspension that stands in the way of a key, with its column: the first pure one, or else the first.
    fn read_keys(&mut self, table: usize, arguments: Word) -> Option<(usize, Word)> {
        let (arity, longest) = (self.store.header(arguments).size(), self.code.tables[table].longest_cell());
        let (keys, mut awaited) = (&mut self.lookups.keys, None);
        keys.resize_with(arity.max(keys.len()), Key::default);
        for (column, key) in keys[..arity].iter_mut().enumerate() {
            let obstacle = self.store.read_key(self.store.field(arguments, column), longest, key);
            if let Some(cell) = obstacle.filter(|&cell| matches!(self.store.inspect(cell).1, Shape::Suspension(_)))
                && awaited.is_none_or(|(_, earlier)| !self.store.is_pure(earlier) && self.store.is_pure(cell))
            {
                awaited = Some((column, cell));
            }
        }
        awaited
    }

    /// Its position among the indices. It costs the same whether or not an earlier query has made it.
    fn index(&mut self, table: usize, selection: Selection) -> Result<usize, Event> {
        if let Some(known) = self.lookups.indices.get_index_of(&(table, selection)) {
            return Ok(known);
        }
        let rows = self.code.tables[table].len();
        self.reserve(rows * Index::BYTES_PER_ROW / WORD as usize)?;
        self.store.held += (rows * Index::BYTES_PER_ROW) as u64;
        self.store.charge(rows);
        Ok(self.lookups.indices.insert_full((table, selection), self.code.tables[table].index(selection)).0)
    }

    /// Whether some row is not seen to differ, where the key of `column` is not whole.
    fn has_row(&mut self, id: usize, arity: usize, column: usize, mut candidates: Candidates) -> Result<bool, Event> {
        let (keys, mut seen) = (&self.lookups.keys[..arity], 0);
        let found = if keys[column].prefix.is_empty() || candidates.positions.len() <= MOST_SCANNED_ROWS {
            self.lookups.seek(&self.code.tables[id], arity, &mut candidates, &mut seen).is_some()
        } else {
            let index = self.index(id, Selection::of(keys).sorted_by(column))?;
            let (table, keys) = (&self.code.tables[id], &self.lookups.keys[..arity]);
            let rows = self.lookups.indices[index].with_prefix(table, keys);
            rows.inspect(|_| seen += 1).any(|row| table.admits(row, keys))
        };
        self.store.charge(seen * arity);
        Ok(found)
    }

    pub(super) fn more_facts(&mut self) -> Next {
        let [table, arguments, index, start, end] = self.store.pop_frame();
        self.read_keys(table.small_value() as usize, arguments);
        let index = (index != Word::NONE).then(|| index.small_value() as usize);
        let positions = start.small_value() as usize..end.small_value() as usize;
        self.try_rows([table, arguments], Candidates { index, positions }, 0)
    }

    /// Takes the first row that is not seen to differ, and leaves a choice point if there is a second.
    fn try_rows(&mut self, [number, arguments]: [Word; 2], mut candidates: Candidates, cost: u64) -> Next {
        let table = &*self.code.tables[number.small_value() as usize];
        let (arity, mut seen) = (self.store.header(arguments).size(), 0);
        let row = self.lookups.seek(table, arity, &mut candidates, &mut seen);
        let second = row.and_then(|_| {
            candidates.advance(table);
            self.lookups.seek(table, arity, &mut candidates, &mut seen)
        });
        self.store.charge(seen * arity);
        let Some(row) = row else { return FAIL };
        if second.is_some() {
            if !self.store.deepen(Word::small(cost)) {
                return Ok(Builtin::Cutoff.label());
            }
            let Candidates { index, positions } = candidates;
            let [start, end] = [positions.start, positions.end].map(|position| Word::small(position as u64));
            let index = index.map_or(Word::NONE, |index| Word::small(index as u64));
            self.store.push_choice(&[number, arguments, index, start, end], Builtin::MoreFacts.label());
        }
        self.store.count_steps(1);

        // A byte of a cell makes at most a link of a list.
        self.reserve(3 * (table.after(row) - row) as usize)?;
        self.scratch.clear();
        for (column, cell) in table.cells(row).enumerate() {
            let is_matched = column < arity && self.lookups.keys[column].is_whole();
            self.scratch.push(if is_matched { self.store.field(arguments, column) } else { self.store.build(cell) });
        }
        let row = self.store.tuple(&self.scratch[..arity]);
        self.store.push_frame(&[self.scratch.get(arity).copied().unwrap_or(Word::TRUE)], Builtin::Give);
        self.unify(arguments, row)
    }
}
