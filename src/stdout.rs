//! Standard output, whose reader may leave early, as `head` does.
//!
//! That is no error, and must not hide one: a command goes on unread, and ends with the status that it has earned.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use talos::Options;

static IS_CLOSED: AtomicBool = AtomicBool::new(false);

/// Discards what is written after the pipe has been closed.
pub struct Stdout;

fn unless_closed(write: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    if IS_CLOSED.load(Ordering::Relaxed) {
        return Ok(());
    }
    match write() {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            IS_CLOSED.store(true, Ordering::Relaxed);
            Ok(())
        }
        outcome => outcome,
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(|| io::stdout().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(|| io::stdout().flush())
    }
}

/// Whether nobody reads further answers, which may be endless, and no limit is set that they could overrun.
pub fn is_pointless_to_search(options: &Options) -> bool {
    IS_CLOSED.load(Ordering::Relaxed) && options.steps.is_none() && options.time.is_none()
}
