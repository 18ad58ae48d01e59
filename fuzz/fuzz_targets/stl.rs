#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| midline_fuzz::try_with("model.stl", bytes, "model.stl"));
