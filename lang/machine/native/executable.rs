//! Memory for native code, which is never writable and executable at once, and the way into it.
#![allow(unsafe_code)]

use memmap2::{Mmap, MmapOptions};

use super::assembler::foreign;
use crate::machine::store::Store;
use crate::machine::store::layout::STORE;

/// One region, so that all code can reach all other with a direct jump.
const CAPACITY: usize = 32 << 20;

pub struct Executable {
    region: Mmap,
    used: usize,
}

impl Executable {
    pub fn reserve() -> Option<Executable> {
        let region = MmapOptions::new().len(CAPACITY).no_reserve_swap().map_anon().ok()?;
        Some(Executable { region: region.make_read_only().ok()?, used: 0 })
    }

    /// The offset at which the next code will lie.
    pub fn used(&self) -> usize {
        self.used
    }

    pub fn has_room_for(&self, code: &[u8]) -> bool {
        self.used + code.len() <= CAPACITY
    }

    /// If the system refuses, all code is lost.
    pub fn with(self, code: &[u8]) -> Option<Executable> {
        let (mut region, used) = (self.region.make_mut().ok()?, self.used + code.len());
        region.get_mut(self.used..used)?.copy_from_slice(code);
        let region = region.make_exec().ok()?;
        #[cfg(target_arch = "aarch64")]
        show_to_processor(&region[self.used..used]);
        Some(Executable { region, used })
    }

    pub fn address(&self, offset: u32) -> u64 {
        self.region[offset as usize..].as_ptr().expose_provenance() as u64
    }

    /// Runs the code at the offset `entry`, through the routine at `enter`, and gives what that leaves in `FIRST`.
    #[inline]
    pub fn run(&self, enter: u32, entry: u32, store: &mut Store) -> u64 {
        let store = std::ptr::from_mut(store);
        // SAFETY: `enter` has this signature, and `self` keeps all code mapped. That code touches only the store's
        // memory: it follows tagged words that the machine made, and checks the limits of heap and stack well before
        // the end of their regions. It reaches the store itself only by handing this pointer to a helper.
        unsafe {
            (*store).set(STORE, store.expose_provenance() as u64);
            let enter: foreign!(fn(*mut u8, u64) -> u64) =
                std::mem::transmute(self.region.as_ptr().add(enter as usize));
            enter((*store).memory.base(), self.address(entry))
        }
    }
}

/// On AArch64, instructions are fetched through a cache of their own, which does not see what is written as data.
#[cfg(target_arch = "aarch64")]
fn show_to_processor(code: &[u8]) {
    unsafe extern "C" {
        /// From the C compiler's runtime, which Rust links on this target.
        fn __clear_cache(start: *const u8, end: *const u8);
    }
    let range = code.as_ptr_range();
    // SAFETY: the range is mapped and readable, and nothing in it changes.
    unsafe { __clear_cache(range.start, range.end) }
}
