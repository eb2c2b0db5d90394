//! How much work a search for a proof may still do. It is counted, so it runs out at the same point on every machine.

use std::cell::Cell;

use crate::check::Budget;

/// A unit is about one product of two coefficients, and the budget counts in nodes.
const UNITS_PER_NODE: usize = 4;

/// The work allowed is used up, or something has grown beyond its limit.
#[derive(Debug)]
pub struct TooHard;

pub type Attempt<T> = Result<T, TooHard>;

pub struct Effort<'a> {
    budget: &'a Budget,
    left: Cell<usize>,
}

impl<'a> Effort<'a> {
    pub fn new(budget: &'a Budget, units: usize) -> Self {
        Effort { budget, left: Cell::new(units) }
    }

    pub fn left(&self) -> usize {
        self.left.get()
    }

    pub fn spend(&self, units: usize) -> Attempt<()> {
        let is_allowed = self.budget.allows(1 + units / UNITS_PER_NODE);
        self.left.set(if is_allowed { self.left().saturating_sub(units) } else { 0 });
        require(self.left() > 0)
    }

    /// Lets `work` use at most `units` of what is left.
    pub fn share<T>(&self, units: usize, work: impl FnOnce(&Effort) -> T) -> T {
        let given = units.min(self.left());
        let part = Effort::new(self.budget, given);
        let result = work(&part);
        self.left.set(self.left().saturating_sub(given - part.left()));
        result
    }
}

pub fn require(is_within_limits: bool) -> Attempt<()> {
    if is_within_limits { Ok(()) } else { Err(TooHard) }
}
