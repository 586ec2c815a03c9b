//! libyang, loaded with the corpus, for the tests that compare us with it.

use std::ops::Range;

use yang_runtime::{Generated, json, xml};
use yang_test_support::arbitrary::Arbitrary;
use yang5::context::{Context, ContextFlags};
use yang5::data::{DataFormat, DataParserFlags, DataTree, DataValidationFlags};

/// A libyang context with the set `holo` or `openconfig`.
pub fn context(set: &str) -> Context {
    let mut context =
        Context::new(ContextFlags::NO_YANGLIBRARY | ContextFlags::PREFER_SEARCHDIRS).unwrap();
    context
        .set_searchdir(corpus_files::path(&format!("modules/{set}")))
        .unwrap();
    if set == "openconfig" {
        // The set does not name it but makes it implemented, and we then enable its features.
        context
            .load_module("ietf-interfaces", None, &["*"])
            .unwrap();
    }
    for (module, features) in corpus_files::set_modules(set) {
        let features: Vec<_> = features.iter().map(String::as_str).collect();
        context.load_module(&module, None, &features).unwrap();
    }
    context
}

/// Asserts that libyang parses the JSON and the XML of arbitrary data in the types of a set.
pub fn parses_arbitrary<T: Generated + Default>(set: &str, seeds: Range<u64>) {
    let context = context(set);
    let mut refusals = Vec::new();
    let mut bytes = 0;
    for seed in seeds.clone() {
        let mut data = T::default();
        let mut arbitrary = Arbitrary::new(seed);
        arbitrary.with_unimplemented = false;
        arbitrary.fill(&mut data);
        for (format, text) in [
            (DataFormat::JSON, json::to_string(&data)),
            (DataFormat::XML, xml::to_string(&data)),
        ] {
            let text = text.unwrap();
            let flags = DataParserFlags::NO_VALIDATION | DataParserFlags::STRICT;
            let parsed = DataTree::parse_string(
                &context,
                &text,
                format,
                flags,
                DataValidationFlags::empty(),
            );
            refusals.extend(
                parsed
                    .err()
                    .map(|error| format!("seed {seed}, {format:?}: {error:?}")),
            );
            bytes += text.len();
        }
    }
    assert!(refusals.is_empty(), "{}", refusals.join("\n"));
    assert!(bytes > 1000 * seeds.count(), "the data was next to empty");
}
