//! A value is written as its type says wherever it stands: in a leaf, a path or an attribute.

use std::sync::{Arc, LazyLock};

use serde_json::json;
use yang_runtime::{
    Content, DataTree, Decoder, Encoder, Format, InstanceIdentifier, Schema, Tree, xml,
};
use yang_test_support::{assert_fails, tests_dir};

const TYPES: &str = r#"module openconfig-inet-types { namespace "urn:oc"; prefix oc;
  typedef ipv6-address { type string { pattern '[0-9a-fA-F:]+'; } } }"#;

const MODULE: &str = r#"module m { yang-version 1.1; namespace "urn:m"; prefix p;
  import ietf-inet-types { prefix inet; }
  import ietf-yang-types { prefix yang; }
  import openconfig-inet-types { prefix oc; }
  list peer { key address; ordered-by user; leaf address { type oc:ipv6-address; } }
  list watch { key on; ordered-by user; leaf on { type yang:xpath1.0; } }
  leaf-list filter { type yang:xpath1.0; ordered-by user; }
  leaf fallback { type yang:xpath1.0; default "/p:peer/p:address"; }
  leaf path { type instance-identifier; }
  list zone { key name; leaf name { type inet:domain-name; } }
  leaf home { type leafref { path "/zone/name"; } }
  leaf prefix { type inet:ipv4-prefix; }
}"#;

static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    let compiler = yang_compiler::Compiler::new().search_dir(tests_dir().join("stand-ins"));
    let compiler = compiler
        .source("openconfig-inet-types.yang", TYPES)
        .source("m.yang", MODULE);
    Arc::new(compiler.module("m").compile().unwrap().schema)
});

fn read(text: impl ToString) -> DataTree {
    let text = text.to_string();
    let decoder = Decoder::new(Format::detect(text.as_bytes()));
    decoder.decode_tree(&SCHEMA, text.as_bytes()).unwrap().value
}

#[test]
fn an_address_in_a_path_has_the_notation_of_its_leaf() {
    let mapped = "::ffff:102:304";
    let path = format!("/m:peer[address='{mapped}']");
    assert_eq!(
        InstanceIdentifier::parse(&SCHEMA, &path)
            .unwrap()
            .to_string(),
        path
    );

    let document = json!({"m:peer": [{"address": mapped}, {"address": "::2"}], "m:path": path});
    let old = read(&document);
    old.validate(Content::Config).unwrap();
    assert_eq!(
        serde_json::to_value(read(xml::to_string(&old).unwrap())).unwrap(),
        document
    );

    let inserted =
        read(json!({"m:peer": [{"address": mapped}, {"address": "::1"}, {"address": "::2"}]}));
    for new in [inserted, read(json!({"m:peer": [{"address": "::2"}]}))] {
        let edit = old.diff(&new).unwrap();
        for text in [
            edit.to_edit_config().unwrap(),
            edit.to_yang_patch(Format::Json, "p").unwrap(),
        ] {
            assert!(text.contains("ffff") && !text.contains("1.2.3.4"), "{text}");
        }
    }
}

#[test]
fn an_expression_gets_prefixes_in_a_key_and_in_an_attribute() {
    let document =
        json!({"m:watch": [{"on": "/m:peer/address"}], "m:path": "/m:watch[on='/m:peer/address']"});
    let text = xml::to_string(&read(&document)).unwrap();
    assert!(text.contains("='/m:peer/m:address']"), "{text}");
    assert_eq!(serde_json::to_value(read(text)).unwrap(), document);

    let with = |expressions: &[&str]| {
        let entries: Vec<_> = expressions.iter().map(|on| json!({"on": on})).collect();
        read(json!({"m:filter": expressions, "m:watch": entries}))
    };
    let old = with(&["/m:peer/address", "/m:path"]);
    let new = with(&["/m:peer/address", "/m:home", "/m:path"]);
    let text = old.diff(&new).unwrap().to_edit_config().unwrap();
    assert_eq!(text.matches("/m:peer/m:address").count(), 2, "{text}");
    yang_test_support::properties::edit_leads_to(&old, &new, "expressions");
}

#[test]
fn a_default_expression_has_module_names() {
    let encoder = Encoder::new(Format::Json).defaults(yang_runtime::Defaults::ReportAll);
    assert_eq!(
        encoder.encode_string(&read("{}")).unwrap().value,
        r#"{"m:fallback":"/m:peer/address"}"#
    );
}

#[test]
fn each_step_gets_a_namespace_or_a_warning() {
    let in_xml = |expression| {
        Encoder::new(Format::Xml)
            .encode_string(&read(json!({"m:fallback": expression})))
            .unwrap()
    };
    let written = in_xml("/m:peer[../home='a']/address");
    assert!(
        written.value.contains(">/m:peer[../m:home='a']/m:address<") && written.warnings.is_empty()
    );
    for (expression, words) in [
        ("/acme:system", "\"acme\""),
        ("/m:peer/*/a", "\"a\""),
        ("peer", "\"peer\""),
    ] {
        assert!(
            in_xml(expression).warnings[0].message().contains(words),
            "{expression}"
        );
    }
    let undeclared =
        Decoder::new(Format::Xml).decode_tree(&SCHEMA, b"<fallback xmlns='urn:m'>/if:a</fallback>");
    assert!(undeclared.unwrap().warnings[0].message().contains("\"if\""));
}

#[test]
fn a_domain_name_is_lower_case() {
    let tree = read(json!({"m:zone": [{"name": "example.com"}], "m:home": "Example.COM"}));
    tree.validate(Content::Config).unwrap();
    assert_eq!(
        serde_json::to_value(&tree).unwrap()["m:home"],
        "example.com"
    );
    let twice = br#"{"m:zone": [{"name": "example.com"}, {"name": "EXAMPLE.com"}]}"#;
    assert_fails(
        Decoder::new(Format::Json).decode_tree(&SCHEMA, twice),
        &["data-exists"],
    );
}

#[test]
fn a_prefix_in_cbor_has_nothing_past_its_length() {
    let read = |bytes: &[u8]| {
        let document = [b"\xA1\x68m:prefix\xD8\x34\x82\x08", bytes].concat();
        Decoder::new(Format::Cbor).decode_tree(&SCHEMA, &document)
    };
    for good in [&b"\x41\x0A"[..], b"\x44\x0A\0\0\0"] {
        assert_eq!(
            serde_json::to_value(read(good).unwrap().value).unwrap()["m:prefix"],
            "10.0.0.0/8"
        );
    }
    for bad in [&b"\x43\x0A\x01\x02"[..], b"\x42\x0A\x80", b"\x42\x0A\0"] {
        assert_fails(read(bad), &["/m:prefix"]);
    }
}
