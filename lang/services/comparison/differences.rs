//! The answers on which strategies differ, and why.
//!
//! A difference is an answer of one strategy that no answer of another covers, though that other has ended.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};

use super::Run;
use super::wording::{counted, listed, names, quote};
use crate::calculi::{Cover, Covering, Solution};
use crate::{Answer, Options, Query, Strategy};

const MOST_EXPLAINED: usize = 3;
/// Judging may take this many times the work of one run.
const RUNS_OF_WORK: u64 = 8;

/// Runs, by their positions.
type Group = Vec<usize>;

/// The answers that the same runs have, and the same runs lack.
struct Difference<'a> {
    first: &'a Answer,
    count: usize,
    reason: String,
}

pub struct Judgement<'a> {
    runs: &'a [Run],
    differences: IndexMap<(Group, Group), Difference<'a>>,
    /// How many answers are covered in each way, and the runs that gave them.
    covered: BTreeMap<Cover, usize>,
    givers: BTreeSet<usize>,
    unsettled: usize,
}

impl<'a> Judgement<'a> {
    pub fn new(query: &'a Query, runs: &'a [Run], options: &Options) -> Self {
        let mut finders: IndexMap<&Answer, Group> = IndexMap::new();
        for (position, run) in runs.iter().enumerate() {
            for answer in IndexSet::<&Answer>::from_iter(&run.answers) {
                finders.entry(answer).or_default().push(position);
            }
        }
        let mut judge = Judge::new(query, runs, options);
        let (differences, covered, givers) = Default::default();
        let mut judgement = Judgement { runs, differences, covered, givers, unsettled: 0 };
        for (answer, having) in finders {
            let covers = judge.covers(answer, &having);
            match covers.iter().map(|&(_, cover)| cover).max() {
                None => {}
                Some(Cover::Unsettled) => judgement.unsettled += 1,
                Some(Cover::None) => {
                    let lacking = covers.iter().filter(|(_, cover)| *cover == Cover::None).map(|&(run, _)| run);
                    let entry = judgement.differences.entry((having, lacking.collect()));
                    let explained = |(having, lacking): &(Group, Group)| Difference {
                        first: answer,
                        count: 0,
                        reason: judge.reason(answer, having, lacking),
                    };
                    entry.or_insert_with_key(explained).count += 1;
                }
                Some(cover) => {
                    *judgement.covered.entry(cover).or_default() += 1;
                    judgement.givers.extend(having);
                }
            }
        }
        judgement
    }

    pub fn is_agreement(&self) -> bool {
        self.differences.is_empty() && self.unsettled == 0
    }

    fn names<'g>(&self, group: impl IntoIterator<Item = &'g usize>) -> String {
        names(group.into_iter().map(|&position| &self.runs[position]))
    }

    pub fn differences(&self) -> Vec<String> {
        let sentence = |((having, lacking), Difference { first, count, reason }): (&(Group, Group), &Difference)| {
            let verb = if *count == 1 { "is".to_owned() } else { format!("and {} more are", count - 1) };
            format!(
                "{} {verb} found by {}, and not by {}: {reason}.",
                quote(first),
                self.names(having),
                self.names(lacking)
            )
        };
        let mut sentences = Vec::from_iter(self.differences.iter().take(MOST_EXPLAINED).map(sentence));
        let rest: usize = self.differences.values().skip(MOST_EXPLAINED).map(|difference| difference.count).sum();
        sentences.extend((rest > 0).then(|| format!("They differ on {}.", counted(rest, "more answer"))));
        sentences
    }

    pub fn covered(&self) -> Option<String> {
        let kinds = self.covered.iter().map(|(cover, &count)| match cover {
            Cover::FurtherEvaluated => counted(count, "further-evaluated form"),
            Cover::LessEvaluated => counted(count, "less-evaluated form"),
            _ => counted(count, "instance"),
        });
        let sentence = format!("Covered by other answers: {}, from {}.", listed(kinds), self.names(&self.givers));
        (!self.covered.is_empty()).then_some(sentence)
    }

    pub fn unsettled(&self) -> Option<String> {
        let answers = counted(self.unsettled, "answer");
        (self.unsettled > 0).then(|| format!("For {answers}, it could not be settled whether the others cover them."))
    }
}

struct Judge<'a> {
    runs: &'a [Run],
    covering: Covering<'a>,
    makes_choices: bool,
    /// The answers of the runs that have ended. Those that are ground come last, so that they are cheap to pass over.
    generals: Vec<General<'a>>,
}

struct General<'a> {
    answer: &'a Answer,
    solution: Solution,
    finders: Group,
}

impl<'a> Judge<'a> {
    fn new(query: &'a Query, runs: &'a [Run], options: &Options) -> Self {
        let mut generals: IndexMap<&Answer, General> = IndexMap::new();
        for (position, run) in runs.iter().enumerate().filter(|(_, run)| run.has_ended()) {
            for answer in &run.answers {
                let general = || General { answer, solution: Solution::new(answer), finders: Vec::new() };
                generals.entry(answer).or_insert_with(general).finders.push(position);
            }
        }
        let mut generals = Vec::from_iter(generals.into_values());
        generals.sort_by_key(|general| general.solution.is_ground());

        let (system, goal) = query.parts();
        let work = options.work.map(|work| work * RUNS_OF_WORK);
        let covering = Covering::new(system, goal, Options { work, ..options.clone() });
        Judge { runs, covering, makes_choices: !system.nondeterministic(goal.terms()).is_empty(), generals }
    }

    /// How well `answer` is covered by each run that has ended without giving it.
    fn covers(&mut self, answer: &Answer, having: &Group) -> Vec<(usize, Cover)> {
        let others = (0..self.runs.len()).filter(|run| self.runs[*run].has_ended() && !having.contains(run));
        let mut covers = Vec::from_iter(others.map(|run| (run, Cover::None)));
        if covers.is_empty() {
            return covers;
        }
        let special = Solution::new(answer);
        for general in self.generals.iter().take_while(|general| special.has_calls() || !general.solution.is_ground()) {
            let is_open = |(run, cover): &(usize, Cover)| *cover >= Cover::Unsettled && general.finders.contains(run);
            if covers.iter().all(|&(_, cover)| cover < Cover::Unsettled) {
                break;
            } else if self.covering.charge(1) {
                return covers.into_iter().map(|(run, cover)| (run, cover.min(Cover::Unsettled))).collect();
            } else if covers.iter().any(is_open) {
                let verdict = self.covering.judge(&general.solution, &special);
                covers.iter_mut().filter(|cover| is_open(cover)).for_each(|(_, cover)| *cover = verdict.min(*cover));
            }
        }
        covers
    }

    /// Why the runs that are `lacking` have nothing that covers `answer`.
    fn reason(&mut self, answer: &Answer, having: &Group, lacking: &Group) -> String {
        let solution = Solution::new(answer);
        let mut theirs = self.generals.iter().filter(|other| lacking.iter().all(|run| other.finders.contains(run)));
        if let Some(special) = theirs.find(|other| self.covering.judge(&solution, &other.solution) < Cover::Unsettled) {
            return format!("it is more general than {}", quote(special.answer));
        }
        let all = |group: &Group, test: fn(&Run) -> bool| group.iter().all(|&run| test(&self.runs[run]));
        let reason = if self.makes_choices
            && all(having, |run| !matches!(run.strategy, Strategy::Need | Strategy::Eager))
        {
            "without sharing, a nondeterministic call is chosen afresh at each use"
        } else if all(lacking, Run::is_strict) {
            "an argument that is not needed has no value, and is evaluated all the same"
        } else if solution.has_calls() {
            "a lazy variable is bound to a call as it stands, though the call may have no value"
        } else if all(lacking, |run| matches!(run.strategy, Strategy::Need | Strategy::Eager | Strategy::LazySimplify))
        {
            "once an equation applies the others are dropped, which loses answers only if the function is not confluent"
        } else {
            "they solve the goal in different ways"
        };
        reason.to_owned()
    }
}
