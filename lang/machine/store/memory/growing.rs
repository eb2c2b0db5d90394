//! A vector for each region, which grows as it is written. The top of an address says which, so no address ever moves.

use std::io;
use std::ops::{Index, IndexMut, Range};

use super::CHUNK;
use crate::machine::word::{Address, WORD, Word};

/// A power of two, so that choosing one needs no check.
const REGIONS: usize = 16;
/// In words.
const STRIDE: usize = 8 << 10;

/// A region reaches at least `CHUNK` words past the last that was written, since a loose copy reads so far.
pub struct Memory([Box<[Word]>; REGIONS]);

/// The region, and the word in it.
#[inline(always)]
fn locate(address: Address) -> (usize, usize) {
    ((address / Memory::ALIGNMENT) as usize % REGIONS, (address % Memory::ALIGNMENT) as usize / WORD as usize)
}

fn resize(region: &mut Box<[Word]>, length: usize) {
    let mut words = std::mem::take(region).into_vec();
    words.reserve_exact(length.saturating_sub(words.len()));
    words.resize(length, Word(0));
    *region = words.into_boxed_slice();
}

#[cold]
#[inline(never)]
fn grown(region: &mut Box<[Word]>, words: Range<usize>) -> &mut [Word] {
    // WebAssembly never gets the old copy back, so doubling would overshoot too far.
    let length = words.end + CHUNK;
    resize(region, (length + length / 2).next_multiple_of(STRIDE));
    &mut region[words]
}

impl Memory {
    /// Each region starts at a multiple of this, and is no longer. The number of any word then fits a `usize`.
    pub const ALIGNMENT: u64 = 1 << if usize::BITS < u64::BITS { 31 } else { 40 };
    /// The trail, with its slack, may be over twice as large.
    pub const LARGEST_CAPACITY: u64 = Memory::ALIGNMENT / 8 * 3;

    pub fn reserve(bytes: u64) -> io::Result<Memory> {
        let fits = bytes <= REGIONS as u64 * Memory::ALIGNMENT;
        fits.then(|| Memory(Default::default())).ok_or(io::ErrorKind::OutOfMemory.into())
    }

    #[inline(always)]
    pub fn slice(&self, start: Address, length: usize) -> &[Word] {
        let (region, start) = locate(start);
        &self.0[region][start..start + length]
    }

    #[inline(always)]
    pub fn slice_mut(&mut self, start: Address, length: usize) -> &mut [Word] {
        let (region, start) = locate(start);
        let (region, end) = (&mut self.0[region], start + length);
        if end + CHUNK <= region.len() { &mut region[start..end] } else { grown(region, start..end) }
    }

    #[inline(always)]
    pub fn prefetch(&self, _: Address) {}

    pub fn prefer_large_pages(&self, _: Range<Address>) {}

    /// Gives back the memory of `range`, which ends the used part of its region. Its contents are lost.
    pub fn release(&mut self, range: Range<Address>) {
        if !range.is_empty() {
            let (region, start) = locate(range.start);
            let region = &mut self.0[region];
            resize(region, region.len().min(start + CHUNK));
        }
    }
}

impl Index<Address> for Memory {
    type Output = Word;

    /// What was never written is zero, as in a fresh page.
    #[inline(always)]
    fn index(&self, address: Address) -> &Word {
        let (region, word) = locate(address);
        self.0[region].get(word).unwrap_or_else(|| {
            std::hint::cold_path();
            &Word(0)
        })
    }
}

impl IndexMut<Address> for Memory {
    #[inline(always)]
    fn index_mut(&mut self, address: Address) -> &mut Word {
        &mut self.slice_mut(address, 1)[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes_held(memory: &Memory) -> u64 {
        memory.0.iter().map(|region| region.len() as u64 * WORD).sum()
    }

    #[test]
    fn regions_grow_apart_and_hold_little_more_than_was_written() {
        const WORDS: u64 = 100_000;
        let mut memory = Memory::reserve(9 * Memory::ALIGNMENT).unwrap();
        assert_eq!(bytes_held(&memory), 0);
        let places = || (0..WORDS).flat_map(|word| [1, 2, 8].map(|region| region * Memory::ALIGNMENT + word * WORD));
        for place in places() {
            memory[place] = Word(place);
            assert_eq!(memory.slice(place + WORD, CHUNK), [Word(0); CHUNK]);
        }
        assert!(places().all(|place| memory[place] == Word(place)));
        assert!(bytes_held(&memory) < 2 * 3 * WORDS * WORD);
    }

    #[test]
    fn a_release_frees_the_end_of_one_region() {
        let mut memory = Memory::reserve(2 * Memory::ALIGNMENT).unwrap();
        memory.slice_mut(Memory::ALIGNMENT, 1 << 20).fill(Word(7));
        let (start, end) = (Memory::ALIGNMENT + 10 * WORD, Memory::ALIGNMENT + (WORD << 20));
        memory.release(start..end);
        assert_eq!([memory[start - WORD], memory[end - WORD]], [Word(7), Word(0)]);
        assert!(bytes_held(&memory) < 1 << 10);
    }
}
