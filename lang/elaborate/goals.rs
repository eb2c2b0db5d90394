//! Resolves and types goals.

use super::terms::Elaborator;
use crate::rules::{Binding, Clause, FunctionKind, Goal, Term, TypeId};
use crate::stack::deep;
use crate::syntax::tree::{self, Binder, GoalForm};
use crate::text::{Code, Problem};

impl Elaborator<'_> {
    pub fn goals(&mut self, goals: &[tree::Goal]) -> Vec<Goal> {
        let mut flat = Vec::new();
        goals.iter().for_each(|goal| self.goal(goal, &mut flat));
        flat
    }

    fn goal(&mut self, goal: &tree::Goal, flat: &mut Vec<Goal>) {
        deep(|| match &goal.form {
            GoalForm::Holds(term) => {
                let boole = self.simple(TypeId::BOOLE);
                flat.push(Goal::holds(self.check(term, boole)));
            }
            GoalForm::Equal(left, right) => {
                let (left, ty) = self.infer(left);
                flat.push(Goal::Equal(left, self.check(right, ty)));
            }
            GoalForm::Differ(left, right) => {
                let (left, ty) = self.infer(left);
                self.compared.push((ty, goal.span));
                flat.push(Goal::Differ(left, self.check(right, ty)));
            }
            GoalForm::Group { conditions: 0 } => goal.parts.iter().for_each(|part| self.goal(part, flat)),
            GoalForm::Group { .. } => {
                let problem = Problem::error(Code::Assumption, goal.span, "a clause with `where` is not a goal");
                self.problems.push(problem.hint("to assume it, write `{ clause } => goal`"));
            }
            GoalForm::Exists(binders) => {
                flat.extend(binders.iter().map(|binder| Goal::Exists(self.bind(binder, Binding::Local))));
                self.goal(&goal.parts[0], flat);
                self.unbind(binders);
            }
            GoalForm::Forall(binders) => {
                for binder in binders {
                    self.require_lower_case(binder);
                    flat.push(Goal::Forall(self.bind(binder, Binding::Name)));
                }
                self.goal(&goal.parts[0], flat);
                self.unbind(binders);
                flat.extend(binders.iter().map(|_| Goal::EndScope));
            }
            GoalForm::Implication => {
                let clauses = self.clauses(&goal.parts[0]);
                let count = clauses.len();
                // The latest assumption is tried first, so several are entered from the last to the first.
                flat.extend(clauses.into_iter().rev().map(|clause| Goal::Assume(Box::new(clause))));
                self.goal(&goal.parts[1], flat);
                flat.extend((0..count).map(|_| Goal::EndScope));
            }
        });
    }

    fn clauses(&mut self, assumed: &tree::Goal) -> Vec<Clause> {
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

    fn clause(&mut self, mut head: &tree::Goal, conditions: &[tree::Goal]) -> Clause {
        let mut scopes: Vec<&[Binder]> = Vec::new();
        let mut quantified = Vec::new();
        while let GoalForm::Forall(binders) = &head.form {
            quantified.extend(binders.iter().map(|binder| self.bind(binder, Binding::Local)));
            scopes.push(binders);
            head = &head.parts[0];
        }
        let before = self.problems.len();
        let atom = match &head.form {
            GoalForm::Holds(term) => {
                let boole = self.simple(TypeId::BOOLE);
                self.check(term, boole)
            }
            _ => Term::boole(true),
        };
        if self.problems.len() == before
            && atom.as_function().is_none_or(|id| self.system[id].kind != FunctionKind::Relation)
        {
            let problem = Problem::error(Code::Assumption, head.span, "only a clause of a `relation` can be assumed");
            self.problems.push(problem.hint("write `p(x) => goal` or `{ forall X. p(X) where q(X) } => goal`"));
        }
        let clause = Clause { quantified, head: atom, conditions: self.goals(conditions) };
        scopes.into_iter().for_each(|binders| self.unbind(binders));
        clause
    }
}
