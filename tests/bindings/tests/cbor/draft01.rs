//! The dialect of draft-ietf-core-yang-cbor-01.

use std::sync::Arc;

use yang_runtime::{Encoder, Format, Schema};
use yang_test_support::assert_fails;

use crate::{assert_both_ways, model, read, text, tree};

/// ietf-system as the draft has it, and `/m:v` of this type.
fn with_leaf(ty: &str) -> Arc<Schema> {
    let system = crate::rfc9254::SYSTEM.replace("key 'name country'", "key name")
        + "identity radius; identity radius-chap { base radius; } identity radius-pap { base radius; }";
    let own = format!(
        "import ietf-system {{ prefix s; }} leaf name {{ type string; }} leaf v {{ type {ty} }}"
    );
    let sids = [
        ("/m:v", 1),
        ("ietf-system:radius", 1703),
        ("ietf-system:radius-chap", 1700),
        ("ietf-system:radius-pap", 1705),
        ("/ietf-system:system/contact", 1728),
        ("/ietf-system:system/authentication/user", 1717),
        (
            "/ietf-system:system/authentication/user/authorized-key/key-data",
            1721,
        ),
    ];
    model(&[("ietf-system", &system), ("m", &own)], &sids)
}

const PATH: &str = "instance-identifier;";
const IDENTITY: &str = "identityref { base s:radius; }";
const KEY_DATA: &str =
    "/ietf-system:system/authentication/user[name='bob']/authorized-key[name='admin']/key-data";

#[test]
fn the_values_of_section_5() {
    let key_data = format!("{KEY_DATA:?}");
    let jack = r#""/ietf-system:system/authentication/user[name='jack']""#;
    let bits = "bits { bit disable-nagle; bit auto-sense-speed; bit ten-Mb-only; }";
    for (ty, value, cbor, union_tag) in [
        ("uint16;", "1280", "19 0500", ""),
        ("int16;", "-300", "39 012b", ""),
        (
            "decimal64 { fraction-digits 2; }",
            r#""2.57""#,
            "19 0101",
            "d8 29",
        ),
        ("string;", r#""eth0""#, "64 65746830", ""),
        ("boolean;", "true", "f5", ""),
        (
            "enumeration { enum testing { value 3; } }",
            r#""testing""#,
            "03",
            "d8 2a",
        ),
        (bits, r#""disable-nagle ten-Mb-only""#, "41 05", "d8 28"),
        (
            "binary;",
            r#""Hxzmo/QmYNiI2SpNgDBHbg==""#,
            "50 1f1ce6a3f42660d888d92a4d8030476e",
            "",
        ),
        ("leafref { path /name; }", r#""eth1""#, "64 65746831", ""),
        (IDENTITY, r#""ietf-system:radius-pap""#, "02", "d8 2b"),
        (IDENTITY, r#""ietf-system:radius-chap""#, "22", "d8 2b"),
        ("empty;", "[null]", "f6", ""),
        (
            "string;",
            r#""2001:db8:a0b:12f0::1""#,
            "74 323030313a6462383a6130623a313266303a3a31",
            "",
        ),
        (PATH, r#""/ietf-system:system/contact""#, "19 06c0", "d8 2c"),
        (
            PATH,
            &key_data,
            "83 19 06b9 63 626f62 65 61646d696e",
            "d8 2c",
        ),
        (PATH, jack, "82 19 06b5 64 6a61636b", "d8 2c"),
    ] {
        let json = format!(r#"{{"m:v": {value}}}"#);
        assert_both_ways(
            &with_leaf(ty),
            Format::CborDraft01,
            &json,
            &format!("a1 01 {cbor}"),
        );
        let union = with_leaf(&format!("union {{ type int8 {{ range 0; }} type {ty} }}"));
        assert_both_ways(
            &union,
            Format::CborDraft01,
            &json,
            &format!("a1 01 {union_tag} {cbor}"),
        );
    }
}

#[test]
fn names_as_values() {
    for (ty, value) in [(IDENTITY, "ietf-system:radius-pap"), (PATH, KEY_DATA)] {
        let found = read(
            &with_leaf(ty),
            Format::CborDraft01,
            &format!("a1 01 {}", text(value)),
        );
        assert_eq!(found.unwrap(), format!(r#"{{"m:v":"{value}"}}"#));
    }
}

#[test]
fn the_dialects_do_not_read_each_other() {
    let schema = with_leaf("decimal64 { fraction-digits 2; }");
    assert_fails(
        read(&schema, Format::Cbor, "a1 01 19 0101"),
        &["decimal fraction"],
    );
    assert_fails(
        read(&schema, Format::CborDraft01, "a1 01 c4 82 21 19 0101"),
        &["an integer"],
    );
}

/// Only `047c468b` is the draft's. The other hashes are from another MurmurHash3.
#[test]
fn hashes_as_keys_and_in_paths() {
    let json = r#"{"ietf-system:system-state": {"clock": {"current-datetime": "t"}}}"#;
    let cbor = "a1 44 1afb8d0d a1 44 021ca491 a1 44 047c468b 61 74";
    assert_both_ways(&with_leaf(PATH), Format::CborHash, json, cbor);

    let system = crate::rfc9254::SYSTEM.replace("key 'name country'", "key name");
    let schema = model(
        &[(
            "ietf-system",
            &format!("{system} leaf target {{ type {PATH} }}"),
        )],
        &[],
    );
    for (path, hashed) in [
        ("/ietf-system:system/contact", "/WCD98"),
        (
            "/ietf-system:system/authentication/user[name='bob']",
            r#"/23qzS?keys="bob""#,
        ),
        (KEY_DATA, r#"/MpU9I?keys="bob","admin""#),
    ] {
        let json = format!(r#"{{"ietf-system:target": "{path}"}}"#);
        let cbor = format!("a1 44 1c897a26 {}", text(hashed));
        assert_both_ways(&schema, Format::CborHash, &json, &cbor);
    }
}

#[test]
fn colliding_hashes_are_an_error() {
    let schema = model(
        &[("m", "leaf n22105 { type int8; } leaf n43105 { type int8; }")],
        &[],
    );
    let parts = ["/m:n22105", "/m:n43105", "collide", "1919fe4b"];
    assert_fails(
        Encoder::new(Format::CborHash).encode(&tree(&schema, r#"{"m:n43105": 1}"#)),
        &parts,
    );
    assert_fails(read(&schema, Format::CborHash, "a1 44 1919fe4b 01"), &parts);
}
