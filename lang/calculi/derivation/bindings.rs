//! The substitution of a derivation, with a trail to undo it.
//!
//! Every walk under the bindings is charged to the alarm, and gives up once that rings.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::surveys::Notes;
use crate::driver::Alarm;
use crate::rules::{Head, System, Term, VarId};
use crate::stack::deep;

/// What it takes to make a node, and later to free it, in nodes visited.
pub const WORK_PER_NEW_NODE: usize = 4;

const PATTERN_DEPTH: usize = 6;

/// What a variable may be bound to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    /// Any term.
    Lazy,
    /// A term whose root is no call.
    Demanded,
    /// A constructor term, whose variables become eager.
    Eager,
    /// Nothing: it stands for every value, so the branch that binds it fails.
    Frozen,
}

#[derive(Clone)]
struct Slot {
    value: Option<Term>,
    mark: Mark,
    /// Whether it occurs in more than one place.
    is_shared: bool,
    /// Whether its value has been seen to hold a call.
    holds_redex: bool,
    /// Whether a constraint waits for it.
    is_awaited: bool,
}

/// A work list. Most are short.
pub(super) type Pending<T> = SmallVec<[T; 16]>;

pub struct Bindings<'a> {
    system: &'a System,
    slots: Vec<Slot>,
    pub(super) notes: Vec<Notes>,
    pub(super) era: u64,
    trail: Vec<(VarId, Slot)>,
    /// The bound variables, in the order in which they were bound.
    bound: Vec<VarId>,
    /// Variables from here on are newer than the last checkpoint.
    boundary: usize,
    /// The nodes of large variants, beyond what their variables stand for.
    copied: usize,
    /// The least height of a goal for which a watched variable has been bound.
    pub(super) disturbed: usize,
    pub has_bound_frozen: bool,
    pub has_bound_awaited: bool,
    pub alarm: Alarm,
}

#[derive(Clone, Copy, Default)]
pub struct Checkpoint {
    slots: usize,
    trail: usize,
    bound: usize,
    copied: usize,
    disturbed: usize,
}

impl<'a> Bindings<'a> {
    pub fn new(system: &'a System) -> Self {
        Bindings {
            system,
            slots: Vec::new(),
            notes: Vec::new(),
            era: 0,
            trail: Vec::new(),
            bound: Vec::new(),
            boundary: 0,
            copied: 0,
            disturbed: 0,
            has_bound_frozen: false,
            has_bound_awaited: false,
            alarm: Alarm::default(),
        }
    }

    /// Forgets every variable.
    pub fn clear(&mut self) {
        self.undo(Checkpoint::default());
    }

    /// Counts `work`, in nodes visited, and tells whether a limit has been reached.
    pub fn charge(&self, work: usize) -> bool {
        self.alarm.rings(work, || false)
    }

    pub fn count(&self) -> usize {
        self.slots.len()
    }

    /// A rough size, with the terms that go with each variable.
    pub fn bytes(&self) -> u64 {
        (self.slots.len() * 320 + self.trail.len() * 32 + self.copied * 128) as u64
    }

    /// Counts the nodes that were made for a variant.
    pub fn count_copy(&mut self, nodes: usize) {
        const USUAL_NODES: usize = 32;
        self.copied += nodes.saturating_sub(USUAL_NODES);
        self.charge(nodes * WORK_PER_NEW_NODE);
    }

    pub fn fresh(&mut self, mark: Mark, is_shared: bool) -> Term {
        let id = self.slots.len();
        self.slots.push(Slot { value: None, mark, is_shared, holds_redex: false, is_awaited: false });
        self.notes.push(Notes::new(id));
        Term::variable(id)
    }

    /// The present state, to ask what has been bound since. It cannot be gone back to.
    pub fn now(&self) -> Checkpoint {
        let (slots, trail, bound) = (self.slots.len(), self.trail.len(), self.bound.len());
        Checkpoint { slots, trail, bound, copied: self.copied, disturbed: self.disturbed }
    }

    pub fn checkpoint(&mut self) -> Checkpoint {
        self.boundary = self.slots.len();
        self.now()
    }

    pub fn undo(&mut self, to: Checkpoint) {
        self.trail.drain(to.trail..).rev().for_each(|(id, slot)| self.slots[id] = slot);
        self.slots.truncate(to.slots);
        self.notes.truncate(to.slots);
        self.bound.truncate(to.bound);
        (self.boundary, self.copied, self.has_bound_frozen) = (to.slots, to.copied, false);
        self.disturbed = to.disturbed;
    }

    /// The variables older than `checkpoint` that have been bound since.
    pub fn bound_since(&self, checkpoint: Checkpoint) -> impl Iterator<Item = VarId> {
        self.bound[checkpoint.bound..].iter().copied().filter(move |&id| id < checkpoint.slots)
    }

    fn change(&mut self, id: VarId) -> &mut Slot {
        if id < self.boundary {
            self.trail.push((id, self.slots[id].clone()));
        }
        &mut self.slots[id]
    }

    pub fn mark(&self, id: VarId) -> Mark {
        self.slots[id].mark
    }

    pub fn is_shared(&self, id: VarId) -> bool {
        self.slots[id].is_shared
    }

    pub fn value(&self, id: VarId) -> Option<&Term> {
        self.slots[id].value.as_ref()
    }

    pub(super) fn is_known_to_hold_redex(&self, id: VarId) -> bool {
        self.slots[id].holds_redex
    }

    pub(super) fn note_redex(&mut self, id: VarId) {
        self.change(id).holds_redex = true;
    }

    /// If `term` stands for a variable, to bind that will set `has_bound_awaited`.
    pub fn wait_for(&mut self, term: &Term) {
        if let Some(id) = self.walk(term).as_variable().filter(|&id| !self.slots[id].is_awaited) {
            self.change(id).is_awaited = true;
        }
    }

    /// Binds with no check. The variables of `term` inherit what is known of `id`.
    pub fn bind(&mut self, id: VarId, term: &Term) {
        let Slot { mark, is_shared, is_awaited, .. } = self.slots[id];
        self.change(id).value = Some(term.clone());
        self.bound.push(id);
        self.has_bound_frozen |= mark == Mark::Frozen;
        self.has_bound_awaited |= is_awaited;

        let mut heirs = Pending::new();
        self.push_variables(Some(term), &mut heirs);
        self.amend_notes(id, term, &heirs);
        let is_alias = term.as_variable().is_some_and(|other| self.value(other).is_none());
        let mark = if mark == Mark::Demanded && !is_alias { Mark::Lazy } else { mark };
        // A bound variable has passed on all that it has, so the walk ends at one that gains nothing.
        while let Some(heir) = heirs.pop() {
            if self.slots[heir].mark < mark || is_shared && !self.slots[heir].is_shared {
                let slot = self.change(heir);
                (slot.mark, slot.is_shared) = (slot.mark.max(mark), slot.is_shared || is_shared);
                self.push_variables(self.value(heir), &mut heirs);
            }
        }
    }

    /// Adds the variables that are written in `term`, bound or not.
    pub(super) fn push_variables(&self, term: Option<&Term>, variables: &mut Pending<VarId>) {
        let mut pending = Pending::from_iter(term.filter(|term| term.has_variables()));
        while let Some(term) = pending.pop().filter(|_| !self.charge(1)) {
            variables.extend(term.as_variable());
            pending.extend(term.arguments().iter().filter(|argument| argument.has_variables()));
        }
    }

    /// Follows bindings at the root.
    pub fn walk(&self, term: &Term) -> Term {
        let mut current = term.clone();
        while let Some(value) = current.as_variable().and_then(|id| self.value(id)) {
            self.charge(1);
            current = value.clone();
        }
        current
    }

    /// Applies the bindings throughout.
    pub fn resolve(&self, term: &Term) -> Term {
        self.resolve_with(term, &mut FxHashMap::default())
    }

    fn resolve_with(&self, term: &Term, resolved: &mut FxHashMap<VarId, Term>) -> Term {
        if !term.has_variables() || self.charge(WORK_PER_NEW_NODE) {
            return term.clone();
        }
        let Some(id) = term.as_variable() else {
            return term.map_arguments(|argument| self.resolve_with(argument, resolved));
        };
        if let Some(known) = resolved.get(&id) {
            return known.clone();
        }
        let Some(value) = self.value(id) else { return term.clone() };
        let value = deep(|| self.resolve_with(value, resolved));
        resolved.insert(id, value.clone());
        value
    }

    /// A term that stands for the same as `term`, and is quick to walk over, if that holds no call to evaluate.
    pub fn as_data(&mut self, term: &Term) -> Option<Term> {
        const MOST_NODES: usize = 32;
        if term.has_calls() || self.has_redex(term) {
            return None;
        } else if matches!(self.walk(term).head(), Head::Plus(..)) {
            return Some(self.resolve(term));
        }
        let (mut data, is_flat) = (term, |value: &&Term| value.as_variable().is_some() || !value.has_variables());
        while let Some(value) = data.as_variable().and_then(|id| self.value(id)).filter(is_flat) {
            self.charge(1);
            data = value;
        }
        let (data, id) = (data.clone(), self.count());
        if data.size() <= MOST_NODES || !data.has_variables() {
            return Some(data);
        }
        // Only a variable can have notes.
        let name = self.fresh(Mark::Lazy, false);
        self.bind(id, &data);
        self.as_data(&name)
    }

    /// Applies the bindings on the way to each call, and as far into data as most patterns reach.
    pub fn resolve_calls(&mut self, term: &Term) -> Term {
        self.resolve_down(term, PATTERN_DEPTH, &mut FxHashMap::default())
    }

    fn resolve_down(&mut self, term: &Term, depth: usize, resolved: &mut FxHashMap<(VarId, usize), Term>) -> Term {
        if !term.has_variables() || self.charge(WORK_PER_NEW_NODE) {
            return term.clone();
        } else if depth == 0
            && let Some(data) = self.as_data(term)
        {
            return data;
        }
        let Some(id) = term.as_variable() else {
            let depth = match term.head() {
                Head::Plus(..) => depth,
                _ if term.is_constructor_rooted() => depth.saturating_sub(1),
                _ => PATTERN_DEPTH,
            };
            return term.map_arguments(|argument| self.resolve_down(argument, depth, resolved));
        };
        if let Some(known) = resolved.get(&(id, depth)) {
            return known.clone();
        }
        let Some(value) = self.value(id).cloned() else { return term.clone() };
        let value = deep(|| self.resolve_down(&value, depth, resolved));
        resolved.insert((id, depth), value.clone());
        value
    }

    pub fn is_redex(&self, term: &Term) -> bool {
        self.system.is_redex(term)
    }
}
