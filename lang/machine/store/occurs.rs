//! The occurs check. It marks the pure and the ground terms that it passes, so that it need not read them again.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Shape, Store};
use crate::machine::code::Builtin;
use crate::machine::word::{Header, Kind, Word};
use crate::revisits::MOST_UNRECORDED;

/// A smaller term is quicker to read again than to mark.
const SMALLEST_MARKED: usize = 8;
const LARGEST_SMALL_TERM: usize = 48;
const LARGEST_CLOSED_TERM: usize = 256;

/// What a term was found to contain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Contents {
    /// The variable, under constructors alone.
    pub rigid: bool,
    /// The variable, under a call or in a function.
    pub flexible: bool,
    /// Perhaps a call or a function.
    pub suspension: bool,
    pub running_suspension: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    nodes: usize,
    impure: usize,
    /// Pure, but not known to be evaluated.
    lazy: usize,
    indirections: usize,
}

pub enum Visit {
    Enter { word: Word, under_call: bool },
    Leave { object: Word, before: Counts },
}

impl Store {
    /// Whether `term`, which has no indirection, is small, and `variable` does not occur in it.
    #[inline]
    pub fn is_plainly_free_of(&self, term: Word, variable: Word) -> bool {
        let (mut pending, mut count, mut budget) = ([term; 8], 1, LARGEST_SMALL_TERM);
        while count > 0 {
            count -= 1;
            let word = pending[count];
            if self.is_pure(word) || self.header(word).is(Kind::Variable) {
                continue;
            }
            for &field in self.fields(word) {
                let field = self.resolve(field);
                if field == variable || count == pending.len() || budget == 0 {
                    return false;
                }
                budget -= 1;
                pending[count] = field;
                count += usize::from(field.is_pointer());
            }
        }
        true
    }

    /// Whether `term` is small but for its pure parts, and holds no unbound variable.
    pub fn is_plainly_closed(&self, term: Word) -> bool {
        let mut pending = SmallVec::<[Word; 8]>::from_elem(term, 1);
        for _ in 0..LARGEST_CLOSED_TERM {
            let Some(word) = pending.pop().map(|word| self.resolve(word)) else { return true };
            match () {
                () if self.is_pure(word) => {}
                () if self.header(word).is(Kind::Variable) => return false,
                () => pending.extend_from_slice(self.fields(word)),
            }
        }
        false
    }

    pub fn contents(&mut self, term: Word, variable: Word) -> Contents {
        let (mut found, mut counts, mut seen) = (Contents::default(), Counts::default(), FxHashSet::default());
        self.visits.clear();
        self.visits.push(Visit::Enter { word: term, under_call: false });
        while let Some(visit) = self.visits.pop() {
            let (word, under_call) = match visit {
                Visit::Enter { word, under_call } => (word, under_call),
                Visit::Leave { object, before } => {
                    if counts.impure == before.impure && counts.nodes >= before.nodes + SMALLEST_MARKED {
                        let ground = if counts.lazy == before.lazy { Header::GROUND } else { 0 };
                        self.mark(object, Header::PURE | ground, counts.indirections == before.indirections);
                    }
                    continue;
                }
            };
            let (resolved, shape) = self.inspect(word);
            counts.nodes += 1;
            counts.indirections += usize::from(resolved != word);
            let header = match shape {
                Shape::Immediate => continue,
                Shape::Object(header) | Shape::Suspension(header) if header.has(Header::PURE) => {
                    counts.lazy += usize::from(!header.has(Header::GROUND));
                    found.suspension |= !header.has(Header::GROUND);
                    // Its mark may be undone, and a small term above it is worth marking.
                    counts.indirections += 1;
                    counts.nodes += SMALLEST_MARKED;
                    continue;
                }
                Shape::Variable(_) => {
                    counts.impure += 1;
                    found.rigid |= resolved == variable && !under_call;
                    found.flexible |= resolved == variable && under_call;
                    continue;
                }
                Shape::Object(header) | Shape::Suspension(header) => header,
            };
            let is_call = header.is(Kind::Suspension) || header.is(Kind::Closure);
            let is_repeated = counts.nodes > MOST_UNRECORDED && !seen.insert((resolved, under_call));
            counts.impure += usize::from(is_call || is_repeated);
            if is_repeated {
                continue;
            }
            found.suspension |= is_call;
            found.running_suspension |= header.has(Header::CLAIMED);
            self.visits.push(Visit::Leave {
                object: resolved,
                before: Counts { impure: counts.impure - usize::from(is_call), ..counts },
            });
            // No inner variable is in an outer term.
            for index in 0..if header == Builtin::IMPORT { 0 } else { header.size() } {
                self.visits.push(Visit::Enter { word: self.field(resolved, index), under_call: under_call || is_call });
            }
        }
        self.charge(counts.nodes + 4 * seen.len());
        found
    }
}
