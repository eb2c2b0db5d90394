//! A query's search tree.

use crate::driver::{Ending, Recorder, Step};
use crate::text::Location;
use crate::{Diagnostic, Options, Outcome, Query, Stats};

/// The steps of a search. Under `breadth` and `fair` they are those of the last round.
#[derive(Debug)]
pub struct Trace {
    /// In the order in which they were taken, so each comes after its parent.
    pub steps: Vec<Step>,
    /// Whether the search was stopped because the tree had grown too large.
    pub is_cut: bool,
    /// How the search ended.
    pub outcome: Result<Outcome, Diagnostic>,
    /// What it cost.
    pub stats: Stats,
    /// The answers given.
    pub answers: u64,
    query: Query,
}

impl Trace {
    /// Runs `query`, and stops after `most_steps` steps have been recorded.
    pub fn new(query: &Query, options: &Options, most_steps: usize) -> Trace {
        let mut answers = query.run(options);
        answers.session.meter.recorder = Some(Recorder { steps: Vec::new(), capacity: most_steps });
        let given = answers.by_ref().count() as u64;
        let outcome = answers.outcome().unwrap_or(Ok(Outcome::Exhausted)).map_err(Diagnostic::clone);
        let mut recorder = answers.session.meter.recorder.take().unwrap_or_default();
        let is_cut = recorder.is_full();
        recorder.steps.truncate(most_steps);
        if let (Some(last), Ok(limit)) = (recorder.steps.last_mut(), &outcome)
            && *limit != Outcome::Exhausted
        {
            last.ending.get_or_insert(Ending::Stopped(*limit));
        }
        Trace { steps: recorder.steps, is_cut, outcome, stats: answers.stats(), answers: given, query: query.clone() }
    }

    /// The equation or lemma that `step` used.
    pub fn equation(&self, step: &Step) -> Option<Location> {
        step.equation.map(|span| Location::new(span, &self.query.program.world.sources))
    }
}
