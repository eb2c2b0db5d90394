//! Searches inside the search: brackets, `not` and tables.
//!
//! # Note: nested searches
//!
//! A nested search runs on the same stack, above a choice point of its own: its barrier. Together with what the machine
//! keeps about it, that is an *enclosure*. The frames above a barrier start with one of `Fail`, so no walk passes it.
//!
//! Inner code sees an outer term only if that is pure. Any other is behind an *import*, a suspension that copies one
//! constructor at a time. For an unbound outer variable it gives a *stand-in*, a variable whose guard objects to
//! its being bound. An outer suspension is evaluated in an *errand*, whose work is then moved under the barrier.
//!
//! Whatever would make an outer choice, or fail outside, cannot be done above the barrier. The search then *escapes*:
//! it is saved as an image, the need is met outside, and it is resumed in each branch that this leads to. The lazy tail
//! of a list of answers is such an image too.

mod answers;
mod best;
mod deadlines;
mod derivations;
mod imports;
mod negation;
mod stand_ins;

pub use answers::Snapshot;
pub(super) use stand_ins::Demand;

use super::Machine;
use super::tabling::Generator;
use crate::machine::code::Builtin;
use crate::machine::store::layout::*;
use crate::machine::word::{Address, Word};
use answers::Search;
use deadlines::Deadlines;

pub(super) struct Enclosure {
    pub barrier: Address,
    /// The tables that were open when the innermost search or errand began. Nothing in it may wait for one of them.
    pub fence: usize,
    /// The search whose imports and stand-ins the code here can meet.
    pub context: Option<usize>,
    pub role: Role,
}

pub(super) enum Role {
    Search(Search),
    /// For an import of the search at this index.
    Errand(usize),
    Generator(Generator),
}

#[derive(Default)]
pub(super) struct Nest {
    /// From the outermost inwards.
    pub enclosures: Vec<Enclosure>,
    pub deadlines: Deadlines,
    /// It holds outside every enclosure.
    pub depth_bound: u64,
    /// For tests: speculations end at all sorts of points.
    pub is_hasty: bool,
    /// Whether one has ever been made.
    pub has_stand_ins: bool,
    /// The pure suspensions that the last failure has passed through.
    pub failed: Vec<Word>,
    /// Whether any has ever failed.
    pub has_failures: bool,
}

impl Nest {
    pub fn context(&self) -> Option<usize> {
        self.enclosures.last()?.context
    }
}

impl Machine {
    /// Makes a barrier, with a frame for when all above it has failed. The constraints and goals outside stay there.
    pub(super) fn enclose(&mut self, role: Role, frame: &[Word], alternative: Builtin) {
        let (enclosures, open) = (&self.nest.enclosures, self.tables.open_count());
        let (fence, context) = match role {
            Role::Search(_) => (open, Some(enclosures.len())),
            Role::Errand(search) => (open, enclosures[..search].last().and_then(|outer| outer.context)),
            Role::Generator(_) => (enclosures.last().map_or(0, |outer| outer.fence), None),
        };
        let barrier = self.store.push_choice(frame, alternative.label()).address();
        [CONSTRAINTS, GOALS].into_iter().for_each(|register| self.store.replace(register, Word::NONE));
        self.nest.enclosures.push(Enclosure { barrier, fence, context, role });
        self.bound_depth();
    }

    /// Forgets the innermost enclosure, whose barrier has been dropped.
    pub(super) fn leave(&mut self) -> Role {
        let Enclosure { barrier, role, .. } = self.nest.enclosures.pop().expect("an enclosure is left once");
        self.store.trail_hoisted(barrier);
        self.drop_deadline();
        self.bound_depth();
        role
    }

    /// A nested search is depth-first. An errand may make no choice that a bounded search outside would count.
    fn bound_depth(&mut self) {
        const UNBOUNDED: u64 = u32::MAX as u64;
        if self.nest.depth_bound == UNBOUNDED {
            return;
        }
        let is_outside = |search: usize| {
            let mut index = search;
            while let Some(Role::Errand(search)) = self.nest.enclosures[..index].last().map(|outer| &outer.role) {
                index = *search;
            }
            index == 0
        };
        let bound = match self.nest.enclosures.last().map(|enclosure| &enclosure.role) {
            None => self.nest.depth_bound,
            Some(&Role::Errand(search)) if is_outside(search) => self.store.get(DEPTH) & UNBOUNDED,
            Some(_) => UNBOUNDED,
        };
        self.store.set(DEPTH_BOUND, bound);
    }

    pub(super) fn barrier(&self) -> Address {
        self.nest.enclosures.last().map_or(0, |enclosure| enclosure.barrier)
    }

    /// Gives up all but `kept` enclosures, and leaves a frame that starts the outermost of them again.
    pub(super) fn abandon_enclosures(&mut self, kept: usize) {
        while self.nest.enclosures.len() > kept {
            self.store.backtrack_to(self.barrier());
            match self.nest.enclosures[self.nest.enclosures.len() - 1].role {
                Role::Search(_) => self.abandon_search(),
                Role::Generator(_) => self.abandon_generator(),
                Role::Errand(_) => {
                    let frame: [Word; 1] = self.store.pop_frame();
                    self.leave();
                    self.store.push_frame(&frame, Builtin::Force);
                }
            }
        }
    }

    /// Counts a pause against the branch outside every enclosure, and gives their number.
    pub fn count_pause(&mut self) -> u32 {
        let outermost = self.nest.enclosures.first().map(|enclosure| enclosure.barrier);
        let standing = outermost.filter(|&barrier| barrier <= self.store.get(CHOICE));
        self.store.count_pause(standing.map_or(DEPTH, |barrier| barrier - record::DEPTH))
    }
}
