//! Answers on their way into a table, and out of it.

use super::forwarding::MOST_FORWARDED;
use super::{Table, Tables};
use crate::machine::code::Builtin;
use crate::machine::run::compare::DIFFER;
use crate::machine::run::{Event, Machine, Next};
use crate::machine::store::layout::CONSTRAINTS;
use crate::machine::word::{Header, Kind, Word};
use crate::rules::{ConId, Control};

/// A table with so many answers no longer fits the cache.
const FEWEST_DELAYING: usize = 1 << 14;
const MOST_DELAYED_WORDS: usize = 96;

/// Holds the first term of a row, and the pairs of a disequality on the row. No term has this header.
const CONSTRAINED: Header = Header::new(Kind::Constructor, ConId::CHAR.0, 2);

impl Machine {
    /// A clause has given `value`. `variables` are those of the table's call.
    pub(in crate::machine::run) fn tabulate(&mut self, [table, variables]: [Word; 2], value: Word) -> Next {
        let (store, row, index) = (&self.store, &mut self.tables.row, table.small_value() as usize);
        row.clear();
        row.extend(store.fields(variables).iter().map(|&variable| store.resolve(variable)));
        if row.len() < self.tables.open[index].answers.width() {
            row.push(value);
        }
        if store.memory[CONSTRAINTS] != Word::NONE || !row.iter().all(|&term| store.is_ground(term)) {
            let result = self.store.tuple(row);
            return self.evaluate_result(table, result);
        } else if row.iter().any(|term| term.is_pointer()) {
            self.intern_row()?;
        }
        self.add_answer(index, true)?;
        Ok(self.store.backtrack())
    }

    /// `result` is a tuple of normal forms, on which the disequalities with these pairs stay.
    pub(in crate::machine::run) fn tabulate_result(&mut self, table: Word, result: Word, constraints: &[Word]) -> Next {
        let width = self.store.header(result).size();
        self.tables.row.clear();
        self.tables.row.extend(self.store.fields(result).iter().chain(constraints));
        self.intern_row()?;
        let mut constraints = self.tables.row.split_off(width);
        constraints.sort_unstable_by_key(|pairs| pairs.0);
        constraints.dedup();
        for pairs in constraints {
            self.tables.row[0] = self.store.intern_object(CONSTRAINED, &[self.tables.row[0], pairs]);
        }
        self.add_answer(table.small_value() as usize, self.tables.variables.is_empty())?;
        Ok(self.store.backtrack())
    }

    /// Adds the row in hand, unless it is no news.
    #[inline]
    pub(super) fn add_answer(&mut self, table: usize, is_closed: bool) -> Result<(), Event> {
        self.store.count_steps(1);
        let Table { site, ref answers, ref mut has_variables, .. } = self.tables.open[table];
        *has_variables |= !is_closed;
        if answers.len() >= FEWEST_DELAYING && self.code.sites[site].control == Control::Tabled {
            if self.tables.delayed_table != table || self.tables.delayed.len() >= MOST_DELAYED_WORDS {
                self.add_delayed()?;
            }
            self.tables.delayed_table = table;
            self.tables.delayed.extend(self.tables.row.iter().copied());
            return Ok(());
        }
        let place = answers.find(&self.tables.row);
        let is_news =
            if self.keeps_best(site) { self.improves(table, place.position)? } else { place.position.is_none() };
        if is_news {
            self.store.held +=
                self.tables.open[table].answers.put(place, &self.tables.row).ok_or(Event::OutOfMemory)?;
            self.tables.enqueue(table);
        }
        Ok(())
    }

    pub(super) fn add_delayed(&mut self) -> Result<(), Event> {
        let Tables { delayed, delayed_table, open, .. } = &mut self.tables;
        if delayed.is_empty() {
            return Ok(());
        }
        let (table, answers) = (*delayed_table, &mut open[*delayed_table].answers);
        let before = answers.len();
        answers.fetch(delayed);
        for row in delayed.drain(..).as_slice().chunks_exact(answers.width()) {
            let place = answers.find(row);
            if place.position.is_none() {
                self.store.held += answers.put(place, row).ok_or(Event::OutOfMemory)?;
            }
        }
        if answers.len() > before {
            self.tables.enqueue(table);
        }
        Ok(())
    }

    /// Gives the last `count` answers of a complete table. Their words are from `start` on among those of the site.
    pub(in crate::machine::run) fn give_answers(&mut self, [site, variables, start, count]: [Word; 4]) -> Next {
        let [index, mut start, mut count] = [site, start, count].map(|word| word.small_value() as usize);
        let width = self.store.header(variables).size() + usize::from(self.code.sites[index].has_value);
        let frame =
            |start: usize, count: usize| [site, variables, Word::small(start as u64), Word::small(count as u64)];
        if let Some(target) = self.forwarding_target(index, variables) {
            let last = count.saturating_sub(MOST_FORWARDED);
            while count > last && self.forward(target, |tables| &tables.definitions[index].answers[start..][..width])? {
                (start, count) = (start + width, count - 1);
            }
            if count == last && count > 0 {
                self.store.push_frame(&frame(start, count), Builtin::MoreAnswers);
                return Ok(Builtin::MoreAnswers.label());
            }
        }
        match count {
            0 => return Ok(self.store.backtrack()),
            1 => {}
            _ => _ = self.store.push_choice(&frame(start + width, count - 1), Builtin::MoreAnswers.label()),
        }
        self.tables.row.clear();
        self.tables.row.extend(self.tables.definitions[index].answers[start..][..width].iter().copied());
        self.give_answer(index, variables)
    }

    /// Binds the variables of a call as the row in hand says, and gives its value.
    #[inline]
    pub(super) fn give_answer(&mut self, site: usize, variables: Word) -> Next {
        self.store.count_steps(1);
        let (count, store, row) = (self.store.header(variables).size(), &mut self.store, &self.tables.row);
        let is_watched = |&variable: &Word| store.header(variable).has(Header::WATCHED);
        if !row.iter().all(|&term| store.is_closed(term)) || store.fields(variables).iter().any(is_watched) {
            return self.unify_with_answer(variables);
        }
        (0..count).for_each(|index| store.assign(store.field(variables, index).0, row[index]));
        store.set_argument(0, if self.code.sites[site].has_value { row[count] } else { Word::TRUE });
        let next = store.continuation();
        Ok(if next == Builtin::Barrier.label() { store.cross_barrier(&self.code) } else { next })
    }

    #[cold]
    fn unify_with_answer(&mut self, variables: Word) -> Next {
        let count = self.store.header(variables).size();
        let (terms, constraints) = self.instantiate_row(&self.tables.row.clone());
        self.reserve(terms.len() + 4 * constraints.len())?;
        self.store.push_frame(&[terms.get(count).copied().unwrap_or(Word::TRUE)], Builtin::Force);
        for pairs in constraints {
            self.store.push_frame(&[DIFFER, pairs, Word::NONE], Builtin::ComparePending);
        }
        let terms = self.store.tuple(&terms[..count]);
        self.unify(variables, terms)
    }

    /// A row with new variables: its terms, and the pairs of each of its disequalities.
    pub(super) fn instantiate_row(&mut self, row: &[Word]) -> (Vec<Word>, Vec<Word>) {
        let (mut values, mut constraints) = (Vec::new(), Vec::new());
        let mut terms = Vec::from_iter(row.iter().map(|&term| self.store.instantiate(term, &mut values)));
        while let Some(&first) = terms.first().filter(|&&it| it.is_object() && self.store.header(it) == CONSTRAINED) {
            constraints.push(self.store.field(first, 1));
            terms[0] = self.store.field(first, 0);
        }
        (terms, constraints)
    }
}
