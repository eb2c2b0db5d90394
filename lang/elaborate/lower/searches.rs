//! `[t when G]` and `not { G }`, as functions of their outer variables.

use super::lifting::{Outline, refused};
use super::{Lowerer, Sentence};
use crate::elaborate::typed::{self, Expr, GoalForm, Search};
use crate::rules::print::APPLICATION;
use crate::rules::{Binding, Control, Function, FunctionKind, Goal, Objective, Phrase, Piece, Query, Rule, Term};
use crate::rules::{Type, TypeId, Variable};

/// If `goals` have an objective, whether that is to be greatest.
pub(super) fn direction(goals: &[typed::Goal]) -> Option<bool> {
    if let GoalForm::Objective { maximises, .. } = goals.last()?.form { Some(maximises) } else { None }
}

impl Lowerer<'_> {
    /// `?- t when G minimizing u` takes its value and its bindings from `[(t, X̄) when G minimizing u]`.
    pub(super) fn best_answer_of(&mut self, query: Query, maximises: bool) -> Query {
        let Query { value, goals, mut variables, value_type, span } = query;
        let own = variables.clone();
        let shown = Vec::from_iter((0..own.len()).filter(|&id| own[id].is_shown()));
        let result = Term::variable(own.len());
        variables.push(Variable { name: "_".to_owned(), eager: false, binding: Binding::Free, ty: value_type.clone() });
        let with_bindings = |value: Term| {
            let tuple = Term::tuple([value].into_iter().chain(shown.iter().copied().map(Term::variable)).collect());
            Term::list([tuple].into_iter(), None)
        };
        let types = [&value_type].into_iter().chain(shown.iter().map(|&id| &own[id].ty)).cloned().collect();
        let ty = Type::data(TypeId::LIST, vec![Type::data(TypeId::TUPLE, types)]);
        let count = ty.variables().iter().max().map_or(0, |last| last + 1);
        let id = self.system.add_function(Function {
            name: "query".to_owned(),
            kind: FunctionKind::Nondeterministic,
            control: Control::Best(Objective { maximises, is_of_query: true }),
            type_variables: (0..count).map(|index| format!("T{index}")).collect(),
            parameters: Vec::new(),
            result: ty,
            rules: Vec::new(),
            lemmas: Vec::new(),
            notation: Phrase::new(APPLICATION, vec![Piece::text("the best answer")]).into(),
            span,
        });
        let (left, right) = (Term::call(id, Vec::new()), with_bindings(value));
        let goal = Goal::Equal(left.clone(), with_bindings(result.clone()));
        self.system[id].rules.push(Rule { left, right, conditions: goals, variables: own, span });
        Query { value: result, goals: vec![goal], variables, value_type, span }
    }
}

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
                let best = |maximises| Control::Best(Objective { maximises, is_of_query: false });
                let control = direction(&search.goals.0).map_or(Control::Answers, best);
                (FunctionKind::Nondeterministic, control, Term::list([element].into_iter(), None))
            }
            None => (FunctionKind::Relation, Control::Negation, Term::boole(true)),
        };
        let function = &mut self.lowerer.system[id];
        (function.kind, function.control) = (kind, control);
        function.rules.push(Rule { left, right, conditions, variables: frame.variables, span });
        self.call(id, Vec::new(), &outer)
    }
}
