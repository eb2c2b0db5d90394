//! Functions whose value is never larger than one of their arguments, as with `filter` or a subtraction.

use rustc_hash::FxHashMap;

use super::calls_in;
use super::unknown_functions::Mentions;
use crate::check::Budget;
use crate::check::proof::{Arithmetic, Fact, Sum, fact};
use crate::rules::{FunId, Head, Primitive, Rule, System, Term};
use crate::stack::deep;

const LARGEST_RULE: usize = 200;
const MOST_RULES: usize = 40;
const MOST_PARAMETERS: usize = 6;

/// For each function, the positions of the arguments that bound its value.
#[derive(Default)]
pub struct SizeBounds(FxHashMap<FunId, Vec<usize>>);

impl SizeBounds {
    /// The sizes of `terms`, under `facts` and the bounds on the calls in them.
    pub fn sizes(&self, facts: &[Fact], terms: &[Term]) -> (Arithmetic, Vec<Sum>) {
        let mut arithmetic = Arithmetic::default();
        arithmetic.assume(facts);
        let sizes = terms.iter().map(|term| arithmetic.size(term)).collect();
        let mut next = 0;
        while let Some(call) = arithmetic.unknowns().get(next).filter(|_| next < LARGEST_RULE) {
            let bounds = call.as_function().and_then(|id| self.0.get(&id)).into_iter().flatten();
            for argument in bounds.filter_map(|&position| call.arguments().get(position)) {
                let (argument, value) = (arithmetic.size(argument), arithmetic.size(call));
                arithmetic.assume_at_least_zero(argument.above(&value, 0));
            }
            next += 1;
        }
        (arithmetic, sizes)
    }

    /// Assumes every bound and drops those that a rule breaks. By induction on evaluations, the rest are true.
    pub fn learn(&mut self, system: &System, budget: &Budget, group: &[FunId], is_deterministic: bool) {
        // The group is not yet known to be confluent, so a test of one of its calls says nothing about another.
        let is_fit = |rule: &Rule| {
            let tests_itself = || {
                calls_in(rule)
                    .iter()
                    .flat_map(|(_, facts)| facts)
                    .any(|(term, _)| term.functions().any(|id| group.contains(&id)))
            };
            rule.body().map(Term::size).sum::<usize>() <= LARGEST_RULE && !rule.searches() && !tests_itself()
        };
        let is_small = |rules: &[Rule]| rules.len() <= MOST_RULES && rules.iter().all(is_fit);
        let candidates: Vec<FunId> = group
            .iter()
            .copied()
            .filter(|&id| is_small(system.clauses(id)) && Primitive::of(id).is_none() && is_deterministic)
            .take(MOST_RULES)
            .collect();
        for &id in &candidates {
            self.0.insert(id, (0..system[id].parameters.len().min(MOST_PARAMETERS)).collect());
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for id in &candidates {
                let holds = |&position: &usize| {
                    system.clauses(*id).iter().all(|rule| {
                        let mut mentions = Mentions::new(system, rule);
                        let facts = mentions.facts_apart(&Vec::from_iter(rule.conditions.iter().filter_map(fact)));
                        budget.allows(LARGEST_RULE)
                            && self.is_below(
                                &mentions.apart_in_branches(&rule.right),
                                &rule.patterns()[position],
                                facts,
                            )
                    })
                };
                let kept: Vec<_> = self.0[id].iter().copied().filter(holds).collect();
                has_changed |= kept.len() < self.0[id].len();
                self.0.insert(*id, kept);
            }
        }
    }

    fn is_below(&self, value: &Term, bound: &Term, facts: Vec<Fact>) -> bool {
        if let (Head::If, [condition, then, otherwise]) = (value.head(), value.arguments()) {
            let branch = |branch, holds| {
                deep(|| self.is_below(branch, bound, [&facts[..], &[(condition.clone(), holds)]].concat()))
            };
            return branch(then, true) && branch(otherwise, false);
        }
        let (arithmetic, sizes) = self.sizes(&facts, &[value.clone(), bound.clone()]);
        arithmetic.entails(&sizes[1], &sizes[0], 0)
    }
}
