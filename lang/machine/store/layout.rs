//! Where things are. Native code relies on every offset here.
//!
//! ```text
//! registers | arguments | spills | constants | table of native code | old × 2 | interned | survivors × 2 | nursery | stack | trail
//! ```
//!
//! Younger regions lie above older ones, so one comparison tells whether an assignment must be recorded.

use std::io;
use std::ops::Range;

use super::Memory;
use crate::driver::has_address_space;
use crate::machine::code::{Code, Formula, Label, STATICS};
use crate::machine::word::{Address, WORD};

/// The first free word of the stack, which grows upwards.
pub const SP: Address = 0;
/// The first free word of the nursery.
pub const HP: Address = 8;
/// The steps left before a pause. Signed.
pub const FUEL: Address = 16;
pub const HEAP_LIMIT: Address = 24;
pub const STACK_LIMIT: Address = 32;
/// The first free entry of the trail.
pub const TRAIL: Address = 40;
/// The end of the newest choice record.
pub const CHOICE: Address = 48;
/// What lies below this is old, or outlives backtracking, and so an assignment to it is recorded.
pub const BOUNDARY: Address = 56;
/// The header for a new variable.
pub const CLOCK: Address = 64;
/// The choices on this branch as a small number, with its pauses in the upper half.
pub const DEPTH: Address = 72;
/// Backtracking frees no heap below this, since an older pure suspension may have its value there.
pub const FLOOR: Address = 80;
pub const FAILURES: Address = 88;
pub const GUESSES: Address = 96;
/// The greatest lower half of `DEPTH` so far.
pub const DEEPEST: Address = 104;
/// The greatest lower half of `DEPTH` that is allowed.
pub const DEPTH_BOUND: Address = 112;
/// How many more calls that match no equation are to be reported.
pub const REPORTS: Address = 120;
/// The nodes walked over that do not yet make a step.
pub const NODES: Address = 128;
/// The `Store` itself, and a third argument, for the helpers of native code.
pub const STORE: Address = 136;
pub const EXTRA: Address = 144;
/// Holds `Word::FLOAT_BIAS`, which no instruction has room for.
pub const FLOAT_BIAS: Address = 152;
/// A cell that holds the list of all constraints.
pub const CONSTRAINTS: Address = 160;
/// A cell that is assigned only to leave a mark of nondeterminism on the trail.
pub const TAINT: Address = 168;
/// Cells for a trace: the last step on this branch, and the pending goals.
pub const STEP: Address = 176;
pub const GOALS: Address = 184;
pub const ARGUMENTS: Address = 192;

/// A word for each step of a formula, where native code keeps what it has no register for.
pub const SPILLS: Address = STATICS - Formula::MOST_STEPS as u64 * WORD;

/// Work on this many nodes counts as one step, so that limits are looked at in time.
pub const NODES_PER_STEP: u64 = 32;

/// An address, and what it held.
pub const TRAIL_ENTRY: u64 = 2 * WORD;
/// These bits of an entry's address say which word of its object or cell it is for. Mostly that is the first.
pub const INTERIOR: u64 = 7;

/// What must be taken off the address of an entry to get that of its object or cell.
#[inline]
pub fn offset_in_entry(address: Address) -> u64 {
    (address & INTERIOR) * (WORD + 1)
}

/// A choice point is the frame of its alternative, this record, and then a barrier. Offsets are back from the
/// record's end, and each field has its lowest bit set so that the collector passes over it.
pub mod record {
    /// `SP` before the alternative's frame was pushed.
    pub const BASE: u64 = 8;
    pub const PREVIOUS: u64 = 16;
    pub const TRAIL: u64 = 24;
    pub const HP: u64 = 32;
    pub const DEPTH: u64 = 40;
    pub const CLOCK: u64 = 48;
    pub const SIZE: u64 = 48;
    /// What it holds, from its start.
    pub const REGISTERS: [u64; 6] = [super::CLOCK, super::DEPTH, super::HP, super::TRAIL, super::CHOICE, super::SP];
}

pub const SURVIVOR_SPACE: u64 = 4 << 20;
/// Room past each limit, for what a routine can add before the next check.
pub const SLACK: u64 = 8 << 20;
const LARGE_PAGE: u64 = 2 << 20;
const SMALLEST_CAPACITY: u64 = 8 << 20;

#[derive(Clone, Debug)]
pub struct Regions {
    /// The most memory that the regions are sized for.
    pub capacity: u64,
    /// For each label its native entry and the size of its frame.
    pub table: Address,
    pub old: [Address; 2],
    /// The terms of tables. It is empty if the code has none.
    pub interned: Range<Address>,
    pub survivors: [Address; 2],
    pub nursery: Address,
    pub stack: Address,
    pub trail: Address,
    end: Address,
}

impl Regions {
    fn new(code: &Code, capacity: u64) -> Regions {
        let aligned = |bytes: u64| bytes.next_multiple_of(Memory::ALIGNMENT);
        let size = aligned(capacity + SLACK + code.largest_allocation());
        let table = (STATICS + code.statics.len() as u64 * WORD).next_multiple_of(1 << Label::SHIFT);
        let old = aligned(table + ((code.labels.len() as u64) << Label::SHIFT));
        let has_tables = code.sites.iter().any(|site| site.control.is_tabled());
        let survivors = old + (2 + u64::from(has_tables)) * size;
        let nursery = survivors + 2 * aligned(SURVIVOR_SPACE);
        Regions {
            capacity,
            table,
            old: [old, old + size],
            interned: old + 2 * size..survivors,
            survivors: [survivors, survivors + aligned(SURVIVOR_SPACE)],
            nursery,
            stack: nursery + size,
            trail: nursery + 2 * size,
            end: nursery + 4 * size,
        }
    }

    /// Reserves address space for `limit` bytes. If that is scarce, it takes at most half of what is left.
    pub fn reserve(code: &Code, limit: u64) -> io::Result<(Regions, Memory)> {
        let mut regions = Regions::new(code, limit.clamp(SMALLEST_CAPACITY, Memory::LARGEST_CAPACITY));
        while regions.capacity > SMALLEST_CAPACITY && !has_address_space(2 * regions.end) {
            regions = Regions::new(code, (regions.capacity / 4 * 3).max(SMALLEST_CAPACITY));
        }
        let memory = Memory::reserve(regions.end)?;
        // The start of each region keeps small pages, so that a small query stays small.
        let [first, second] = regions.old;
        let large = [
            first,
            second,
            regions.interned.start,
            regions.survivors[0],
            regions.nursery,
            regions.stack,
            regions.trail,
            regions.end,
        ];
        large
            .windows(2)
            .filter(|pair| pair[0] < pair[1])
            .for_each(|pair| memory.prefer_large_pages(pair[0] + LARGE_PAGE..pair[1]));
        Ok((regions, memory))
    }

    /// Whether the system gave less address space than `limit` bytes of memory need.
    pub fn is_cramped(&self, limit: u64) -> bool {
        self.capacity < limit.min(Memory::LARGEST_CAPACITY)
    }

    /// Whether what lies there is never moved or freed.
    #[inline]
    pub fn is_immortal(&self, address: Address) -> bool {
        address < self.old[0] || self.interned.contains(&address)
    }

    /// Everything from here to the stack is collected every time.
    #[inline]
    pub fn young(&self) -> Address {
        self.survivors[0]
    }
}
