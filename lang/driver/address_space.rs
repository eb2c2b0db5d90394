//! The system's limit on address space, for code that takes its memory from the allocator, which aborts when it has none.

use memmap2::MmapOptions;

/// Memory is estimated by counting nodes, and a vector that grows needs room for its copy.
const SPACE_PER_BYTE: u64 = 3;
const PRECISION: u64 = 1 << 20;

fn has_space_for(memory: u64) -> bool {
    let length = usize::try_from(memory.saturating_mul(SPACE_PER_BYTE));
    length.is_ok_and(|length| MmapOptions::new().len(length).no_reserve_swap().map_anon().is_ok())
}

/// How much memory can be used safely, if the system leaves less than `wanted`.
pub fn scarce_memory(wanted: u64) -> Option<u64> {
    if has_space_for(wanted) {
        return None;
    }
    let (mut fits, mut too_much) = (0, wanted);
    while too_much - fits > PRECISION {
        let middle = fits.midpoint(too_much);
        *(if has_space_for(middle) { &mut fits } else { &mut too_much }) = middle;
    }
    Some(fits)
}
