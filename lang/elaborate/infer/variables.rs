//! Variables and bound names: their scopes, and the warnings about them.

use rustc_hash::FxHashMap;

use super::Inference;
use crate::elaborate::advice::{constructor_hint, foreign_constructor};
use crate::elaborate::typed::{Expr, Form, Slot, SlotId};
use crate::rules::{Binding, Ty};
use crate::syntax::tree::Binder;
use crate::text::{Code, Fix, Hint, Problem, Span};

const MOST_LISTED_VARIABLES: usize = 8;

impl Inference<'_> {
    fn add_slot(&mut self, name: &str, binding: Option<Binding>, span: Span, ty: Ty) -> SlotId {
        let free = (binding == Some(Binding::Free) && name != "_").then_some(name);
        let is_enclosed = self.pairs.adopt(self.slots.len(), free);
        self.slots.push(Slot { name: name.to_owned(), binding, is_enclosed, span, uses: 0, eager: false, ty });
        if name != "_" {
            self.visible.entry(name.to_owned()).or_default().push(self.slots.len() - 1);
        }
        self.slots.len() - 1
    }

    /// Brings a binder's name into scope, until [`Inference::unbind`].
    pub(super) fn bind(&mut self, binder: &Binder, binding: Binding) -> SlotId {
        let ty = match &binder.annotation {
            Some(annotation) => self.annotation(annotation),
            None => self.solver.fresh(),
        };
        let id = self.add_slot(&binder.name.text, Some(binding), binder.name.span, ty);
        self.slots[id].eager = binder.is_eager;
        self.see_slot(id, binder.name.span);
        id
    }

    pub(super) fn unbind(&mut self, slots: impl IntoIterator<Item = SlotId>) {
        for slot in slots {
            self.visible.get_mut(&self.slots[slot].name).and_then(Vec::pop);
        }
    }

    pub(super) fn require_lower_case(&mut self, binder: &Binder) {
        if binder.is_eager {
            let problem = Problem::error(Code::Syntax, binder.name.span, "a bound name cannot be eager");
            self.problems.push(problem.hint("`!` marks a variable, as in `exists !X. goal`"));
        } else if binder.is_variable && !binder.name.text.starts_with('_') {
            let problem = Problem::error(Code::Syntax, binder.name.span, "bound names are lower-case");
            self.problems.push(problem.hint(format!("write `{}`", binder.name.text.to_lowercase())));
        }
    }

    pub(super) fn local(&self, name: &str) -> Option<SlotId> {
        self.visible.get(name)?.last().copied()
    }

    pub(super) fn local_names(&self) -> Vec<&str> {
        self.visible.iter().filter(|(_, meanings)| !meanings.is_empty()).map(|(name, _)| name.as_str()).collect()
    }

    pub(super) fn occurrence(&mut self, id: SlotId, span: Span) -> (Expr, Ty) {
        self.slots[id].uses += 1;
        self.see_slot(id, span);
        (Expr::leaf(Form::Variable(id), span), self.slots[id].ty)
    }

    pub(super) fn variable(&mut self, name: &str, eager: bool, span: Span) -> (Expr, Ty) {
        if let Some(first) = self.pattern_start {
            return self.pattern_variable(name, eager, span, first);
        }
        let id = self.local(name).unwrap_or_else(|| {
            let ty = self.solver.fresh();
            self.add_slot(name, Some(Binding::Free), span, ty)
        });
        self.slots[id].eager |= eager;
        self.occurrence(id, span)
    }

    fn pattern_variable(&mut self, name: &str, eager: bool, span: Span, first: SlotId) -> (Expr, Ty) {
        match self.local(name) {
            Some(earlier) if earlier >= first => {
                let problem = Problem::error(Code::Pattern, span, format!("this pattern has `{name}` twice"));
                let hint = "use two variables, and compare them with `==`, as in `(X, Y) if X == Y`";
                self.problems.push(problem.also(self.slots[earlier].span, "first here").hint(hint));
            }
            // A free variable may also be met later, so those are looked for at the end.
            Some(outer) if !self.slots[outer].is_free_in_sentence() && !name.starts_with('_') => {
                self.problems.push(hiding(name, span, self.slots[outer].span));
            }
            Some(_) | None => {}
        }
        let ty = self.solver.fresh();
        let id = self.add_slot(name, None, span, ty);
        (self.slots[id].eager, self.slots[id].uses) = (eager, 1);
        self.see_slot(id, span);
        (Expr::leaf(Form::Binder(id), span), ty)
    }

    pub(super) fn warn_of_hiding(&mut self) {
        let named = || self.slots.iter().filter(|slot| !slot.name.starts_with('_'));
        if named().all(|slot| slot.binding.is_some()) {
            return;
        }
        let free = named().filter(|slot| slot.is_free_in_sentence());
        let free: FxHashMap<&str, Span> = free.map(|slot| (slot.name.as_str(), slot.span)).collect();
        let hides = |slot: &Slot<Ty>| Some(hiding(&slot.name, slot.span, *free.get(slot.name.as_str())?));
        self.problems.extend(named().filter(|slot| slot.binding.is_none()).filter_map(hides));
    }

    /// A variable that occurs once is often a misspelling of another.
    pub(super) fn warn_of_single_uses(&mut self) {
        let is_single = |slot: &&Slot<Ty>| {
            let is_variable = matches!(slot.binding, None | Some(Binding::Free));
            is_variable && slot.uses == 1 && !slot.eager && !slot.name.starts_with('_')
        };
        let mut singles = self.slots.iter().filter(is_single);
        let Some(Slot { name, span, .. }) = singles.next() else { return };
        let problem = Problem::warning(Code::SingleUse, *span, format!("the variable `{name}` is used only once"));
        let problem = singles
            .take(MOST_LISTED_VARIABLES)
            .fold(problem, |problem, slot| problem.also(slot.span, "and so is this"));
        let marked = format!("_{name}");
        let is_taken = self.slots.iter().any(|slot| slot.name == marked);
        self.problems.push(problem.hint(match foreign_constructor(name) {
            Some(meant) => constructor_hint(*span, meant),
            None if is_taken => Hint::new("if that is meant, write `_`", [Fix::respell(*span, "_")]),
            None => Hint::new(
                format!("if that is meant, write `_` or `_{name}`"),
                [marked.as_str(), "_"].map(|it| Fix::respell(*span, it)),
            ),
        }));
    }
}

impl<T> Slot<T> {
    pub(super) fn is_free_in_sentence(&self) -> bool {
        self.binding == Some(Binding::Free) && !self.is_enclosed
    }
}

fn hiding(name: &str, inner: Span, outer: Span) -> Problem {
    Problem::warning(Code::Hidden, inner, format!("this `{name}` is new, and hides another"))
        .also(outer, "the other one")
        .hint("rename it: a pattern compares nothing with an outer variable, and a `let` is not recursive")
}
