//! The code of a function that runs its clauses in a search of its own.

use super::Job;
use super::builder::Builder;
use crate::machine::core::{Atom, End, Observation, Operation, Routine, Site};
use crate::rules::{Binding, Control, FunId, Rule, Term, Type};

impl Builder<'_, '_, '_> {
    pub fn enclosed(&mut self, id: FunId) -> End {
        let (control, operands) = (self.plan.system[id].control, self.parameters.clone());
        let site = self.lowering.program.sites.len();
        let body = self.procedure(if self.plan.mode.is_traced { Job::Derivation(id) } else { Job::Clauses(id) });
        let is_exclusive = self.plan.exclusive_guards.contains(&id) && !self.plan.mode.is_traced;
        self.lowering.program.sites.push(Site { function: id, body, is_exclusive });
        let routine = if control.is_tabled() { Routine::Tabled(site) } else { Routine::Search(site) };
        if !self.plan.mode.is_traced {
            return End::tail(Operation::Routine(routine), operands);
        }
        operands.iter().filter(|_| control.is_tabled()).for_each(|operand| self.normalise(operand.clone()));
        self.observe(Observation::Enter(site), operands.clone());
        let result = self.routine(routine, operands);
        let rule = match control {
            _ if control.collects() => "answers",
            _ if control.is_negation() => "no solution",
            _ => "table answer",
        };
        self.observe(Observation::Rewrite { rule, equation: None }, vec![result.clone()]);
        End::give(result)
    }

    /// The clauses, with a report of each derivation.
    pub fn traced_derivation(&mut self, id: FunId) -> End {
        let value = self.result_of(|this| this.call(Job::Clauses(id), this.parameters.clone()));
        self.normalise(value.clone());
        self.observe(Observation::Derived(id), [vec![value.clone()], self.parameters.clone()].concat());
        End::give(value)
    }

    /// The variables of a clause of `id` that may have too few values for the constraints on them, with their types.
    pub fn telling_variables(&self, id: FunId, rule: &Rule) -> Vec<(Term, Type)> {
        let system = self.plan.system;
        let variables = rule.variables.iter().enumerate().filter(|(_, variable)| variable.binding != Binding::Name);
        let typed =
            variables.filter_map(|(index, variable)| Some((Term::variable(index), variable.known_type()?.clone())));
        let is_reviewed = system[id].control != Control::Plain && self.plan.may_constrain;
        typed.take_while(|_| is_reviewed).filter(|(_, ty)| system.may_mention_finite(ty)).collect()
    }

    pub fn remark(&mut self, variables: Vec<(Term, Type)>) {
        let made = variables.into_iter().filter_map(|(variable, ty)| Some((self.values.get(&variable)?.clone(), ty)));
        let (operands, types): (Vec<Atom>, Vec<Type>) = made.unzip();
        if !operands.is_empty() {
            self.lowering.program.remarks.push(types);
            self.routine(Routine::Remark(self.lowering.program.remarks.len() - 1), operands);
        }
    }
}
