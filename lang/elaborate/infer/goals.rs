//! Resolves and types goals.

use super::Inference;
use super::operators::COMPARED;
use crate::elaborate::typed::{Expr, Goal, GoalForm as Typed};
use crate::rules::{Binding, FunctionKind, TypeId};
use crate::stack::deep;
use crate::syntax::tree::{self, GoalForm, Tree};
use crate::text::{Code, Problem};

impl Inference<'_> {
    pub(super) fn goals(&mut self, goals: &[tree::Goal]) -> Vec<Goal> {
        let mut flat = Vec::new();
        goals.iter().for_each(|goal| self.goal(goal, &mut flat));
        flat
    }

    fn goal(&mut self, goal: &tree::Goal, flat: &mut Vec<Goal>) {
        let simple = |form| Tree { form, parts: Vec::new(), span: goal.span };
        deep(|| match &goal.form {
            GoalForm::Holds(term) => {
                let boole = self.simple(TypeId::BOOLE);
                flat.push(simple(Typed::Holds(self.check(term, boole))));
            }
            GoalForm::Equal(left, right) => {
                let (left, ty) = self.infer(left);
                flat.push(simple(Typed::Equal(left, self.check(right, ty))));
            }
            GoalForm::Differ(left, right) => {
                let (left, ty) = self.infer(left);
                self.first_order.push((ty, goal.span, COMPARED));
                flat.push(simple(Typed::Differ(left, self.check(right, ty))));
            }
            GoalForm::Within(terms) => flat.push(simple(Typed::Holds(self.within(terms, goal.span)))),
            &GoalForm::Objective { maximises, ref term } => {
                let (term, ty) = self.infer(term);
                self.first_order.push((ty, goal.span, "ordered"));
                flat.push(simple(Typed::Objective { maximises, term }));
            }
            GoalForm::Group { conditions: 0 } => goal.parts.iter().for_each(|part| self.goal(part, flat)),
            GoalForm::Group { .. } => {
                let problem = Problem::error(Code::Assumption, goal.span, "a clause with `where` is not a goal");
                self.problems.push(problem.hint("to assume it, write `{ clause } => goal`"));
            }
            GoalForm::Negation => flat.push(simple(Typed::Holds(self.denial(goal)))),
            GoalForm::Exists(binders) => {
                let slots = Vec::from_iter(binders.iter().map(|binder| self.bind(binder, Binding::Local)));
                flat.extend(slots.iter().map(|&slot| simple(Typed::Exists(slot))));
                self.goal(&goal.parts[0], flat);
                self.unbind(slots);
            }
            GoalForm::Forall(binders) => {
                binders.iter().for_each(|binder| self.require_lower_case(binder));
                let slots = Vec::from_iter(binders.iter().map(|binder| self.bind(binder, Binding::Name)));
                flat.extend(slots.iter().map(|&slot| simple(Typed::Forall(slot))));
                self.goal(&goal.parts[0], flat);
                self.unbind(slots);
                flat.extend(binders.iter().map(|_| simple(Typed::EndScope)));
            }
            GoalForm::Implication => {
                let clauses = self.clauses(&goal.parts[0]);
                let count = clauses.len();
                // The latest assumption is tried first, so several are entered from the last to the first.
                flat.extend(clauses.into_iter().rev());
                self.goal(&goal.parts[1], flat);
                flat.extend((0..count).map(|_| simple(Typed::EndScope)));
            }
        });
    }

    fn clauses(&mut self, assumed: &tree::Goal) -> Vec<Goal> {
        match (&assumed.form, &assumed.parts[..]) {
            (GoalForm::Group { conditions: 0 }, parts) => {
                deep(|| parts.iter().flat_map(|part| self.clauses(part)).collect())
            }
            (GoalForm::Group { conditions }, [head, body @ ..]) if body.len() == *conditions => {
                vec![self.clause(head, body)]
            }
            _ => vec![self.clause(assumed, &[])],
        }
    }

    fn clause(&mut self, mut head: &tree::Goal, conditions: &[tree::Goal]) -> Goal {
        let mut quantified = Vec::new();
        while let GoalForm::Forall(binders) = &head.form {
            quantified.extend(binders.iter().map(|binder| self.bind(binder, Binding::Local)));
            head = &head.parts[0];
        }
        let before = self.problems.len();
        let atom = match &head.form {
            GoalForm::Holds(term) => {
                let boole = self.simple(TypeId::BOOLE);
                self.check(term, boole)
            }
            _ => Expr::truth(head.span),
        };
        if self.problems.len() == before
            && self.called(&atom).is_none_or(|id| self.system[id].kind != FunctionKind::Relation)
        {
            let problem = Problem::error(Code::Assumption, head.span, "only a clause of a `relation` can be assumed");
            self.problems.push(problem.hint("write `p(x) => goal` or `{ forall X. p(X) where q(X) } => goal`"));
        }
        let parts = self.goals(conditions);
        self.unbind(quantified.iter().copied());
        Tree { form: Typed::Assume { quantified, head: atom }, parts, span: head.span }
    }
}
