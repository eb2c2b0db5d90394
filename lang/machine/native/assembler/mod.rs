//! All that depends on the processor.
//!
//! The rest of `native` is written in [`Instructions`], on registers that it knows only by their [`Roles`]. Each
//! processor has a folder that encodes those instructions and gives out the roles.

// Tests read the bytes for both processors, wherever they run.
#[cfg(any(test, target_arch = "aarch64"))]
mod aarch64;
mod instructions;
mod layout;
mod operands;
#[cfg(test)]
mod tests;
#[cfg(any(test, target_arch = "x86_64"))]
mod x86;

pub use instructions::{FloatOperator, Instructions};
pub use layout::{Mark, Section};
pub use operands::{Flag, Fpr, Gpr, Indirect, Place, Value};

use layout::{Transfer, Writer};

#[cfg(target_arch = "aarch64")]
type Host = aarch64::Aarch64;
#[cfg(target_arch = "x86_64")]
type Host = x86::X86;

/// Gives a function, or the type of one, the calling convention of [`Instructions::call_rust`].
#[cfg(target_arch = "aarch64")]
macro_rules! foreign {
    ($($function:tt)*) => { extern "C" $($function)* };
}
#[cfg(target_arch = "x86_64")]
macro_rules! foreign {
    ($($function:tt)*) => { extern "sysv64" $($function)* };
}
pub(super) use foreign;

pub type Assembler = Writer<Host>;

pub const ROLES: Roles = Host::ROLES;
/// What [`Instructions::push`] takes of the processor's stack.
pub const PUSHED_BYTES: i32 = Host::PUSHED_BYTES;

/// See `convention` for what each is used for.
pub struct Roles {
    pub first: Gpr,
    pub second: Gpr,
    pub spare: Gpr,
    pub base: Gpr,
    pub stack: Gpr,
    pub heap: Gpr,
    pub steps_left: Gpr,
    pub processor_stack: Gpr,
    /// From 8 to 32 of them.
    pub slots: &'static [Gpr],
}

/// What there is to know of a processor besides its [`Instructions`].
pub trait Processor: Default {
    const ROLES: Roles;
    const PUSHED_BYTES: i32;
    /// Fills the gaps in code, and traps if it is run.
    const TRAP: u8;

    /// The bytes that `transfer` takes if its goal is at most so far from its start.
    fn length(transfer: Transfer, distance: usize) -> usize;

    /// Writes `transfer` in one of its lengths. `distance` is from its start.
    fn encode(transfer: Transfer, length: usize, distance: i32, bytes: &mut Vec<u8>);
}
