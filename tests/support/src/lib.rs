//! What the tests of the toolkit share.

pub mod arbitrary;
pub mod behaviour;
pub mod conformance;
pub mod properties;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use yang_runtime::Schema;

/// The folder `tests` of the repository.
pub fn tests_dir() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// Compiles the module `m`, with this body, in YANG 1.1. It may import the stand-in modules.
#[track_caller]
pub fn schema_of(body: &str) -> Arc<Schema> {
    let text = format!("module m {{ yang-version 1.1; namespace \"urn:m\"; prefix m;\n{body}\n}}");
    let compiler = yang_compiler::Compiler::new().search_dir(tests_dir().join("stand-ins"));
    Arc::new(
        compiler
            .source("m.yang", text)
            .module("m")
            .compile()
            .unwrap()
            .schema,
    )
}

/// Bytes as lower-case hexadecimal.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The bytes of hexadecimal text, which may have blank space in it.
pub fn unhex(text: &str) -> Vec<u8> {
    let digits: Vec<_> = text
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| c.to_digit(16).unwrap() as u8)
        .collect();
    digits
        .chunks(2)
        .map(|pair| pair[0] << 4 | pair[1])
        .collect()
}

/// Asserts that `result` is an error whose text has each of `parts`.
#[track_caller]
pub fn assert_fails<T>(result: Result<T, impl std::fmt::Display>, parts: &[&str]) {
    let Err(error) = result else {
        panic!("expected an error with {parts:?}")
    };
    let text = error.to_string();
    assert!(
        parts.iter().all(|part| text.contains(part)),
        "expected {parts:?} in:\n{text}"
    );
}
