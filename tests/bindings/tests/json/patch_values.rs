//! The `value` in a YANG Patch that is itself data has the type of its `target` (RFC 8072 2.5).

use std::sync::Arc;

use serde_json::{Value, json};
use yang_runtime::{DataTree, Decoder, Encoder, Format, MessageKind, Schema};
use yang_test_support::{assert_fails, schema_of};

/// The notification has the shape of YANG-Push's `push-change-update`.
fn schema() -> Arc<Schema> {
    schema_of(
        "grouping patch { container yang-patch { leaf patch-id { type string; }
           list edit { key edit-id; leaf edit-id { type string; } leaf target { type string; } anydata value; } } }
         container fan { leaf level { type uint8; } list blade { key id; leaf id { type int8; } leaf on { type boolean; } } }
         leaf level { type string; }
         container queue { uses patch; }
         notification changed { container datastore-changes { uses patch; } }",
    )
}

fn read(format: Format, bytes: &[u8]) -> DataTree {
    Decoder::new(format)
        .decode_tree(&schema(), bytes)
        .unwrap()
        .value
}

fn write(format: Format, tree: &DataTree) -> Vec<u8> {
    let outcome = Encoder::new(format).encode(tree).unwrap();
    assert!(outcome.warnings.is_empty(), "{:?}", outcome.warnings);
    outcome.value
}

fn xml_patch(target: &str, value: &str) -> String {
    format!(
        "<yang-patch><edit><edit-id>1</edit-id><value>{value}</value><target>{target}</target></edit></yang-patch>"
    )
}

#[test]
fn a_value_passes_through_every_encoding() {
    for (target, xml, expected) in [
        ("/m:fan/level", "<level>2</level>", json!({"m:level": 2})),
        ("/m:level", "<level>2</level>", json!({"m:level": "2"})),
        (
            "/m:fan/blade=1",
            "<blade><id>1</id><on>true</on></blade>",
            json!({"m:blade": [{"id": 1, "on": true}]}),
        ),
        (
            "/m:fan/blade[id='1']/on",
            "<on>true</on>",
            json!({"m:on": true}),
        ),
    ] {
        let text = format!("<queue xmlns='urn:m'>{}</queue>", xml_patch(target, xml));
        let mut tree = read(Format::Xml, text.as_bytes());
        for format in [Format::Json, Format::Cbor, Format::Xml] {
            tree = read(format, &write(format, &tree));
        }
        let written: Value = serde_json::from_slice(&write(Format::Json, &tree)).unwrap();
        assert_eq!(
            written["m:queue"]["yang-patch"]["edit"][0]["value"],
            expected
        );
    }
}

#[test]
fn so_does_one_in_a_notification() {
    let text = format!(
        "<changed xmlns='urn:m'><datastore-changes>{}</datastore-changes></changed>",
        xml_patch("/m:fan/level", "<level>2</level>")
    );
    let message = Decoder::new(Format::Xml)
        .decode_message_tree(&schema(), MessageKind::Notification, text.as_bytes())
        .unwrap()
        .value;
    let body = serde_json::to_value(&message.body).unwrap().to_string();
    assert!(body.contains(r#""value":{"m:level":2}"#), "{body}");
}

#[test]
fn a_value_that_does_not_fit_its_target_is_kept_and_not_converted() {
    for (target, words) in [("/m:fan/level", "300"), ("/m:none", "none")] {
        let text = format!(
            "<queue xmlns='urn:m'>{}</queue>",
            xml_patch(target, "<level>300</level>")
        );
        let tree = read(Format::Xml, text.as_bytes());
        assert!(
            String::from_utf8(write(Format::Xml, &tree))
                .unwrap()
                .contains(">300</level>")
        );
        assert_fails(Encoder::new(Format::Json).encode(&tree), &[words]);
    }
}
