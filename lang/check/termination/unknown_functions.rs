//! A function that is passed as an argument may be nondeterministic, so two calls of it need not agree.
//!
//! Arithmetic takes equal terms to have equal sizes. With a new variable at each mention of such a function, no two
//! calls of it are equal terms.

use super::Call;
use crate::check::proof::Fact;
use crate::rules::{Rule, System, Term, VarId};

struct Mentions<'m> {
    system: &'m System,
    rule: &'m Rule,
    next: VarId,
}

impl<'m> Mentions<'m> {
    fn new(system: &'m System, rule: &'m Rule) -> Self {
        Mentions { system, rule, next: VarId::MAX / 8 }
    }

    /// Neither a bound name nor a part of an `otherwise` pattern has its type on record.
    fn may_be_function(&self, id: VarId) -> bool {
        let holds_functions = |ty| self.system.holds_functions(ty);
        let in_parameters =
            || self.rule.left.as_function().is_none_or(|own| self.system[own].parameters.iter().any(holds_functions));
        self.rule
            .variables
            .get(id)
            .is_none_or(|variable| variable.known_type().map_or_else(in_parameters, holds_functions))
    }

    /// Only the mentions inside calls are renamed. The others are data, whose size is the same each time.
    fn apart(&mut self, term: &Term) -> Term {
        if !term.has_calls() {
            return term.clone();
        } else if term.is_constructor_rooted() {
            return term.map_arguments(|argument| self.apart(argument));
        }
        term.substitute(&mut |id| {
            self.next += 1;
            self.may_be_function(id).then(|| Term::variable(self.next))
        })
    }

    fn facts_apart(&mut self, facts: &[Fact]) -> Vec<Fact> {
        facts.iter().map(|(term, value)| (self.apart(term), *value)).collect()
    }
}

impl<'r> Call<'r> {
    pub fn with_mentions_apart(&self, system: &System) -> Call<'r> {
        let mut mentions = Mentions::new(system, self.rule);
        let call = self.call.map_arguments(|argument| mentions.apart(argument));
        Call { rule: self.rule, call, facts: mentions.facts_apart(&self.facts) }
    }
}
