//! Choice points, and their alternatives.

use std::rc::Rc;

use super::assumptions::Candidate;
use super::program::Clause;
use super::{Binders, Branch, Scope, Stepped, Stop, Task};
use crate::driver::Meter;
use crate::lambda::terms::{Value, Values};
use crate::lambda::unify::{Imitation, Snapshot};

#[derive(Clone)]
pub(super) enum Alternative {
    Clause {
        candidate: Candidate,
        arguments: Values,
        call: Option<Value>,
    },
    Tasks(Vec<Task>),
    /// No equation applied. If a bound name was why, the call is stuck.
    Stuck {
        call: Value,
        clashes: u64,
    },
    /// See [`Binders::presume`]. `Forget` always follows it.
    Presume(Value, Rc<[Rc<Clause>]>),
    Forget {
        clashes: u64,
    },
    Head(Imitation, Value, Value),
}

pub(super) struct Choice {
    pub branch: Branch,
    pub scope: Scope,
    pub snapshot: Snapshot,
    /// The last is the next.
    pub alternatives: Vec<Alternative>,
}

impl Binders<'_> {
    /// Takes the first alternative, and leaves a choice point for the others.
    pub(super) fn choose(&mut self, mut alternatives: Vec<Alternative>, meter: &mut Meter) -> Stepped {
        alternatives.reverse();
        let first = alternatives.pop().ok_or(Stop::Failure)?;
        if !alternatives.is_empty() {
            self.branch.choices += 1;
            if self.branch.choices > self.bounds.choices {
                return Err(Stop::TooDeep);
            }
            meter.stats.choices += 1;
            meter.stats.depth = meter.stats.depth.max(self.branch.choices.into());
            self.choices.push(Choice {
                branch: self.branch.clone(),
                scope: self.scope.clone(),
                snapshot: self.unifier.snapshot(),
                alternatives: std::mem::take(&mut alternatives),
            });
            return self.attempt(first, true);
        }
        self.attempt(first, false)
    }

    /// `has_later` says whether the newest choice point holds this alternative's siblings.
    pub(super) fn attempt(&mut self, alternative: Alternative, has_later: bool) -> Stepped {
        match alternative {
            Alternative::Clause { candidate, arguments, call } => {
                self.use_clause(&candidate, &arguments, call, has_later)?
            }
            Alternative::Tasks(tasks) => {
                for task in tasks.into_iter().rev() {
                    if let Task::Evaluated(undecided) = task {
                        self.branch.undecided.push(undecided);
                    }
                    self.push(task);
                }
            }
            Alternative::Stuck { call, clashes } if self.unifier.stuck_clashes > clashes => self.leave_stuck(&call),
            Alternative::Stuck { .. } => return Err(Stop::Failure),
            Alternative::Presume(call, clauses) => self.presume(call, clauses),
            Alternative::Forget { clashes } => {
                self.unifier.stuck_clashes = clashes;
                return Err(Stop::Failure);
            }
            Alternative::Head(imitation, head, ty) => {
                self.took(if imitation.parameters.contains(&head) { "projection" } else { "imitation" }, None);
                self.unifier.give_head(&imitation, &head, &ty)?;
            }
        }
        Ok(())
    }

    pub(super) fn drop_choices(&mut self, count: usize) {
        self.choices.truncate(count);
        if count == 0 {
            self.unifier.heap.forget_trail();
        }
        self.unifier.heap.keep_for(self.choices.last().map_or(&self.origin, |choice| &choice.snapshot).checkpoint);
    }

    /// `None` if no choice is left.
    pub(super) fn backtrack(&mut self) -> Option<Stepped> {
        self.delegation.back_to(self.choices.len());
        let choice = self.choices.last_mut()?;
        self.unifier.restore(&choice.snapshot);
        self.branch = choice.branch.clone();
        let (scope, next, has_later) =
            (choice.scope.clone(), choice.alternatives.pop(), !choice.alternatives.is_empty());
        self.enter(scope);
        self.drop_choices(self.choices.len() - usize::from(!has_later));
        Some(next.map_or(Err(Stop::Failure), |alternative| self.attempt(alternative, has_later)))
    }
}
