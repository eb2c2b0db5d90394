//! `do`. With `rest` for the later statements,
//!
//! ```text
//! do p <- s; rest end       is  f(s),  where  f(A) = after'(A, \x. let p = x in do rest end)
//! do s; rest end            is  the same, with `_` for `p`
//! do let p = s; rest end    is  let p = s in do rest end
//! ```

use super::lifting::{Outline, refused};
use super::{Sentence, bindings::Binding};
use crate::elaborate::typed::{Expr, TypeIndex};
use crate::rules::print::{APPLICATION, LOOSEST};
use crate::rules::{self, Actions, ConId, Head, Piece, Term, Type, Variable};
use crate::stack::deep;
use crate::syntax::tree::Statement;
use crate::text::Span;

/// A `do`, from some statement on. Each comes with the type of its last part.
#[derive(Clone, Copy)]
struct Rest<'e> {
    parts: &'e [Expr],
    statements: &'e [(Statement, TypeIndex)],
}

impl Sentence<'_, '_> {
    pub(super) fn statements(&mut self, parts: &[Expr], statements: &[(Statement, TypeIndex)]) -> Term {
        self.rest(Rest { parts, statements })
    }

    fn rest(&mut self, Rest { parts, statements }: Rest) -> Term {
        let ((statement, ty), last) = (statements[0], parts[parts.len() - 1].span);
        let (own, later) = parts.split_at(if statement == Statement::Perform { 1 } else { 2 });
        let (pattern, term) = (own.first().filter(|_| own.len() > 1), &own[own.len() - 1]);
        let later = Rest { parts: later, statements: &statements[1..] };
        let (ty, result) = (self.ty(ty), self.ty(statements[statements.len() - 1].1));
        let opening = |this: &Self, before: &'static str, sign: &'static str| {
            let pattern = pattern.into_iter().flat_map(|it| [this.wording().quote(it.span), Piece::text(sign)]);
            let mut pieces = Vec::from_iter([Piece::text(before)].into_iter().chain(pattern));
            pieces.extend([Piece::Argument(0, LOOSEST), this.wording().between(term.span.end, last.end)]);
            pieces.push(Piece::text(" end"));
            pieces
        };
        let span = own[0].span.to(term.span);
        if let (Statement::Let, Some(pattern)) = (statement, pattern) {
            let (tightness, pieces) = (APPLICATION, opening(self, "do let ", " = "));
            let binding = Binding { pattern, ty, body: later.parts, result, tightness, pieces, span };
            let argument = self.term(term);
            return self.binding(binding, argument, |this| this.rest(later));
        }

        let Some(captured) = self.captured(pattern.into_iter().chain(later.parts)) else { return refused() };
        let (leading, pieces) = (vec![ty.clone()], opening(self, "do ", " <- "));
        let outline =
            Outline { leading, captured: &captured, result: result.clone(), tightness: APPLICATION, pieces, span };
        let id = self.lift(outline);
        let rule = self.rule((id, &captured), span, |this| {
            let action = this.unnamed(ty.clone());
            let placed = this.placed(action.clone(), span);
            if later.statements.is_empty() {
                return (vec![action], placed);
            }
            let then = this.continuation(pattern, ty.arguments()[0].clone(), later, result);
            (vec![action], Term::call(this.actions().after, vec![placed, then]))
        });
        self.lowerer.system[id].rules.push(rule);
        let action = self.term(term);
        self.call(id, vec![action], &captured)
    }

    /// The function from a result of type `ty` to the later statements.
    fn continuation(&mut self, pattern: Option<&Expr>, ty: Type, later: Rest, result: Type) -> Term {
        let name = Variable { name: "x".to_owned(), eager: false, binding: rules::Binding::Name, ty: ty.clone() };
        let id = self.frame.variables.len();
        self.frame.variables.push(name);
        self.frame.abstractions += 1;
        let body = match pattern {
            None => deep(|| self.rest(later)),
            Some(pattern) => {
                let wording = self.wording();
                let start = wording.with_keyword(later.parts[0].span);
                let start = if later.statements[0].0 == Statement::Let { start } else { later.parts[0].span };
                let mut pieces = self.opening(pattern);
                let rest = wording.quote(start.to(later.parts[later.parts.len() - 1].span));
                pieces.extend([Piece::text(" in do "), rest, Piece::text(" end")]);
                let (body, span) = (later.parts, pattern.span);
                let binding = Binding { pattern, ty, body, result, tightness: LOOSEST, pieces, span };
                self.binding(binding, Term::leaf(Head::Bound(0)), |this| this.rest(later))
            }
        };
        self.frame.abstractions -= 1;
        Term::new(Head::Lambda(id), vec![body])
    }

    fn placed(&mut self, action: Term, span: Span) -> Term {
        let places = &mut self.actions().places;
        places.push(span);
        let place = Term::numeral(ConId::ZERO, places.len() - 1);
        Term::call(self.actions().placed, vec![place, action])
    }

    fn actions(&mut self) -> &mut Actions {
        self.lowerer.system.actions.as_mut().expect("a `do` has been typed")
    }
}
