//! The search tree, recorded step by step for `talos trace`.

use super::{Answer, Outcome};
use crate::text::Span;

/// No term in a trace is written out at greater length.
pub const LONGEST_TRACED_TERM: usize = 400;

/// One step. Its goals are source text, with the redex set off by `⟦ ⟧`.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// The step before it on its branch, as an index. The root has none.
    pub parent: Option<usize>,
    /// The name of the rule of the calculus.
    pub rule: &'static str,
    /// The equation or call that was worked on.
    pub redex: String,
    /// The bindings that the step made.
    pub bindings: Vec<String>,
    /// The goals that remain.
    pub goal: String,
    /// How its branch ended, if it ended here.
    pub ending: Option<Ending>,
    pub(crate) equation: Option<Span>,
}

/// How a branch ended.
#[derive(Clone, Debug)]
pub enum Ending {
    /// With this answer.
    Answer(Answer),
    /// With a failure, for this reason.
    Failure(String),
    /// With this result, for the nested search or the table that it is in.
    Derived(String),
    /// At a bound of the search.
    CutOff,
    /// At a limit of the query.
    Stopped(Outcome),
}

impl Ending {
    pub(crate) fn unsatisfiable() -> Ending {
        Ending::Failure("the constraints have no solution".to_owned())
    }
}

/// The steps in the order in which they were taken.
#[derive(Debug, Default)]
pub struct Recorder {
    pub steps: Vec<Step>,
    pub capacity: usize,
}

impl Recorder {
    pub fn is_full(&self) -> bool {
        self.steps.len() > self.capacity
    }

    pub fn add(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// Ends the branch at `step`, on a node of its own if other branches have gone on from there.
    pub fn end(&mut self, step: usize, ending: Ending) {
        let is_last = step + 1 == self.steps.len() && self.steps[step].ending.is_none();
        let step = if is_last {
            step
        } else {
            self.add(Step { parent: Some(step), rule: "next alternative", ..Step::default() })
        };
        self.steps[step].ending = Some(ending);
    }
}
