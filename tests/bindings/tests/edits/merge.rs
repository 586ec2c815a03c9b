//! Merging two trees.

use serde_json::{Value, json};
use yang_runtime::{Conflict, DataTree, Tree};
use yang_test_bindings::router::Data;
use yang_test_support::assert_fails;

use crate::{faults, router, router_schema, to_value};

fn with(interfaces: Value, order: Value) -> Data {
    router(
        json!({"router:interfaces": {"interface": interfaces}, "router:filter": {"order": order}}),
    )
}

#[test]
fn entries_and_values_are_joined() {
    for conflict in [Conflict::Overwrite, Conflict::Fail] {
        let mut ours = with(
            json!([{"name": "a", "mtu": 100, "metric": 2}]),
            json!(["x", "y"]),
        );
        let theirs = with(
            json!([{"name": "b"}, {"name": "a", "mtu": 100, "gateway": "192.0.2.1"}]),
            json!(["z", "x"]),
        );
        ours.merge(&theirs, conflict).unwrap();
        let both =
            json!([{"name": "a", "mtu": 100, "gateway": "192.0.2.1", "metric": 2}, {"name": "b"}]);
        assert_eq!(
            to_value(&ours),
            to_value(&with(both, json!(["x", "y", "z"])))
        );
    }
}

#[test]
fn a_conflict_is_overwritten_or_fails_with_no_change() {
    let before = with(
        json!([{"name": "a", "mtu": 100, "gateway": "192.0.2.1", "metric": 2}]),
        json!(["x"]),
    );
    let theirs = with(
        json!([{"name": "a", "mtu": 200, "retries": 1}]),
        json!(["x", "y"]),
    );
    let mut ours = before.clone();
    assert_eq!(
        faults(ours.merge(&theirs, Conflict::Fail)),
        ["mtu", "retries"]
            .map(|leaf| format!("data-exists /router:interfaces/interface[name='a']/{leaf}"))
    );
    assert_eq!(ours, before);
    ours.merge(&theirs, Conflict::Overwrite).unwrap();
    assert_eq!(ours, theirs);
}

#[test]
fn an_empty_container_displaces_no_case() {
    let before = with(json!([{"name": "a", "retries": 1}]), json!([]));
    let mut ours = before.clone();
    ours.merge(
        &with(json!([{"name": "a", "tunnel": {}}]), json!([])),
        Conflict::Fail,
    )
    .unwrap();
    assert_eq!(ours, before);
}

#[test]
fn a_list_without_keys_is_one_value() {
    let log = |line| router(json!({"router:system": {"log": [{"line": line}]}}));
    let mut ours = log("a");
    assert_eq!(
        faults(ours.merge(&log("b"), Conflict::Fail)),
        ["data-exists /router:system/log"]
    );
    ours.merge(&log("b"), Conflict::Overwrite).unwrap();
    assert_eq!(ours, log("b"));
}

#[test]
fn trees_of_two_schemas_do_not_mix() {
    let mut ours = Data::default().to_tree();
    let theirs = DataTree::new(router_schema());
    assert_fails(ours.diff(&theirs), &["do not share one schema"]);
    assert_fails(
        ours.apply(&theirs.diff(&theirs).unwrap()),
        &["do not share one schema"],
    );
    assert_fails(
        ours.merge(&theirs, Conflict::Overwrite),
        &["do not share one schema"],
    );
}
