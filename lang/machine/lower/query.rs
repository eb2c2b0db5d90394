//! The code of a query: it solves the goals, and then `!Value = t`.

use super::builder::Builder;
use crate::machine::core::{End, Observation, Operation, Routine};
use crate::machine::plan::repeated_calls;
use crate::rules::{Goal, Query, Term};

impl Builder<'_, '_, '_> {
    pub fn query(&mut self, query: &Query) -> End {
        self.shared = repeated_calls(self.plan, self.scope.is_pure, query.terms());
        self.eager = (0..query.variables.len()).filter(|&id| query.variables[id].eager).collect();
        let value = if self.plan.mode.is_traced {
            self.traced_query(query)
        } else {
            self.goals(&query.goals, None);
            query.value.clone()
        };
        if self.plan.mode.performs {
            return End::tail(Operation::Routine(Routine::Perform), vec![self.build(&value)]);
        }
        let reported: Vec<Term> = query.reported(self.plan.system).map(Term::variable).collect();
        self.introduce_variables(&value);
        reported.iter().for_each(|variable| self.introduce_variables(variable));
        let operands = [vec![self.value(&value)], self.build_all(&reported)].concat();
        End::tail(Operation::Routine(Routine::Answer), operands)
    }

    /// Gives the variable that stands for `!Value`.
    fn traced_query(&mut self, query: &Query) -> Term {
        let value = Term::variable(query.variables.len());
        self.eager.insert(query.variables.len());
        let variables: Vec<Term> = (0..=query.variables.len()).map(Term::variable).collect();
        variables.iter().for_each(|variable| self.introduce_variables(variable));
        let operands = self.build_all(&variables);
        self.observe(Observation::Variables, operands);
        let last = Goal::Equal(value.clone(), query.value.clone());
        self.traced_goals(&[&query.goals[..], &[last]].concat(), Some(Observation::Start));
        value
    }
}
