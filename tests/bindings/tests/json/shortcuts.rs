//! The edges of the shortcuts that codecs take for usual names and values.

use serde_json::{Value, json};
use yang_runtime::{Decoder, Encoder, Format};
use yang_test_support::schema_of;

/// Checks that `members` of the container survive every encoding, compact and indented.
#[track_caller]
fn assert_survives(body: &str, members: Value) {
    let schema = schema_of(&format!(
        "import ietf-inet-types {{ prefix inet; }} container c {{ {body} }}"
    ));
    let document = json!({"m:c": members});
    let read = |format, bytes: &[u8]| {
        Decoder::new(format)
            .decode_tree(&schema, bytes)
            .unwrap()
            .value
    };
    let tree = read(Format::Json, document.to_string().as_bytes());
    assert_eq!(serde_json::to_value(&tree).unwrap(), document);
    for format in [Format::Json, Format::Xml, Format::Cbor] {
        for pretty in [false, true] {
            let written = Encoder::new(format)
                .pretty(pretty)
                .encode(&tree)
                .unwrap()
                .value;
            assert_eq!(read(format, &written), tree, "{}", written.escape_ascii());
        }
    }
}

#[test]
fn names_of_every_length_that_differ_in_one_letter() {
    for length in 1..40 {
        let names = (0..length)
            .map(|at| ["a".repeat(at), "b".to_owned(), "a".repeat(length - at - 1)].concat());
        let names: Vec<_> = names
            .chain(["a".repeat(length), "a".repeat(length + 1)])
            .collect();
        let body: String = names
            .iter()
            .map(|name| format!("leaf {name} {{ type uint8; }}"))
            .collect();
        for step in [1, 2, 7] {
            let members = names.iter().zip(0..).skip(step - 1).step_by(step);
            assert_survives(
                &body,
                members
                    .map(|(name, number)| (name, json!(number)))
                    .collect(),
            );
        }
    }
}

#[test]
fn members_after_choices_of_many_members_and_of_none() {
    let body = "choice none; leaf a { type uint8; }
        choice many { case x { leaf b { type uint8; } leaf c { type uint8; } leaf d { type uint8; } } }
        leaf e { type uint8; }";
    assert_survives(body, json!({"a": 1, "b": 2, "d": 4, "e": 5}));
}

#[test]
fn numbers_and_text_at_the_edges_of_their_short_forms() {
    let body = "list l { key n; leaf n { type uint32; } leaf t { type string; } }";
    let numbers = [0, 9, 10, 23, 24, 99, 100, 255, 256, u32::MAX];
    let texts = ["", " ", "~", "\u{7F}", "é", "\"", "\\", "<", "&", "a\tb"];
    let entries: Vec<_> = numbers
        .iter()
        .zip(texts)
        .map(|(n, t)| json!({"n": n, "t": t}))
        .collect();
    assert_survives(body, json!({"l": entries}));
}

#[test]
fn addresses_of_every_length() {
    let body = "list l { key a; leaf a { type inet:ip-address; } }";
    let addresses = [
        "0.9.10.255",
        "::",
        "::ffff:1.2.3.4",
        "1111:2222:3333:4444::55",
        "1111:2222:3333:4444::555",
        "fe80::1%eth0",
    ];
    let entries: Vec<_> = addresses
        .iter()
        .map(|address| json!({"a": address}))
        .collect();
    assert_survives(body, json!({"l": entries}));
}
