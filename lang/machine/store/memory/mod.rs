//! The machine's memory, indexed by byte offset.
//!
//! On Unix, address space costs nothing until it is touched, so all of it is `reserved` at once. Windows would charge
//! for that and a browser has too little, so there each region is `growing`.

#[cfg(any(test, not(unix)))]
#[cfg_attr(unix, allow(dead_code))]
mod growing;
#[cfg(unix)]
mod reserved;

#[cfg(not(unix))]
pub use growing::Memory;
#[cfg(unix)]
pub use reserved::Memory;

use crate::machine::word::{Address, WORD, Word};

/// So many words are copied at once.
pub const CHUNK: usize = 4;

impl Memory {
    /// The first fields of an object.
    #[inline]
    pub fn words_of<const COUNT: usize>(&self, object: Word) -> &[Word; COUNT] {
        &self.slice(object.address() + WORD, COUNT).as_chunks().0[0]
    }

    /// Copies a few words between places that do not overlap.
    #[inline]
    pub fn copy(&mut self, from: Address, to: Address, length: usize) {
        (0..length as u64).for_each(|index| self[to + index * WORD] = self[from + index * WORD]);
    }

    /// The same, but a few words after the copy may be overwritten too. Most objects then need no loop.
    #[inline(always)]
    pub fn copy_loosely(&mut self, from: Address, to: Address, length: usize) {
        let mut done = 0;
        loop {
            let chunk: [Word; CHUNK] = self.slice(from + done as u64 * WORD, CHUNK).as_chunks().0[0];
            self.slice_mut(to + done as u64 * WORD, CHUNK).as_chunks_mut().0[0] = chunk;
            done += CHUNK;
            if done >= length {
                break;
            }
        }
    }
}
