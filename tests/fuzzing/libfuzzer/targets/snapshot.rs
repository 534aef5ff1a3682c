#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| _ = ambitg::fuzzing::snapshot(input));
