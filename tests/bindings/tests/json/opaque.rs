//! Content with no schema comes back as it was.

use std::sync::{Arc, LazyLock};

use yang_runtime::{DataTree, Decoder, Encoder, Format, Schema, json, xml};
use yang_test_support::{assert_fails, schema_of};

static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    schema_of(
        "container c { anyxml x; anydata d; leaf s { type string; }
           leaf n { type decimal64 { fraction-digits 2; } } }",
    )
});

fn read(text: &str) -> DataTree {
    let decoder = Decoder::new(Format::detect(text.as_bytes())).keep_unknown(true);
    decoder.decode_tree(&SCHEMA, text.as_bytes()).unwrap().value
}

#[test]
fn an_anyxml_keeps_blanks_order_comments_and_prefixes() {
    for content in [
        "<p><b>link</b> <i>down</i></p>",
        "\n  <a/>\n  <b/>\n",
        " ",
        "<a>t<!-- why --><?keep me?></a>",
        "<c><n>+01.50</n><s>a</s></c>",
        r#"<p:a xmlns:p="urn:p" xmlns:unused="urn:u" z="1" p:a="2"><b xmlns=""/></p:a>"#,
    ] {
        let tree = read(&format!(r#"<c xmlns="urn:m"><x>{content}</x></c>"#));
        for pretty in [false, true] {
            let written = Encoder::new(Format::Xml)
                .pretty(pretty)
                .encode_string(&tree)
                .unwrap()
                .value;
            assert!(written.contains(&format!("<x>{content}</x>")), "{written}");
            assert_eq!(read(&written), tree);
        }
    }
}

#[test]
fn one_that_fits_the_schema_still_converts() {
    let tree = read(r#"<c xmlns="urn:m"><x><c><n>+01.50</n><s>a</s></c></x></c>"#);
    assert_eq!(
        json::to_string(&tree).unwrap(),
        r#"{"m:c":{"x":{"m:c":{"s":"a","n":"1.5"}}}}"#
    );
}

#[test]
fn a_blank_is_a_difference() {
    let tree = |content| read(&format!(r#"<c xmlns="urn:m"><x><p>{content}</p></x></c>"#));
    assert_ne!(tree("<b/> <i/>"), tree("<b/><i/>"));
}

#[test]
fn the_namespaces_around_kept_xml_stay_in_scope() {
    for (text, written) in [
        (
            r#"<c xmlns="urn:m" xmlns:p="urn:p"><x><e uses="p"/></x></c>"#,
            r#"<c xmlns="urn:m"><x xmlns:p="urn:p"><e uses="p"/></x></c>"#,
        ),
        (
            r#"<c xmlns="urn:m" xmlns:p="urn:p" xmlns:q="urn:q"><e>3-p:size</e></c>"#,
            r#"<c xmlns="urn:m"><e xmlns:p="urn:p">3-p:size</e></c>"#,
        ),
        (
            r#"<m:c xmlns:m="urn:m" xmlns="urn:ids"><m:d><o:kind xmlns:o="urn:o">copper</o:kind></m:d></m:c>"#,
            r#"<c xmlns="urn:m"><d><o:kind xmlns="urn:ids" xmlns:o="urn:o">copper</o:kind></d></c>"#,
        ),
        (
            r#"<m:c xmlns:m="urn:m" xmlns="urn:ids"><m:x>copper</m:x></m:c>"#,
            r#"<c xmlns="urn:m"><m:x xmlns="urn:ids" xmlns:m="urn:m">copper</m:x></c>"#,
        ),
    ] {
        assert_eq!(xml::to_string(&read(text)).unwrap(), written);
    }
}

#[test]
fn anydata_drops_layout_unless_told_to_preserve_it() {
    let tree =
        read(r#"<c xmlns="urn:m"><d> <a> <b/> </a> <p xml:space="preserve"><b/> <i/></p></d></c>"#);
    assert_eq!(
        xml::to_string(&tree).unwrap(),
        r#"<c xmlns="urn:m"><d><a><b/></a><p xml:space="preserve"><b/> <i/></p></d></c>"#
    );
}

#[test]
fn an_unknown_member_is_never_written_twice() {
    let keeping = Decoder::new(Format::Json).keep_unknown(true);
    for (text, kept) in [
        (r#"{"x:y":1,"x:y":2}"#, r#"{"x:y":1}"#),
        (r#"{"x:y":1,"x:z":{"a":1,"a":2}}"#, r#"{"x:y":1}"#),
    ] {
        assert_fails(keeping.decode_tree(&SCHEMA, text.as_bytes()), &["twice"]);
        let read = keeping
            .clone()
            .lenient(true)
            .decode_tree(&SCHEMA, text.as_bytes())
            .unwrap();
        assert_eq!(json::to_string(&read.value).unwrap(), kept);
    }
}
