//! One query under several strategies, and why their answers can differ.

use indexmap::{IndexMap, IndexSet};

use crate::driver::Pass;
use crate::driver::Stress;
use crate::rules::{Substitution, Term};
use crate::{Answer, Diagnostic, Options, Outcome, Query, Stats, Strategy};

const MOST_EXPLAINED_ANSWERS: usize = 6;
const MOST_COMPARED_ANSWERS: usize = 200;
const LONGEST_QUOTED_ANSWER: usize = 160;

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

    fn has_ended(&self) -> bool {
        matches!(self.outcome, Ok(Outcome::Exhausted))
    }

    fn was_stopped(&self) -> bool {
        matches!(self.outcome, Ok(Outcome::StepLimit | Outcome::TimeLimit | Outcome::MemoryLimit))
    }

    fn is_strict(&self) -> bool {
        matches!(self.strategy, Strategy::Value | Strategy::Eager)
    }
}

fn names<'a>(runs: impl IntoIterator<Item = &'a Run>) -> String {
    runs.into_iter().map(|run| run.strategy.name()).collect::<Vec<_>>().join(", ")
}

fn quote(answer: &Answer) -> String {
    let text = answer.to_string();
    format!(
        "`{}{}`",
        &text[..text.floor_char_boundary(LONGEST_QUOTED_ANSWER)],
        if text.len() > LONGEST_QUOTED_ANSWER { "…" } else { "" }
    )
}

/// A sentence for each way in which the runs differ. None if they agree.
pub fn disagreements(query: &Query, runs: &[Run]) -> Vec<String> {
    let runs: Vec<&Run> = runs.iter().filter(|run| run.outcome.is_ok()).collect();
    let all: IndexSet<&Answer> = runs.iter().flat_map(|run| run.answers.iter().take(MOST_COMPARED_ANSWERS)).collect();
    let comparison = Comparison { query, terms: all.iter().map(|&answer| (answer, answer.to_term())).collect(), runs };
    let mut explained = all.iter().filter_map(|answer| comparison.explain(answer));
    let mut remarks = comparison.endings();
    remarks.extend(explained.by_ref().take(MOST_EXPLAINED_ANSWERS));
    remarks.extend(Some(explained.count()).filter(|&more| more > 0).map(|more| format!("They differ on {more} more.")));
    remarks
}

struct Comparison<'a> {
    query: &'a Query,
    runs: Vec<&'a Run>,
    terms: IndexMap<&'a Answer, Term>,
}

impl Comparison<'_> {
    fn endings(&self) -> Vec<String> {
        let ended: Vec<&Run> = self.runs.iter().copied().filter(|run| run.has_ended()).collect();
        let lazy_one_ended = ended.iter().any(|run| matches!(run.strategy, Strategy::Name | Strategy::Lazy))
            || ended.iter().any(|run| run.strategy == Strategy::Need && run.stats.choices == 0);
        let mut groups: IndexMap<&str, Vec<&Run>> = IndexMap::new();
        for &run in self.runs.iter().filter(|run| run.was_stopped() && !ended.is_empty()) {
            let reason = match run.strategy {
                Strategy::Value | Strategy::Eager if lazy_one_ended => {
                    "an argument is evaluated even if it is not needed, so a loop or an endless search in it is met"
                }
                Strategy::LazySimplify if lazy_one_ended => {
                    "simplification normalises every call, so a loop in an unneeded argument is met"
                }
                Strategy::MetaUnify | Strategy::FayHullot => {
                    "any occurrence may be narrowed, in any order, unneeded ones too"
                }
                Strategy::Lazy => "a shared call may be bound or narrowed, and nothing is simplified before a choice",
                Strategy::Name => "an argument is evaluated at each use, and nothing is simplified before a choice",
                _ => "its order of narrowing does not cut off an endless branch that the others avoid",
            };
            groups.entry(reason).or_default().push(run);
        }
        groups
            .into_iter()
            .map(|(reason, runs)| {
                format!("{} did not end, though {} did: {reason}.", names(runs), names(ended.iter().copied()))
            })
            .collect()
    }

    fn is_instance(&self, special: &Answer, general: &Answer) -> bool {
        let (Some(pattern), Some(term)) = (self.terms.get(general), self.terms.get(special)) else {
            return false;
        };
        general.constraints().next().is_none() && Substitution::matcher(pattern, term).is_some()
    }

    /// Why a strategy that has ended lacks `answer`.
    fn explain(&self, answer: &Answer) -> Option<String> {
        let (having, others): (Vec<&Run>, Vec<&Run>) = self.runs.iter().partition(|run| run.answers.contains(answer));
        let lacking: Vec<&Run> = others.into_iter().filter(|run| run.has_ended()).collect();
        let theirs = || lacking.iter().flat_map(|run| run.answers.iter().take(MOST_COMPARED_ANSWERS));
        let has_calls = |answer: &Answer| self.terms.get(answer).is_some_and(Term::has_calls);
        let (system, goal) = self.query.parts();
        let reason = if lacking.is_empty() {
            return None;
        } else if let Some(general) = theirs().find(|general| self.is_instance(answer, general)) {
            format!("it is an instance of the more general answer {}", quote(general))
        } else if let Some(special) = theirs().find(|special| self.is_instance(special, answer)) {
            format!("it is more general than {}", quote(special))
        } else if has_calls(answer) || theirs().any(|other| has_calls(other) && other.has_value_of(answer)) {
            "a lazy variable is bound to a call as it stands, and the strategies evaluate it to different extents"
                .to_owned()
        } else if !system.nondeterministic(goal.terms()).is_empty()
            && !having.iter().any(|run| run.strategy == Strategy::Need || run.is_strict())
        {
            "without sharing, a nondeterministic argument is chosen afresh at each use".to_owned()
        } else if lacking.iter().all(|run| run.is_strict()) {
            "an argument that is not needed has no value, and is evaluated all the same".to_owned()
        } else if lacking
            .iter()
            .all(|run| matches!(run.strategy, Strategy::Need | Strategy::Eager | Strategy::LazySimplify))
        {
            "once an equation applies the others are dropped, which loses answers only if the function is not confluent"
                .to_owned()
        } else {
            "they solve the goal in different ways, and one answer may stand for several others".to_owned()
        };
        Some(format!("{} is found by {} and not by {}: {reason}.", quote(answer), names(having), names(lacking)))
    }
}
