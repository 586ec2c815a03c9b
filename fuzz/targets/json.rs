//! The JSON decoder.
#![no_main]

use yang_runtime::Format;

libfuzzer_sys::fuzz_target!(|input: &[u8]| yang_fuzz::round_trip(Format::Json, input));
