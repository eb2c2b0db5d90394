//! The clock and the native stack: from the operating system or, in bare WebAssembly, from the host.

#[cfg_attr(all(target_family = "wasm", target_os = "unknown"), path = "hosted.rs")]
mod system;

pub use system::*;
