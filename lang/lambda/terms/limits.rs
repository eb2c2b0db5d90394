//! Keeping to the limits inside a step.
//!
//! Every walk over values asks the heap for the root of each node. That is charged, and once a limit is reached every
//! value reads as a leaf, so any walk soon ends. An engine then [checks](Heap::check_limits) before it goes on.

use super::value::live_bytes;
use super::{Heap, Symbol, Value, Values};
use crate::driver::{Alarm, Halt, Meter, Outcome};
use crate::rules::Literal;

pub(super) struct Limits {
    alarm: Alarm,
    room: u64,
    usage: Usage,
}

/// The count of live bytes is for the whole thread, on which other queries may run between two slices of this one.
#[derive(Clone, Copy)]
enum Usage {
    Paused { own: i64 },
    Running { others: i64 },
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { alarm: Alarm::default(), room: u64::MAX, usage: Usage::Paused { own: 0 } }
    }
}

impl Heap {
    /// Starts a slice of work. `held` is the memory that the engine has outside the heap.
    pub fn enter_limits(&mut self, meter: &Meter, held: usize) {
        meter.fit_address_space();
        self.limits.alarm.set(meter);
        self.limits.room = meter.memory().saturating_sub(held as u64);
        self.limits.usage = Usage::Running { others: live_bytes() - self.node_bytes() };
    }

    /// Ends it. Until the next, no value of this heap may be made or dropped.
    pub fn leave_limits(&mut self) {
        self.limits.usage = Usage::Paused { own: self.node_bytes() };
    }

    fn node_bytes(&self) -> i64 {
        match self.limits.usage {
            Usage::Paused { own } => own,
            Usage::Running { others } => live_bytes() - others,
        }
    }

    /// The memory that is still free.
    pub fn room(&self) -> u64 {
        self.limits.room.saturating_sub(self.node_bytes().max(0) as u64 + self.trail_bytes())
    }

    /// Counts `work`, in nodes visited, and tells whether a limit has been reached.
    #[inline]
    pub fn charge(&self, work: usize) -> bool {
        self.limits.alarm.rings(work, || self.room() == 0)
    }

    /// Whether `bytes` more would fit. If not, the limit on memory has been reached.
    pub fn reserve(&self, bytes: usize) -> bool {
        let fits = bytes as u64 <= self.room();
        if !fits {
            self.limits.alarm.ring(Outcome::MemoryLimit);
        }
        fits
    }

    pub fn check_limits(&self) -> Result<(), Halt> {
        self.limits.alarm.check()
    }

    /// What every value reads as once a limit has been reached.
    #[cold]
    pub(super) fn stopped(&self) -> Value {
        self.rigid(Symbol::Literal(Literal::Character('\0').into()), Values::new())
    }
}
