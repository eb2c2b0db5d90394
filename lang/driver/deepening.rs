//! The bounds of each round of `breadth` and `fair`.
//!
//! The bound on choices takes longer strides while rounds stay cheap, so a thin, deep tree costs a constant factor.
//! A stride that turns out too costly is taken back.

use super::{Bounds, Meter, Search};

const FREE_STEPS: u64 = 2000;

pub struct Deepening {
    pub bounds: Bounds,
    /// Every derivation with fewer choices than this has been seen.
    pub settled: u32,
    stride: u32,
    /// The steps taken before this round, and in the last whole one.
    steps_before: u64,
    last_cost: u64,
}

impl Deepening {
    pub fn new(search: Search) -> Deepening {
        let bounds = match search {
            Search::Depth => Bounds::NONE,
            Search::Breadth => Bounds { choices: 0, ..Bounds::NONE },
            Search::Fair => Bounds { choices: 0, pauses: 2 },
        };
        Deepening { bounds, settled: 0, stride: 1, steps_before: 0, last_cost: 0 }
    }

    fn cost(&self, steps: u64) -> u64 {
        steps.saturating_sub(self.steps_before)
    }

    /// Whether the round in progress was given up for one with a shorter stride.
    pub fn takes_back(&mut self, steps: u64) -> bool {
        let overreaches = self.stride > 1 && self.cost(steps) > 6 * self.last_cost + FREE_STEPS;
        if overreaches {
            self.stride = (self.stride / 4).max(1);
            self.bounds.choices = self.settled + self.stride - 1;
            self.steps_before = steps;
        }
        overreaches
    }

    pub fn next_round(&mut self, steps: u64, too_deep: u64, too_long: u64) {
        let cost = self.cost(steps);
        if too_deep > 0 {
            self.stride = if cost < self.last_cost + self.last_cost * 3 / 4 {
                self.stride.saturating_mul(2)
            } else {
                (self.stride / 2).max(1)
            };
            self.settled = self.bounds.choices.saturating_add(1);
            self.bounds.choices = self.bounds.choices.saturating_add(self.stride);
        } else {
            self.stride = 1;
        }
        // Long branches get more time for ever, but only a share of it while there are deep ones to explore.
        if let Some(share) = steps.checked_div(4 * Meter::FAIR_SLICE * too_long) {
            let least =
                if too_deep == 0 { self.bounds.pauses.saturating_mul(2) } else { self.bounds.pauses.saturating_add(1) };
            self.bounds.pauses = least.max(u32::try_from(share).unwrap_or(u32::MAX));
        }
        (self.steps_before, self.last_cost) = (steps, cost);
    }
}
