//! The test that ends a search for the input of a function with an accumulator. See `plan::Accumulators`.

use super::{FAIL, Machine, Next};
use crate::machine::code::Builtin;
use crate::machine::store::Shape;
use crate::machine::word::Word;

/// After reading so many cells the test skips one turn, and so takes linear time in all.
const CELLS_PER_TURN: usize = 16;
/// Both lists may be cycles.
const MOST_CELLS: usize = 1 << 24;

impl Machine {
    /// Fails if `list` is seen to be longer than `bound`.
    pub(super) fn no_longer(&mut self, mut list: Word, mut bound: Word) -> Next {
        if self.cells_measured >= CELLS_PER_TURN {
            self.cells_measured -= CELLS_PER_TURN;
            return self.succeed();
        }
        self.cells_measured = 0;
        while let (cell, Shape::Object(_)) = self.store.inspect(list)
            && self.cells_measured < MOST_CELLS
        {
            match self.store.inspect(bound) {
                (_, Shape::Immediate) => return FAIL,
                (other, Shape::Object(_)) => (list, bound) = (self.store.field(cell, 1), self.store.field(other, 1)),
                (suspension, Shape::Suspension(_)) if self.store.is_pure(suspension) => {
                    self.cells_measured = 0;
                    return self.force_then(suspension, &[list, bound], Builtin::NoLongerPending);
                }
                _ => break,
            }
            self.cells_measured += 1;
            self.store.charge(1);
        }
        self.succeed()
    }
}
