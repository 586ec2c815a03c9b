//! The modes of RFC 6243, and views.

use serde_json::{Value, json};
use yang_runtime::{Content, Defaults, Encoder, Format, Tree, xml};
use yang_test_bindings::router::Data;
use yang_test_support::schema_of;

use crate::{router, to_value, tree_in_c};

fn encoded(defaults: Defaults, members: Value) -> Value {
    let schema = schema_of(
        "container c { leaf a { type int8; default 1; }
           leaf b { when '../a = 2'; type int8; default 3; }
           container in { leaf-list v { type int8; default 4; default 5; } }
           container p { presence p; leaf d { type int8; default 6; } }
           choice k { default x; leaf x { type int8; default 7; }
             case y { leaf y1 { type int8; default 8; } leaf y2 { type int8; default 9; } } } }",
    );
    let written = Encoder::new(Format::Json)
        .defaults(defaults)
        .encode(&tree_in_c(&schema, &members));
    serde_json::from_slice::<Value>(&written.unwrap().value).unwrap()["m:c"].take()
}

#[test]
fn explicit_writes_what_is_set() {
    assert_eq!(
        encoded(Defaults::Explicit, json!({"a": 1, "p": {}})),
        json!({"a": 1, "p": {}})
    );
}

#[test]
fn trim_leaves_out_what_would_come_back() {
    for (members, expected) in [
        (json!({"a": 1, "in": {"v": [5, 4]}, "x": 7}), Value::Null),
        (
            json!({"a": 2, "b": 3, "in": {"v": [4]}, "p": {"d": 6}}),
            json!({"a": 2, "in": {"v": [4]}, "p": {}}),
        ),
        (json!({"y1": 8, "y2": 0}), json!({"y2": 0})),
        // Without it the default case would take over.
        (json!({"y1": 8, "y2": 9}), json!({"y1": 8})),
    ] {
        assert_eq!(encoded(Defaults::Trim, members), expected);
    }
}

#[test]
fn report_all_minds_cases_and_when() {
    for (members, expected) in [
        (json!({}), json!({"a": 1, "in": {"v": [4, 5]}, "x": 7})),
        (
            json!({"a": 2, "in": {"v": [0]}, "p": {}, "y1": 0}),
            json!({"a": 2, "b": 3, "in": {"v": [0]}, "p": {"d": 6}, "y1": 0, "y2": 9}),
        ),
    ] {
        assert_eq!(encoded(Defaults::ReportAll, members), expected);
    }
}

#[test]
fn an_empty_container_chooses_no_case() {
    let data = router(json!({"router:interfaces": {"interface": [{"name": "a", "tunnel": {}}]}}));
    let text = Encoder::new(Format::Json)
        .defaults(Defaults::ReportAll)
        .encode_string(&data)
        .unwrap()
        .value;
    assert!(
        text.contains(r#""retries":3"#) && !text.contains("tunnel"),
        "{text}"
    );
}

#[test]
fn report_all_tagged_marks_what_was_not_set() {
    let tag = json!({"ietf-netconf-with-defaults:default": true});
    assert_eq!(
        encoded(Defaults::ReportAllTagged, json!({"a": 1})),
        json!({"a": 1, "in": {"v": [4, 5], "@v": [tag, tag]}, "x": 7, "@x": tag})
    );
    let data = router(
        json!({"router:neighbor": [{"address": "::1", "config": {"timers": {"hello": 10}}}]}),
    );
    let text = Encoder::new(Format::Xml)
        .defaults(Defaults::ReportAllTagged)
        .encode_string(&data)
        .unwrap()
        .value;
    let dead = r#"<hello>10</hello><dead xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true">40</dead>"#;
    assert!(text.contains(dead), "{text}");
    let read: Data = xml::from_str(&text).unwrap();
    assert_eq!(
        read.neighbor.iter().next().unwrap().config.timers.dead,
        Some(40)
    );
}

#[test]
fn views_split_configuration_from_state() {
    let kind = "router-types:ethernet";
    let all = router(json!({
        "router:interfaces": {"interface": [
            {"name": "a", "type": kind, "counters": {"octets": "5"}}, {"name": "b", "type": kind}]},
        "router:filter": {"order": ["x"]},
        "router:system": {"login": {}, "log": [{"line": "up"}, {"line": "up"}]},
    }));
    let config = json!({
        "router:interfaces": {"interface": [{"name": "a", "type": kind}, {"name": "b", "type": kind}]},
        "router:filter": {"order": ["x"]},
        "router:system": {"login": {}},
    });
    let state = json!({
        "router:interfaces": {"interface": [{"name": "a", "counters": {"octets": "5"}}]},
        "router:system": {"log": [{"line": "up"}, {"line": "up"}]},
    });
    for (content, expected) in [
        (Content::Config, config),
        (Content::State, state),
        (Content::All, to_value(&all)),
    ] {
        assert_eq!(to_value(&all.view(content).unwrap()), expected);
        let written = Encoder::new(Format::Json)
            .content(content)
            .encode(&all)
            .unwrap()
            .value;
        assert_eq!(serde_json::from_slice::<Value>(&written).unwrap(), expected);
    }
}
