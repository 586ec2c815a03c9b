//! The filters of RESTCONF, with the cases of RFC 8040 B.3.

use serde_json::{Value, json};
use yang_runtime::{Content, DataTree, Filter, InstanceIdentifier, Query, Tree};
use yang_test_support::{assert_fails, schema_of};

use crate::{to_value, tree_in_c};

fn jukebox() -> DataTree {
    let schema = schema_of(
        "container c {
           container library { list artist { key name; leaf name { type string; }
             list album { key name; leaf name { type string; } leaf year { type uint16; }
               container admin { leaf label { type string; } leaf number { type string; } } } } }
           list playlist { key name; leaf name { type string; } leaf description { type string; }
             list song { key index; leaf index { type uint32; } leaf id { type string; } } }
           container player { leaf gap { type decimal64 { fraction-digits 1; } } } }",
    );
    tree_in_c(
        &schema,
        &json!({
            "library": {"artist": [{"name": "Foo Fighters", "album": [{"name": "Wasting Light", "year": 2011, "admin": {"label": "l", "number": "n"}}]}]},
            "playlist": [{"name": "Foo-One", "description": "example playlist 1", "song": [{"index": 1, "id": "Rope"}]}],
            "player": {"gap": "0.5"},
        }),
    )
}

#[track_caller]
fn get(resource: &str, fields: Option<&str>, depth: Option<u16>) -> Value {
    let tree = jukebox();
    let resource = InstanceIdentifier::from_restconf(tree.schema(), resource).unwrap();
    to_value(
        &tree
            .filtered(&Filter::restconf(resource, fields, depth))
            .unwrap(),
    )["m:c"]
        .clone()
}

#[test]
fn rfc_8040_b_3_1_content() {
    let schema = schema_of(
        "container c { list event { key name; leaf name { type string; } leaf description { type string; } leaf event-count { type uint32; config false; } } }",
    );
    let event = json!({"name": "interface-up", "description": "count", "event-count": 42});
    let tree = tree_in_c(&schema, &json!({"event": [event]}));
    for (content, expected) in [
        (Content::All, event),
        (
            Content::Config,
            json!({"name": "interface-up", "description": "count"}),
        ),
        (
            Content::State,
            json!({"name": "interface-up", "event-count": 42}),
        ),
    ] {
        assert_eq!(
            to_value(&tree.view(content).unwrap())["m:c"]["event"][0],
            expected
        );
    }
}

#[test]
fn rfc_8040_b_3_2_depth() {
    assert_eq!(get("/m:c", None, None), to_value(&jukebox())["m:c"]);
    assert_eq!(get("/m:c", None, Some(1)), json!({}));
    // The RFC has `{}` for the lists at the last level, which is not the JSON of a list.
    assert_eq!(
        get("/m:c", None, Some(3)),
        json!({
            "library": {"artist": [{"name": "Foo Fighters"}]},
            "playlist": [{"name": "Foo-One", "description": "example playlist 1", "song": [{"index": 1}]}],
            "player": {"gap": "0.5"},
        })
    );
    assert_eq!(get("/", None, Some(2)), json!({}));
    assert_eq!(
        get("/m:c/playlist", None, Some(1)),
        json!({"playlist": [{"name": "Foo-One"}]})
    );
    assert_eq!(get("/m:c/playlist=none", None, None), Value::Null);
}

#[test]
fn rfc_8040_b_3_3_fields() {
    let schema = schema_of(
        "container c { leaf module-set-id { type string; } list module { key 'name revision'; leaf name { type string; } leaf revision { type string; } leaf namespace { type string; } } }",
    );
    let module = json!({"name": "example-jukebox", "revision": "2016-08-15", "namespace": "n"});
    let tree = tree_in_c(&schema, &json!({"module-set-id": "1", "module": [module]}));
    let filter = Filter::restconf(
        InstanceIdentifier::root(),
        Some("m:c/module(name;revision)"),
        None,
    );
    assert_eq!(
        to_value(&tree.filtered(&filter).unwrap()),
        json!({"m:c": {"module": [{"name": "example-jukebox", "revision": "2016-08-15"}]}})
    );
}

#[test]
fn fields_are_at_depth_one() {
    let album = |fields, depth| {
        let mut album = get(
            "/m:c/library/artist=Foo%20Fighters/album=Wasting%20Light",
            Some(fields),
            depth,
        )["library"]["artist"][0]["album"][0]
            .clone();
        assert_eq!(
            album.as_object_mut().unwrap().remove("name").unwrap(),
            "Wasting Light"
        );
        album
    };
    assert_eq!(
        album("admin/label", Some(1)),
        json!({"admin": {"label": "l"}})
    );
    assert_eq!(album("admin", Some(1)), json!({"admin": {}}));
    assert_eq!(
        album("admin(label;number);year", None),
        json!({"year": 2011, "admin": {"label": "l", "number": "n"}})
    );
}

#[test]
fn a_bad_parameter_is_refused() {
    let tree = jukebox();
    let filtered =
        |fields, depth| tree.filtered(&Filter::restconf(InstanceIdentifier::root(), fields, depth));
    for (fields, words) in [
        ("m:c/playr", "did you mean \"player\"?"),
        ("m:c(player", "not closed"),
        ("m:c)", "found \")\""),
        ("m:c;", "no node \"\""),
        ("m:c/player/gap/x", "no node \"x\""),
    ] {
        assert_fails(filtered(Some(fields), None), &[words]);
    }
    assert_fails(filtered(None, Some(0)), &["from 1 up"]);
    assert_fails(
        Filter::xpath(Query::new(tree.schema(), "count(/m:c)").unwrap()),
        &["does not give nodes", "invalid-value"],
    );
}
