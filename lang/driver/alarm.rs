//! The limits, for code that runs deep inside one step and has no meter at hand.

use std::cell::Cell;

use super::{Halt, Interrupt, Meter, Outcome, Work};
use crate::platform::Instant;

const WORK_BETWEEN_CHECKS: isize = 2048;

/// Once it has rung it stays so. Whatever hears it may give any result, since the engine [checks](Alarm::check) it
/// before trusting one. The default never rings by itself.
#[derive(Default)]
pub struct Alarm {
    deadline: Option<Instant>,
    interrupt: Option<Interrupt>,
    work: Work,
    countdown: Cell<isize>,
    reached: Cell<Option<Outcome>>,
}

impl Alarm {
    /// Takes the time and the work that `meter` has left, and its interrupt.
    pub fn set(&mut self, meter: &Meter) {
        self.deadline = meter.time_left().and_then(|left| Instant::now().checked_add(left));
        self.work = meter.work.clone();
        self.interrupt.get_or_insert_with(|| meter.options.interrupt.clone());
    }

    /// Counts `work`, in nodes visited. `lacks_memory` is asked whenever the clock is.
    #[inline]
    pub fn rings(&self, work: usize, lacks_memory: impl FnOnce() -> bool) -> bool {
        let left = self.countdown.get().saturating_sub_unsigned(work);
        self.countdown.set(left);
        left < 0 && self.look(lacks_memory())
    }

    #[cold]
    fn look(&self, lacks_memory: bool) -> bool {
        self.work.spend(WORK_BETWEEN_CHECKS.abs_diff(self.countdown.get()));
        if self.interrupt.as_ref().is_some_and(Interrupt::is_raised) {
            self.ring(Outcome::Interrupted);
        } else if self.work.is_spent() {
            self.ring(Outcome::StepLimit);
        } else if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            self.ring(Outcome::TimeLimit);
        } else if lacks_memory {
            self.ring(Outcome::MemoryLimit);
        } else if self.reached.get().is_none() {
            self.countdown.set(WORK_BETWEEN_CHECKS);
        }
        self.reached.get().is_some()
    }

    pub fn ring(&self, limit: Outcome) {
        self.reached.set(self.reached.get().or(Some(limit)));
        self.countdown.set(-1);
    }

    pub fn check(&self) -> Result<(), Halt> {
        self.reached.get().map_or(Ok(()), |limit| Err(Halt::Limit(limit)))
    }
}
