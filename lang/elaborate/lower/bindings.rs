//! `let X = s in t` is `f(s)`, where `f(X) = t`. An argument is lazy and shared, and so is the binding.

use super::lifting::{Outline, refused};
use super::{Meaning, Sentence};
use crate::elaborate::typed::{Expr, Form, SlotId, TypeIndex};
use crate::rules::print::{LOOSEST, Tightness};
use crate::rules::{FunId, Piece, Term, Type};
use crate::stack::deep;
use crate::text::Span;

/// One binding, and how the function that it stands for is written.
pub(super) struct Binding<'e> {
    pub pattern: &'e Expr,
    pub ty: Type,
    /// All that the pattern's variables are seen in.
    pub body: &'e [Expr],
    pub result: Type,
    pub tightness: Tightness,
    pub pieces: Vec<Piece>,
    pub span: Span,
}

impl Sentence<'_, '_> {
    /// `parts` and `types` are those of a `let`, from some binding on.
    pub(super) fn bindings(&mut self, parts: &[Expr], types: &[TypeIndex]) -> Term {
        let [pattern, term, body @ ..] = parts else { return self.term(&parts[0]) };
        let span = self.wording().with_keyword(pattern.span.to(parts[parts.len() - 1].span));
        let mut pieces = self.opening(pattern);
        pieces.push(self.wording().between(term.span.end, span.end));
        let (ty, result, argument) = (self.ty(types[0]), self.ty(types[types.len() - 1]), self.term(term));
        let binding = Binding { pattern, ty, body, result, tightness: LOOSEST, pieces, span };
        self.binding(binding, argument, |this| this.bindings(body, &types[1..]))
    }

    /// `lower` gives the body.
    pub(super) fn binding(&mut self, binding: Binding, argument: Term, lower: impl FnOnce(&mut Self) -> Term) -> Term {
        let Binding { pattern, ty, body, result, tightness, pieces, span } = binding;
        let Some(captured) = self.captured([pattern].into_iter().chain(body)) else { return refused() };
        let id = self.lift(Outline { leading: vec![ty.clone()], captured: &captured, result, tightness, pieces, span });
        let rule =
            self.rule((id, &captured), span, |this| (vec![this.lazy_pattern(pattern, &ty)], deep(|| lower(this))));
        self.lowerer.system[id].rules.push(rule);
        self.call(id, vec![argument], &captured)
    }

    /// `let pattern = ` and the first argument.
    pub(super) fn opening(&self, pattern: &Expr) -> Vec<Piece> {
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
