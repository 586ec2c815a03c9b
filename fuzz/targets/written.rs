//! Whatever we write, an independent parser reads: documents, edits and errors, in each encoding.
#![no_main]

use yang_fuzz::LAB;
use yang_fuzz::peers::{cbor_value, xml_meaning};
use yang_runtime::{Anydata, DataTree, Decoder, Diagnostic, Encoder, Format, Tree};

fn check_xml(text: &str) {
    assert!(
        xml_meaning(text).is_ok(),
        "{:?} in {text}",
        xml_meaning(text)
    );
}

fn check_json(text: &str) {
    // This passes over numbers, so it takes those that no float holds.
    serde_json::from_str::<serde::de::IgnoredAny>(text).expect(text);
    // It also takes a repeated member, which our own reader does not.
    let is_repeated = |error: yang_runtime::Error| error.to_string().contains("twice");
    assert!(!Anydata::from_json(text).is_err_and(is_repeated), "{text}");
}

fn check(format: Format, bytes: &[u8]) {
    match format {
        Format::Xml => check_xml(str::from_utf8(bytes).unwrap()),
        Format::Json => check_json(str::from_utf8(bytes).unwrap()),
        // `ciborium` has no value for some simple values and big numbers.
        _ => assert!(
            cbor_value(bytes)
                .err()
                .is_none_or(|error| error.starts_with("Semantic"))
        ),
    }
}

fn check_tree(tree: &DataTree, pretty: bool) {
    let edit = DataTree::new(LAB.clone()).diff(tree);
    for format in [Format::Xml, Format::Json, Format::Cbor, Format::CborSid] {
        let encoder = Encoder::new(format)
            .pretty(pretty)
            .annotate_unions(pretty)
            .stand_ins(pretty);
        if let Ok(written) = encoder.encode(tree) {
            check(format, &written.value);
        }
        let Ok(edit) = &edit else { continue };
        if let Ok(patch) = encoder.encode_yang_patch(edit, "p") {
            check(format, patch.value.as_bytes());
        }
        if format == Format::Xml
            && let Ok(config) = encoder.encode_edit_config(edit)
        {
            check_xml(&config.value);
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let decoder = Decoder::new(Format::detect(input))
        .lenient(true)
        .keep_unknown(true);
    match decoder.decode_tree(&LAB, input) {
        Ok(read) => {
            check_tree(&read.value, input.len().is_multiple_of(2));
            read.warnings
                .iter()
                .map(Diagnostic::to_rpc_error)
                .for_each(|text| check_xml(&text));
        }
        Err(error) => {
            check_xml(&error.to_rpc_errors());
            check_xml(&error.to_restconf_xml());
            check_json(&error.to_restconf_json());
        }
    }
});
