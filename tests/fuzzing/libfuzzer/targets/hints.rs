#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| ambitg::fuzzing::hints(input));
