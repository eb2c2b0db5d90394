//! `s \= t` and `s == t`, and `s = t` on pure values.
//!
//! Both walk the two terms, evaluating as they go, until a clash. The pairs at which they meet a variable are kept:
//! the terms are equal exactly if all of those are. Lists here are tuples whose last field is the rest.

use super::unify::Roots;
use super::{Event, FAIL, Machine, Next};
use crate::machine::code::Builtin;
use crate::machine::store::{Meetings, Shape};
use crate::machine::word::Word;

/// A walk that may be endless pauses after so many pairs of numbers.
const MOST_NUMBERS: usize = 64;

/// What a comparison is for. A list of pairs means `\=` on those too, which are looked at only if these are equal.
pub const DIFFER: Word = Word::small(0);
pub const DECIDE: Word = Word::small(1);
/// The `false` branch of `==`.
const DENY: Word = Word::small(2);
/// `=` on pure values.
pub const AGREE: Word = Word::small(3);
/// `\=`, for an answer to show.
pub const DIFFER_AT_LAST: Word = Word::small(4);

impl Machine {
    pub(super) fn compare_two(&mut self, purpose: Word, left: Word, right: Word) -> Next {
        self.compare(purpose, (left, right), Word::NONE, Word::NONE)
    }

    pub(super) fn compare_pending(&mut self) -> Next {
        let [purpose, work, waiting] = self.store.pop_frame();
        self.compare(
            purpose,
            (self.store.field(work, 0), self.store.field(work, 1)),
            self.store.field(work, 2),
            waiting,
        )
    }

    fn compare(&mut self, purpose: Word, first: (Word, Word), mut work: Word, mut waiting: Word) -> Next {
        let (mut pairs, mut later) = (vec![first], Vec::new());
        let (mut meetings, mut numbers, mut depth) = (Meetings::default(), 0, 0);
        while numbers < MOST_NUMBERS
            && let Some((left, right)) = pairs.pop()
        {
            let (this, that) = (self.store.inspect(left), self.store.inspect(right));
            let is_branch = pairs.len() < std::mem::replace(&mut depth, pairs.len());
            self.store.charge(1);
            let roots = match (this, that) {
                ((_, Shape::Object(header)), (_, Shape::Object(_))) if header.zero().is_some() => {
                    numbers += 1;
                    self.decompose(this, that, &mut pairs)
                }
                _ if this.0.is_object() && meetings.is_repeat((this.0, that.0), is_branch) => continue,
                ((_, Shape::Suspension(_)), _) | (_, (_, Shape::Suspension(_))) => {
                    later.push((this.0, that.0));
                    continue;
                }
                ((variable, Shape::Variable(_)), (term, _)) | ((term, _), (variable, Shape::Variable(_))) => {
                    if variable != term && self.store.contents(term, variable).rigid {
                        Roots::Clash
                    } else {
                        self.reserve(4)?;
                        waiting = if variable == term { waiting } else { self.store.tuple(&[variable, term, waiting]) };
                        continue;
                    }
                }
                _ => self.decompose(this, that, &mut pairs),
            };
            match roots {
                Roots::Clash => return self.give(Word::boole(is_constraint(purpose))),
                Roots::Functions if purpose == AGREE => return Err(Event::NeedsBinders),
                Roots::Functions => return Err(Event::ComparedFunctions),
                Roots::Agree => {}
            }
        }
        self.reserve(4 * (pairs.len() + later.len()))?;
        let suspension =
            later.first().map(
                |&(left, right)| if matches!(self.store.inspect(left).1, Shape::Suspension(_)) { left } else { right },
            );
        work = pairs
            .into_iter()
            .chain(later.into_iter().rev())
            .fold(work, |rest, (left, right)| self.store.tuple(&[left, right, rest]));
        // Evaluation may have bound a variable that was met earlier.
        if work == Word::NONE && !self.pairs(waiting).all(|(variable, term)| self.still_waits(variable, term)) {
            (work, waiting) = (self.reversed(waiting), Word::NONE);
        }
        if work == Word::NONE {
            return self.conclude(purpose, waiting);
        }
        self.store.push_frame(&[purpose, work, waiting], Builtin::ComparePending);
        suspension.map_or(Ok(Builtin::ComparePending.label()), |suspension| self.enter(suspension))
    }

    fn still_waits(&self, variable: Word, term: Word) -> bool {
        let ((variable, this), (term, that)) = (self.store.inspect(variable), self.store.inspect(term));
        variable != term && matches!(this, Shape::Variable(_)) && !matches!(that, Shape::Suspension(_))
    }

    pub(super) fn reversed(&mut self, list: Word) -> Word {
        let pairs: Vec<_> = self.pairs(list).collect();
        pairs.into_iter().fold(Word::NONE, |rest, (left, right)| self.store.tuple(&[left, right, rest]))
    }

    pub(super) fn links(&self, list: Word) -> impl Iterator<Item = Word> {
        let is_link = |link: &Word| *link != Word::NONE;
        std::iter::successors(Some(list).filter(is_link), move |&link| {
            self.store.fields(link).last().copied().filter(is_link)
        })
    }

    pub(super) fn pairs(&self, list: Word) -> impl Iterator<Item = (Word, Word)> {
        self.links(list).map(|link| (self.store.field(link, 0), self.store.field(link, 1)))
    }

    /// No clash was found, and `waiting` is what is left.
    fn conclude(&mut self, purpose: Word, waiting: Word) -> Next {
        if self.ranges.is_active
            && [DIFFER, DIFFER_AT_LAST, DECIDE].contains(&purpose)
            && waiting != Word::NONE
            && let &[variable, term, Word::NONE] = self.store.fields(waiting)
        {
            if let Some(call) = self.call_beside_range(variable, term) {
                return self.force_then(call, &[purpose, waiting, Word::NONE], Builtin::ComparePending);
            } else if let Some(next) = self.compare_ranges(variable, term, purpose != DECIDE) {
                return next;
            }
        }
        match purpose {
            DECIDE | AGREE if waiting == Word::NONE => self.succeed(),
            DECIDE => {
                if !self.store.deepen(Word::small(1)) {
                    return Ok(Builtin::Cutoff.label());
                }
                let pairs: Vec<_> = self.pairs(waiting).collect();
                self.reserve(7 * pairs.len())?;
                let in_order = self.reversed(waiting);
                self.store.push_choice(&[DENY, in_order, Word::NONE], Builtin::ComparePending.label());
                pairs
                    .into_iter()
                    .for_each(|(left, right)| self.store.push_frame(&[left, right], Builtin::UnifyPending));
                self.succeed()
            }
            _ if waiting == Word::NONE && purpose.is_object() => self.reconsider_first(purpose),
            _ if waiting == Word::NONE => FAIL,
            _ => {
                self.constrain(waiting, purpose)?;
                self.give(Word::boole(is_constraint(purpose)))
            }
        }
    }
}

/// Whether it gives `true` for terms that differ.
fn is_constraint(purpose: Word) -> bool {
    ![DECIDE, DENY, AGREE].contains(&purpose)
}
