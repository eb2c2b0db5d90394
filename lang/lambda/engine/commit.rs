//! Rule 4 of `need`: once an equation has applied cleanly, the later ones are dropped.

use super::program::Clause;
use super::{Alternative, Binders, Choice};
use crate::lambda::terms::{Env, Value};
use crate::rules::FunId;

/// A call whose later equations will be dropped if the work in progress ends cleanly.
#[derive(Clone, Copy)]
pub struct Undecided {
    pub function: FunId,
    /// The choice point that holds them.
    pub choice: usize,
}

impl Binders<'_> {
    /// The choice point that an equation may commit to: that of the later ones, or else one with no alternative.
    pub(super) fn commit_point(&mut self, function: FunId, has_later: bool) -> usize {
        if !has_later {
            self.branch.choices += 1;
            self.choices.push(Choice {
                branch: self.branch.clone(),
                scope: self.scope.clone(),
                snapshot: self.unifier.snapshot(),
                alternatives: Vec::new(),
            });
        }
        let choice = self.choices.len() - 1;
        self.branch.undecided.push(Undecided { function, choice });
        choice
    }

    /// Whether no older variable has been constrained since the choice point, and no nondeterministic choice made.
    fn is_clean(&self, choice: usize) -> bool {
        let choice = &self.choices[choice];
        choice.branch.taints == self.branch.taints && !self.unifier.has_constrained(&choice.snapshot)
    }

    /// An equation has applied, or may yet. So the call is not stuck, and if that was clean it needs no other.
    fn drop_rivals(&mut self, choice: usize, is_clean: bool) {
        let is_rival = |alternative: &Alternative| is_clean || matches!(alternative, Alternative::Stuck { .. });
        self.choices[choice].alternatives.retain(|alternative| !is_rival(alternative));
    }

    pub(super) fn conclude(&mut self, call: &Value, clause: &Clause, env: &Env, commit: Option<usize>) {
        if let Some(choice) = commit {
            self.branch.undecided.pop();
            self.commit(choice, clause.uses_solution);
        }
        self.branch.taints += u64::from(clause.uses_solution);
        self.unifier.heap.depth = call.depth();
        let result = self.eval(&clause.right, env);
        self.update(call, result);
    }

    fn commit(&mut self, choice: usize, uses_solution: bool) {
        if choice >= self.choices.len() {
            return;
        }
        let is_clean = self.is_clean(choice);
        if is_clean && !uses_solution {
            self.branch.choices = self.choices[choice].branch.choices - 1;
            self.drop_choices(choice);
        } else {
            self.drop_rivals(choice, is_clean);
        }
    }

    /// An argument has been evaluated. If that bound nothing, every equation is about to be tried with its value.
    pub(super) fn evaluated(&mut self, choice: usize) {
        self.branch.undecided.pop();
        if choice < self.choices.len() && self.is_clean(choice) {
            self.choices[choice].alternatives.clear();
            self.drop_choices(if self.choices.len() == choice + 1 { choice } else { self.choices.len() });
        }
    }

    /// A branch that is cut off has not failed. What it might have dropped waits for a round that follows it further,
    /// unless those equations would only give the same value.
    pub(super) fn withhold_rivals(&mut self) {
        for &Undecided { function, choice } in self.branch.undecided.clone().iter() {
            let has_rivals = self.choices.get(choice).is_some_and(|choice| !choice.alternatives.is_empty());
            if !self.unifier.heap.charge(1) && has_rivals {
                let is_clean = !self.program.has_agreeing_overlaps(function) && self.is_clean(choice);
                self.drop_rivals(choice, is_clean);
            }
        }
    }
}
