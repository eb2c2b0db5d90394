//! `[t when G]` and `not { G }`, and which variables are local to such a pair of brackets.
//!
//! A variable belongs to the outermost pair, or the sentence, in whose own text it occurs. That may be after an inner
//! pair has used it, and then the sentence is read a second time.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Inference;
use crate::elaborate::typed::{Expr, Form, Search, SlotId};
use crate::rules::{Ty, TypeId};
use crate::syntax::tree::{self, Goals, Tree};
use crate::text::Span;

/// A pair, by how many began before it. `None` stands for the sentence.
type PairId = Option<usize>;

#[derive(Default)]
pub(super) struct Pairs {
    /// From the outermost inwards, each with its slots.
    open: Vec<(usize, Vec<SlotId>)>,
    begun: usize,
    /// The name of each free variable that a pair has had, with the last such pair.
    latest: FxHashMap<String, usize>,
    /// The variables that the text around a pair turned out to have too.
    late: FxHashMap<String, FxHashSet<PairId>>,
    is_second_reading: bool,
}

impl Pairs {
    pub fn for_second_reading(self) -> Option<Pairs> {
        let is_needed = !self.is_second_reading && !self.late.is_empty();
        is_needed.then(|| Pairs { late: self.late, is_second_reading: true, ..Pairs::default() })
    }

    /// Gives a new slot to its pair, and tells whether it has one. `free` is its name if nothing binds it.
    pub fn adopt(&mut self, slot: SlotId, free: Option<&str>) -> bool {
        let mut depth = self.open.len();
        let id_at = |depth: usize| Some(self.open[depth.checked_sub(1)?].0);
        match free {
            Some(name) if self.is_second_reading => {
                let is_owner = |&depth: &usize| self.late.get(name).is_some_and(|pairs| pairs.contains(&id_at(depth)));
                depth = (0..depth).find(is_owner).unwrap_or(depth);
            }
            Some(name) => {
                let own = id_at(depth);
                if self.latest.get(name).is_some_and(|&earlier| Some(earlier) > own) {
                    self.late.entry(name.to_owned()).or_default().insert(own);
                } else if let Some(own) = own {
                    self.latest.insert(name.to_owned(), own);
                }
            }
            None => {}
        }
        self.open[..depth].last_mut().map(|(_, slots)| slots.push(slot)).is_some()
    }
}

impl Inference<'_> {
    pub(super) fn answers(&mut self, expr: &tree::Expr, goals: &[tree::Goal], expected: Ty) -> Expr {
        let ty = self.parts_of(expected, TypeId::LIST, 1, expr.span)[0];
        self.first_order.push((ty, expr.span, "collected in brackets"));
        self.search(Some((&expr.parts[0], ty)), goals, expected, expr.span)
    }

    pub(super) fn denial(&mut self, goal: &tree::Goal) -> Expr {
        let boole = self.simple(TypeId::BOOLE);
        self.search(None, &goal.parts, boole, goal.span)
    }

    fn search(&mut self, element: Option<(&tree::Expr, Ty)>, goals: &[tree::Goal], result: Ty, span: Span) -> Expr {
        self.pairs.open.push((self.pairs.begun, Vec::new()));
        self.pairs.begun += 1;
        let goals = Goals(self.goals(goals));
        let parts = Vec::from_iter(element.map(|(element, ty)| self.check(element, ty)));
        let locals = self.pairs.open.pop().map(|(_, slots)| slots).unwrap_or_default();
        let is_visible = |&slot: &SlotId| self.local(&self.slots[slot].name) == Some(slot);
        self.unbind(Vec::from_iter(locals.iter().copied().filter(is_visible)));
        Tree { form: Form::Search(Box::new(Search { goals, locals, result: self.note(result) })), parts, span }
    }
}
