//! draft-marenamat-netmod-core-yang-transcoding, section 3.

use std::sync::Arc;

use yang_runtime::{DataTree, Decoder, Encoder, Format, Outcome, Schema, json};
use yang_test_bindings::{awkward, lab, router};
use yang_test_support::properties::{survives_every_encoding, warns_exactly_when_a_member_changes};
use yang_test_support::{assert_fails, schema_of, unhex};

use crate::{model, text, tree};

const UNION: &str = "leaf item { type union { type int32; type string; } }";

fn from_xml(schema: &Arc<Schema>, xml: &str) -> Result<Outcome<DataTree>, yang_runtime::Error> {
    Decoder::new(Format::Xml)
        .warn_non_canonical(true)
        .decode_tree(schema, xml.as_bytes())
}

#[test]
fn a_value_is_read_by_its_type_and_written_canonically() {
    for (ty, value, warnings) in [("int32", "3", 1), ("string", r#""+3""#, 0)] {
        let schema = schema_of(&format!("leaf item {{ type {ty}; }}"));
        let read = from_xml(&schema, r#"<item xmlns="urn:m">+3</item>"#).unwrap();
        assert_eq!(
            json::to_string(&read.value).unwrap(),
            format!(r#"{{"m:item":{value}}}"#)
        );
        assert_eq!(read.warnings.len(), warnings);
    }
}

#[test]
fn a_reinterpreted_value_is_a_warning() {
    let data = tree(&schema_of(UNION), r#"{"m:item": "+3"}"#);
    let written = Encoder::new(Format::Xml).encode_string(&data).unwrap();
    assert_eq!(written.value, r#"<item xmlns="urn:m">+3</item>"#);
    let [warning] = &written.warnings[..] else {
        panic!("{:?}", written.warnings)
    };
    assert_eq!(
        (warning.tag(), warning.path()),
        ("reinterpreted-value", Some("/m:item"))
    );
    let rendered = warning.to_rpc_error();
    for part in [
        "<error-tag>reinterpreted-value<",
        "<error-severity>warning<",
        ":item</bad-element>",
    ] {
        assert!(rendered.contains(part), "{rendered}");
    }
    // Its caller would see no warning.
    assert_fails(
        yang_runtime::xml::to_string(&data),
        &["reinterpreted-value"],
    );
}

#[test]
fn so_is_a_reinterpreted_annotation_or_key_in_a_path() {
    let union = "type union { type int32; type string; }";
    let body = format!(
        "import ietf-yang-metadata {{ prefix md; }} md:annotation n {{ {union} }}
         list l {{ key k; leaf k {{ {union} }} }} leaf to {{ type instance-identifier; }}"
    );
    let schema = model(&[("m", &body)], &[("/m:l", 1), ("/m:l/k", 2), ("/m:to", 3)]);
    let tags = |format, data: &DataTree| -> Vec<String> {
        let warnings = Encoder::new(format).encode(data).unwrap().warnings;
        warnings
            .iter()
            .map(|warning| warning.tag().to_owned())
            .collect()
    };
    let noted = tree(&schema, r#"{"m:l": [{"k": 1, "@": {"m:n": "+3"}}]}"#);
    assert_eq!(tags(Format::Xml, &noted), ["reinterpreted-value"]);

    for (key, changes) in [("+3", true), ("x", false)] {
        let bytes = unhex(&format!("a1 03 82 01 {}", text(key)));
        let path = Decoder::new(Format::CborSid)
            .decode_tree(&schema, &bytes)
            .unwrap()
            .value;
        assert!(tags(Format::CborSid, &path).is_empty());
        for format in [Format::Json, Format::Xml, Format::Cbor] {
            assert_eq!(
                tags(format, &path),
                ["reinterpreted-value"][..changes.into()]
            );
        }
    }
}

#[test]
fn a_float_is_mended_only_where_it_means_one_integer() {
    let schema = schema_of("leaf n { type int64; }");
    for (float, read) in [
        (2f64.powi(52), r#"{"m:n":"4503599627370496"}"#),
        (2f64.powi(60), "{}"),
    ] {
        let bytes = unhex(&format!("a1 {} fb {:016x}", text("m:n"), float.to_bits()));
        let tree = Decoder::new(Format::Cbor)
            .lenient(true)
            .decode_tree(&schema, &bytes)
            .unwrap();
        assert_eq!(
            (&*json::to_string(&tree.value).unwrap(), tree.warnings.len()),
            (read, 1)
        );
    }
}

#[test]
fn the_original_type_decides_the_member() {
    let schema = schema_of(UNION);
    let data = tree(&schema, r#"{"m:item": "+3"}"#);
    let annotated = |ty: &str, text: &str| {
        let namespace = "urn:ietf:params:xml:ns:yang:ietf-yang-original-type";
        format!(
            r#"<item xmlns="urn:m" xmlns:ot="{namespace}" ot:original-type="{ty}">{text}</item>"#
        )
    };
    let written = Encoder::new(Format::Xml)
        .annotate_unions(true)
        .encode_string(&data)
        .unwrap();
    assert_eq!(
        (written.value, written.warnings),
        (annotated("string", "+3"), Vec::new())
    );
    assert_eq!(
        from_xml(&schema, &annotated("string", "+3")).unwrap().value,
        data
    );
    assert_fails(from_xml(&schema, &annotated("int32", "x")), &["/m:item"]);
    assert_fails(
        from_xml(&schema, &annotated("boolean", "true")),
        &["/m:item", "boolean"],
    );
}

#[test]
fn what_an_encoding_cannot_carry_is_never_lost_in_silence() {
    let noted = r#"{"lab:values": {"text": "t", "@text": {"lab:owner": "o"}}}"#;
    let data: lab::Data = json::from_str(noted).unwrap();
    let warnings = Encoder::new(Format::Cbor).encode(&data).unwrap().warnings;
    assert_eq!(
        warnings
            .iter()
            .map(|found| found.path())
            .collect::<Vec<_>>(),
        [Some("/lab:values/text")]
    );
    assert_fails(yang_runtime::cbor::to_vec(&data), &["lab:owner"]);

    let data: lab::Data = json::from_str(r#"{"lab:values": {"extra": {"x:y": 1}}}"#).unwrap();
    assert_fails(
        Encoder::new(Format::Xml).encode(&data),
        &["/lab:values/extra", "no schema"],
    );
}

#[test]
fn arbitrary_data_survives_every_encoding() {
    survives_every_encoding::<lab::Data>(0..150);
    survives_every_encoding::<router::Data>(0..100);
    survives_every_encoding::<awkward::Data>(0..100);
}

#[test]
fn the_warning_fires_exactly_when_the_member_changes() {
    let changes = warns_exactly_when_a_member_changes::<lab::Data>(0..100)
        + warns_exactly_when_a_member_changes::<router::Data>(0..30)
        + warns_exactly_when_a_member_changes::<awkward::Data>(0..60);
    assert!(changes > 10, "only {changes} members changed");
}
