#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tallystick::bridge::fuzzing::migration(bytes));
