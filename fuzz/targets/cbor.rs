//! The CBOR decoder, in each dialect.
#![no_main]

use yang_runtime::{Decoder, Format};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    yang_fuzz::round_trip(Format::Cbor, input);
    for format in [Format::CborDraft01, Format::CborHash] {
        drop(
            Decoder::new(format)
                .lenient(true)
                .decode_tree(&yang_fuzz::LAB, input),
        );
    }
});
