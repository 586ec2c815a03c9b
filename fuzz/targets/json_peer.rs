//! Our JSON reader takes what `serde_json` takes, and reads it as the same.
#![no_main]

use serde_json::Value;
use yang_runtime::{Anydata, ErrorKind};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match (
        Anydata::from_json(text),
        serde_json::from_str::<Value>(text),
    ) {
        (Ok(ours), Ok(theirs)) => {
            let written = ours.to_json().unwrap();
            assert_eq!(serde_json::from_str::<Value>(&written).unwrap(), theirs);
        }
        // We keep the digits of a number that no float holds, and nest one level more.
        (Ok(_), Err(error)) => {
            let words = error.to_string();
            let is_its_limit =
                words.starts_with("number out of range") || words.starts_with("recursion limit");
            assert!(is_its_limit, "only we take it: {error}");
        }
        // I-JSON forbids repeated names and noncharacters, which are errors of another kind.
        (Err(error), Ok(_)) => assert_ne!(
            error.kind(),
            ErrorKind::Syntax,
            "only we refuse it: {error}"
        ),
        (Err(_), Err(_)) => {}
    }
});
