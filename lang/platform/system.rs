//! Under an operating system, `stacker` can measure and switch the one stack that there is.

pub use std::time::Instant;

/// Runs one level of a recursion, on a new `segment` if fewer than `room` bytes of stack are left.
#[inline]
pub fn with_stack<R>(room: usize, segment: usize, level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(room, segment, level)
}

#[inline]
pub fn drop_with_stack(room: usize, segment: usize, parts: impl Sized + 'static) {
    with_stack(room, segment, || drop(parts));
}

/// Whether a level may skip [`with_stack`].
#[inline]
pub fn has_stack(room: usize) -> bool {
    stacker::remaining_stack().is_some_and(|remaining| remaining >= room)
}
