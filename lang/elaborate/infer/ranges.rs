//! `t in Low..High`. Whether `t` is one integer or a list of them may be known only when its whole sentence has been read.

use super::Inference;
use crate::elaborate::generics::RangingGoals;
use crate::elaborate::typed::{Expr, Form};
use crate::rules::{Ty, TypeId};
use crate::syntax::tree::{self, Tree};
use crate::text::Span;

pub(super) struct Within {
    /// The call's index among the mentions.
    mention: usize,
    subject: (Ty, Span),
    bounds: Ty,
}

impl Inference<'_> {
    fn ranging_goals(&self) -> RangingGoals {
        self.generics.ranging.expect("the core prelude is always loaded")
    }

    pub(super) fn within(&mut self, [subject, low, high]: &[tree::Expr; 3], span: Span) -> Expr {
        let (callee, ty) = self.function(self.ranging_goals().within, span);
        let (mention, bounds) = (self.mentions.len() - 1, self.parts_of(ty, TypeId::ARROW, 2, span)[0]);
        let (term, ty) = self.infer(subject);
        self.withins.push(Within { mention, subject: (ty, subject.span), bounds });
        self.settle_withins(false);
        Tree {
            form: Form::Application,
            parts: vec![callee, term, self.check(low, bounds), self.check(high, bounds)],
            span,
        }
    }

    /// Until the sentence `has_ended`, only the last is looked at, and only if its type is known.
    pub(super) fn settle_withins(&mut self, has_ended: bool) {
        while let Some(within) = self.withins.pop() {
            let (ty, span) = within.subject;
            match self.solver.known(ty) {
                Some((TypeId::LIST, elements)) => {
                    self.mentions[within.mention].function = self.ranging_goals().all_within;
                    self.require(elements[0], within.bounds, span);
                }
                None if !has_ended && self.solver.class(ty).is_none() => self.withins.push(within),
                _ => self.require(ty, within.bounds, span),
            }
            if !has_ended {
                return;
            }
        }
    }
}
