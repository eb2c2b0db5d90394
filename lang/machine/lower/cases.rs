//! The code of a `function`, from its case tree.

use super::builder::{Builder, Mismatch, go};
use super::matching::{Ways, pattern_of};
use crate::machine::core::*;
use crate::machine::plan::{Leaf, NumberCases, Shape, Tree};
use crate::rules::{FunId, Term, VarId};
use crate::stack::deep;

impl Builder<'_, '_, '_> {
    pub fn function(&mut self, id: FunId) -> End {
        let (plan, parameters) = (self.plan, self.parameters.clone());
        let tree = plan.tree(id, self.scope.is_pure);
        (self.shared, self.eager) = (tree.shared.clone(), tree.eager.clone());
        if let Some(Shape::Descent(descent)) = plan.shapes.get(&id) {
            self.descend(descent);
        } else if self.scope.wanted.is_none() && (plan.shapes.contains_key(&id) || self.scope.by_equations) {
            self.before(|this, slow| this.with_shortcut(id, &parameters, End::jump(slow)));
        }
        self.name_parameters(&Vec::from_iter((0..parameters.len()).map(Term::variable)));
        if let (Some(wanted), Some(position)) = (&self.scope.wanted, plan.accumulators.position(id)) {
            self.routine(Routine::NoLonger, vec![parameters[position].clone(), self.values[wanted].clone()]);
        }
        self.scope.equations_agree = plan.agreeing.contains(&id);
        if let (true, Tree::Or(alternatives)) = (plan.parallel.contains(&id), &tree.root) {
            for alternative in alternatives {
                self.before(|this, next| this.tree(alternative, Some(next), Some(next)));
            }
        }
        let no_match = self.aside(|this| this.no_match(id));
        if let Some(listed) = &tree.listed {
            self.scope.rescue = (plan.can_fail && listed.has_alternatives).then(|| {
                let own = (
                    std::mem::replace(&mut self.shared, listed.shared.clone()),
                    std::mem::replace(&mut self.eager, listed.eager.clone()),
                );
                let again = self.aside(|this| this.tree(&listed.root, None, None));
                (self.shared, self.eager) = own;
                again
            });
            self.scope.has_common_rescue = true;
        }
        self.scope.waiting = (!self.scope.is_pure && plan.simplifiers.contains_key(&id)).then_some(id);
        self.tree(&tree.root, Some(no_match), None)
    }

    fn no_match(&mut self, id: FunId) -> End {
        if self.plan.mode.is_traced {
            self.observe(Observation::NoMatch(id), self.parameters.clone());
            return End::Fail(None);
        }
        End::Fail(Some(Term::call(id, self.parameters.iter().map(Atom::term).collect())))
    }

    /// With `unknown`, nothing is evaluated or guessed before an equation is chosen.
    fn tree(&mut self, tree: &Tree, mismatch: Mismatch, unknown: Option<JoinId>) -> End {
        let ways = unknown.map_or(Ways::narrowing(mismatch), |unknown| Ways::peeking(mismatch, unknown));
        match (tree, unknown) {
            (Tree::Leaf(leaf), None) => self.leaf(leaf, mismatch),
            (Tree::Leaf(leaf), Some(unknown)) => {
                if !leaf.eager.is_empty() || !self.peek_goals(&leaf.goals, mismatch, unknown) {
                    return End::jump(unknown);
                }
                self.count_step();
                self.conclude(leaf)
            }
            (Tree::Switch { subject, cases, default, is_complete }, _) => {
                let listed = cases.iter().map(|(head, fields, tree)| (pattern_of(head), &fields[..], tree));
                let all = listed.chain(default.as_deref().map(|tree| (Pattern::Other, &[][..], tree)));
                let arms = all.map(|(pattern, fields, tree)| self.arm(pattern, fields, tree, ways)).collect();
                self.case(self.values[&Term::variable(*subject)].clone(), arms, *is_complete, ways)
            }
            (Tree::Number(cases), _) => self.number(cases, ways),
            (Tree::Evaluate { call, .. }, Some(unknown)) if !self.is_cheap(call) => End::jump(unknown),
            (Tree::Evaluate { call, result, then }, _) => {
                // A condition may call its own function, and so loop before any equation has been chosen.
                if !self.is_cheap(call) {
                    self.count_step();
                }
                let value = match unknown {
                    Some(unknown) => self.speculate(call, unknown),
                    None => self.value_for(call, only_outcome(&then[0], *result)),
                };
                self.values.insert(Term::variable(*result), value);
                deep(|| self.tree(&then[0], mismatch, unknown))
            }
            (Tree::Or(alternatives), _) => self.alternatives(alternatives, mismatch, unknown),
        }
    }

    fn count_step(&mut self) {
        if !std::mem::replace(&mut self.scope.has_counted, true) {
            self.perform(Action::Step, Vec::new());
        }
    }

    fn arm(&mut self, pattern: Pattern, names: &[VarId], tree: &Tree, ways: Ways) -> Arm {
        let fields = self.vars(names.len());
        let body = self.block(|this| {
            this.values.extend(names.iter().copied().map(Term::variable).zip(Atom::all(&fields)));
            this.tree(tree, ways.mismatch, ways.unknown)
        });
        Arm { pattern, fields, body }
    }

    fn number(&mut self, cases: &NumberCases, ways: Ways) -> End {
        let (subject, zero) = (self.values[&Term::variable(cases.subject)].clone(), cases.zero);
        let numeral = |(value, tree): &(u64, Tree)| self.arm(Pattern::Numeral(zero, *value), &[], tree, ways);
        let mut arms: Vec<Arm> = cases.numerals.iter().map(numeral).collect();
        if let Some((rest, tree, position)) = &cases.rest {
            arms.insert(*position, self.arm(Pattern::AtLeast(zero, cases.bound.clone()), &[*rest], tree, ways));
        }
        self.case(subject, arms, cases.is_complete(), ways)
    }

    fn alternatives(&mut self, alternatives: &[Tree], mismatch: Mismatch, unknown: Option<JoinId>) -> End {
        let Some((last, earlier)) = alternatives.split_last() else { return go(mismatch) };
        let row = (unknown.is_none() && !self.scope.is_pure).then(|| self.define(Value::Row, Vec::new()));
        for alternative in earlier {
            self.before(|this, later| match &row {
                Some(row) if this.plan.mode.is_traced => this.tentatively(alternative, row, later),
                Some(row) => {
                    let tentative = this.aside(|this| this.tentatively(alternative, row, later));
                    this.tree(alternative, Some(later), Some(tentative))
                }
                None if this.scope.has_common_rescue => this.tree(alternative, Some(later), unknown),
                None => {
                    this.scope.rescue = (unknown.is_none() && this.plan.can_fail).then_some(later);
                    this.tree(alternative, Some(later), unknown)
                }
            });
        }
        deep(|| self.tree(last, mismatch, unknown))
    }

    /// Under a choice point for the later equations. A plain mismatch keeps what has been evaluated.
    fn tentatively(&mut self, alternative: &Tree, row: &Atom, later: JoinId) -> End {
        let mark = self.choose(Some(row), !self.scope.equations_agree, End::jump(later));
        let operands = vec![mark.into(), row.clone()];
        let retreat = self.aside(|_| End::either(Test::Retreat, operands, End::jump(later), End::Fail(None)));
        self.scope.marks.push(mark);
        self.tree(alternative, Some(retreat), None)
    }

    /// Leaves a choice point for `later`, and goes on.
    pub fn choose(&mut self, row: Option<&Atom>, exclusive: bool, later: impl Into<Block>) -> Var {
        let mark = self.var();
        let first = Arm { pattern: Pattern::boole(true), fields: vec![mark], body: Block::default() };
        let arms = vec![first, Arm::new(Pattern::boole(false), later)];
        self.go_on_in(Test::Choice { exclusive }, Vec::from_iter(row.cloned()), arms);
        mark
    }

    fn leaf(&mut self, leaf: &Leaf, mut mismatch: Mismatch) -> End {
        self.count_step();
        if leaf.searches && !leaf.uses_solution && self.scope.marks.is_empty() {
            let mark = self.choose(None, true, go(mismatch.take()));
            self.scope.marks.push(mark);
        }
        leaf.eager.iter().for_each(|&id| self.normalise(self.values[&Term::variable(id)].clone()));
        self.conditions(&leaf.goals, leaf.span, mismatch);
        self.conclude(leaf)
    }

    fn conclude(&mut self, leaf: &Leaf) -> End {
        for mark in std::mem::take(&mut self.scope.marks).into_iter().rev() {
            self.perform(Action::Commit { cut: !leaf.uses_solution }, vec![mark.into()]);
        }
        if leaf.uses_solution && leaf.has_unknowns {
            self.perform(Action::Taint, Vec::new());
        }
        (self.scope.waiting, self.scope.rescue) = (None, None);
        if let Some(wanted) = self.scope.wanted.clone() {
            self.equate(&wanted, &leaf.right, None);
            return End::give(Atom::boole(true));
        }
        self.introduce_variables(&leaf.right);
        self.rewrite(&leaf.right, "rewriting", Some(leaf.span))
    }
}

/// The truth value, if `tree` asks for just one of `subject`.
fn only_outcome(tree: &Tree, subject: VarId) -> Option<bool> {
    match tree {
        Tree::Switch { subject: tested, cases, .. } if *tested == subject && cases.len() == 1 => {
            Term::leaf(cases[0].0.clone()).as_boole()
        }
        _ => None,
    }
}
