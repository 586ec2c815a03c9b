//! Edits as NETCONF writes them.

use serde_json::{Value, json};
use yang_runtime::{Edit, Error, Tree};
use yang_test_bindings::router::Data;
use yang_test_support::assert_fails;

use crate::diff::old_and_new;
use crate::{faults, router, to_value, unindented};

#[test]
fn an_edit_is_written_with_operations_and_places() {
    let (old, new) = old_and_new();
    // The old case is not deleted, as the server does that.
    let expected = r#"<config xmlns="NC" xmlns:nc="NC"><interfaces xmlns="urn:example:router">
        <interface nc:operation="delete"><name>b</name></interface>
        <interface><name>a</name><mtu nc:operation="replace">200</mtu><vlan nc:operation="delete"></vlan>
        <metric nc:operation="create">2</metric></interface></interfaces>
        <filter xmlns="urn:example:router">
        <order nc:operation="create" YANG yang:insert="after" yang:value="x">n</order>
        <rule nc:operation="merge" YANG yang:insert="after" xmlns:r="urn:example:router" yang:key="[r:name='r']">
        <name>p</name></rule>
        <rule nc:operation="create"><name>s/t</name><port>80</port></rule></filter></config>"#
        .replace("NC", "urn:ietf:params:xml:ns:netconf:base:1.0")
        .replace("YANG", r#"xmlns:yang="urn:ietf:params:xml:ns:yang:1""#);
    assert_eq!(
        unindented(&old.diff(&new).unwrap().to_edit_config().unwrap()),
        unindented(&expected)
    );
}

#[test]
fn a_key_with_both_quotes_cannot_be_a_place() {
    let rules = |names: &[&str]| {
        router(
            json!({"router:filter": {"rule": Vec::from_iter(names.iter().map(|name| json!({"name": name})))}}),
        )
    };
    let edit = rules(&["'\"", "z"])
        .diff(&rules(&["'\"", "new", "z"]))
        .unwrap();
    assert_fails(edit.to_edit_config(), &["cannot quote"]);
}

fn before() -> Data {
    router(json!({
        "router:filter": {"order": ["x", "y"], "rule": [{"name": "p", "port": [1], "on": "a"}, {"name": "q"}]},
        "router:system": {"load": "1.5"},
    }))
}

/// Applies a request with this content of `<filter>`. If it fails, nothing may have changed.
#[track_caller]
fn edited(default_operation: &str, filter: &str) -> Result<Value, Error> {
    let request = format!(
        "<rpc message-id='1' xmlns='NC' xmlns:n='NC' xmlns:y='urn:ietf:params:xml:ns:yang:1'><edit-config>
           <target><running/></target><default-operation>{default_operation}</default-operation>
           <config><filter xmlns='urn:example:router' xmlns:r='urn:example:router'>{filter}</filter></config>
         </edit-config></rpc>"
    );
    let request = request.replace("NC", "urn:ietf:params:xml:ns:netconf:base:1.0");
    let mut data = before();
    let edit = Edit::from_edit_config(&data, request.as_bytes())?;
    data.apply(&edit)
        .inspect_err(|_| assert_eq!(data, before()))?;
    Ok(to_value(&data))
}

#[test]
fn each_operation_is_read_and_applied() {
    let p = json!({"name": "p", "port": [1], "on": "a"});
    let q = json!({"name": "q"});
    for (filter, member, expected) in [
        (
            "<order>z</order><order>x</order>",
            "order",
            json!(["x", "y", "z"]),
        ),
        (
            "<order n:operation='delete'>x</order><order n:operation='remove'>z</order>",
            "order",
            json!(["y"]),
        ),
        (
            "<order y:insert='first'>y</order>",
            "order",
            json!(["y", "x"]),
        ),
        (
            "<order y:insert='before' y:value='y'>z</order>",
            "order",
            json!(["x", "z", "y"]),
        ),
        (
            "<rule><port>2</port><name>p</name></rule>",
            "rule",
            json!([{"name": "p", "port": [1, 2], "on": "a"}, q]),
        ),
        (
            "<rule n:operation='replace'><name>p</name><on>b</on></rule>",
            "rule",
            json!([{"name": "p", "on": "b"}, q]),
        ),
        (
            "<rule><name>p</name><port>3</port><on n:operation='delete'/><port>2</port></rule>",
            "rule",
            json!([{"name": "p", "port": [1, 3, 2]}, q]),
        ),
        (
            "<rule n:operation='delete'><name>p</name></rule>",
            "rule",
            json!([q]),
        ),
        (
            "<rule y:insert='last'><name>p</name></rule>",
            "rule",
            json!([q, p]),
        ),
        (
            r#"<rule n:operation='create' y:insert='after' y:key="[r:name='p']"><name>n</name></rule>"#,
            "rule",
            json!([p, {"name": "n"}, q]),
        ),
    ] {
        assert_eq!(
            edited("merge", filter).unwrap()["router:filter"][member],
            expected,
            "{filter}"
        );
    }
}

#[test]
fn the_default_operation_is_minded() {
    assert_eq!(
        edited("replace", "<order>z</order>").unwrap(),
        json!({"router:filter": {"order": ["z"]}})
    );
    let request = "<order>z</order><rule><name>q</name><on n:operation='create'>b</on></rule>";
    let filter = &edited("none", request).unwrap()["router:filter"];
    assert_eq!(
        (&filter["order"], &filter["rule"][1]),
        (&json!(["x", "y"]), &json!({"name": "q", "on": "b"}))
    );
    assert_eq!(
        faults(edited("none", &request.replace(">q<", ">n<"))),
        ["data-missing /router:filter/rule[name='n']/on"]
    );
}

#[test]
fn a_failing_edit_changes_nothing() {
    for (filter, tag, path) in [
        (
            "<order n:operation='create'>x</order>",
            "data-exists",
            "/order[.='x']",
        ),
        (
            "<rule n:operation='delete'><name>n</name></rule>",
            "data-missing",
            "/rule[name='n']",
        ),
        (
            "<rule><name>q</name><on n:operation='delete'/></rule>",
            "data-missing",
            "/rule[name='q']/on",
        ),
        (
            "<order y:insert='after' y:value='n'>x</order>",
            "missing-instance",
            "/order[.='x']",
        ),
        (
            "<order y:insert='after'>x</order>",
            "bad-attribute",
            "/order",
        ),
        (
            "<order n:operation='move'>x</order>",
            "bad-attribute",
            "/order",
        ),
        (
            "<rule><name n:operation='delete'>p</name></rule>",
            "bad-attribute",
            "/rule[name='p']/name",
        ),
        ("<rule><on>a</on></rule>", "missing-element", "/rule"),
        (
            "<rule><name>p</name><port>big</port></rule>",
            "invalid-value",
            "/rule[name='p']/port",
        ),
        ("<rules/>", "unknown-element", ""),
    ] {
        let result = edited("merge", &format!("<order>first</order>{filter}"));
        assert_eq!(
            faults(result),
            [format!("{tag} /router:filter{path}")],
            "{filter}"
        );
    }
}

#[test]
fn a_request_cannot_set_two_cases_or_a_key_twice() {
    let read = |entry: &str| {
        let request = format!(
            "<interfaces xmlns='urn:example:router' xmlns:n='urn:ietf:params:xml:ns:netconf:base:1.0'>
             <interface><name>a</name>{entry}</interface></interfaces>"
        );
        Edit::from_edit_config(&Data::default(), request.as_bytes())
    };
    assert_fails(
        read("<retries>1</retries><metric>1</metric>"),
        &["two cases", "bad-element"],
    );
    assert_fails(
        read("<retries n:operation='create'>1</retries><metric>1</metric>"),
        &["two cases"],
    );
    assert_fails(read("<name>b</name>"), &["twice", "bad-element"]);
    read("<retries n:operation='delete'/><metric>1</metric>").unwrap();
}

fn applied(data: &mut Data, content: &str) -> Result<(), Error> {
    let request = format!(
        "<edit-config xmlns='NC' xmlns:n='NC' xmlns:wd='urn:ietf:params:xml:ns:netconf:default:1.0'>{content}</edit-config>"
    );
    let request = request.replace("NC", "urn:ietf:params:xml:ns:netconf:base:1.0");
    data.apply(&Edit::from_edit_config(data, request.as_bytes())?)
}

#[test]
fn the_default_operation_may_follow_the_config() {
    let mut data = before();
    let content = "<config><filter xmlns='urn:example:router'><order>z</order></filter></config>
                   <default-operation>replace</default-operation>";
    applied(&mut data, content).unwrap();
    assert_eq!(to_value(&data), json!({"router:filter": {"order": ["z"]}}));
}

#[test]
fn with_the_default_operation_none_each_entry_must_exist() {
    assert_eq!(
        edited("none", "<rule><name>p</name><on>b</on></rule>").unwrap(),
        to_value(&before())
    );
    for (inside, below) in [
        ("", ""),
        ("<on n:operation='merge'>b</on>", "/on"),
        ("<on n:operation='remove'/>", "/on"),
    ] {
        assert_eq!(
            faults(edited(
                "none",
                &format!("<rule><name>z</name>{inside}</rule>")
            )),
            [format!("data-missing /router:filter/rule[name='z']{below}")]
        );
    }
}

#[test]
fn a_leaf_that_is_tagged_as_default_is_reset() {
    let mtu_after = |leaf: &str| {
        let mut data =
            router(json!({"router:interfaces": {"interface": [{"name": "a", "mtu": 200}]}}));
        let content = format!(
            "<config><interfaces xmlns='urn:example:router'><interface><name>a</name>{leaf}</interface></interfaces></config>"
        );
        applied(&mut data, &content)
            .map(|()| to_value(&data)["router:interfaces"]["interface"][0].clone())
    };
    for tag in ["true", "1"] {
        assert_eq!(
            mtu_after(&format!("<mtu wd:default='{tag}'>1500</mtu>")).unwrap(),
            json!({"name": "a"})
        );
    }
    assert_eq!(
        mtu_after("<mtu wd:default='false'>1500</mtu>").unwrap(),
        json!({"name": "a", "mtu": 1500})
    );
    for (leaf, tag) in [
        ("<mtu wd:default='true'>1400</mtu>", "invalid-value"),
        ("<kind wd:default='true'>k</kind>", "invalid-value"),
        (
            "<mtu wd:default='true' n:operation='delete'>1500</mtu>",
            "invalid-value",
        ),
        (
            "<mtu wd:default='true' n:operation='create'>1500</mtu>",
            "data-exists",
        ),
        ("<mtu wd:default='yes'>1500</mtu>", "bad-attribute"),
    ] {
        assert_eq!(
            mtu_after(leaf).unwrap_err().diagnostics()[0].tag(),
            tag,
            "{leaf}"
        );
    }
}
