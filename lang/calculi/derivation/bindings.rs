//! The substitution of a derivation, with a trail to undo it.
//!
//! Every walk under the bindings is charged to the alarm, and gives up once that rings.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::driver::Alarm;
use crate::rules::{Head, System, Term, VarId};
use crate::stack::deep;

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
    /// Once its value is known to hold no unbound variable: whether it holds a call.
    closed: Option<bool>,
}

/// What a term holds, under the bindings.
#[derive(Clone, Copy, Default)]
pub struct Survey {
    pub has_redex: bool,
    pub has_unbound: bool,
    /// The variable asked about occurs: at all, and under constructors alone.
    pub occurs: bool,
    pub occurs_rigidly: bool,
}

pub struct Bindings<'a> {
    system: &'a System,
    slots: Vec<Slot>,
    trail: Vec<(VarId, Slot)>,
    /// Variables from here on are newer than the last checkpoint.
    boundary: usize,
    /// The nodes of large variants, beyond what their variables stand for.
    copied: usize,
    pub has_bound_frozen: bool,
    pub alarm: Alarm,
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    slots: usize,
    trail: usize,
    copied: usize,
}

impl<'a> Bindings<'a> {
    pub fn new(system: &'a System) -> Self {
        Bindings {
            system,
            slots: Vec::new(),
            trail: Vec::new(),
            boundary: 0,
            copied: 0,
            has_bound_frozen: false,
            alarm: Alarm::default(),
        }
    }

    /// Forgets every variable.
    pub fn clear(&mut self) {
        self.undo(Checkpoint { slots: 0, trail: 0, copied: 0 });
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
        self.charge(nodes);
    }

    pub fn fresh(&mut self, mark: Mark, is_shared: bool) -> Term {
        self.slots.push(Slot { value: None, mark, is_shared, closed: None });
        Term::variable(self.slots.len() - 1)
    }

    pub fn checkpoint(&mut self) -> Checkpoint {
        self.boundary = self.slots.len();
        Checkpoint { slots: self.slots.len(), trail: self.trail.len(), copied: self.copied }
    }

    pub fn undo(&mut self, to: Checkpoint) {
        self.trail.drain(to.trail..).rev().for_each(|(id, slot)| self.slots[id] = slot);
        self.slots.truncate(to.slots);
        (self.boundary, self.copied, self.has_bound_frozen) = (to.slots, to.copied, false);
    }

    /// The variables older than `checkpoint` that have been bound since.
    pub fn bound_since(&self, checkpoint: Checkpoint) -> impl Iterator<Item = VarId> {
        let was_unbound = self.trail[checkpoint.trail..]
            .iter()
            .filter(move |(id, before)| *id < checkpoint.slots && before.value.is_none());
        let mut seen = FxHashSet::default();
        was_unbound.map(|&(id, _)| id).filter(move |&id| self.slots[id].value.is_some() && seen.insert(id))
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

    /// Binds with no check. The variables of `term` inherit what is known of `id`.
    pub fn bind(&mut self, id: VarId, term: &Term) {
        let Slot { mark, is_shared, .. } = self.slots[id];
        self.change(id).value = Some(term.clone());
        self.has_bound_frozen |= mark == Mark::Frozen;
        let heirs = match term.as_variable() {
            Some(other) => vec![other],
            None if mark == Mark::Eager || is_shared => self.unbound_in(term),
            None => Vec::new(),
        };
        let mark = if mark == Mark::Demanded && term.as_variable().is_none() { Mark::Lazy } else { mark };
        for heir in heirs {
            if self.slots[heir].mark < mark || is_shared && !self.slots[heir].is_shared {
                let slot = self.change(heir);
                (slot.mark, slot.is_shared) = (slot.mark.max(mark), slot.is_shared || is_shared);
            }
        }
    }

    pub fn unbound_in(&self, term: &Term) -> Vec<VarId> {
        let occurrences = |term| Term::occurrences(term).take_while(|_| !self.charge(1));
        let (mut reached, mut next) = (IndexSet::<VarId>::from_iter(occurrences(term)), 0);
        while let Some(slot) = reached.get_index(next).map(|&id| &self.slots[id]) {
            reached.extend(slot.value.iter().filter(|_| slot.closed.is_none()).flat_map(occurrences));
            next += 1;
        }
        reached.into_iter().filter(|&id| self.slots[id].value.is_none()).collect()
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
        if !term.has_variables() || self.charge(1) {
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

    pub fn is_redex(&self, term: &Term) -> bool {
        self.system.is_redex(term)
    }

    pub fn survey(&mut self, term: &Term, variable: Option<VarId>) -> Survey {
        self.survey_with(term, variable, &mut FxHashMap::default())
    }

    fn survey_with(&mut self, term: &Term, variable: Option<VarId>, seen: &mut FxHashMap<VarId, Survey>) -> Survey {
        if self.charge(1) {
            return Survey { has_redex: false, has_unbound: true, occurs: true, occurs_rigidly: true };
        }
        let Some(id) = term.as_variable() else {
            let mut total = Survey { has_redex: self.is_redex(term), ..Survey::default() };
            for argument in term.arguments().iter().filter(|argument| argument.has_calls() || argument.has_variables())
            {
                let part = deep(|| self.survey_with(argument, variable, seen));
                total.has_redex |= part.has_redex && !matches!(term.head(), Head::Lambda(_));
                total.has_unbound |= part.has_unbound;
                total.occurs |= part.occurs;
                total.occurs_rigidly |= part.occurs_rigidly && term.is_constructor_rooted();
            }
            return total;
        };
        let survey = match self.slots[id].clone() {
            Slot { closed: Some(has_redex), .. } => return Survey { has_redex, ..Survey::default() },
            Slot { value: None, .. } => {
                return Survey {
                    has_redex: false,
                    has_unbound: true,
                    occurs: variable == Some(id),
                    occurs_rigidly: variable == Some(id),
                };
            }
            Slot { value: Some(value), .. } => {
                seen.get(&id).copied().unwrap_or_else(|| deep(|| self.survey_with(&value, variable, seen)))
            }
        };
        if survey.has_unbound {
            seen.insert(id, survey);
        } else {
            self.change(id).closed = Some(survey.has_redex);
        }
        survey
    }
}
