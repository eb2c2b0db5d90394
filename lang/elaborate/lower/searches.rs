//! `[t when G]` and `not { G }`, as functions of their outer variables.

use super::Sentence;
use super::lifting::{Outline, refused};
use crate::elaborate::typed::{Expr, Search};
use crate::rules::print::APPLICATION;
use crate::rules::{Control, FunctionKind, Rule, Term};

impl Sentence<'_, '_> {
    pub(super) fn search(&mut self, expr: &Expr, search: &Search) -> Term {
        let Some(outer) = self.captured([expr]) else { return refused() };
        let (result, pieces, span) = (self.ty(search.result), vec![self.wording().quote(expr.span)], expr.span);
        let id =
            self.lift(Outline { leading: Vec::new(), captured: &outer, result, tightness: APPLICATION, pieces, span });
        let ((left, conditions, element), frame) = self.in_frame(&outer, |this| {
            for &local in &search.locals {
                let slot = &this.inferred.slots[local];
                slot.binding.into_iter().for_each(|binding| _ = this.declare(local, binding, slot.eager));
            }
            let conditions = this.goals(&search.goals.0);
            (this.call(id, Vec::new(), &outer), conditions, expr.parts.first().map(|element| this.term(element)))
        });
        let (kind, control, right) = match element {
            Some(element) => {
                (FunctionKind::Nondeterministic, Control::Answers, Term::list([element].into_iter(), None))
            }
            None => (FunctionKind::Relation, Control::Negation, Term::boole(true)),
        };
        let function = &mut self.lowerer.system[id];
        (function.kind, function.control) = (kind, control);
        function.rules.push(Rule { left, right, conditions, variables: frame.variables, span });
        self.call(id, Vec::new(), &outer)
    }
}
