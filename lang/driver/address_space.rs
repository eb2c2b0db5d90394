//! The system's limit on address space, for code that takes its memory from the allocator, which aborts when it has none.

/// Memory is estimated by counting nodes, and a vector that grows needs room for its copy.
const SPACE_PER_BYTE: u64 = 3;
const PRECISION: u64 = 1 << 20;

#[cfg(unix)]
pub fn has_address_space(bytes: u64) -> bool {
    let reserve = |length| memmap2::MmapOptions::new().len(length).no_reserve_swap().map_anon();
    usize::try_from(bytes).is_ok_and(|length| reserve(length).is_ok())
}

/// Elsewhere there is no such limit to find, and to ask would be to take the memory.
#[cfg(not(unix))]
pub fn has_address_space(_: u64) -> bool {
    true
}

fn has_space_for(memory: u64) -> bool {
    has_address_space(memory.saturating_mul(SPACE_PER_BYTE))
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
