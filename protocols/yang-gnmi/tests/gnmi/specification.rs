//! The examples of the specification and of the path conventions, by section.

use crate::edits::after;
use crate::*;

/// The nodes that the examples of one section use.
fn model(body: &str) -> Model {
    let text = format!(r#"module m {{ yang-version 1.1; namespace "urn:m"; prefix m; {body} }}"#);
    Model::from_texts(&[&text]).unwrap()
}

fn leaves(names: &str) -> String {
    names
        .split(' ')
        .map(|name| format!("leaf {name} {{ type string; }}"))
        .collect()
}

#[test]
fn atomic_notifications_2_1_1() {
    let groups = [("c", "d e"), ("f", "g"), ("x", "y z"), ("v", "w")];
    let groups = groups.map(|(name, inside)| format!("container {name} {{ {} }}", leaves(inside)));
    let model = model(&format!(
        "container a {{ {} container b {{ {} {} }} }}",
        leaves("other"),
        leaves("some_counter"),
        groups.concat()
    ));
    let mut data = model.empty_tree();
    let mut leaves_after = |prefix, paths: &str, atomic| {
        let values: Vec<_> = paths.split(' ').map(|at| (at, text("1"))).collect();
        let mut sent = notification(prefix, &values);
        sent.atomic = atomic;
        apply(&mut data, &sent);
        let leaves = data.walk().filter(|(_, node)| node.text().is_some());
        Vec::from_iter(leaves.map(|(_, leaf)| leaf.name().to_owned())).join(" ")
    };
    assert_eq!(leaves_after("/a", "/other", false), "other");
    assert_eq!(leaves_after("/a/b", "/c/d /c/e", true), "other d e");
    assert_eq!(leaves_after("/a/b", "/c/e", true), "other e");
    assert_eq!(leaves_after("/a/b", "/x/y /x/z /v/w", true), "other y z w");
    assert_eq!(
        leaves_after("/a/b", "/some_counter", false),
        "other some_counter y z w"
    );
    assert_eq!(leaves_after("/a/b", "/c/d /c/e /f/g", true), "other d e g");
    assert_eq!(leaves_after("/a", "/b/c/d /b/c/e /b/f/g", true), "d e g");
    assert_eq!(leaves_after("/a/b", "/c/d", true), "d");
}

#[test]
fn paths_2_2_2() {
    let parsed = path("/a/e[key=k1]/f/g");
    let names: Vec<_> = parsed.elem.iter().map(|elem| &*elem.name).collect();
    assert_eq!(names, ["a", "e", "f", "g"]);
    assert_eq!(parsed.elem[1].key, [("key".into(), "k1".into())].into());
    assert_eq!(path("/"), Path::default());
    for text in [
        "/",
        "/a/e[key=k1]/f/g",
        "/p[identifier=ISIS][name=65497]",
        r"/i[name=Ethernet1/2/3\]\\]",
    ] {
        assert_eq!(path(text).to_string(), text);
    }
}

#[test]
fn json_values_2_3_1_and_prefixes_2_4_1() {
    let model = model(
        "container a { list b { key name; leaf name { type string; }
           container c { leaf d { type string; } leaf e { type uint32; } } } }",
    );
    let b = r#"{ "b": [{ "name": "b1", "c": { "d": "AStringValue", "e": 10042 } }] }"#;
    let d = json(r#""AStringValue""#);
    for sent in [
        notification(
            "/",
            &[
                ("/a/b[name=b1]/c/d", d.clone()),
                ("/a/b[name=b1]/c/e", json("10042")),
            ],
        ),
        notification(
            "/",
            &[(
                "/a/b[name=b1]/c",
                json(r#"{ "d": "AStringValue", "e": 10042 }"#),
            )],
        ),
        notification("/", &[("/a", ietf(b))]),
        notification("/a/b[name=b1]/c", &[("/d", d), ("/e", json("10042"))]),
    ] {
        let mut data = model.empty_tree();
        apply(&mut data, &sent);
        assert_eq!(data, tree_of(&model, &format!(r#"{{"m:a": {b}}}"#)));
    }
}

#[test]
fn the_order_of_a_set_3_4() {
    let request = set(
        &["/net"],
        &[
            ("/net/name", text("1")),
            ("/net/gateway", text("1")),
            ("/net/gateway", text("2")),
        ],
        &[("/net/name", text("2")), ("/net/name", text("3"))],
    );
    assert_eq!(
        after(&net(r#""hops": 1"#), &request).unwrap(),
        net(r#""name": "3", "gateway": "2""#)
    );
    assert_eq!(
        after(&tree(EVERYTHING), &SetRequest::default()).unwrap(),
        tree(EVERYTHING)
    );
}

#[test]
fn replace_3_4_4() {
    let model = model(&format!(
        "container a {{ leaf b {{ type boolean; default true; }} leaf c {{ type boolean; }} }}
         container d {{ {} }}",
        leaves("e f")
    ));
    let old = tree_of(&model, r#"{"m:a": {"b": false, "c": false}}"#);
    let new = after(
        &old,
        &set(&[], &[("/", json(r#"{"d": {"e": "1", "f": "2"}}"#))], &[]),
    )
    .unwrap();
    assert_eq!(new, tree_of(&model, r#"{"m:d": {"e": "1", "f": "2"}}"#));
    assert!(after(&old, &set(&[], &[("/a/b", json("null"))], &[])).is_err());
}

#[test]
fn lists_3_4_4() {
    let model =
        model("container a { list f { key k; leaf k { type uint8; } leaf v { type string; } } }");
    let entries = |entries: &str| tree_of(&model, &format!(r#"{{"m:a": {{"f": [{entries}]}}}}"#));
    let first = r#"{"k": 10, "v": "hello"}"#;
    let old = entries(&format!(r#"{first}, {{"k": 20, "v": "world"}}"#));
    let sent = r#"{"k": 20, "v": "solar"}, {"k": 30, "v": "system"}"#;

    let update = set(
        &[],
        &[],
        &[("/", json(&format!(r#"{{"a": {{"f": [{sent}]}}}}"#)))],
    );
    assert_eq!(
        after(&old, &update).unwrap(),
        entries(&format!("{first}, {sent}"))
    );
    let replace = set(&[], &[("/a/f", json(&format!("[{sent}]")))], &[]);
    assert_eq!(after(&old, &replace).unwrap(), entries(sent));
    let emptied = set(&[], &[("/a/f[k=10]", json("{ }"))], &[]);
    assert_eq!(after(&old, &emptied).unwrap_err().tag(), "invalid-value");
}

#[test]
fn keys_3_4_5_and_deletes_3_4_6() {
    let model = model(
        r#"container a { list f { key "k1 k2"; leaf k1 { type uint8; } leaf k2 { type uint8; } } }"#,
    );
    let other = r#"{"k1": 11, "k2": 20}"#;
    let entries = |entries: &str| tree_of(&model, &format!(r#"{{"m:a": {{"f": [{entries}]}}}}"#));
    let old = entries(&format!(
        r#"{{"k1": 10, "k2": 20}}, {{"k1": 10, "k2": 21}}, {other}"#
    ));
    for change in [
        ("/a/f[k1=10]", json(r#"{"k2": 20}"#)),
        ("/a/f[k1=10][k2=20]", json(r#"{"k1": 100}"#)),
        ("/a/f[k1=10][k2=20]/k1", Value::UintVal(100)),
    ] {
        let change = [change];
        assert!(after(&old, &set(&[], &change, &[])).is_err(), "{change:?}");
        assert!(after(&old, &set(&[], &[], &change)).is_err(), "{change:?}");
    }
    let deletes = set(&["/a/f[k1=10]", "/a/f[k1=99][k2=99]"], &[], &[]);
    assert_eq!(after(&old, &deletes).unwrap(), entries(other));
}
