//! Outer terms, as a nested search reads them. Their choices and failures belong to the outside.

use rustc_hash::FxHashSet;

use super::Role;
use super::answers::{OUTER_CONSTRAINTS, OUTER_TERMS};
use super::stand_ins::Demand;
use crate::machine::code::Builtin;
use crate::machine::run::{Machine, Next};
use crate::machine::store::Shape;
use crate::machine::store::layout::*;
use crate::machine::word::{Header, Kind, Word};

/// What a search cannot go on without.
pub(super) enum Need {
    /// The root of an outer suspension.
    Value(Word),
    /// Something about an outer variable.
    Guess(Word, Demand),
}

impl Machine {
    /// What inner code is given for an outer term.
    pub(super) fn import_of(&mut self, outer: Word) -> Word {
        let outer = self.store.resolve(outer);
        if self.store.is_pure(outer) || outer.is_object() && self.store.find_pure(outer) {
            return outer;
        }
        Word(self.store.allocate(Builtin::IMPORT, [outer]))
    }

    pub(in crate::machine::run) fn import(&mut self, cell: Word) -> Next {
        let inner = match self.store.inspect(self.store.field(cell, 0)) {
            (outer, _) if self.store.is_pure(outer) => outer,
            (suspension, Shape::Suspension(_)) => return self.run_errand(cell, suspension),
            (object, Shape::Object(header)) => {
                self.reserve(3 * header.size() + 1)?;
                let fields = Vec::from_iter((0..header.size()).map(|at| self.import_of(self.store.field(object, at))));
                let bare = if header.is(Kind::Closure) {
                    header
                } else {
                    Header::new(header.kind(), header.id(), header.size())
                };
                Word::object(self.store.allocate(bare, fields))
            }
            (variable, _) => self.stand_in(variable),
        };
        self.store.count_steps(1);
        self.store.assign(cell.0, inner);
        self.force(inner)
    }

    fn run_errand(&mut self, cell: Word, suspension: Word) -> Next {
        let search = self.nest.context().expect("an import is met in its own search");
        self.enclose(Role::Errand(search), &[cell], Builtin::ErrandFailed);
        let place = self.store.slot(self.nest.enclosures[search].barrier, OUTER_CONSTRAINTS);
        self.store.replace(CONSTRAINTS, self.store.memory[place]);
        self.store.push_frame(&[], Builtin::Fail);
        self.store.push_frame(&[], Builtin::ErrandDone);
        self.enter(suspension)
    }

    /// An errand stands if it has left no choice, and has bound nothing on behalf of a speculation.
    pub(in crate::machine::run) fn finish_errand(&mut self) -> Next {
        let own = self.barrier();
        let Some(&Role::Errand(search)) = self.nest.enclosures.last().map(|enclosure| &enclosure.role) else {
            unreachable!("an errand ends with no enclosure above it")
        };
        if self.store.get(CHOICE) != own || self.speculates_from(search) && !self.store.is_clean(own) {
            return self.give_up_errand();
        }
        let (barrier, cell) = (self.nest.enclosures[search].barrier, self.store.memory[self.store.slot(own, 0)]);
        let (place, step) = (self.store.slot(barrier, OUTER_CONSTRAINTS), self.store.memory[STEP]);
        self.store.memory[place] = self.store.memory[CONSTRAINTS];
        self.store.hoist(own, barrier);
        self.store.replace(STEP, step);
        self.leave();
        self.force(cell)
    }

    pub(in crate::machine::run) fn is_on_errand(&self) -> bool {
        matches!(self.nest.enclosures.last().map(|enclosure| &enclosure.role), Some(Role::Errand(_)))
    }

    /// Undoes the innermost errands, so that the work of the outermost of them is done outside.
    pub(in crate::machine::run) fn give_up_errand(&mut self) -> Next {
        while self.is_on_errand() {
            self.abandon_enclosures(self.nest.enclosures.len() - 1);
        }
        let [cell] = self.store.pop_frame();
        self.store.push_frame(&[cell], Builtin::Force);
        self.escape(Need::Value(self.store.field(cell, 0)))
    }

    /// The frame on top goes on once `need` has been met.
    pub(super) fn escape(&mut self, need: Need) -> Next {
        if self.is_on_errand() {
            return self.give_up_errand();
        } else if self.speculates_from(self.nest.enclosures.len() - 1) {
            return self.end_batch(self.store.continuation());
        } else if let (&Need::Guess(variable, demand), true) = (&need, self.is_in_negation()) {
            return self.wait_for(variable, demand);
        }
        let (_, snapshot) = self.put_off(self.store.continuation())?;
        self.store.push_frame(&[snapshot], Builtin::ResumeSearch);
        match need {
            Need::Value(suspension) => self.force(suspension),
            Need::Guess(variable, demand) => self.guess_outside(snapshot, variable, demand),
        }
    }

    /// The failure of pure code. Pure outer terms have no imports, so it is found out afterwards whether it was theirs.
    pub(in crate::machine::run) fn raise(&mut self) -> Next {
        let next = self.store.raise(&self.code, &mut self.nest.failed);
        self.nest.has_failures |= !self.nest.failed.is_empty();
        let Some(barrier) = self.nest.context().map(|search| self.nest.enclosures[search].barrier) else {
            return Ok(next);
        };
        let newest_outer = self.store.recorded(barrier, record::HP).max(self.store.get(FLOOR));
        let suspects = FxHashSet::from_iter(self.nest.failed.iter().copied().filter(|cell| cell.0 < newest_outer));
        let outer_terms = self.store.memory[self.store.slot(barrier, OUTER_TERMS)];
        match (!suspects.is_empty()).then(|| self.store.find_within(outer_terms, &suspects)).flatten() {
            None => Ok(next),
            Some(_) if self.is_on_errand() => self.give_up_errand(),
            Some(cell) => self.end_in(cell),
        }
    }
}
