//! Edits as RFC 8072 writes them.

use serde_json::{Value, json};
use yang_runtime::{Edit, Error, Format, Tree};
use yang_test_bindings::plain;
use yang_test_support::assert_fails;

use crate::diff::old_and_new;
use crate::{path, router, to_value, unindented};

#[test]
fn an_edit_is_written_in_json() {
    let (old, new) = old_and_new();
    let patch = old
        .diff(&new)
        .unwrap()
        .to_yang_patch(Format::Json, "p")
        .unwrap();
    let a = |leaf| format!("/router:interfaces/interface=a/{leaf}");
    let edits = json!([
        {"edit-id": "1", "operation": "delete", "target": "/router:interfaces/interface=b"},
        {"edit-id": "2", "operation": "delete", "target": a("retries")},
        {"edit-id": "3", "operation": "replace", "target": a("mtu"), "value": {"router:mtu": 200}},
        {"edit-id": "4", "operation": "delete", "target": a("vlan")},
        {"edit-id": "5", "operation": "create", "target": a("metric"), "value": {"router:metric": 2}},
        {"edit-id": "6", "operation": "insert", "target": "/router:filter/order=n", "where": "after",
         "point": "/router:filter/order=x", "value": {"router:order": ["n"]}},
        {"edit-id": "7", "operation": "move", "target": "/router:filter/rule=p", "where": "after",
         "point": "/router:filter/rule=r"},
        {"edit-id": "8", "operation": "create", "target": "/router:filter/rule=s%2Ft",
         "value": {"router:rule": [{"name": "s/t", "port": [80]}]}},
    ]);
    assert_eq!(
        serde_json::from_str::<Value>(&patch).unwrap(),
        json!({"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": edits}})
    );
}

#[test]
fn an_edit_is_written_in_xml_and_not_in_cbor() {
    let edit = router(json!({}))
        .diff(&router(json!({"router:system": {"load": "1.5"}})))
        .unwrap();
    let expected = r#"<yang-patch xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch">
        <patch-id>p</patch-id><edit><edit-id>1</edit-id><operation>create</operation>
        <target>/router:system/load</target><value><load xmlns="urn:example:router">1.5</load></value>
        </edit></yang-patch>"#;
    assert_eq!(
        unindented(&edit.to_yang_patch(Format::Xml, "p").unwrap()),
        unindented(expected)
    );
    assert_fails(edit.to_yang_patch(Format::Cbor, "p"), &["JSON or XML"]);
}

fn document(edits: Value) -> Vec<u8> {
    json!({"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": edits}})
        .to_string()
        .into_bytes()
}

/// Sends a good edit and then `edit` to the resource `filter`. If that fails, nothing may have changed.
fn patched(mut edit: Value) -> Result<Value, Error> {
    let before =
        router(json!({"router:filter": {"rule": [{"name": "p", "on": "a"}, {"name": "q"}]}}));
    edit["edit-id"] = "second".into();
    let first = json!({"edit-id": "first", "operation": "create", "target": "/order=x", "value": {"order": ["x"]}});
    let edit = Edit::from_yang_patch(
        &before,
        &path("/router:filter"),
        &document(json!([first, edit])),
    )?;
    let mut data = before.clone();
    data.apply(&edit)
        .inspect_err(|_| assert_eq!(data, before))?;
    Ok(to_value(&data)["router:filter"]["rule"].take())
}

#[test]
fn each_operation_is_read_and_applied() {
    let p = json!({"name": "p", "on": "a"});
    let q = json!({"name": "q"});
    let n = json!({"name": "n"});
    let ports = json!({"router:rule": [{"name": "p", "port": [1]}]});
    for (edit, expected) in [
        (
            json!({"operation": "merge", "target": "/rule=p", "value": ports}),
            json!([{"name": "p", "port": [1], "on": "a"}, q]),
        ),
        (
            json!({"operation": "replace", "target": "/rule=p", "value": ports}),
            json!([{"name": "p", "port": [1]}, q]),
        ),
        (
            json!({"operation": "insert", "target": "/rule=n", "value": {"rule": [n]}}),
            json!([p, q, n]),
        ),
        (
            json!({"operation": "insert", "target": "/rule=n", "where": "before", "point": "/rule=q", "value": {"rule": [n]}}),
            json!([p, n, q]),
        ),
        (
            json!({"operation": "move", "target": "/rule=q", "where": "first"}),
            json!([q, p]),
        ),
        (
            json!({"operation": "delete", "target": "/rule=p"}),
            json!([q]),
        ),
        (
            json!({"operation": "remove", "target": "/rule=n"}),
            json!([p, q]),
        ),
        (
            json!({"operation": "replace", "target": "/", "value": {"router:filter": {"rule": [n]}}}),
            json!([n]),
        ),
    ] {
        assert_eq!(patched(edit).unwrap(), expected);
    }
}

#[test]
fn a_failing_patch_changes_nothing() {
    let q = json!({"rule": [{"name": "q"}]});
    for (edit, expected) in [
        (
            json!({"operation": "create", "target": "/rule=q", "value": q}),
            "data-exists",
        ),
        (
            json!({"operation": "delete", "target": "/rule=n"}),
            "data-missing",
        ),
        (
            json!({"operation": "move", "target": "/rule=n"}),
            "data-missing",
        ),
        (
            json!({"operation": "move", "target": "/rule=p", "where": "after", "point": "/order=x"}),
            "missing-instance",
        ),
        (
            json!({"operation": "delete", "target": "/rule=p/name"}),
            "a key cannot be removed",
        ),
        (
            json!({"operation": "replace", "target": "/rule=p/name", "value": {"name": "n"}}),
            "cannot be changed",
        ),
        (
            json!({"operation": "merge", "target": "/rule=p", "value": q}),
            "with the same keys",
        ),
        (
            json!({"operation": "merge", "target": "/rule=p"}),
            "has a value",
        ),
        (
            json!({"operation": "merge", "target": "/rule=p/source", "value": {"source": "x"}}),
            "/router:filter/rule[name='p']/source",
        ),
        (
            json!({"operation": "delete", "target": "/rule=p", "where": "first"}),
            "have a place",
        ),
        (
            json!({"operation": "delete", "target": "/rule"}),
            "one entry",
        ),
        (
            json!({"operation": "drop", "target": "/rule=p"}),
            "\"second\": it has no valid operation",
        ),
        (json!({"operation": "delete", "target": "/rules"}), "rules"),
        (
            json!({"operation": "delete", "target": "/rule=p", "were": "first"}),
            "has no \"were\"",
        ),
        (
            json!({"operation": "delete", "target": ["/rule=p", "/rule=q"]}),
            "twice",
        ),
    ] {
        assert_fails(patched(edit), &[expected]);
    }
}

#[test]
fn a_plain_mandatory_field_cannot_be_edited_away() {
    let text =
        r#"{"router:interfaces":{"interface":[{"name":"a","type":"router-types:ethernet"}]}}"#;
    let mut data: plain::Data = yang_runtime::json::from_str(text).unwrap();
    let target = "/router:interfaces/interface=a/type";
    let patch = document(json!([{"edit-id": "1", "operation": "delete", "target": target}]));
    let edit = Edit::from_yang_patch(&data, &Default::default(), &patch).unwrap();
    assert_fails(data.apply(&edit), &["missing-element"]);
    assert_fails(
        data.remove(edit.changes()[0].target()),
        &["missing-element"],
    );
    assert_eq!(yang_runtime::json::to_string(&data).unwrap(), text);
}

#[test]
fn a_patch_and_each_of_its_edits_need_an_id() {
    let read = |patch: Value| {
        let text = json!({"ietf-yang-patch:yang-patch": patch}).to_string();
        Edit::from_yang_patch(&router(json!({})), &path("/router:filter"), text.as_bytes())
    };
    let nameless = json!({"operation": "remove", "target": "/order=x"});
    let named = json!({"edit-id": "e", "operation": "remove", "target": "/order=x"});
    read(json!({"patch-id": "p", "edit": [named]})).unwrap();
    assert_fails(read(json!({"edit": [named]})), &["patch-id"]);
    assert_fails(
        read(json!({"patch-id": "p", "edit": [nameless]})),
        &["edit-id"],
    );
    assert_fails(
        read(json!({"patch-id": "p", "edit": [named, named]})),
        &["edit-id", "\"e\""],
    );
}

#[test]
fn through_serde_an_edit_is_its_patch() {
    let (old, new) = old_and_new();
    let edit = old.diff(&new).unwrap();
    let patch: Value =
        serde_json::from_str(&edit.to_yang_patch(Format::Json, "edit").unwrap()).unwrap();
    assert_eq!(serde_json::to_value(&edit).unwrap(), patch);
}

#[test]
fn through_serde_an_error_has_the_names_of_netconf() {
    let error = patched(json!({"operation": "delete", "target": "/rule=z"})).unwrap_err();
    let expected = json!([{
        "error-type": "application",
        "error-tag": "data-missing",
        "error-severity": "error",
        "error-path": "/router:filter/rule[name='z']",
        "error-message": error.diagnostics()[0].message(),
    }]);
    assert_eq!(serde_json::to_value(&error).unwrap(), expected);
}
