//! Our XML reader takes what `roxmltree` takes, and reads it as the same.
#![no_main]

use yang_fuzz::peers::xml_meaning;
use yang_runtime::{Anydata, ErrorKind};

libfuzzer_sys::fuzz_target!(|content: &str| {
    let theirs = xml_meaning(content);
    // Inside an element, no declaration and no web page is taken for what it is not.
    match (Anydata::from_xml(&format!("<!---->{content}")), theirs) {
        (Ok(ours), Ok(_)) => {
            let written = ours.to_xml().unwrap();
            assert_eq!(
                xml_meaning(&written[7..]),
                xml_meaning(content),
                "{written}"
            );
        }
        (Ok(_), Err(error)) => panic!("only we take it: {error}"),
        (Err(error), Ok(_)) => assert!(
            error.kind() == ErrorKind::Limit,
            "only we refuse it: {error}"
        ),
        (Err(_), Err(_)) => {}
    }
});
