//! Wadler's translation, which builds no list but the result. With `Tail` for what follows,
//!
//! ```text
//! [e]               is  [e|Tail]
//! [e if c …]        is  if c then [e …] else Tail
//! [e for p in s …]  is  f(s),  where  f([]) = Tail,  f([p|Xs]) = [e …] before f(Xs),  f([_|Xs]) = f(Xs) otherwise
//! ```

use super::Sentence;
use super::lifting::{Outline, refused};
use crate::elaborate::typed::{Expr, TypeIndex};
use crate::rules::print::{APPEND, APPLICATION, LOOSEST};
use crate::rules::{Head, Piece, Term, Type};
use crate::stack::deep;
use crate::syntax::tree::Qualifier;

/// A comprehension, from some qualifier on.
#[derive(Clone, Copy)]
struct Rest<'e> {
    element: &'e Expr,
    parts: &'e [Expr],
    qualifiers: &'e [(Qualifier, TypeIndex)],
    result: TypeIndex,
}

impl Rest<'_> {
    fn after(self, parts: usize) -> Self {
        Rest { parts: &self.parts[parts..], qualifiers: &self.qualifiers[1..], ..self }
    }
}

fn list(elements: Option<Term>, tail: Option<Term>) -> Term {
    Term::list(elements.into_iter(), tail)
}

impl Sentence<'_, '_> {
    pub(super) fn comprehension(
        &mut self,
        parts: &[Expr],
        qualifiers: &[(Qualifier, TypeIndex)],
        result: TypeIndex,
    ) -> Term {
        self.qualifiers(Rest { element: &parts[0], parts: &parts[1..], qualifiers, result }, None)
    }

    fn qualifiers(&mut self, rest: Rest, tail: Option<Term>) -> Term {
        deep(|| match rest.qualifiers.first() {
            None => list(Some(self.term(rest.element)), tail),
            Some((Qualifier::Filter, _)) => {
                let (test, kept) = (self.term(&rest.parts[0]), self.qualifiers(rest.after(1), tail.clone()));
                Term::new(Head::If, vec![test, kept, list(None, tail)])
            }
            Some(&(Qualifier::Generator, ty)) => self.generator(rest, &self.ty(ty), tail),
        })
    }

    /// `ty` is that of the list that it draws from.
    fn generator(&mut self, rest: Rest, ty: &Type, tail: Option<Term>) -> Term {
        let (pattern, source, later) = (&rest.parts[0], &rest.parts[1], rest.after(2));
        let Some(captured) = self.captured([pattern, rest.element].into_iter().chain(later.parts)) else {
            return refused();
        };
        let (result, span) = (self.ty(rest.result), self.wording().with_keyword(pattern.span.to(source.span)));
        let tail_type = tail.is_some().then(|| result.clone());
        let leading = [ty.clone()].into_iter().chain(tail_type.clone()).collect();
        let (tightness, pieces) =
            (if tail.is_some() { APPEND } else { APPLICATION }, self.pieces(rest, tail.is_some()));
        let id = self.lift(Outline { leading, captured: &captured, result, tightness, pieces, span });

        let function = (id, &captured[..]);
        let leading = |first: Term, tail: &Option<Term>| Vec::from_iter([first].into_iter().chain(tail.clone()));
        let end = self.rule(function, span, |this| {
            let tail = tail_type.clone().map(|ty| this.unnamed(ty));
            (leading(list(None, None), &tail), list(None, tail))
        });
        let [drawn, skipped] = [true, false].map(|matches| {
            self.rule(function, span, |this| {
                let first = if matches { this.pattern(pattern) } else { this.unnamed(ty.arguments()[0].clone()) };
                let (others, tail) = (this.unnamed(ty.clone()), tail_type.clone().map(|ty| this.unnamed(ty)));
                let again = this.call(id, leading(others.clone(), &tail), &captured);
                let right = if matches { this.qualifiers(later, Some(again)) } else { again };
                (leading(list(Some(first), Some(others)), &tail), right)
            })
        });
        let skipped = self.uncovered(&drawn, &skipped);
        self.lowerer.system[id].rules = [end, drawn].into_iter().chain(skipped).collect();

        let source = self.term(source);
        self.call(id, leading(source, &tail), &captured)
    }

    fn pieces(&self, Rest { element, parts, .. }: Rest, has_tail: bool) -> Vec<Piece> {
        let wording = self.wording();
        let mut pieces = vec![
            Piece::text("["),
            wording.quote(element.span),
            Piece::text(" for "),
            wording.quote(parts[0].span),
            Piece::text(" in "),
            Piece::Argument(0, LOOSEST),
            wording.between(parts[1].span.end, parts[parts.len() - 1].span.end),
            Piece::text("]"),
        ];
        if has_tail {
            pieces.extend([Piece::text(" ++ "), Piece::Argument(1, APPEND)]);
        }
        pieces
    }
}
