//! Goals that wait for a variable.
//!
//! A long disequality fails only if all its pairs become equal, so it watches just the first, and is read in full for an
//! answer.

use super::compare::{DIFFER, DIFFER_AT_LAST};
use super::{Event, Machine, Next};
use crate::machine::code::Builtin;
use crate::machine::solver::Formula;
use crate::machine::store::Shape;
use crate::machine::store::layout::CONSTRAINTS;
use crate::machine::word::{Header, Word};
use crate::rules::FunId;

const MOST_WATCHED_PAIRS: usize = 8;

/// The fields of a constraint: a variable that is bound when it is done with, what it is about, and its kind.
const DONE: usize = 0;
const SUBJECT: usize = 1;
const WAITER: usize = 2;

/// One that is *postponed* must be looked at again for an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Waiter {
    /// About a list of pairs.
    Differ,
    PostponedDiffer,
    /// About a site, its outer terms, a variable, and a demand.
    Negation,
    PostponedNegation,
    /// About an import, and the stand-in that it watches. It is in no other list.
    Guard,
    /// About an index into the remarks, and a tuple of variables. It watches nothing.
    Remark,
    /// About the formula of the one variable that it watches. It is in no other list.
    Range,
    /// About the one variable that it watches, and an upper bound. It is in no other list.
    Ceiling,
    /// The others watch nothing. This one is about an unknown that must be labelled.
    Unknown,
    /// About a ranged variable that must be bound at last.
    Derived,
    /// About a call on ranges without end, and its result.
    Origin,
    /// About the term that the search is to make best.
    Objective,
}

impl Waiter {
    const ALL: [Waiter; 12] = {
        use Waiter::*;
        [
            Differ,
            PostponedDiffer,
            Negation,
            PostponedNegation,
            Guard,
            Remark,
            Range,
            Ceiling,
            Unknown,
            Derived,
            Origin,
            Objective,
        ]
    };
}

impl Machine {
    /// `waiting` is in reverse order.
    pub(super) fn constrain(&mut self, waiting: Word, purpose: Word) -> Result<(), Event> {
        let pairs: Vec<(Word, Word)> = self.pairs(waiting).collect();
        self.reserve(16 * pairs.len())?;
        let unread = if purpose.is_object() { purpose } else { Word::NONE };
        let is_long = unread != Word::NONE || pairs.len() > MOST_WATCHED_PAIRS && purpose != DIFFER_AT_LAST;
        let in_order = pairs.iter().fold(unread, |rest, &(left, right)| self.store.tuple(&[left, right, rest]));
        let constraint = self.add_constraint(if is_long { Waiter::PostponedDiffer } else { Waiter::Differ }, in_order);
        let watched = &pairs[if is_long { pairs.len() - 1 } else { 0 }..];
        watched.iter().copied().flat_map(<[Word; 2]>::from).for_each(|side| self.watch(side, constraint));
        Ok(())
    }

    fn is_done(&self, constraint: Word) -> bool {
        !self.store.resolve(self.store.field(constraint, DONE)).is_cell()
    }

    pub(super) fn kind(&self, constraint: Word) -> Waiter {
        Waiter::ALL[self.store.field(constraint, WAITER).small_value() as usize]
    }

    pub(super) fn subject(&self, constraint: Word) -> Word {
        self.store.field(constraint, SUBJECT)
    }

    /// Gives its subject.
    pub(super) fn retire(&mut self, constraint: Word) -> Word {
        self.store.assign(self.store.field(constraint, DONE).0, Word::TRUE);
        self.subject(constraint)
    }

    /// The first link of a list of constraints that is not done with.
    fn first_live(&mut self, list: Word) -> Option<Word> {
        let mut links = self.links(list).enumerate().peekable();
        let mut skipped = 0;
        while let Some((index, _)) = links.next_if(|&(_, link)| self.is_done(self.store.field(link, 0))) {
            skipped = index;
        }
        let live = links.next().map(|(_, link)| link);
        drop(links);
        self.store.charge(skipped);
        live
    }

    pub(super) fn waiter(&mut self, kind: Waiter, subject: Word) -> Word {
        let done = self.store.fresh(false);
        self.store.tuple(&[done, subject, Word::small(kind as u64)])
    }

    pub(super) fn add_constraint(&mut self, kind: Waiter, subject: Word) -> Word {
        let constraint = self.waiter(kind, subject);
        let live = self.first_live(self.store.memory[CONSTRAINTS]);
        let all = self.store.tuple(&[constraint, live.unwrap_or(Word::NONE)]);
        self.store.assign(CONSTRAINTS, all);
        constraint
    }

    /// A variable gains its first constraint by being bound to a copy of itself that has room for a list.
    pub(super) fn watch(&mut self, side: Word, constraint: Word) {
        let (variable, Shape::Variable(header)) = self.store.inspect(side) else { return };
        // Whether it holds of the outer variable is found out only when the derivation ends, so nothing may commit on it.
        if header.is_stand_in() {
            self.store.taint();
        }
        if header.has(Header::WATCHED) {
            self.settle_at_last(variable);
            let list = self.store.tuple(&[constraint, self.store.field(variable, 0)]);
            return self.store.assign_watchers(variable, list);
        }
        let list = self.store.tuple(&[constraint, Word::NONE]);
        let copy = self.store.allocate(header.with(Header::WATCHED), [list]);
        self.store.assign(variable.0, Word(copy));
    }

    pub(super) fn wake(&mut self) -> Next {
        let [list] = self.store.pop_frame();
        let Some(link) = self.first_live(list) else { return self.succeed() };
        let constraint = self.store.field(link, 0);
        self.store.push_frame(&[self.store.field(link, 1)], Builtin::Wake);
        let subject = self.retire(constraint);
        match self.kind(constraint) {
            Waiter::Differ => self.reconsider(DIFFER, subject, subject),
            Waiter::PostponedDiffer => self.reconsider_first(subject),
            Waiter::Negation | Waiter::PostponedNegation => self.wake_negation(subject),
            Waiter::Guard => self.guard([0, 1].map(|index| self.store.field(subject, index))),
            Waiter::Range => self.wake_formula(Formula(subject)),
            Waiter::Ceiling => self.wake_ceiling(subject),
            Waiter::Remark | Waiter::Unknown | Waiter::Derived | Waiter::Origin | Waiter::Objective => self.succeed(),
        }
    }

    /// The constraints that an unbound variable has ever had, the newest first.
    pub(super) fn watchers(&self, variable: Word) -> impl Iterator<Item = Word> {
        let list =
            if self.store.header(variable).has(Header::WATCHED) { self.store.field(variable, 0) } else { Word::NONE };
        self.links(list).map(|link| self.store.field(link, 0))
    }

    /// Whether a disequality of just these two unbound variables is waiting.
    pub(super) fn must_differ(&self, this: Word, that: Word) -> bool {
        let is_it = |constraint| {
            let [left, right, rest] =
                [0, 1, 2].map(|at| self.store.resolve(self.store.field(self.subject(constraint), at)));
            rest == Word::NONE && ([left, right] == [this, that] || [left, right] == [that, this])
        };
        self.watchers(this).filter(|&it| self.kind(it) == Waiter::Differ && !self.is_done(it)).any(is_it)
    }

    pub(super) fn reconsider_first(&mut self, pairs: Word) -> Next {
        let [left, right, unread] = [0, 1, 2].map(|index| self.store.field(pairs, index));
        let first = self.store.tuple(&[left, right, Word::NONE]);
        self.reconsider(if unread == Word::NONE { DIFFER } else { unread }, first, pairs)
    }

    /// Compares some of `all` the pairs of a constraint.
    fn reconsider(&mut self, purpose: Word, some: Word, all: Word) -> Next {
        // A call that is running cannot be evaluated again from inside itself.
        if self.store.contents(some, Word::NONE).running_suspension {
            self.add_constraint(Waiter::PostponedDiffer, all);
            return self.succeed();
        }
        self.store.push_frame(&[purpose, some, Word::NONE], Builtin::ComparePending);
        Ok(Builtin::ComparePending.label())
    }

    fn constraints(&self) -> impl Iterator<Item = Word> {
        let all = self.links(self.store.memory[CONSTRAINTS]).map(|link| self.store.field(link, 0));
        all.filter(|&constraint| !self.is_done(constraint))
    }

    /// Those of one kind that are still waiting, oldest first.
    pub(super) fn live(&mut self, kind: Waiter) -> Vec<Word> {
        self.store.charge(self.links(self.store.memory[CONSTRAINTS]).count());
        let mut live = Vec::from_iter(self.constraints().filter(|&constraint| self.kind(constraint) == kind));
        live.reverse();
        live
    }

    /// Leaves a frame for each constraint that must be read again for an answer, and tells whether there is one.
    pub(super) fn resume_postponed(&mut self) -> Result<bool, Event> {
        let is_postponed = |&it: &Word| matches!(self.kind(it), Waiter::PostponedDiffer | Waiter::PostponedNegation);
        let postponed: Vec<Word> = self.constraints().filter(is_postponed).collect();
        self.reserve(6 * postponed.len())?;
        self.store.charge(self.links(self.store.memory[CONSTRAINTS]).count());
        for &constraint in &postponed {
            let subject = self.retire(constraint);
            match self.kind(constraint) {
                Waiter::PostponedNegation => self.retry_negation(subject),
                _ => self.store.push_frame(&[DIFFER_AT_LAST, subject, Word::NONE], Builtin::ComparePending),
            }
        }
        Ok(!postponed.is_empty())
    }

    /// What an answer must list, oldest first.
    pub fn waiting_goals(&mut self) -> Vec<WaitingGoal> {
        let constraints = Vec::from_iter(self.constraints());
        let goal = |constraint| match self.kind(constraint) {
            Waiter::Negation => {
                let (function, arguments) = self.negated_call(self.subject(constraint));
                Some(WaitingGoal::Negation(function, arguments))
            }
            Waiter::Differ => Some(WaitingGoal::Differ(self.pairs(self.subject(constraint)).collect())),
            Waiter::Origin => {
                let (origin, value) = self.residue(self.subject(constraint))?;
                Some(WaitingGoal::Value(origin, self.store.resolve(value)))
            }
            _ => None,
        };
        constraints.into_iter().rev().filter_map(goal).collect()
    }
}

pub enum WaitingGoal {
    Differ(Vec<(Word, Word)>),
    /// With a tuple of its outer terms.
    Negation(FunId, Word),
    /// A call on ranged variables, and its value.
    Value(Word, Word),
}
