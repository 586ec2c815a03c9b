//! Unions with a leafref, whose member depends on other data (RFC 7950 9.12.4).

use std::sync::{Arc, LazyLock};

use serde_json::{Value, json};
use yang_runtime::{Content, DataTree, Decoder, Encoder, Format, InstanceIdentifier, Schema, Tree};
use yang_test_support::{assert_fails, schema_of};

static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    schema_of(
        r#"import ietf-inet-types { prefix inet; }
        typedef net-or-text { type union { type leafref { path "/m:net"; } type string; } }
        leaf match { type net-or-text; }
        leaf-list matches { type net-or-text; }
        leaf same { type leafref { path "/match"; } }
        list rule { key on; leaf on { type net-or-text; } }
        leaf use { type union { type leafref { path "/vlan"; } type string; } }
        leaf-list net { type inet:ipv4-prefix; }
        leaf-list vlan { type uint16; }"#,
    )
});

fn read(text: &str) -> DataTree {
    let decoder = Decoder::new(Format::detect(text.as_bytes()));
    decoder.decode_tree(&SCHEMA, text.as_bytes()).unwrap().value
}

fn again(document: &Value) -> Value {
    let tree = read(&document.to_string());
    tree.validate(Content::Config).unwrap();
    serde_json::to_value(&tree).unwrap()
}

#[test]
fn text_survives_where_no_target_has_it() {
    let document = json!({
        "m:match": "10.1.2.3/8",
        "m:matches": ["10.1.2.3/8", "10.9.9.9/8"],
        "m:same": "10.1.2.3/8",
        "m:rule": [{"on": "10.1.2.3/8"}, {"on": "10.9.9.9/8"}],
    });
    assert_eq!(again(&document), document);
    let tree = read(&document.to_string());
    for format in [Format::Json, Format::Xml, Format::Cbor] {
        let written = Encoder::new(format).encode(&tree).unwrap();
        assert!(written.warnings.is_empty(), "{:?}", written.warnings);
        assert_eq!(
            Decoder::new(format)
                .decode_tree(&SCHEMA, &written.value)
                .unwrap()
                .value,
            tree
        );
    }
    let path = InstanceIdentifier::parse(&SCHEMA, "/m:rule[on='10.9.9.9/8']/on").unwrap();
    assert_eq!(
        tree.get(&path).unwrap().unwrap().text().unwrap(),
        "10.9.9.9/8"
    );
}

#[test]
fn a_target_that_comes_later_makes_it_the_leafref() {
    let document = |text| {
        json!({
            "m:match": text,
            "m:matches": ["11.1.1.1/8", text],

            "m:rule": [{"on": text}],
            "m:net": ["10.0.0.0/8"],
        })
    };
    assert_eq!(again(&document("10.1.2.3/8")), document("10.0.0.0/8"));
}

#[test]
fn the_json_type_decides_which_members_may_take_a_value() {
    for valid in [json!({"m:use": "7"}), json!({"m:use": 7, "m:vlan": [7]})] {
        assert_eq!(again(&valid), valid);
    }
    assert_fails(
        read(r#"{"m:use": 7}"#).validate(Content::Config),
        &["/m:use", "instance-required"],
    );
}

#[test]
fn xml_gets_the_json_type_of_the_member_that_takes_it() {
    let in_json = |text: &str| {
        let tree = read(text);
        tree.validate(Content::Config).unwrap();
        serde_json::to_value(&tree).unwrap()["m:use"].clone()
    };
    assert_eq!(in_json("<use xmlns='urn:m'>07</use>"), json!("07"));
    assert_eq!(in_json("<use xmlns='urn:m'>7</use>"), json!("7"));
    assert_eq!(
        in_json("<use xmlns='urn:m'>07</use><vlan xmlns='urn:m'>7</vlan>"),
        json!(7)
    );
}

#[test]
fn an_encoder_warns_only_if_another_member_would_take_the_text() {
    let warnings = |text| {
        Encoder::new(Format::Xml)
            .encode(&read(text))
            .unwrap()
            .warnings
    };
    assert!(warnings(r#"{"m:use": "7", "m:vlan": [8]}"#).is_empty());
    assert!(warnings(r#"{"m:use": 7, "m:vlan": [7]}"#).is_empty());
    assert_eq!(warnings(r#"{"m:use": 7}"#)[0].tag(), "reinterpreted-value");
    assert_eq!(
        warnings(r#"{"m:use": "7", "m:vlan": [7]}"#)[0].tag(),
        "reinterpreted-value"
    );
}
