//! Source code in the classic syntax.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| creolc::internals::exercise(bytes, "input.creol", true));
