//! `minimizing` and `maximizing`: a search in brackets that keeps only its best answer.
//!
//! In place of a batch, its frame holds that answer and the value of its objective.

use super::Role;
use super::answers::ELEMENTS;
use crate::machine::code::Builtin;
use crate::machine::run::{Event, Machine, Next};
use crate::machine::word::Word;
use crate::rules::{Control, Objective};

impl Machine {
    /// Of the search that the code here belongs to, with its barrier.
    pub(super) fn aim(&self) -> Option<(Objective, u64)> {
        let enclosure = &self.nest.enclosures[self.nest.context()?];
        let Role::Search(search) = &enclosure.role else { return None };
        let Control::Best(objective) = self.code.sites[search.site].control else { return None };
        Some((objective, enclosure.barrier))
    }

    pub(in crate::machine::run) fn is_maximising(&self) -> bool {
        self.aim().is_some_and(|(objective, _)| objective.maximises)
    }

    pub(in crate::machine::run) fn best_so_far(&self) -> Option<Word> {
        let kept = self.store.memory[self.store.slot(self.aim()?.1, ELEMENTS)];
        (kept != Word::NONE).then(|| self.store.field(kept, 1))
    }

    /// A derivation has ended with `element`, on which the disequalities with these pairs stay.
    pub(super) fn compete(&mut self, element: Word, constraints: &[Word]) -> Next {
        let ((aim, barrier), value) = self.aim().zip(self.objective()).expect("its first goal names its objective");
        if !self.variables_in([value]).is_empty() {
            let site = self.innermost_search().site;
            return Err(Event::UnboundObjective(self.code.sites[site].function));
        }
        let value = self.store.detach(value, &mut Default::default());
        let ordering = self.best_so_far().map(|best| self.order(value, best));
        if ordering.is_some_and(|ordering| if aim.maximises { ordering.is_le() } else { ordering.is_ge() }) {
            return Ok(self.store.backtrack());
        }
        let exported = self.export(element, constraints);
        let place = self.store.slot(barrier, ELEMENTS);
        self.store.memory[place] = self.store.tuple(&[exported, value]);
        self.store.keep_heap();
        self.next = Builtin::Fail.label();
        if aim.is_of_query { Err(Event::Improved(element)) } else { Ok(self.next) }
    }

    /// What is kept, as a batch.
    pub(super) fn winner(&mut self, kept: Word) -> Word {
        if kept == Word::NONE { kept } else { self.store.tuple(&[self.store.field(kept, 0), Word::NONE]) }
    }
}
