//! Replaces each call of a function without parameters whose value is written out by that value.

use rustc_hash::FxHashMap;

use crate::rules::{Control, FunId, Function, FunctionKind, Rule, System, Term};
use crate::stack::deep;

pub struct Constants<'a> {
    system: &'a System,
    values: FxHashMap<FunId, Option<Term>>,
    enabled: bool,
}

impl<'a> Constants<'a> {
    pub fn new(system: &'a System, enabled: bool) -> Self {
        Constants { system, values: FxHashMap::default(), enabled }
    }

    pub fn prepare(&mut self, id: FunId, rule: &Rule) -> Rule {
        let Function { kind, control, .. } = self.system[id];
        let rule = if kind == FunctionKind::Function { rule.linear() } else { rule.without_function_patterns() };
        let conditions = rule.conditions.iter().map(|goal| goal.map(&mut |term| self.inline(term))).collect();
        let right = if control.collects() { rule.right.argument(0) } else { &rule.right };
        Rule { right: self.inline(right), conditions, ..rule }
    }

    fn inline(&mut self, term: &Term) -> Term {
        match term.as_function() {
            _ if !term.has_calls() || !self.enabled => term.clone(),
            Some(id) if self.system[id].parameters.is_empty() => self.value(id).unwrap_or_else(|| term.clone()),
            _ => term.map_arguments(|argument| self.inline(argument)),
        }
    }

    fn value(&mut self, id: FunId) -> Option<Term> {
        if let Some(known) = self.values.get(&id) {
            return known.clone();
        }
        self.values.insert(id, None);
        let [rule] = &self.system[id].rules[..] else { return None };
        let value = deep(|| self.inline(&rule.right));
        let is_written_out = self.system[id].control == Control::Plain
            && rule.conditions.is_empty()
            && !value.has_calls()
            && !value.has_variables();
        self.values.entry(id).insert_entry(is_written_out.then_some(value)).get().clone()
    }
}
