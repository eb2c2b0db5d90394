//! One reservation of address space, indexed by byte offset. Pages cost memory only once they are touched.
#![allow(unsafe_code)]

use std::io;
use std::ops::{Index, IndexMut, Range};

use memmap2::{MmapMut, MmapOptions};

use crate::machine::word::{Address, WORD, Word};

const PAGE: u64 = 64 << 10;

pub struct Memory(MmapMut);

impl Memory {
    /// Each region starts at a multiple of this.
    pub const ALIGNMENT: u64 = 2 << 20;
    pub const LARGEST_CAPACITY: u64 = 256 << 30;

    pub fn reserve(bytes: u64) -> io::Result<Memory> {
        let bytes = usize::try_from(bytes.next_multiple_of(PAGE)).map_err(|_| io::ErrorKind::OutOfMemory)?;
        MmapOptions::new().len(bytes).no_reserve_swap().map_anon().map(Memory)
    }

    #[inline]
    fn words(&self) -> &[Word] {
        // SAFETY: the mapping is page-aligned and initialised, and a `Word` is any eight bytes.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), self.0.len() / WORD as usize) }
    }

    #[inline]
    fn words_mut(&mut self) -> &mut [Word] {
        // SAFETY: as for `words`, and the borrow of `self` is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), self.0.len() / WORD as usize) }
    }

    #[inline]
    pub fn slice(&self, start: Address, length: usize) -> &[Word] {
        &self.words()[(start / WORD) as usize..][..length]
    }

    #[inline]
    pub fn slice_mut(&mut self, start: Address, length: usize) -> &mut [Word] {
        &mut self.words_mut()[(start / WORD) as usize..][..length]
    }

    /// A hint that `address`, which may be any number, is about to be read.
    #[inline(always)]
    pub fn prefetch(&self, address: Address) {
        let _pointer = self.0.as_ptr().wrapping_add(address as usize);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the instruction never faults, and every x86-64 processor has it.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_pointer.cast());
        }
    }

    /// What native code adds every address to.
    pub fn base(&mut self) -> *mut u8 {
        self.0.as_mut_ptr()
    }

    /// Asks for large pages in `range`, which makes touching it cheaper.
    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    pub fn prefer_large_pages(&self, range: Range<Address>) {
        #[cfg(target_os = "linux")]
        let _ =
            self.0.advise_range(memmap2::Advice::HugePage, range.start as usize, (range.end - range.start) as usize);
    }

    /// Gives back the pages inside `range`, which ends the used part of its region. Their contents are lost.
    pub fn release(&mut self, range: Range<Address>) {
        let (start, end) = (range.start.next_multiple_of(PAGE), (range.end / PAGE * PAGE).min(self.0.len() as u64));
        if start < end {
            // SAFETY: no slice of the mapping is borrowed. A failure only means that the pages are kept.
            let _ = unsafe {
                self.0.unchecked_advise_range(
                    memmap2::UncheckedAdvice::DontNeed,
                    start as usize,
                    (end - start) as usize,
                )
            };
        }
    }
}

impl Memory {
    /// The start of the word that holds `address`, which is checked to be in the mapping.
    #[inline(always)]
    fn checked(&self, address: Address) -> usize {
        assert!(address < self.0.len() as u64, "an address is outside the machine's memory");
        (address & !(WORD - 1)) as usize
    }
}

impl Index<Address> for Memory {
    type Output = Word;

    #[inline(always)]
    fn index(&self, address: Address) -> &Word {
        // SAFETY: the offset is aligned and inside the mapping, whose length is a multiple of the word size.
        unsafe { &*self.0.as_ptr().add(self.checked(address)).cast() }
    }
}

impl IndexMut<Address> for Memory {
    #[inline(always)]
    fn index_mut(&mut self, address: Address) -> &mut Word {
        let offset = self.checked(address);
        // SAFETY: as for `index`, and the borrow of `self` is exclusive.
        unsafe { &mut *self.0.as_mut_ptr().add(offset).cast() }
    }
}
