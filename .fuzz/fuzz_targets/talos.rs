#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| talos_fuzz::program("a.talos", bytes));
