//! Bare WebAssembly has no clock, and two stacks. `stacker` sees the one in linear memory. The other, of calls, can
//! be neither measured nor switched from inside, so levels are counted and the host is asked for new ones.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::sync::OnceLock;
use std::time::Duration;

/// Browsers give a stack half a megabyte or more.
const LEVELS_PER_STACK: usize = 200;
const MOST_NESTED_DROPS: usize = 16;

/// What the host of the module lends to the library.
#[derive(Debug)]
pub struct Platform {
    /// The time since some fixed moment.
    pub now: fn() -> Duration,
    /// Calls its argument once, on an empty stack of calls if it can.
    pub on_new_stack: fn(&mut dyn FnMut()),
}

static PLATFORM: OnceLock<Platform> = OnceLock::new();

thread_local! {
    static LEVELS: Cell<usize> = const { Cell::new(0) };
    static DROPS: Cell<usize> = const { Cell::new(0) };
    static POSTPONED: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

impl Platform {
    /// Only the first one counts. Until then time stands still, and there is one stack of calls.
    pub fn install(self) {
        PLATFORM.get_or_init(|| self);
    }
}

/// As much of [`std::time::Instant`] as the library needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant(Duration);

impl Instant {
    pub fn now() -> Instant {
        Instant(PLATFORM.get().map_or(Duration::ZERO, |platform| (platform.now)()))
    }

    pub fn elapsed(&self) -> Duration {
        Instant::now().0.saturating_sub(self.0)
    }

    pub fn checked_add(&self, duration: Duration) -> Option<Instant> {
        self.0.checked_add(duration).map(Instant)
    }
}

/// Runs one level of a recursion, with `room` bytes in linear memory and room for its calls.
#[inline]
pub fn with_stack<R>(room: usize, segment: usize, level: impl FnOnce() -> R) -> R {
    let (mut level, mut result) = (Some(level), None);
    descend(room, segment, &mut || result = level.take().map(|level| level()));
    result.expect("the host has called the level")
}

/// Not generic, so that the module holds each level once.
#[inline(never)]
fn descend(room: usize, segment: usize, level: &mut dyn FnMut()) {
    let mut level = || stacker::maybe_grow(room, segment, &mut *level);
    let depth = LEVELS.get() + 1;
    LEVELS.set(depth);
    if depth.is_multiple_of(LEVELS_PER_STACK)
        && let Some(platform) = PLATFORM.get()
    {
        (platform.on_new_stack)(&mut level);
    } else {
        level();
    }
    LEVELS.set(depth - 1);
}

/// This needs no stack from the host: what lies deep is left for the outermost call to drop.
pub fn drop_with_stack(_room: usize, _segment: usize, parts: impl Sized + 'static) {
    let depth = DROPS.get();
    if depth == MOST_NESTED_DROPS {
        return POSTPONED.with_borrow_mut(|postponed| postponed.push(Box::new(parts)));
    }
    DROPS.set(depth + 1);
    drop(parts);
    while depth == 0
        && let Some(postponed) = POSTPONED.with_borrow_mut(Vec::pop)
    {
        drop(postponed);
    }
    DROPS.set(depth);
}

/// No level may skip [`with_stack`], since each must be counted.
#[inline]
pub fn has_stack(_room: usize) -> bool {
    false
}
