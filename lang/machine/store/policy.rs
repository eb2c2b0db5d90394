//! When to collect which generation, and the limit on memory.

use super::Store;
use super::collect::Extent;
use super::copier::Copier;
use super::layout::*;
use crate::machine::code::{Builtin, Code, Label};
use crate::machine::word::{Address, WORD};

/// Small enough to stay in the cache.
const NURSERY: u64 = 1 << 20;
const LARGEST_NURSERY: u64 = 16 << 20;
const STACK_STRIDE: u64 = 256 << 10;
const TRAIL_STRIDE: u64 = 4 << 20;
const FIRST_MAJOR: u64 = 8 << 20;
const LARGEST_STRIDE: u64 = 96 << 20;
/// An old generation this small is collected every time: a dead cell in it would keep a whole stream alive.
const SMALL_OLD_GENERATION: u64 = 16 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nursery {
    Adaptive,
    /// For tests: collects nearly all the time, though less often as a run goes on.
    Tiny,
    /// For traces, which name variables by their addresses.
    Large,
}

pub struct Policy {
    nursery: Nursery,
    /// Which half of the old space is in use, and up to where.
    half: usize,
    old_top: Address,
    /// How much is in the half of the survivors' space that the last collection filled.
    survivors: u64,
    next_major: u64,
    nursery_size: u64,
    /// The trail also remembers the old cells that were assigned, and only a collection drops those.
    trail_limit: Address,
    collections: u64,
}

impl Policy {
    pub fn new(regions: &Regions, nursery: Nursery) -> Policy {
        Policy {
            nursery,
            half: 0,
            old_top: regions.old[0],
            survivors: 0,
            next_major: FIRST_MAJOR,
            nursery_size: if nursery == Nursery::Large { LARGEST_NURSERY.min(regions.capacity / 2) } else { NURSERY },
            trail_limit: regions.trail + TRAIL_STRIDE,
            collections: 0,
        }
    }

    pub fn reset(&mut self, regions: &Regions) {
        *self = Policy::new(regions, self.nursery);
    }
}

impl Store {
    fn old_size(&self) -> u64 {
        self.policy.old_top - self.regions.old[self.policy.half]
    }

    fn roots_size(&self) -> u64 {
        self.get(SP) - self.regions.stack + self.get(TRAIL) - self.regions.trail
            + (self.remembered.len() + self.roots.len()) as u64 * WORD
    }

    /// What has survived counts twice, since collecting it needs room for a copy.
    fn used(&self) -> u64 {
        2 * (self.old_size() + self.policy.survivors) + self.get(HP) - self.regions.nursery + self.roots_size()
    }

    /// Whether `bytes` more could be allocated at once.
    pub fn has_room(&self, bytes: u64, limit: u64) -> bool {
        self.used().saturating_add(bytes) <= limit.saturating_sub(self.held).min(self.regions.capacity)
    }

    /// The same for a routine, which cannot collect, and so may go a little past the limit.
    pub fn has_slack_for(&self, bytes: u64, limit: u64) -> bool {
        self.used().saturating_add(bytes) <= limit.saturating_sub(self.held).min(self.regions.capacity) + SLACK / 2
    }

    /// Every collection reads the whole stack and trail, so the nursery grows with them.
    pub(super) fn set_limits(&mut self) {
        let size = match self.policy.nursery {
            Nursery::Tiny => {
                (self.roots_size() + self.old_size() + self.policy.survivors + self.policy.collections) / 16
            }
            Nursery::Adaptive | Nursery::Large => self.policy.nursery_size.max(self.roots_size() / 2),
        };
        self.set(HEAP_LIMIT, self.regions.nursery + size);
        self.set(STACK_LIMIT, self.get(SP) + STACK_STRIDE);
    }

    #[inline]
    pub fn is_over_a_limit(&self) -> bool {
        self.get(HP) > self.get(HEAP_LIMIT) || self.get(SP) > self.get(STACK_LIMIT)
    }

    /// Collects as much as is due, on the way to `next`. False if more than `limit` bytes are needed even so.
    pub fn make_room(&mut self, code: &Code, next: Label, limit: u64) -> bool {
        // Backtracking to the first choice point has left no heap to measure.
        if next == Builtin::Exhausted.label() {
            return true;
        }
        let is_short = !self.has_room(0, limit);
        if is_short || self.get(HP) > self.get(HEAP_LIMIT) || self.get(TRAIL) > self.policy.trail_limit {
            self.collect(code, next, is_short);
        }
        self.set_limits();
        // A nearly full memory would be collected over and over.
        self.has_room(if is_short { limit.min(self.regions.capacity) / 16 } else { 0 }, limit)
            || !is_short && self.make_room(code, next, limit)
    }

    pub fn collect(&mut self, code: &Code, next: Label, is_short: bool) {
        let (size, allocated) = (self.old_size(), self.get(HP) - self.regions.nursery);
        let is_due = match self.policy.nursery {
            Nursery::Tiny => self.policy.collections % 5 == 4,
            Nursery::Adaptive | Nursery::Large => size > self.policy.next_major || size < SMALL_OLD_GENERATION,
        };
        let is_major = is_short || is_due;
        let from = if is_major { self.regions.old[self.policy.half]..self.policy.old_top } else { 0..0 };
        if is_major {
            self.policy.half = 1 - self.policy.half;
            self.policy.old_top = self.regions.old[self.policy.half];
        }
        let to = [self.policy.old_top, self.regions.survivors[(self.policy.collections % 2) as usize]];
        let mut copier = Copier::new(&self.regions, from.clone(), to, self.keeps_suspensions_whole);
        let is_routine = !is_short && size < SMALL_OLD_GENERATION && self.policy.nursery != Nursery::Tiny;
        let extent = match is_major {
            false => Extent::Young,
            true if is_routine => Extent::Both,
            true => Extent::Thorough,
        };
        self.evacuate(&mut copier, extent, code, next);
        self.policy.old_top = copier.old.free;
        self.policy.survivors = copier.survivors.free - copier.survivors.start;
        let copied = copier.old.free - copier.old.start + self.policy.survivors;

        if is_major {
            // Copying data that is all alive frees nothing and doubles the peak, so a small heap may then grow faster.
            let is_growing = size >= FIRST_MAJOR && self.old_size() > size / 8 * 7;
            let stride = if is_growing { LARGEST_STRIDE.min(8 * self.old_size()) } else { 0 };
            self.policy.next_major = FIRST_MAJOR.max(stride).max(2 * self.old_size());
            // A half that will soon be used again keeps its first pages.
            self.memory.release(from.start + if is_growing { 0 } else { FIRST_MAJOR }..from.end);
        }
        if !is_major || size < SMALL_OLD_GENERATION {
            self.resize_nursery(copied, allocated);
        }
        self.policy.trail_limit = self.get(TRAIL) + TRAIL_STRIDE.max(self.roots_size() / 4);
        self.policy.collections += 1;
    }

    /// Where much survives, a larger nursery gives it time to die.
    fn resize_nursery(&mut self, copied: u64, allocated: u64) {
        let current = self.policy.nursery_size;
        let wanted = if copied > allocated / 16 {
            current * 2
        } else if copied < allocated / 128 {
            current / 2
        } else {
            current
        };
        self.policy.nursery_size = wanted.min(LARGEST_NURSERY).min(self.regions.capacity / 8).max(NURSERY);
    }
}
