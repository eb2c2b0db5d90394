//! Propagation over the ranges of integers.
//!
//! All that lasts is on the heap, and is changed through the trail, so choice points, the collector and the images of
//! nested searches need to know nothing of it. [`Solver`] holds only the work in hand, and is empty between routines.
//!
//! Every propagator refuses a wrong assignment once its unknowns are fixed. One that defines a result is total, and fixes
//! the result once its operands are. So it is enough to label the unknowns that the program itself has ranged.

mod bits;
mod differences;
mod elimination;
mod foresight;
mod formula;
mod holes;
mod operations;
mod propagators;
mod queue;
mod range;
mod scalar;
mod sum;

pub use foresight::{Foresight, Operand};
pub use formula::{Formula, Outline};
pub use propagators::View;
pub use range::Unknown;
pub use scalar::{Scalar, Wide};
pub use sum::{Relation, Sum};

use super::store::Store;
use super::store::layout::FUEL;
use super::word::Word;
use propagators::Propagator;
use queue::Queue;

/// After so many runs without a fixpoint, and each time that they have doubled, a cycle of differences is looked for.
const FEWEST_SLOW_RUNS: u64 = 256;
const RUNS_BETWEEN_LOOKS: u64 = 16;

/// A range has no value left.
#[derive(Debug)]
pub struct Empty;

pub type Outcome = Result<(), Empty>;

#[derive(Default)]
pub struct Solver {
    /// The unknowns that have been fixed, and whose disequalities have not been told.
    fixed: Vec<Unknown>,
    queue: Queue,
    /// The costly ones, which run when all others have.
    late: Queue,
    /// The fixed unknowns that have a variable to bind.
    pub settled: Vec<Unknown>,
    /// In a trace, those whose ranges have shrunk.
    pub shrunk: Option<Vec<Unknown>>,
    pub propagations: u64,
    /// Set with a failure that only says that a number would not fit in memory.
    pub has_overflowed: bool,
    changes: u64,
    /// Since the last fixpoint.
    runs: u64,
    serial: u64,
}

pub struct Space<'a> {
    pub store: &'a mut Store,
    pub solver: &'a mut Solver,
}

impl Solver {
    pub fn is_idle(&self) -> bool {
        self.fixed.is_empty() && self.queue.is_empty() && self.late.is_empty()
    }

    #[inline]
    fn pop(&mut self) -> Option<Propagator> {
        self.queue.pop().or_else(|| self.late.pop())
    }

    /// Orders unknowns and formulas by age, wherever the collector moves them.
    fn next_serial(&mut self) -> Word {
        self.serial += 1;
        Word::small(self.serial)
    }
}

impl Space<'_> {
    /// Runs propagators until nothing changes, or until the limits must be looked at. Tells whether it has finished.
    pub fn propagate(&mut self) -> Result<bool, Empty> {
        self.propagate_until(|store, _| (store.get(FUEL) as i64) < 0 || store.is_over_a_limit())
    }

    /// `must_pause` is also told how many runs there have been.
    #[inline]
    fn propagate_until(&mut self, must_pause: impl Fn(&Store, u64) -> bool) -> Result<bool, Empty> {
        let start = self.solver.runs;
        loop {
            while let Some(unknown) = self.solver.fixed.pop() {
                self.tell_value(unknown)?;
            }
            let runs = self.solver.runs;
            if runs > start && runs.is_multiple_of(RUNS_BETWEEN_LOOKS) {
                if runs >= FEWEST_SLOW_RUNS && runs.is_power_of_two() {
                    self.refuse_cycles_in_queue(runs as usize)?;
                }
                if must_pause(self.store, runs - start) && !self.solver.is_idle() {
                    return Ok(false);
                }
            }
            let Some(propagator) = self.solver.pop() else {
                self.solver.runs = 0;
                return Ok(true);
            };
            self.solver.runs += 1;
            self.run(propagator)?;
        }
    }

    /// Empties the queue, for [`Space::resume`].
    pub fn suspend(&mut self) -> Vec<Word> {
        Vec::from_iter(std::iter::from_fn(|| self.release_next()))
    }

    #[inline]
    fn release_next(&mut self) -> Option<Word> {
        let propagator = self.solver.pop()?;
        propagator.set_queued(self.store, false);
        Some(propagator.0)
    }

    pub fn resume(&mut self, propagator: Word) {
        self.enqueue(Propagator(propagator));
    }

    /// Drops the work in hand, after a failure.
    pub fn give_up(&mut self) {
        while self.release_next().is_some() {}
        let Solver { fixed, settled, shrunk, runs, .. } = self.solver;
        [fixed, settled].into_iter().chain(shrunk).for_each(Vec::clear);
        *runs = 0;
    }
}
