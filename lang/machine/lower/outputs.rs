//! Arguments that are outputs: new variables, which nothing else that the callee can reach contains.
//!
//! A relation gets a version for each set of outputs that it is called with. There an output is bound with no test
//! and no occurs check, once the other arguments have matched.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::{Job, Lowering};
use crate::machine::core::{Action, End};
use crate::rules::{Control, FunId, Rule, Term, VarId};

/// These two bound the growth of the code.
const MOST_VERSIONS: usize = 4;
const MOST_CLAUSES: usize = 32;

fn count_occurrences(term: &Term) -> FxHashMap<VarId, usize> {
    let mut counts = FxHashMap::default();
    term.occurrences().for_each(|id| *counts.entry(id).or_default() += 1);
    counts
}

impl Lowering<'_, '_> {
    fn version(&mut self, id: FunId, outputs: Vec<usize>) -> Job {
        let is_enclosed = self.plan.system[id].control != Control::Plain;
        if outputs.is_empty()
            || is_enclosed
            || self.plan.ranges.functions.contains_key(&id)
            || self.plan.rules[&id].len() > MOST_CLAUSES
            || self.plan.tables.contains_key(&id)
        {
            return Job::Function(id);
        }
        let key = (Job::WithOutputs(id, outputs), false);
        let exists = self.procedures.contains_key(&key);
        let count = self.versions.entry(id).or_default();
        *count += usize::from(!exists);
        if exists || *count <= MOST_VERSIONS { key.0 } else { Job::Function(id) }
    }
}

impl Builder<'_, '_, '_> {
    /// Whether a call in a goal can go straight to its code.
    pub fn is_direct(&self, call: &Term) -> bool {
        let is_plain = !self.shared.contains(call) && !self.values.contains_key(call);
        !self.plan.mode.is_traced && is_plain && !self.is_data(call)
    }

    pub fn call_relation(&mut self, id: FunId, call: &Term) -> End {
        let outputs = self.outputs_of(call);
        let job = self.lowering.version(id, outputs);
        self.introduce_variables(call);
        let operands = self.arguments(id, call.arguments());
        self.call(job, operands)
    }

    fn outputs_of(&self, call: &Term) -> Vec<usize> {
        let counts = count_occurrences(call);
        let is_output = |argument: &Term| {
            argument.as_variable().is_some_and(|id| {
                let is_new = !self.values.contains_key(argument) || self.unused_outputs.contains(&id);
                // The look-ahead may bind the variables of a sibling while the call runs.
                let mut siblings = self.scope.siblings.iter();
                let is_in_sibling = siblings.any(|(left, right)| left.contains(id) || right.contains(id));
                is_new && counts[&id] == 1 && !self.eager.contains(&id) && !is_in_sibling
            })
        };
        (0..call.arguments().len()).filter(|&position| is_output(call.argument(position))).collect()
    }

    /// Matches the outputs of a clause, after all else. Their variables that occur once are outputs in turn.
    pub fn bind_outputs(&mut self, rule: &Rule) {
        let counts = count_occurrences(&rule.left);
        for position in self.outputs.clone() {
            let (output, pattern) = (self.parameters[position].clone(), &rule.patterns()[position]);
            self.unused_outputs.extend(pattern.occurrences().filter(|id| counts[id] == 1));
            if self.is_new(pattern) {
                self.values.insert(pattern.clone(), output);
                continue;
            }
            if pattern.as_variable().is_none() {
                self.perform(Action::Guess, Vec::new());
            }
            self.introduce_variables(pattern);
            let value = self.build(pattern);
            self.perform(Action::Bind, vec![output, value]);
        }
    }
}
