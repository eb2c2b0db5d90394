//! One strategy's run, and its budget.

use std::time::Duration;

use crate::driver::{Pass, Stress};
use crate::{Answer, Diagnostic, Options, Outcome, Query, Stats, Strategy};

const STEPS: u64 = 100_000;
/// In nodes visited: some hundredths of a second.
const WORK: u64 = 2_000_000;
/// Only a last resort, since a clock would make the counts differ from run to run.
const TIME: Duration = Duration::from_secs(10);

/// `options` with the limits of a comparison, so that it always ends.
///
/// Unless they limit steps or time, the budget is one of work: steps alone would not do, since each may take as long as
/// the goal is large.
pub fn budgeted(mut options: Options) -> Options {
    if options.steps.is_none() && options.time.is_none() {
        (options.steps, options.work) = (Some(STEPS), Some(WORK));
    }
    options.time.get_or_insert(TIME);
    options
}

/// What one strategy did.
#[derive(Debug)]
pub struct Run {
    /// The strategy.
    pub strategy: Strategy,
    /// Its answers, in order.
    pub answers: Vec<Answer>,
    /// How it ended.
    pub outcome: Result<Outcome, Diagnostic>,
    /// What it cost.
    pub stats: Stats,
}

impl Run {
    /// Runs `query` to its end or its limit.
    pub fn new(query: &Query, options: &Options) -> Run {
        // The optimiser takes some steps while it compiles, and these would be missing from the counts.
        let stress = Stress { skipped_passes: Pass::ALL, ..options.stress };
        let mut search = query.run(&Options { stress, ..options.clone() });
        let answers = search.by_ref().collect();
        let outcome = search.outcome().unwrap_or(Ok(Outcome::Exhausted)).map_err(Diagnostic::clone);
        Run { strategy: options.strategy, answers, outcome, stats: search.stats() }
    }

    pub(super) fn has_ended(&self) -> bool {
        matches!(self.outcome, Ok(Outcome::Exhausted))
    }

    pub(super) fn was_stopped(&self) -> bool {
        matches!(self.outcome, Ok(Outcome::StepLimit | Outcome::TimeLimit | Outcome::MemoryLimit))
    }

    pub(super) fn is_strict(&self) -> bool {
        matches!(self.strategy, Strategy::Value | Strategy::Eager)
    }
}
