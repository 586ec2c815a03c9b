//! The parsers of YANG and YIN, and the compiler.
#![no_main]

use yang_compiler::{Compiler, Limits};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut limits = Limits::default();
    (limits.schema_size, limits.pattern_size) = (10_000, 10_000);
    let file = if input.starts_with(b"<") {
        "m.yin"
    } else {
        "m.yang"
    };
    match Compiler::new()
        .limits(limits)
        .source(file, input)
        .module("m")
        .compile()
    {
        Ok(compiled) => {
            for node in compiled.schema.nodes() {
                compiled.schema.path(node);
                compiled.schema.defaults(node);
            }
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
