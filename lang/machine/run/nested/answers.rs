//! `[t when G]`, in batches, and the start and end that `not { G }` shares with it.
//!
//! Saving a search costs as much as its state is large. So once it has the answer that was asked for, it runs on
//! *speculatively* until a deadline. Nothing that it meets then may show outside: it only ends the batch.

use rustc_hash::FxHashMap;

use super::Role;
use crate::machine::code::{Builtin, Label};
use crate::machine::run::compare::DIFFER;
use crate::machine::run::{Event, FAIL, Machine, Next};
use crate::machine::store::Store;
use crate::machine::store::layout::*;
use crate::machine::word::{Header, Kind, WORD, Word};
use crate::rules::{ConId, Control};

/// A batch runs on for as many steps as the search has taken so far, within these bounds.
const FEWEST_STEPS: u64 = 128;
const MOST_STEPS: u64 = 1 << 15;
/// And for at least so many for each word that had to be saved.
const STEPS_PER_WORD: u64 = 16;

/// The words of the frame under a search's barrier, after its site: its outer terms, the snapshot that it was resumed
/// from, the outer constraints, and the answers of this batch from the last to the first.
pub(super) const OUTER_TERMS: usize = 1;
pub(super) const OUTER_CONSTRAINTS: usize = 3;
pub(super) const ELEMENTS: usize = 4;
type Frame = [Word; 5];

pub(in crate::machine::run) struct Search {
    pub site: usize,
    /// The answers so far, in all batches.
    given: u64,
    /// When it would have begun, had it never been put off.
    began: u64,
    saved_words: u64,
}

/// A search that has been put off.
pub struct Snapshot {
    pub site: Word,
    pub outer_terms: Word,
    pub given: Word,
    steps: Word,
    /// An image. Or else what it came to: an outer suspension without a value, or the number of an error.
    state: Word,
    /// What a search for the best answer has kept.
    kept: Word,
}

impl Snapshot {
    pub fn read(store: &Store, tuple: Word) -> Snapshot {
        let [site, outer_terms, given, steps, state, kept] = std::array::from_fn(|index| store.field(tuple, index));
        Snapshot { site, outer_terms, given, steps, state, kept }
    }
}

impl Machine {
    pub(in crate::machine::run) fn search(&mut self, site: Word, outer_terms: Word) -> Next {
        if self.code.sites[site.small_value() as usize].is_exclusive && self.earlier_equations_failed(outer_terms) {
            return self.succeed();
        }
        let count = self.store.header(outer_terms).size();
        self.reserve(2 * count)?;
        self.open_search([site, outer_terms, Word::NONE, Word::NONE], [0; 3]);
        self.store.push_frame(&[], Builtin::Fail);
        self.store.push_frame(&[], Builtin::Derived);
        for index in 0..count {
            let inner = self.import_of(self.store.field(outer_terms, index));
            self.store.set_argument(index, inner);
        }
        Ok(self.code.sites[site.small_value() as usize].body)
    }

    fn open_search(&mut self, [site, outer_terms, origin, kept]: [Word; 4], [given, steps, saved_words]: [u64; 3]) {
        let search =
            Search { site: site.small_value() as usize, given, began: self.now().wrapping_sub(steps), saved_words };
        let frame: Frame = [site, outer_terms, origin, self.store.memory[CONSTRAINTS], kept];
        self.enclose(Role::Search(search), &frame, Builtin::SearchOver);
    }

    pub(in crate::machine::run) fn later_answers(&mut self, cell: Word) -> Next {
        let snapshot = self.store.field(cell, 0);
        self.store.claim(cell);
        self.resume_search(snapshot)
    }

    pub(in crate::machine::run) fn resume_search(&mut self, snapshot: Word) -> Next {
        let Snapshot { site, outer_terms, given, steps, state, kept } = Snapshot::read(&self.store, snapshot);
        if state.is_cell() {
            return self.force_then(state, &[], Builtin::Fail);
        } else if !state.is_object() {
            return Err(Event::Deferred(state.small_value() as usize));
        }
        let image = self.store.unpack(state);
        self.reserve(image.words.len())?;
        let counts = [given.small_value(), steps.small_value(), image.words.len() as u64];
        self.open_search([site, outer_terms, snapshot, kept], counts);
        Ok(self.store.resume_search(&image, &self.code))
    }

    pub(super) fn innermost_search(&mut self) -> &mut Search {
        match self.nest.enclosures.last_mut().map(|enclosure| &mut enclosure.role) {
            Some(Role::Search(search)) => search,
            _ => unreachable!("a search's own code runs with no enclosure above it"),
        }
    }

    pub(super) fn is_in_negation(&mut self) -> bool {
        let site = self.innermost_search().site;
        self.code.sites[site].control.is_negation()
    }

    /// A derivation has ended with `element`, on which the disequalities with these pairs stay.
    pub(super) fn collect(&mut self, element: Word, constraints: &[Word]) -> Next {
        if self.is_in_negation() {
            self.drop_search();
            return FAIL;
        } else if self.code.has_objectives && self.aim().is_some() {
            return self.compete(element, constraints);
        }
        let element =
            if element.is_pointer() || !constraints.is_empty() { self.export(element, constraints) } else { element };
        let place = self.store.slot(self.barrier(), ELEMENTS);
        let earlier = self.store.memory[place];
        self.store.memory[place] = self.store.tuple(&[element, earlier]);
        self.store.keep_heap();
        self.store.count_steps(1);

        let (now, stack) = (self.now(), (self.store.get(SP) - self.barrier()) / WORD);
        let search = self.innermost_search();
        search.given += 1;
        if earlier == Word::NONE {
            let steps = now.wrapping_sub(search.began).clamp(FEWEST_STEPS, MOST_STEPS);
            let steps = steps.max(STEPS_PER_WORD * search.saved_words.max(stack));
            self.set_deadline(now + if self.nest.is_hasty { now % 13 } else { steps });
        }
        Ok(self.store.backtrack())
    }

    /// An element for use outside: with new variables for the local ones, and the outer ones for their stand-ins.
    pub(super) fn export(&mut self, element: Word, constraints: &[Word]) -> Word {
        let mut renaming = FxHashMap::default();
        if self.nest.has_stand_ins {
            let variables = self.variables_in(constraints.iter().copied().chain([element]));
            renaming.extend(variables.into_iter().filter_map(|variable| Some((variable, self.outer_of(variable)?))));
        }
        let mut element = self.store.detach(element, &mut renaming);
        for &pairs in constraints.iter().rev() {
            let fields = [element, self.store.detach(pairs, &mut renaming)];
            element = Word(self.store.allocate(Builtin::Constrained.general_header(2), fields));
        }
        element
    }

    /// The constraint of an element is stated only once that is looked at, since it may not have been asked for.
    pub(in crate::machine::run) fn constrained(&mut self, cell: Word) -> Next {
        let [element, pairs] = [0, 1].map(|index| self.store.field(cell, index));
        self.store.claim(cell);
        self.store.push_frame(&[element], Builtin::Force);
        self.store.push_frame(&[DIFFER, pairs, Word::NONE], Builtin::ComparePending);
        self.succeed()
    }

    /// Comes when the barrier has been dropped.
    fn leave_search(&mut self, frame: Frame) -> Search {
        self.store.replace(CONSTRAINTS, frame[OUTER_CONSTRAINTS]);
        let Role::Search(search) = self.leave() else { unreachable!("the frame is that of a search") };
        search
    }

    /// Undoes the innermost search, and leaves it.
    pub(super) fn drop_search(&mut self) -> (Frame, Search) {
        self.store.backtrack_to(self.barrier());
        let frame = self.store.pop_frame();
        (frame, self.leave_search(frame))
    }

    pub(super) fn abandon_search(&mut self) {
        match self.drop_search().0 {
            [site, outer_terms, Word::NONE, ..] => self.store.push_frame(&[site, outer_terms], Builtin::SearchPending),
            [_, _, snapshot, ..] => self.store.push_frame(&[snapshot], Builtin::ResumeSearch),
        }
    }

    pub(in crate::machine::run) fn search_over(&mut self) -> Next {
        let is_negation = self.is_in_negation();
        let (frame, _) = self.drop_search();
        let batch = if self.seeks_best(frame) { self.winner(frame[ELEMENTS]) } else { frame[ELEMENTS] };
        if is_negation { self.succeed() } else { self.give_batch(batch, Word::constant(ConId::NIL)) }
    }

    fn seeks_best(&self, frame: Frame) -> bool {
        matches!(self.code.sites[frame[0].small_value() as usize].control, Control::Best(_))
    }

    fn give_batch(&mut self, mut link: Word, mut list: Word) -> Next {
        self.reserve(3 * self.links(link).count())?;
        while link != Word::NONE {
            let element = self.store.field(link, 0);
            let is_ground = self.store.is_ground(element) && self.store.is_ground(list);
            let flags = if is_ground { Header::GROUND | Header::PURE | Header::LASTING } else { Header::DOUBTED };
            let header = Header::new(Kind::Constructor, ConId::CONS.0, 2).with(flags);
            (link, list) = (self.store.field(link, 1), Word::object(self.store.allocate(header, [element, list])));
        }
        self.force(list)
    }

    fn snapshot(&mut self, frame: Frame, search: Search, state: Word) -> Word {
        let steps = self.now().wrapping_sub(search.began).min(MOST_STEPS);
        let kept = if self.seeks_best(frame) { frame[ELEMENTS] } else { Word::NONE };
        self.store.tuple(&[frame[0], frame[OUTER_TERMS], Word::small(search.given), Word::small(steps), state, kept])
    }

    /// Saves the innermost search, which is on its way to `next`, and leaves it. Gives its batch and its snapshot.
    pub(super) fn put_off(&mut self, next: Label) -> Result<(Word, Word), Event> {
        let barrier = self.barrier();
        let image = self.store.image_of_search(barrier, next, &self.code);
        self.reserve(image.words.len() + image.shared.len())?;
        let frame: Frame = std::array::from_fn(|index| self.store.memory[self.store.slot(barrier, index)]);
        let step = self.store.memory[STEP];
        self.store.close(barrier);
        self.store.replace(STEP, step);
        let (search, state) = (self.leave_search(frame), self.store.pack(&image));
        Ok((frame[ELEMENTS], self.snapshot(frame, search, state)))
    }

    /// Ends a speculation on its way to `next`.
    pub(super) fn end_batch(&mut self, next: Label) -> Next {
        if next == Builtin::Fail.label() {
            if self.store.get(CHOICE) == self.barrier() {
                return Ok(self.store.backtrack());
            }
            self.store.unwind_to_choice();
        }
        let (elements, snapshot) = self.put_off(next)?;
        self.give_batch_before(elements, snapshot)
    }

    /// Ends the innermost search with a tail that can have no value. See [`Snapshot::state`].
    pub(super) fn end_in(&mut self, state: Word) -> Next {
        let (frame, search) = self.drop_search();
        let snapshot = self.snapshot(frame, search, state);
        self.give_batch_before(if self.seeks_best(frame) { Word::NONE } else { frame[ELEMENTS] }, snapshot)
    }

    fn give_batch_before(&mut self, elements: Word, snapshot: Word) -> Next {
        let tail = Word(self.store.allocate(Builtin::LaterAnswers.general_header(1), [snapshot]));
        self.give_batch(elements, tail)
    }
}
