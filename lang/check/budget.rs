//! The limits on a whole run of `check` or `model`. Once one is reached, all work is refused.

use std::cell::Cell;

use crate::driver::{Halt, Meter, Options, Outcome, Strategy};
use crate::rules::System;

/// What a query that is run for a witness may use.
const MOST_REPLAY_BYTES: u64 = 256 << 20;

pub struct Budget {
    meter: Meter,
    steps: Option<u64>,
    held: Cell<u64>,
    stop: Cell<Option<Outcome>>,
}

impl Budget {
    /// Takes the limits on time and memory, the steps for hard claims, and the interrupt.
    pub fn new(limits: &Options) -> Budget {
        let (time, memory, interrupt) = (limits.time, limits.memory, limits.interrupt.clone());
        let meter = Meter::new(Options { time, memory, interrupt, ..Options::default() });
        meter.fit_address_space();
        Budget { meter, steps: limits.steps, held: Cell::new(0), stop: Cell::new(None) }
    }

    pub fn steps(&self) -> Option<u64> {
        self.steps
    }

    /// Whether there is time for `work` more, in nodes visited.
    pub fn allows(&self, work: usize) -> bool {
        self.note(self.meter.charge(work))
    }

    /// Whether there is room to keep `bytes` more, and time to make them.
    pub fn keeps(&self, bytes: usize) -> bool {
        self.held.set(self.held.get().saturating_add(bytes as u64));
        if self.held.get() > self.meter.memory() {
            self.reach(Outcome::MemoryLimit);
        }
        self.allows(bytes / size_of::<usize>())
    }

    /// Whether there is room for the tables of `system`, which are examined as rules.
    pub fn keeps_tables(&self, system: &System) -> bool {
        self.keeps(system.size_of_tables(system.tables.keys().copied()) as usize)
    }

    /// The limit that has been reached, if any.
    pub fn stop(&self) -> Option<Outcome> {
        self.note(self.meter.check());
        self.stop.get()
    }

    fn note(&self, check: Result<(), Halt>) -> bool {
        if let Err(Halt::Limit(outcome)) = check {
            self.reach(outcome);
        }
        self.stop.get().is_none()
    }

    fn reach(&self, limit: Outcome) {
        self.stop.set(self.stop.get().or(Some(limit)));
    }

    fn room(&self) -> u64 {
        self.meter.memory().saturating_sub(self.held.get())
    }

    /// For a query that is run within what is left.
    pub fn options(&self, strategy: Strategy, steps: u64) -> Options {
        Options {
            strategy,
            steps: Some(if self.stop().is_some() { 0 } else { steps }),
            time: self.meter.time_left(),
            memory: self.room().min(MOST_REPLAY_BYTES),
            native: false,
            ..self.meter.options.clone()
        }
    }

    /// Hears how such a query ended. The room that it lacked may be what the whole run lacks.
    pub fn hear(&self, outcome: Outcome) {
        if outcome == Outcome::MemoryLimit && self.room() < MOST_REPLAY_BYTES {
            self.reach(outcome);
        }
    }
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::new(&Options::default())
    }
}
