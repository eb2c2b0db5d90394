//! `let X = s in t` is `f(s)`, where `f(X) = t`. An argument is lazy and shared, and so is the binding.

use super::lifting::{Outline, refused};
use super::{Meaning, Sentence};
use crate::elaborate::typed::{Expr, Form, SlotId, TypeIndex};
use crate::rules::print::LOOSEST;
use crate::rules::{FunId, Piece, Term, Type};
use crate::stack::deep;

impl Sentence<'_, '_> {
    /// `parts` and `types` are those of a `let`, from some binding on.
    pub(super) fn bindings(&mut self, parts: &[Expr], types: &[TypeIndex]) -> Term {
        let [pattern, term, rest @ ..] = parts else { return self.term(&parts[0]) };
        let Some(captured) = self.captured([pattern].into_iter().chain(rest)) else { return refused() };
        let (ty, span) = (self.ty(types[0]), self.wording().with_keyword(pattern.span.to(parts[parts.len() - 1].span)));

        let mut pieces = self.opening(pattern);
        pieces.push(self.wording().between(term.span.end, span.end));
        let (leading, result) = (vec![ty.clone()], self.ty(types[types.len() - 1]));
        let id = self.lift(Outline { leading, captured: &captured, result, tightness: LOOSEST, pieces, span });
        let rule = self.rule((id, &captured), span, |this| {
            let parameter = this.lazy_pattern(pattern, &ty);
            (vec![parameter], deep(|| this.bindings(rest, &types[1..])))
        });
        self.lowerer.system[id].rules.push(rule);

        let argument = self.term(term);
        self.call(id, vec![argument], &captured)
    }

    /// `let pattern = ` and the first argument.
    fn opening(&self, pattern: &Expr) -> Vec<Piece> {
        vec![Piece::text("let "), self.wording().quote(pattern.span), Piece::text(" = "), Piece::Argument(0, LOOSEST)]
    }

    /// A variable for the whole, from which each variable of `pattern` is selected when it is needed.
    /// An eager one is needed at once.
    fn lazy_pattern(&mut self, pattern: &Expr, ty: &Type) -> Term {
        let slots = &self.inferred.slots;
        if matches!(pattern.form, Form::Binder(_)) || pattern.binders().any(|slot| slots[slot].eager) {
            return self.pattern(pattern);
        }
        let whole = self.unnamed(ty.clone());
        for slot in pattern.binders().filter(|&slot| slots[slot].uses > 1) {
            let selection = Term::call(self.selector(pattern, ty, slot), vec![whole.clone()]);
            self.frame.meanings.insert(slot, Meaning::Term(selection));
        }
        whole
    }

    fn selector(&mut self, pattern: &Expr, ty: &Type, slot: SlotId) -> FunId {
        let mut pieces = self.opening(pattern);
        pieces.push(Piece::text(format!(" in {}", self.inferred.slots[slot].name)));
        let (leading, result, span) =
            (vec![ty.clone()], self.slot_type(slot), self.wording().with_keyword(pattern.span));
        let id = self.lift(Outline { leading, captured: &[], result, tightness: LOOSEST, pieces, span });
        let rule = self.rule((id, &[]), span, |this| (vec![this.pattern(pattern)], this.occurrence(slot)));
        self.lowerer.system[id].rules.push(rule);
        id
    }
}
