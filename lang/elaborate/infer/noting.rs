//! What inference tells a survey. Without one, none of this does anything.

use super::Inference;
use crate::elaborate::scope::Entity;
use crate::elaborate::sightings::{Role, Wanted};
use crate::elaborate::typed::{Slot, SlotId};
use crate::rules::print::show_type;
use crate::rules::{Type, TypeId};
use crate::syntax::tree::{self, ExprForm, Name};
use crate::text::Span;

impl Inference<'_> {
    pub(super) fn see_slot(&mut self, id: SlotId, span: Span) {
        let Some(sightings) = &mut self.sightings else { return };
        sightings.see(span, Role::Variable, self.slots[id].span);
        if sightings.is_hole(span) {
            let innermost = self.visible.values().filter_map(|meanings| meanings.last());
            sightings.wanted = Some(Wanted::Term(innermost.map(|&id| self.slots[id].span).collect()));
        }
    }

    /// `expr` is a name, a call of one, or an operation.
    pub(super) fn see_root(&mut self, expr: &tree::Expr, entity: Entity) {
        let span = match (&expr.form, &expr.parts[..]) {
            (ExprForm::Operation(_), [left, right]) => Span { start: left.span.end, ..right.span },
            _ => expr.span,
        };
        self.see_entity(span, entity);
    }

    pub(super) fn see_entity(&mut self, span: Span, entity: Entity) {
        // Some operators are declared nowhere.
        if let Some(sightings) = &mut self.sightings
            && entity.span(self.system) != Span::default()
        {
            sightings.see(span, Role::Value, entity.span(self.system));
        }
    }

    pub(super) fn see_field(&mut self, Name { text, span }: &Name, owner: Option<TypeId>) {
        let Some(is_hole) = self.sightings.as_ref().map(|sightings| sightings.is_hole(*span)) else { return };
        let places = |owner| self.constructors(owner, *span).map(|constructor| constructor.span).collect();
        let wanted = is_hole.then(|| Wanted::Field(owner.map(places)));
        let Some(sightings) = &mut self.sightings else { return };
        sightings.wanted = wanted.or(sightings.wanted.take());
        owner.into_iter().for_each(|owner| sightings.see_field(self.system, owner, text, *span));
    }

    /// At the end of a sentence, since only then are their types known, and all those that are free in it.
    pub(super) fn see_variables(&mut self, slots: &[Slot<Type>]) {
        let Some(sightings) = &mut self.sightings else { return };
        sightings.types.extend(slots.iter().map(|slot| (slot.span, show_type(self.system, &slot.ty, self.rigid))));
        if slots.iter().any(|slot| sightings.is_hole(slot.span))
            && let Some(Wanted::Term(homes)) = &mut sightings.wanted
        {
            homes.extend(slots.iter().filter(|slot| slot.is_free_in_sentence()).map(|slot| slot.span));
        }
    }
}
