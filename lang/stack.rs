//! Recursion over source terms that cannot overflow the native stack.

use crate::platform::{drop_with_stack, has_stack, with_stack};

const RED_ZONE: usize = 128 << 10;
const SEGMENT: usize = 4 << 20;

/// Runs one level of a recursion, on a fresh heap-allocated segment if the current one is nearly full.
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    with_stack(RED_ZONE, SEGMENT, level)
}

/// One level of dropping a term that a query has made, which may be as deep as memory allows.
#[inline]
pub fn dispose(parts: impl Sized + 'static) {
    drop_with_stack(RED_ZONE, SEGMENT, parts);
}

/// Whether [`deep`] might move to a fresh segment.
#[inline]
pub fn is_nearly_full() -> bool {
    !has_stack(RED_ZONE)
}
