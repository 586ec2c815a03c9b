//! Our CBOR reader takes what `ciborium` takes, and reads it as the same.
#![no_main]

use std::sync::{Arc, LazyLock};

use yang_compiler::Compiler;
use yang_fuzz::peers::cbor_value;
use yang_runtime::{Decoder, ErrorKind, Format, Schema, cbor};

/// An anyxml holds any item. Inside an array, none can be taken for typed data.
static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    let compiler = Compiler::new().source(
        "m.yang",
        "module m { namespace urn:m; prefix m; anyxml x; }",
    );
    Arc::new(compiler.module("m").compile().unwrap().schema)
});

/// Our words for what RFC 8949 forbids and `ciborium` takes: a chunk of a string that is itself in
/// chunks (3.2.3), and a small simple value in two bytes (3.3).
const LET_THROUGH: [&str; 3] = ["0x5F here", "0x7F here", "a simple value below 32"];

libfuzzer_sys::fuzz_target!(|item: &[u8]| {
    // `{"m:x": [item]}`
    let document = [b"\xA1\x63m:x\x81", item].concat();
    match (
        Decoder::new(Format::Cbor).decode_tree(&SCHEMA, &document),
        cbor_value(&document),
    ) {
        (Ok(ours), Ok(theirs)) => {
            let written = cbor::to_vec(&ours.value).unwrap();
            // It makes an integer of a big number only if that is not in chunks, so it too writes
            // what it has read.
            let mut rewritten = Vec::new();
            ciborium::into_writer(&theirs, &mut rewritten).unwrap();
            // As text, so that a NaN equals itself.
            assert_eq!(
                format!("{:?}", cbor_value(&written)),
                format!("{:?}", cbor_value(&rewritten))
            );
        }
        (Ok(_), Err(error)) => assert!(error.starts_with("Semantic"), "only we take it: {error}"),
        (Err(error), Ok(_))
            if LET_THROUGH
                .iter()
                .any(|words| error.to_string().contains(words)) => {}
        (Err(error), Ok(_)) => {
            assert_eq!(error.kind(), ErrorKind::Limit, "only we refuse it: {error}")
        }
        (Err(_), Err(_)) => {}
    }
});
