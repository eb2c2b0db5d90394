//! One query under several strategies.
//!
//! A front end makes a [`Run`] for each strategy, in any order and on any thread. All that it then shows is worked out
//! here, and depends on no clock.

mod differences;
mod endings;
mod growth;
mod run;
mod wording;

pub use growth::{Growth, Series, at_size};
pub use run::{Run, budgeted};

use crate::{Options, Outcome, Query};
use differences::Judgement;
use wording::names;

const COLUMNS: [&str; 10] =
    ["strategy", "answers", "derivations", "steps", "narrowing", "rewriting", "choices", "failures", "depth", "ended"];

/// The report on the runs of one query.
#[derive(Debug)]
pub struct Comparison {
    /// The names of the columns, and then a row for each run. All columns but the first and the last hold counts.
    pub table: Vec<Vec<String>>,
    /// A sentence for each way in which the runs differ: in whether they end, and in their answers.
    pub differences: Vec<String>,
    /// The sentences that follow those: the answers that make no difference, the verdict, and the refusals.
    pub summary: Vec<String>,
}

impl Comparison {
    /// `options` are those of the runs. Judging the answers has limits in proportion to theirs.
    pub fn new(query: &Query, runs: &[Run], options: &Options) -> Comparison {
        let header = COLUMNS.map(str::to_owned).to_vec();
        let table = [header].into_iter().chain(runs.iter().map(row)).collect();

        let judgement = Judgement::new(query, runs, options);
        let mut differences = endings::unfinished(runs);
        differences.extend(judgement.differences());
        let mut summary = Vec::from_iter(judgement.covered().into_iter().chain(judgement.unsettled()));
        summary.extend(judgement.is_agreement().then(|| verdict(runs)).flatten());
        summary.extend(endings::refusals(runs));
        Comparison { table, differences, summary }
    }

    /// Every sentence, in the order in which they are to be shown.
    pub fn remarks(&self) -> impl Iterator<Item = &String> {
        self.differences.iter().chain(&self.summary)
    }
}

fn row(Run { strategy, stats, outcome, .. }: &Run) -> Vec<String> {
    let counts = [
        stats.answers,
        stats.derivations,
        stats.steps,
        stats.narrowings,
        stats.rewrites,
        stats.choices,
        stats.failures,
        stats.depth,
    ];
    let ended = match outcome {
        Ok(Outcome::Exhausted) => "yes".to_owned(),
        Ok(Outcome::StepLimit) => "no".to_owned(),
        Ok(limit) => format!("no: {limit}"),
        Err(_) => "refused".to_owned(),
    };
    [strategy.to_string()].into_iter().chain(counts.map(|count| count.to_string())).chain([ended]).collect()
}

/// What can be said when no answer is missing. Nothing, if there were no two runs to compare.
fn verdict(runs: &[Run]) -> Option<String> {
    let ran = Vec::from_iter(runs.iter().filter(|run| run.outcome.is_ok()));
    Some(match ran.iter().filter(|run| run.has_ended()).count() {
        _ if ran.len() < 2 => return None,
        0 => "No strategy ended, so none is known to lack an answer.".to_owned(),
        ended if ended == runs.len() => "The strategies agree.".to_owned(),
        ended if ended == ran.len() => format!("{} agree.", names(ran)),
        _ => "No strategy that ended lacks an answer that another found.".to_owned(),
    })
}
