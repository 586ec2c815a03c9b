//! Building, filtering, inverting and comparing edits, and applying them all or not at all.

use serde_json::json;
use yang_runtime::ChangeKind::{Create, Delete, Merge, Remove};
use yang_runtime::{
    Change, ChangeKind, DataTree, Decoder, Edit, Format, Insert, InstanceIdentifier, Tree, json,
};
use yang_test_bindings::plain;
use yang_test_bindings::router::{self as model, Data, router::filter::Rule};
use yang_test_support::arbitrary::Arbitrary;
use yang_test_support::properties::edit_leads_to;
use yang_test_support::{assert_fails, schema_of};

use crate::diff::old_and_new;
use crate::{faults, path, router, to_value, tree_in_c};

#[test]
fn an_edit_is_built_change_by_change() {
    let mut data =
        router(json!({"router:filter": {"rule": [{"name": "p", "on": "a"}, {"name": "q"}]}}));
    let rule = |name: &str| path(&format!("/router:filter/rule[name='{name}']"));
    let mut edit = Edit::new(&data);
    edit.create(&rule("n"), &Rule::new("n"))
        .unwrap()
        .move_to(&rule("n"), Insert::Before(rule("q")))
        .unwrap()
        .replace(&rule("p"), &Rule::new("p"))
        .unwrap()
        .delete(&rule("q"))
        .unwrap()
        .remove(&rule("none"))
        .unwrap()
        .set(&path("/router:filter/order"), "x")
        .unwrap()
        .put(&model::path().filter().rule("n").port(), vec![80, 443])
        .unwrap();
    assert_eq!(edit.len(), 7);

    let sent = Edit::from_yang_patch(
        &data,
        &InstanceIdentifier::root(),
        edit.to_yang_patch(Format::Json, "p").unwrap().as_bytes(),
    )
    .unwrap();
    assert_eq!(sent, edit);
    data.apply(&edit).unwrap();
    assert_eq!(
        to_value(&data.filter),
        json!({"order": ["x"], "rule": [{"name": "p"}, {"name": "n", "port": [80, 443]}]})
    );

    assert_fails(
        edit.create(&rule("a"), &Rule::new("b")),
        &["the keys that the path has"],
    );
    assert_fails(
        edit.set(&path("/router:system/load"), "high"),
        &["\"high\""],
    );
    assert_fails(
        edit.move_to(
            &path("/router:interfaces/interface[name='a']"),
            Insert::First,
        ),
        &["ordered by the user"],
    );
    assert_eq!(edit.len(), 7);
}

#[test]
fn a_change_of_a_diff_has_its_old_value() {
    let (old, new) = old_and_new();
    let edit = old.diff(&new).unwrap();
    let mtu = edit
        .iter()
        .find(|change| change.target().to_string().ends_with("/mtu"))
        .unwrap();
    assert_eq!(mtu.old_value().unwrap().text().unwrap(), "100");
    assert_eq!(mtu.value().unwrap().path(), *mtu.target());
    assert_eq!(
        to_value(&edit.changes()[0].old_value().unwrap()),
        json!({"name": "b"})
    );
}

#[test]
fn an_edit_without_its_deletes_only_adds() {
    let (mut data, new) = old_and_new();
    let edit = data
        .diff(&new)
        .unwrap()
        .filter(|change| change.kind() != Delete);
    assert_fails(edit.inverse(), &["does not know", "`against`"]);
    let undo = edit.against(&data).unwrap().inverse().unwrap();
    data.apply(&edit).unwrap();
    assert_eq!(
        to_value(&data.interfaces)["interface"],
        json!([{"name": "a", "mtu": 200, "vlan": 5, "metric": 2}, {"name": "b"}])
    );
    data.apply(&undo).unwrap();
    assert_eq!(to_value(&data), to_value(&old_and_new().0));
}

#[test]
fn a_case_is_deleted_outright_once_nothing_displaces_it() {
    let (old, new) = old_and_new();
    let edit = old.diff(&new).unwrap();
    assert!(!edit.to_edit_config().unwrap().contains("retries"));
    let deletes = edit.filter(|change| change.kind() == Delete);
    assert!(
        deletes
            .to_edit_config()
            .unwrap()
            .contains("<retries nc:operation=\"delete\"")
    );
}

#[test]
fn with_merge_and_remove_an_edit_can_be_applied_twice() {
    let (mut data, new) = old_and_new();
    let strict = data.diff(&new).unwrap();
    let forgiving = strict.clone().with_merge_and_remove();
    let has = |kind: ChangeKind| {
        forgiving
            .iter()
            .map(Change::kind)
            .any(|other| other == kind)
    };
    assert!(has(Merge) && has(Remove) && !has(Create) && !has(Delete));
    assert_ne!(forgiving, strict);
    for _ in 0..2 {
        data.apply(&forgiving).unwrap();
        assert_eq!(data, new);
    }
    assert_fails(data.apply(&strict), &["data-missing"]);
}

#[test]
fn apply_leaves_what_it_does_not_change_where_it_is() {
    let mut data = router(json!({"router:filter": {"rule": [{"name": "p"}, {"name": "q"}]}}));
    let address = |data: &Data| std::ptr::from_ref(&data.filter.rule["q"]);
    let before = address(&data);
    let mut edit = Edit::new(&data);
    edit.delete(&path("/router:filter/rule[name='p']")).unwrap();
    data.apply(&edit).unwrap();
    assert_eq!(address(&data), before);
}

/// An edit between two other trees mostly fails, at any of its changes.
#[test]
fn an_edit_does_to_a_tree_what_its_changes_do_one_by_one_or_nothing() {
    let mut outcomes = [0, 0];
    for seed in 0..300 {
        let mut source = Arbitrary::new(seed);
        source.size = 25;
        let mut trees = [Data::default(), Data::default(), Data::default()];
        for index in 0..3 {
            trees[index] = trees[0].clone();
            source.fill(&mut trees[index]);
        }
        let [mut data, old, new] = trees;
        let edit = old.diff(&new).unwrap().filter(|_| source.rng.u8(..3) == 0);
        let mut stepwise = data.to_tree();
        let expected = (0..edit.len()).try_for_each(|index| {
            let mut positions = 0..;
            stepwise.apply(&edit.filter(|_| positions.next() == Some(index)))
        });
        let before = to_value(&data);
        let result = data.apply(&edit);
        outcomes[usize::from(result.is_ok())] += 1;
        assert_eq!(
            to_value(&data),
            if result.is_ok() {
                to_value(&stepwise)
            } else {
                before
            },
            "seed {seed}"
        );
        assert_eq!(faults(result), faults(expected), "seed {seed}");
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}

#[test]
fn a_plain_field_is_never_left_without_its_value() {
    let document = r#"{"router:interfaces": {"interface": [{"name": "a", "type": "router-types:loopback", "gateway": "192.0.2.1", "metric": 2}]}}"#;
    let mut data: plain::Data = json::from_str(document).unwrap();
    let before = data.clone();
    let at = |below: &str| {
        format!("/router:interfaces/interface{below}")
            .parse::<InstanceIdentifier>()
            .unwrap()
    };
    let empty = Edit::new(&data);
    for (below, text) in [
        ("[name='a']/type", None),
        ("[name='a']/gateway", None),
        ("[name='b']/mtu", Some("100")),
    ] {
        let mut edit = empty.clone();
        match text {
            Some(text) => edit.set(&at(below), text).unwrap(),
            None => edit.delete(&at(below)).unwrap(),
        };
        assert_fails(data.apply(&edit), &["cannot leave this out"]);
        assert_eq!(data, before);
    }
    let address = |data: &plain::Data| std::ptr::from_ref(&data.interfaces.interface["a"]);
    let held = address(&data);
    data.apply(empty.clone().set(&at("[name='a']/mtu"), "100").unwrap())
        .unwrap();
    assert_eq!(
        (address(&data), data.interfaces.interface["a"].mtu()),
        (held, 100.try_into().unwrap())
    );
}

#[test]
fn edits_of_long_lists_and_leaf_lists_lead_there_and_back() {
    let schema = schema_of(
        "container c { choice pick { leaf-list chosen { type uint8; ordered-by user; } leaf other { type uint8; } }
           leaf-list any { type uint8; }
           list l { key k; ordered-by user; leaf k { type uint8; } } }",
    );
    for seed in 0..30 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut tree = || {
            let mut values: Vec<_> = (0..90).collect();
            rng.shuffle(&mut values);
            values.truncate([0, 1, 40, 80, 80][rng.usize(..5)]);
            let entries = Vec::from_iter(values.iter().map(|k| json!({"k": k})));
            tree_in_c(
                &schema,
                &match values.len() {
                    0 => json!({"other": 1}),
                    _ => json!({"chosen": values, "any": values, "l": entries}),
                },
            )
        };
        edit_leads_to(&tree(), &tree(), &format!("seed {seed}"));
    }
}

#[test]
fn an_entry_of_a_long_leaf_list_takes_its_annotation_along() {
    let schema = schema_of(
        "import ietf-yang-metadata { prefix md; } md:annotation o { type string; } leaf-list l { type uint8; }",
    );
    let tree = |values: std::ops::Range<u8>| -> DataTree {
        let notes = Vec::from_iter(
            values
                .clone()
                .map(|value| json!({"m:o": value.to_string()})),
        );
        let text = json!({"m:l": Vec::from_iter(values), "@m:l": notes}).to_string();
        Decoder::new(Format::Json)
            .decode_tree(&schema, text.as_bytes())
            .unwrap()
            .value
    };
    let mut data = tree(0..60);
    data.apply(&data.diff(&tree(10..80)).unwrap()).unwrap();
    assert_eq!(data, tree(10..80));
}

#[test]
fn a_diff_tells_apart_two_keys_with_one_text() {
    let schema = schema_of(
        "container c { list l { key k; leaf k { type union { type int8; type string; } } } }",
    );
    let one = tree_in_c(&schema, &json!({"l": [{"k": "1"}]}));
    let both = tree_in_c(&schema, &json!({"l": [{"k": "1"}, {"k": 1}, {"k": "01"}]}));
    let edit = one.diff(&both).unwrap();
    let mut data = one.clone();
    data.apply(&edit).unwrap();
    assert_eq!(data, both);
    data.apply(&edit.inverse().unwrap()).unwrap();
    assert_eq!(data, one);
    assert_fails(data.apply(&edit.inverse().unwrap()), &["data-missing"]);
}

#[test]
fn a_request_that_changes_nothing_adds_no_container() {
    let mut data =
        router(json!({"router:interfaces": {"interface": [{"name": "a", "retries": 1}]}}));
    let before = to_value(&data);
    let request = "<config xmlns:n='urn:ietf:params:xml:ns:netconf:base:1.0'>
        <system xmlns='urn:example:router'><load n:operation='remove'/></system>
        <interfaces xmlns='urn:example:router'><interface><name>a</name>
          <timers><hello n:operation='remove'/></timers><tunnel><ttl n:operation='remove'/></tunnel>
        </interface></interfaces></config>";
    data.apply(&Edit::from_edit_config(&data, request.as_bytes()).unwrap())
        .unwrap();
    assert_eq!(to_value(&data), before);
}
