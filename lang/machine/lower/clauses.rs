//! The code of a `relation` or a `nondeterministic function`: its clauses, from top to bottom.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::matching::{LARGEST_PATTERN, Ways, pattern_of};
use crate::machine::core::*;
use crate::machine::plan::repeated_calls;
use crate::rules::{ConId, Control, FunId, FunctionKind, Primitive, Rule, Term};

/// Fewer clauses are only tested one by one.
const FEWEST_INDEXED_CLAUSES: usize = 4;
const MOST_INDEXED_ARGUMENTS: usize = 4;

/// A clause, or else a table of facts, and the join point that runs it.
#[derive(Clone, Copy)]
struct Candidate<'r> {
    rule: Option<&'r Rule>,
    start: JoinId,
    /// The same, once the call's choice has been counted.
    after_choice: JoinId,
}

impl<'p> Builder<'_, 'p, '_> {
    pub fn clauses(&mut self, id: FunId) -> End {
        if self.plan.system[id].kind == FunctionKind::Nondeterministic && self.plan.system[id].control == Control::Plain
        {
            self.perform(Action::Taint, Vec::new());
        }
        let row = self.define(Value::Row, Vec::new());
        let all = self.candidates(id, &row);
        if all.len() > 1 {
            self.evaluate_once(&all, &row);
        }
        let indexed = if all.len() < FEWEST_INDEXED_CLAUSES { 0 } else { MOST_INDEXED_ARGUMENTS };
        for position in 0..self.parameters.len().min(indexed) {
            if !self.outputs.contains(&position) {
                self.index(position, &all, &row);
            }
        }
        self.chain(&all, &row)
    }

    fn candidates(&mut self, id: FunId, row: &Atom) -> Vec<Candidate<'p>> {
        let (plan, mut all) = (self.plan, Vec::new());
        for rule in &plan.rules[&id] {
            let start = self.aside(|this| this.clause(id, rule));
            all.push(Candidate { rule: Some(rule), start, after_choice: start });
        }
        for &(position, facts) in plan.tables.get(&id).into_iter().flatten().rev() {
            let tables = &mut self.lowering.program.tables;
            let table = Routine::Facts(tables.len());
            tables.push(facts);
            let [start, after_choice] = [row.clone(), Atom::Constant(Term::numeral(ConId::ZERO, 0u8))]
                .map(|cost| self.aside(|this| this.look_up(id, table, cost)));
            all.insert(position, Candidate { rule: None, start, after_choice });
        }
        all
    }

    /// A trace has only the tables of relations that have no written clauses.
    fn look_up(&mut self, id: FunId, table: Routine, cost: Atom) -> End {
        let operands = [vec![cost], self.parameters.clone()].concat();
        if !self.plan.mode.is_traced {
            return End::tail(Operation::Routine(table), operands);
        }
        self.routine(table, operands);
        self.rewrite(&Term::boole(true), "rewriting", Some(self.plan.system[id].span))
    }

    /// If the first clause starts by evaluating an argument, and that makes no choice, the others keep the value.
    fn evaluate_once(&mut self, all: &[Candidate], row: &Atom) {
        let is_tested = |candidate: &Candidate, position: usize| {
            candidate.rule.is_some_and(|rule| rule.patterns()[position].as_variable().is_none())
        };
        let order = all[0].rule.map(|rule| matching_order(rule, &self.outputs)).unwrap_or_default();
        let Some(position) = order.into_iter().find(|&position| is_tested(&all[0], position)) else { return };
        let subject = self.parameters[position].clone();
        self.before(|this, next| {
            this.guard(Test::Suspended, vec![subject.clone()], true, End::jump(next));
            if all.iter().all(|candidate| is_tested(candidate, position)) {
                let directly = this.aside(|this| {
                    this.force(&subject);
                    End::jump(next)
                });
                this.guard(Test::Pure, vec![subject.clone()], false, End::jump(directly));
            }
            let later = this.block(|this| this.chain(&all[1..], row));
            let mark = this.choose(Some(row), false, later);
            this.force(&subject);
            End::either(Test::Retreat, vec![mark.into(), row.clone()], End::jump(next), End::jump(all[0].start))
        });
    }

    /// Switches on one argument if it is evaluated, and goes on otherwise.
    fn index(&mut self, position: usize, all: &[Candidate], row: &Atom) {
        let key = |rule: &Rule| {
            let pattern = &rule.patterns()[position];
            let root = pattern_of(pattern.head());
            (!matches!(root, Pattern::AtLeast(..) | Pattern::Other)).then(|| (root, pattern.arguments().len()))
        };
        let mut groups: IndexMap<(Pattern, usize), Vec<usize>> = IndexMap::new();
        let mut general = Vec::new();
        for (index, candidate) in all.iter().enumerate() {
            candidate.rule.and_then(key).map_or(&mut general, |key| groups.entry(key).or_default()).push(index);
        }
        if groups.len() < 2 || groups.len() * general.len() > 4 * all.len() {
            return;
        }
        let chain_of = |this: &mut Self, own: &[usize]| {
            let mut indices = [own, &general].concat();
            indices.sort_unstable();
            this.chain(&Vec::from_iter(indices.into_iter().map(|index| all[index])), row)
        };
        self.before(|this, unknown| {
            let mismatch = this.aside(|this| chain_of(this, &[]));
            let arm = |((pattern, arity), own): ((Pattern, usize), Vec<usize>)| {
                let fields = this.vars(arity);
                Arm { pattern, fields, body: this.block(|this| chain_of(this, &own)) }
            };
            let arms = groups.into_iter().map(arm).collect();
            this.case(this.parameters[position].clone(), arms, false, Ways::peeking(Some(mismatch), unknown))
        });
    }

    /// Tries the candidates in order. One that is seen not to match costs no choice point.
    fn chain(&mut self, candidates: &[Candidate], row: &Atom) -> End {
        let Some((last, earlier)) = candidates.split_last() else { return End::Fail(None) };
        for (index, candidate) in earlier.iter().enumerate() {
            self.before(|this, later| {
                this.filter(candidate, later);
                if index + 1 == earlier.len() {
                    this.filter(last, candidate.start);
                }
                this.choose(Some(row), false, End::jump(later));
                End::jump(candidate.after_choice)
            });
        }
        End::jump(last.start)
    }

    /// Goes to `mismatch` if peeking shows that the clause fails.
    fn filter(&mut self, candidate: &Candidate, mismatch: JoinId) {
        let (Some(rule), mismatch) = (candidate.rule, Some(mismatch)) else { return };
        let is_telling = |(position, pattern): &(usize, &Term)| {
            pattern.size() <= LARGEST_PATTERN && !self.outputs.contains(position)
        };
        let telling = rule.patterns().iter().enumerate().filter(is_telling);
        let pairs = Vec::from_iter(telling.map(|(position, pattern)| (self.parameters[position].clone(), pattern)));
        for (subject, pattern) in pairs.iter().filter(|(_, pattern)| pattern.as_variable().is_none()) {
            self.before(|this, maybe| {
                this.peek_match(subject.clone(), pattern, mismatch, maybe);
                End::jump(maybe)
            });
        }
        let is_primitive = |id| Primitive::of(id).is_some();
        let first_goal = rule.conditions.first();
        let may_test =
            first_goal.is_some_and(|goal| goal.terms().into_iter().flat_map(Term::functions).all(is_primitive));
        if may_test || !rule.has_plain_patterns() {
            self.shared.clear();
            self.before(|this, maybe| {
                pairs.into_iter().for_each(|(subject, pattern)| this.peek_match(subject, pattern, mismatch, maybe));
                this.peek_goals(&rule.conditions, mismatch, maybe);
                End::jump(maybe)
            });
        }
    }

    fn clause(&mut self, function: FunId, rule: &Rule) -> End {
        self.shared = repeated_calls(self.plan, false, rule.body());
        self.eager.clear();
        self.unused_outputs.clear();
        self.perform(Action::Step, Vec::new());
        self.note_siblings(&rule.conditions);
        for position in matching_order(rule, &self.outputs) {
            self.unify_with(self.parameters[position].clone(), &rule.patterns()[position], None);
        }
        self.bind_outputs(rule);
        let is_eager = |id: &usize| rule.variables[*id].eager;
        for id in rule.left.variables().into_iter().filter(is_eager) {
            self.normalise(self.values[&Term::variable(id)].clone());
        }
        self.eager = (0..rule.variables.len()).filter(is_eager).collect();

        let telling = self.telling_variables(function, rule);
        let gives_true = rule.right.as_boole() == Some(true) && !self.plan.mode.is_traced && telling.is_empty();
        let last_call = rule.conditions.last().and_then(|goal| self.relation_call(goal)).filter(|_| gives_true);
        let earlier = rule.conditions.len() - usize::from(last_call.is_some());
        self.conditions(&rule.conditions[..earlier], rule.span, None);
        self.remark(telling);
        match last_call {
            Some((id, call)) if self.is_direct(call) => self.call_relation(id, call),
            _ => {
                let result = last_call.map_or(&rule.right, |(_, call)| call);
                self.introduce_variables(result);
                self.rewrite(result, "rewriting", Some(rule.span))
            }
        }
    }
}

/// All but the outputs, from left to right, but the equation of a repeated variable comes after the patterns.
fn matching_order(rule: &Rule, outputs: &[usize]) -> Vec<usize> {
    let mut seen = FxHashSet::default();
    let mut positions: Vec<(bool, usize)> = Vec::new();
    let (variables, rigid): (Vec<_>, Vec<_>) =
        rule.patterns().iter().enumerate().partition(|(_, pattern)| pattern.as_variable().is_some());
    for (position, pattern) in variables.into_iter().chain(rigid) {
        let repeats = pattern.occurrences().filter(|&id| !seen.insert(id)).count() > 0;
        positions.push((repeats, position));
    }
    // Those that repeat nothing, then the other patterns, then bare repeated variables.
    positions
        .sort_by_key(|&(repeats, position)| (repeats, repeats && rule.patterns()[position].as_variable().is_some()));
    positions.into_iter().map(|(_, position)| position).filter(|position| !outputs.contains(position)).collect()
}
