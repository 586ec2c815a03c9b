//! What validation sees around a message or a subtree.

use std::sync::Arc;

use serde_json::{Value, json};
use yang_runtime::{
    Content, Decoder, Defaults, Encoder, Format, InstanceIdentifier, MessageKind, Schema, Tree,
};
use yang_test_support::{assert_fails, schema_of};

use crate::{faults, tree_in_c};

#[track_caller]
fn message_faults(
    schema: &Arc<Schema>,
    kind: MessageKind,
    message: Value,
    in_c: Value,
) -> Vec<String> {
    let text = message.to_string();
    let message = Decoder::new(Format::Json)
        .decode_message_tree(schema, kind, text.as_bytes())
        .unwrap()
        .value;
    faults(message.validate(&tree_in_c(schema, &in_c)))
}

#[test]
fn an_action_or_notification_exists_only_while_its_when_holds() {
    let schema = schema_of(
        "grouping events { notification faded; }
         container c { leaf optical { type boolean; } uses events { when \"optical = 'true'\"; } }
         augment /c { when \"optical = 'true'\"; action calibrate; }",
    );
    for (kind, name) in [
        (MessageKind::Input, "calibrate"),
        (MessageKind::Output, "calibrate"),
        (MessageKind::Notification, "faded"),
    ] {
        let with = |optical| {
            message_faults(
                &schema,
                kind,
                json!({"m:c": {name: {}}}),
                json!({"optical": optical}),
            )
        };
        assert_eq!(with(true), [""; 0]);
        assert_eq!(with(false), [format!("unknown-element /m:c/{name}")]);
    }
}

#[test]
fn an_instance_identifier_may_point_into_its_message() {
    let schema = schema_of(
        "grouping body { list a { key k; leaf k { type uint8; } } leaf i { type instance-identifier; } }
         container c; notification n { uses body; }
         rpc r { input { uses body; } output { uses body; leaf only { type empty; } } }",
    );
    for (kind, name) in [
        (MessageKind::Input, "m:r"),
        (MessageKind::Output, "m:r"),
        (MessageKind::Notification, "m:n"),
    ] {
        let to = |target: String| {
            message_faults(
                &schema,
                kind,
                json!({name: {"a": [{"k": 1}], "i": target}}),
                json!({}),
            )
            .len()
        };
        assert_eq!(to(format!("/{name}/a[k='01']/k")), 0);
        assert_eq!(to(format!("/{name}/a[k='2']")), 1);
    }
    let reply = |target| {
        message_faults(
            &schema,
            MessageKind::Output,
            json!({"m:r": {"only": [null], "i": target}}),
            json!({}),
        )
        .len()
    };
    assert_eq!(
        ["/m:r/only", "/m:r/output/only", "/m:n/i"].map(reply),
        [0, 0, 1]
    );
}

#[test]
fn configuration_that_points_to_state_is_told_so() {
    let schema = schema_of(
        "container c { leaf i { type instance-identifier; } leaf up { config false; type empty; } }",
    );
    let validate = |members| tree_in_c(&schema, &members).validate(Content::All);
    assert_fails(
        validate(json!({"i": "/m:c/up", "up": [null]})),
        &["is state data"],
    );
    assert_fails(validate(json!({"i": "/m:c/up"})), &["does not exist"]);
}

#[test]
fn the_keys_of_a_parent_are_there_for_the_subtree_below_it() {
    let schema = schema_of(
        "container c { list port { key name; leaf name { type string; }
           leaf speed { type uint8; must \"../name = 'fast'\"; }
           container optics { leaf gain { when \"../../name = 'fast'\"; type uint8; default 3; } leaf on { type empty; } } } }",
    );
    let below = |parent: &str, members: Value| {
        let parent = InstanceIdentifier::parse(&schema, parent).unwrap();
        let decoder = Decoder::new(Format::Json).parent(parent.clone());
        (
            decoder
                .decode_tree(&schema, members.to_string().as_bytes())
                .unwrap()
                .value,
            parent,
        )
    };
    let speed_faults = |parent| {
        faults(
            below(parent, json!({"m:speed": 1}))
                .0
                .validate(Content::Config),
        )
    };
    assert_eq!(speed_faults("/m:c/port[name='fast']"), [""; 0]);
    assert_eq!(
        speed_faults("/m:c/port[name='slow']"),
        ["must-violation /m:c/port[name='slow']/speed"]
    );

    let with_defaults = |parent| {
        let (tree, parent) = below(parent, json!({"m:on": [null]}));
        let encoder = Encoder::new(Format::Json)
            .parent(parent)
            .defaults(Defaults::ReportAll);
        serde_json::from_slice::<Value>(&encoder.encode(&tree).unwrap().value).unwrap()
    };
    assert_eq!(
        with_defaults("/m:c/port[name='fast']/optics"),
        json!({"m:gain": 3, "m:on": [null]})
    );
    assert_eq!(
        with_defaults("/m:c/port[name='slow']/optics"),
        json!({"m:on": [null]})
    );
}
