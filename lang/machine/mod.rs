//! `need`: needed narrowing with sharing and simplification, compiled.
//!
//! `plan` analyses a query, `lower` turns it into `core`, `optimise` rewrites that, and `emit` makes `code` of it.
//! `run` executes the code on a `store`, by interpreting it or through `native`. It hands integers with ranges to `solver`.

// A few fields and offsets serve native code alone.
#![cfg_attr(not(all(feature = "native", unix, any(target_arch = "x86_64", target_os = "linux"))), allow(dead_code))]

mod code;
mod core;
mod emit;
mod engine;
mod explain;
mod failures;
mod lower;
// On AArch64 only where it has been run, since each system has rules of its own for code memory.
#[cfg_attr(
    not(all(
        feature = "native",
        any(
            all(target_arch = "x86_64", unix),
            all(target_arch = "aarch64", target_os = "linux", target_env = "gnu", target_endian = "little")
        )
    )),
    path = "native/absent.rs"
)]
mod native;
mod optimise;
mod plan;
mod run;
mod solver;
mod store;
mod tracer;
mod word;

pub use engine::{Need, core_text};
