//! The path and the query of a RESTCONF request. The URL that is written for what it names reads back.
#![no_main]

use yang_fuzz::LAB;
use yang_restconf::__private::parse_target;

libfuzzer_sys::fuzz_target!(|url: &str| {
    match parse_target(&LAB, url) {
        Ok(path) => {
            let written = format!("/restconf/data{}", path.to_restconf().unwrap());
            assert_eq!(parse_target(&LAB, &written).unwrap(), path, "{written}");
        }
        Err(error) => {
            let errors = error.for_peer().to_restconf_json();
            serde_json::from_str::<serde_json::Value>(&errors).unwrap();
        }
    }
});
