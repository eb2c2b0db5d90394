//! What is said of the strategies that did not end, and of those that refused.

use indexmap::{IndexMap, IndexSet};

use super::Run;
use super::wording::{listed, names};
use crate::Strategy;

/// A sentence for each group of runs that were stopped, if another ended.
///
/// A larger budget might have been enough, so it names the habit that costs them steps, and claims no loop.
pub fn unfinished(runs: &[Run]) -> Vec<String> {
    let ended = || runs.iter().filter(|run| run.has_ended());
    let has_lazy_one_ended = ended().any(|run| match run.strategy {
        Strategy::Need => run.stats.choices == 0,
        strategy => matches!(strategy, Strategy::Name | Strategy::Lazy),
    });
    let mut groups: IndexMap<Option<&str>, Vec<&Run>> = IndexMap::new();
    for run in runs.iter().filter(|run| run.was_stopped() && ended().next().is_some()) {
        groups.entry(habit(run.strategy, has_lazy_one_ended)).or_default().push(run);
    }
    let sentence = |(habit, runs): (Option<&str>, Vec<&Run>)| {
        let subject = if runs.len() == 1 { "it" } else { "each" };
        let habit = habit.map(|habit| format!("; {subject} {habit}")).unwrap_or_default();
        format!("{} did not end{habit}.", names(runs))
    };
    groups.into_iter().map(sentence).collect()
}

fn habit(strategy: Strategy, has_lazy_one_ended: bool) -> Option<&'static str> {
    Some(match strategy {
        Strategy::Value | Strategy::Eager if has_lazy_one_ended => "evaluates every argument, needed or not",
        Strategy::LazySimplify if has_lazy_one_ended => "normalises every call, needed or not",
        Strategy::Value => "simplifies nothing before a choice",
        Strategy::Name => "evaluates an argument at each use, and simplifies nothing before a choice",
        Strategy::Lazy => "both binds and narrows a shared call, and simplifies nothing before a choice",
        Strategy::MetaUnify | Strategy::FayHullot => "narrows any call, in any order, needed or not",
        Strategy::Need | Strategy::Eager | Strategy::LazySimplify => return None,
    })
}

/// A sentence for each error, with all the strategies that ran into it.
pub fn refusals<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Vec<String> {
    let mut groups: IndexMap<String, IndexSet<Strategy>> = IndexMap::new();
    for run in runs {
        let Err(error) = &run.outcome else { continue };
        let message = error.message();
        let predicate = message.strip_prefix(&format!("the strategy `{}`", run.strategy));
        groups.entry(predicate.map_or_else(|| format!(": {message}"), str::to_owned)).or_default().insert(run.strategy);
    }
    groups.into_iter().map(|(predicate, strategies)| format!("{}{predicate}.", listed(strategies))).collect()
}
