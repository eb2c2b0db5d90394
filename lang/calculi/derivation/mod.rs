//! One branch of a search: its goals, its constraints and its substitution.

mod bindings;
mod goals;
mod show;
mod surveys;
mod typing;
mod unify;

pub use bindings::{Bindings, Checkpoint, Mark, WORK_PER_NEW_NODE};
use goals::Goals;
pub use show::Shown;
pub use surveys::Occurs;

use rustc_hash::FxHashSet;

use super::Stop;
use crate::driver::{Halt, Meter, Outcome};
use crate::list::List;
use crate::rules::{FunId, Goal, Rule, Rulebook, System, Term, VarId, Variable};
use crate::text::Span;

pub type Pair = (Term, Term);

#[derive(Clone)]
pub enum Task {
    Equal(Term, Term),
    /// `s \= t` or, with a result, `s == t`. The sides are equal exactly if all the pairs of both lists are.
    Compare {
        pairs: List<Pair>,
        waiting: List<Pair>,
        result: Option<VarId>,
    },
    /// An `if` or an application whose first argument has been evaluated, or a primitive whose operands have.
    Reduce {
        form: Term,
        result: VarId,
    },
    /// `name`: a call whose demanded argument has been evaluated, with the equations that demanded it.
    Resume {
        call: Term,
        candidates: Vec<usize>,
        other: Term,
    },
    /// Kanamori: a narrowing step fails if it has bound one of these to a reducible term.
    Irreducible(Vec<VarId>),
    NeedsBinders,
}

impl Task {
    pub fn equal((left, right): Pair) -> Task {
        Task::Equal(left, right)
    }

    /// The equation between the components of a pair.
    pub fn sides(pair: &Term) -> Task {
        Task::Equal(pair.argument(0).clone(), pair.argument(1).clone())
    }

    pub fn compare(pairs: impl IntoIterator<Item = Pair>, result: Option<VarId>) -> Task {
        Task::Compare { pairs: pairs.into_iter().collect(), waiting: List::default(), result }
    }
}

/// What a choice point saves, beside the bindings.
#[derive(Clone, Default)]
pub struct Branch {
    pub goals: Goals,
    /// Each says that not all of its pairs are equal. The first of each pair is a variable.
    pub constraints: List<Vec<Pair>>,
    pub choices: u32,
    pub pauses: u32,
    /// Whether two calls may have been taken apart, so that the answer's types must be checked.
    pub has_decomposed_calls: bool,
    /// The last step in the trace.
    pub step: usize,
}

pub struct Derivation<'a> {
    pub system: &'a System,
    pub rules: Rulebook<'a>,
    pub bindings: Bindings<'a>,
    pub branch: Branch,
    /// The goal that the current step works on.
    pub selected: Option<Task>,
    pub meter: Meter,
    pub most_pauses: u32,
    pub query: Span,
    /// The least mark of every variable.
    pub least_mark: Mark,
    /// The functions that can have several values.
    pub nondeterministic: FxHashSet<FunId>,
}

impl<'a> Derivation<'a> {
    /// Makes `tasks` the next goals.
    pub fn push(&mut self, tasks: impl IntoIterator<Item = Task, IntoIter: DoubleEndedIterator>) {
        self.branch.goals.prepend(tasks);
    }

    /// A variable for an intermediate result.
    pub fn fresh(&mut self, mark: Mark) -> Term {
        self.bindings.fresh(mark, true)
    }

    /// Makes a variable for each of `variables`, and gives the offset that renames terms over them.
    pub fn declare<'t>(&mut self, variables: &[Variable], terms: impl Iterator<Item = &'t Term>) -> VarId {
        let (offset, mut uses) = (self.bindings.count(), vec![0; variables.len()]);
        terms.flat_map(Term::occurrences).for_each(|id| uses[id] += 1);
        for (variable, uses) in variables.iter().zip(uses) {
            self.bindings.fresh(if variable.eager { Mark::Eager } else { self.least_mark }, uses > 1);
        }
        offset
    }

    pub fn tasks(goals: &[Goal], offset: VarId) -> Vec<Task> {
        let task = |goal: &Goal| match goal.map(&mut |term| term.shifted(offset)) {
            Goal::Equal(left, right) => Some(Task::Equal(left, right)),
            Goal::Differ(left, right) => Some(Task::compare([(left, right)], None)),
            Goal::Forall(_) | Goal::Assume(_) => Some(Task::NeedsBinders),
            Goal::Exists(_) | Goal::EndScope => None,
        };
        goals.iter().filter_map(task).collect()
    }

    /// A new variant of `rule`: its left-hand side, its conditions and its right-hand side.
    pub fn variant(&mut self, rule: &Rule) -> (Term, Vec<Task>, Term) {
        let offset = self.declare(&rule.variables, rule.body().chain([&rule.left]));
        self.bindings.count_copy(rule.body().flat_map(|term| term.subterms(Term::has_variables)).count());
        (rule.left.shifted(offset), Derivation::tasks(&rule.conditions, offset), rule.right.shifted(offset))
    }

    /// Counts a step. `extra` is the memory that the caller holds.
    pub fn count_step(&mut self, extra: u64) -> Result<(), Stop> {
        self.meter.stats.steps += 1;
        let is_pause = self.meter.stats.steps.is_multiple_of(Meter::FAIR_SLICE);
        if is_pause || self.meter.allowance(1) == 0 {
            self.meter.check()?;
        }
        if self.bindings.bytes() + extra > self.meter.memory() {
            return Err(Halt::Limit(Outcome::MemoryLimit).into());
        }
        self.branch.pauses = self.branch.pauses.saturating_add(is_pause.into());
        if self.branch.pauses > self.most_pauses { Err(Stop::TooLong) } else { Ok(()) }
    }

    /// These calculi read a term as a tree, so one with shared parts counts towards the limits at its unfolded size.
    pub fn weigh(&self, term: &Term) -> Result<(), Stop> {
        const LARGE: usize = 4096;
        const BYTES_PER_NODE: u64 = 128;
        if term.size() > LARGE && (term.has_calls() || term.has_variables()) {
            self.meter.check()?;
            if term.size() as u64 * BYTES_PER_NODE > self.meter.memory() {
                return Err(Halt::Limit(Outcome::MemoryLimit).into());
            }
        }
        Ok(())
    }

    /// Adds the constraint that not all of `pairs` are equal.
    pub fn constrain(&mut self, pairs: Vec<Pair>) {
        pairs.iter().flat_map(|(left, right)| [left, right]).for_each(|side| self.bindings.wait_for(side));
        self.branch.constraints.push(pairs);
    }

    /// Turns each constraint whose variables have been bound into a goal again.
    pub fn wake_constraints(&mut self) {
        if !std::mem::take(&mut self.bindings.has_bound_awaited) {
            return;
        }
        let constraints = self.branch.constraints.clone();
        constraints
            .iter()
            .flatten()
            .flat_map(|(left, right)| [left, right])
            .for_each(|side| self.bindings.wait_for(side));
        let waits = |(variable, term): &Pair| {
            self.bindings.charge(WORK_PER_NEW_NODE);
            let (now, term) = (self.bindings.walk(variable), self.bindings.walk(term));
            now.as_variable().is_some() && now != term && !self.bindings.is_redex(&term)
        };
        if !constraints.iter().flatten().all(waits) {
            let (waiting, woken): (Vec<_>, Vec<_>) =
                constraints.iter().cloned().partition(|pairs| pairs.iter().all(waits));
            self.branch.constraints = waiting.into_iter().collect();
            self.push(woken.into_iter().rev().map(|pairs| Task::compare(pairs, None)));
        }
    }
}
