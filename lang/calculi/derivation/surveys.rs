//! What a term holds under the bindings: a given variable, or a call.
//!
//! Nearly every step asks this, and to walk the whole term each time would be quadratic. So each walk leaves notes on
//! the variables that it passes, and the next stops at those. Undoing a binding makes no note false, so none is trailed.

use rustc_hash::FxHashSet;

use super::bindings::{Bindings, Pending};
use crate::rules::{Head, Term, VarId};
use crate::stack::deep;

#[derive(Clone, Copy)]
pub(super) struct Notes {
    /// No variable in its value has a higher rank. So a search for a variable passes over those of lower rank.
    rank: isize,
    /// The era in which it was last seen to hold no call. An era ends when such a variable is bound to one.
    call_free_in: Option<u64>,
    /// The least height of a goal that is unsettled by binding it.
    watched_from: usize,
}

impl Notes {
    /// A new variable outranks all others, and so is known to be in the value of none.
    pub fn new(id: VarId) -> Notes {
        Notes { rank: id.cast_signed(), call_free_in: None, watched_from: usize::MAX }
    }
}

/// Where a variable occurs in a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurs {
    Nowhere,
    UnderCalls,
    /// Under constructors alone.
    Rigidly,
}

impl Bindings<'_> {
    pub fn occurs(&mut self, variable: VarId, term: &Term) -> Occurs {
        let (rank, mut found, mut seen) = (self.notes[variable].rank, Occurs::Nowhere, FxHashSet::default());
        let mut pending = Pending::from_elem((term, true), 1);
        while let Some((term, is_rigid)) = pending.pop() {
            match term.as_variable() {
                _ if self.charge(1) => return Occurs::Rigidly,
                Some(id) if id == variable && is_rigid => return Occurs::Rigidly,
                Some(id) if id == variable => found = Occurs::UnderCalls,
                Some(id) => {
                    let value = self.value(id).filter(|value| value.has_variables() && self.notes[id].rank >= rank);
                    pending.extend(value.filter(|_| seen.insert((id, is_rigid))).map(|value| (value, is_rigid)));
                }
                None => {
                    let open = term.arguments().iter().filter(|argument| argument.has_variables());
                    pending.extend(open.map(|argument| (argument, is_rigid && term.is_constructor_rooted())));
                }
            }
        }
        drop(pending);
        if found == Occurs::Nowhere {
            seen.into_iter().for_each(|(id, _)| self.sink(id, rank));
        }
        found
    }

    /// Puts `id` and all in its value below `rank`: far below, so that they need not sink again for an older variable.
    fn sink(&mut self, id: VarId, rank: isize) {
        let (floor, mut pending) = (rank.min(0) - 1, Pending::from_elem(id, 1));
        while let Some(id) = pending.pop() {
            if self.notes[id].rank > floor {
                self.notes[id].rank = floor;
                self.push_variables(self.value(id), &mut pending);
            }
        }
    }

    /// Whether it holds a call that can be evaluated.
    pub fn has_redex(&mut self, term: &Term) -> bool {
        self.find_redex(term, false)
    }

    /// Only a variable `in_value` of another gets a note while it is unbound, since that other's note relies on it.
    fn find_redex(&mut self, term: &Term, in_value: bool) -> bool {
        if !term.has_calls() && !term.has_variables() || matches!(term.head(), Head::Lambda(_)) || self.charge(1) {
            return false;
        }
        let Some(id) = term.as_variable() else {
            return self.is_redex(term)
                || deep(|| term.arguments().iter().any(|argument| self.find_redex(argument, in_value)));
        };
        if self.is_known_to_hold_redex(id) || self.notes[id].call_free_in == Some(self.era) {
            return self.is_known_to_hold_redex(id);
        }
        let value = self.value(id).cloned();
        let has_redex = value.as_ref().is_some_and(|value| deep(|| self.find_redex(value, true)));
        if has_redex {
            self.note_redex(id);
        } else if in_value || value.is_some() {
            self.notes[id].call_free_in = Some(self.era);
        }
        has_redex
    }

    /// To bind one of the variables that are written in `term` will unsettle the goals from `height` up.
    pub fn watch(&mut self, term: &Term, height: usize) {
        let mut variables = Pending::new();
        self.push_variables(Some(term), &mut variables);
        variables.into_iter().for_each(|id| self.notes[id].watched_from = self.notes[id].watched_from.min(height));
    }

    /// Keeps the notes true, now that `id` has been bound to a term with these `variables`.
    pub(super) fn amend_notes(&mut self, id: VarId, term: &Term, variables: &[VarId]) {
        let Notes { rank, call_free_in, watched_from } = self.notes[id];
        self.disturbed = self.disturbed.min(watched_from);
        for &inner in variables {
            match self.value(inner) {
                _ if self.notes[inner].rank <= rank => {}
                Some(_) => self.sink(inner, rank),
                None => self.notes[inner].rank = rank,
            }
        }
        if call_free_in == Some(self.era) && self.find_redex(term, true) {
            self.era += 1;
        }
    }
}
