//! Where a tabled call ends a clause of a table, its answers go straight into that, with no binding and no choice point.

use super::Tables;
use crate::machine::code::Builtin;
use crate::machine::run::{Event, Machine};
use crate::machine::store::layout::{CONSTRAINTS, SP};
use crate::machine::word::{WORD, Word};

/// So many at a time, so that the limits are looked at.
pub(super) const MOST_FORWARDED: usize = 512;

/// Where a term of the new answer comes from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Known(Word),
    Column(usize),
}

impl Machine {
    /// The table that the continuation adds an answer to, if that is all it does. `variables` are those of the call.
    #[inline]
    pub(super) fn forwarding_target(&mut self, site: usize, variables: Word) -> Option<usize> {
        let (store, Tables { sources, open, .. }) = (&self.store, &mut self.tables);
        let end = store.past_barrier(store.get(SP));
        if store.memory[end - WORD] != Builtin::Tabulate.word() || store.memory[CONSTRAINTS] != Word::NONE {
            return None;
        }
        let (table, columns) = (store.memory[end - 3 * WORD].small_value() as usize, store.fields(variables));
        sources.clear();
        for &term in store.fields(store.memory[end - 2 * WORD]) {
            sources.push(match store.resolve(term) {
                term if !term.is_pointer() || store.regions.interned.contains(&term.0) => Source::Known(term),
                term => Source::Column(columns.iter().take(MOST_FORWARDED).position(|&variable| variable == term)?),
            });
        }
        let value =
            if self.code.sites[site].has_value { Source::Column(columns.len()) } else { Source::Known(Word::TRUE) };
        sources.extend((sources.len() < open[table].answers.width()).then_some(value));
        Some(table)
    }

    /// Adds to `target` what the answer that `read` finds leads to. False if that has a variable.
    #[inline]
    pub(super) fn forward(&mut self, target: usize, read: impl Fn(&Tables) -> &[Word]) -> Result<bool, Event> {
        let mut row = std::mem::take(&mut self.tables.row);
        let answer = read(&self.tables);
        let is_closed = answer.iter().all(|&term| self.store.is_closed(term));
        row.clear();
        row.extend(self.tables.sources.iter().map(|source| match *source {
            Source::Known(term) => term,
            Source::Column(column) => answer[column],
        }));
        self.tables.row = row;
        if is_closed {
            self.add_answer(target, true)?;
        }
        Ok(is_closed)
    }
}
