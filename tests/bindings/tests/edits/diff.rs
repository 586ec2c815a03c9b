//! The edit between two trees.

use serde_json::json;
use yang_runtime::ChangeKind::{Create, Delete, Move, Replace};
use yang_runtime::{ChangeKind, Edit, Format, Tree};
use yang_test_bindings::{awkward, lab, router::Data};
use yang_test_support::assert_fails;
use yang_test_support::properties::edits_lead_from_old_to_new;

use crate::router;

/// Two trees that differ in every way that an edit can tell.
pub fn old_and_new() -> (Data, Data) {
    let old = router(json!({
        "router:interfaces": {"interface": [{"name": "a", "mtu": 100, "vlan": 5, "retries": 1}, {"name": "b"}]},
        "router:filter": {"order": ["x", "y"], "rule": [{"name": "p"}, {"name": "q"}, {"name": "r"}]},
    }));
    let new = router(json!({
        "router:interfaces": {"interface": [{"name": "a", "mtu": 200, "metric": 2}]},
        "router:filter": {"order": ["x", "n", "y"], "rule": [{"name": "q"}, {"name": "r"}, {"name": "p"}, {"name": "s/t", "port": [80]}]},
    }));
    (old, new)
}

#[test]
fn an_edit_reads_as_text() {
    let (old, new) = old_and_new();
    let expected = r#"delete  /router:interfaces/interface[name='b']
delete  /router:interfaces/interface[name='a']/retries (was "1")
replace /router:interfaces/interface[name='a']/mtu: "100" -> "200"
delete  /router:interfaces/interface[name='a']/vlan (was "5")
create  /router:interfaces/interface[name='a']/metric = "2"
create  /router:filter/order[.='n'] after /router:filter/order[.='x']
move    /router:filter/rule[name='p'] after /router:filter/rule[name='r']
create  /router:filter/rule[name='s/t']
          name = "s/t"
          port = "80"
"#;
    assert_eq!(old.diff(&new).unwrap().to_string(), expected);
}

#[test]
fn text_shows_no_secret() {
    let secrets = |name, pin| {
        router(
            json!({"router:system": {"password": format!("$0${name}"), "secrets": {"community": [{"name": name, "pin": pin}]}}}),
        )
    };
    let text = secrets("hush", 1234)
        .diff(&secrets("quiet", 4321))
        .unwrap()
        .to_string();
    assert!(
        text.contains("password") && text.contains("community"),
        "{text}"
    );
    assert!(
        ["hush", "quiet", "1234", "4321"]
            .iter()
            .all(|secret| !text.contains(secret)),
        "{text}"
    );
}

#[test]
fn only_the_users_order_counts_and_few_entries_move() {
    let data = |order: &str| {
        let names: Vec<_> = order.chars().collect();
        let entries: Vec<_> = names.iter().map(|name| json!({"name": name})).collect();
        router(
            json!({"router:interfaces": {"interface": entries}, "router:filter": {"order": names}}),
        )
    };
    for (order, moves) in [
        ("abcde", 0),
        ("bcdea", 1),
        ("eabcd", 1),
        ("badce", 2),
        ("edcba", 4),
    ] {
        let edit = data("abcde").diff(&data(order)).unwrap();
        let kinds: Vec<_> = edit.changes().iter().map(|change| change.kind()).collect();
        assert_eq!(kinds, vec![Move; moves], "{order}");
    }
}

#[test]
fn a_leaf_set_to_its_default_differs_from_an_unset_one() {
    let with = |entry| router(json!({"router:interfaces": {"interface": [entry]}}));
    let edit = with(json!({"name": "a"}))
        .diff(&with(json!({"name": "a", "mtu": 1500})))
        .unwrap();
    assert_eq!(edit.changes()[0].value().unwrap().text().unwrap(), "1500");
}

#[test]
fn state_and_anydata_are_replaced_whole() {
    let system = |line, saved| {
        router(json!({"router:system": {"log": [{"line": line}], "saved": {"x:y": saved}}}))
    };
    for (old, new) in [
        (system("a", 1), system("b", 1)),
        (system("a", 1), system("a", 2)),
        (system("a", 1), Data::default()),
    ] {
        let edit = old.diff(&new).unwrap();
        let mut applied = old.clone();
        applied.apply(&edit).unwrap();
        assert_eq!(applied, new);
        let patch = edit.to_yang_patch(Format::Json, "p").unwrap();
        let mut patched = old.clone();
        patched
            .apply(&Edit::from_yang_patch(&old, &Default::default(), patch.as_bytes()).unwrap())
            .unwrap();
        assert_eq!(patched, new);
    }
}

#[test]
fn an_inner_struct_needs_one_place_in_the_tree() {
    let (mut old, new) = old_and_new();
    let edit = old.filter.diff(&new.filter).unwrap();
    old.apply(&edit).unwrap();
    assert_eq!(old.filter, new.filter);
    let timers = &new.interfaces.interface.get("a").unwrap().timers;
    assert_fails(timers.diff(timers), &["diff the trees that hold them"]);
}

#[track_caller]
fn assert_has(edits: &[Edit], kinds: &[ChangeKind]) {
    for &kind in kinds {
        assert!(
            edits
                .iter()
                .flat_map(Edit::changes)
                .any(|change| change.kind() == kind),
            "no {kind:?}"
        );
    }
}

#[test]
fn arbitrary_edits_of_lab() {
    assert_has(
        &edits_lead_from_old_to_new::<lab::Data>(0..150),
        &[Create, Delete, Replace],
    );
}

#[test]
fn arbitrary_edits_of_router() {
    assert_has(
        &edits_lead_from_old_to_new::<Data>(0..200),
        &[Create, Delete, Replace, Move],
    );
}

#[test]
fn arbitrary_edits_of_awkward() {
    assert_has(
        &edits_lead_from_old_to_new::<awkward::Data>(0..60),
        &[Create, Delete, Replace],
    );
}
