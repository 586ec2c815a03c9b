//! XPath queries, paths with wildcards, and walking a tree.

use serde_json::json;
use yang_runtime::{DataTree, Generated, Limits, NodeRef, Query, Selection, Tree};
use yang_test_bindings::{lab, router::Data};
use yang_test_support::assert_fails;

use crate::{path, router, router_schema, to_value};

fn data() -> Data {
    router(json!({
        "router:interfaces": {"interface": [
            {"name": "a", "type": "router-types:gigabit", "mtu": 1400, "counters": {"octets": "7"}},
            {"name": "b", "type": "router-types:loopback", "enabled": false, "address": ["::1", "::2"],
             "counters": {"octets": "5"}, "router-qos:qos": {"weight": 3}},
        ]},
        "router:system": {"log": [{"line": "x"}, {"line": "y"}]},
    }))
}

/// Each path without its first two names.
fn paths<'a>(nodes: impl IntoIterator<Item = NodeRef<'a>>) -> Vec<String> {
    let path = |node: NodeRef<'_>| {
        node.path()
            .to_string()
            .replace("/router:interfaces/interface", "")
    };
    nodes.into_iter().map(path).collect()
}

fn selects(data: &impl Tree) {
    for (xpath, expected) in [
        (
            "/router:interfaces/interface[counters/octets > 6]",
            &["[name='a']"][..],
        ),
        (
            "/interfaces/interface[type = 'loopback']/address[2]",
            &["[name='b']/address[.='::2']"],
        ),
        (
            "//interface[derived-from(type, 'router-types:ethernet')]/name/text()",
            &["[name='a']/name"],
        ),
        (
            "//weight | //router:octets[. = 7]",
            &[
                "[name='a']/counters/octets",
                "[name='b']/router-qos:qos/weight",
            ],
        ),
        (
            "//interface[enabled = 'true']/timers/hello",
            &["[name='a']/timers/hello"],
        ),
        ("system/log[last()]", &["/router:system/log[2]"]),
        ("//router-qos:name", &[]),
    ] {
        assert_eq!(paths(data.select(xpath).unwrap()), expected, "{xpath}");
    }
    assert_eq!(
        data.select("sum(//octets) div count(//interface)")
            .unwrap()
            .number(),
        6.0
    );
    assert_eq!(
        data.select("//interface[2]/type").unwrap().text(),
        "router-types:loopback"
    );
    assert_eq!(
        data.select("name(//weight)").unwrap().text(),
        "router-qos:weight"
    );
    assert!(matches!(
        data.select("//mtu > 9000").unwrap(),
        Selection::Boolean(false)
    ));
}

#[test]
fn a_generated_tree_and_a_dynamic_one_select_alike() {
    selects(&data());
    let text = to_value(&data()).to_string();
    let decoder = yang_runtime::Decoder::new(yang_runtime::Format::Json);
    selects(
        &decoder
            .decode_tree(&router_schema(), text.as_bytes())
            .unwrap()
            .value,
    );
}

#[test]
fn a_query_is_compiled_once_and_may_leave_defaults_out() {
    let query = Query::new(Data::schema(), "count(/router:interfaces/interface/mtu)").unwrap();
    assert_eq!(query.select(&data()).unwrap().number(), 2.0);
    assert_eq!(query.select(&Data::default()).unwrap().number(), 0.0);
    assert_fails(query.select(&lab::Data::default()), &["another schema"]);
    assert_eq!(query.explicit(true).select(&data()).unwrap().number(), 1.0);
}

#[test]
fn a_query_starts_from_any_node() {
    let data = data();
    let octets = data.select("//octets[. = 5]").unwrap().nodes()[0].clone();
    assert_eq!(octets.select("../../name").unwrap().text(), "b");
    let entry = &data.interfaces.interface["b"];
    assert_eq!(
        paths(entry.select("qos/weight").unwrap()),
        ["[name='b']/router-qos:qos/weight"]
    );
    assert_fails(entry.select("/router:system"), &["outside this subtree"]);
}

#[test]
fn a_query_that_cannot_be_right_is_refused() {
    let data = data();
    for (xpath, words) in [
        (
            "/r:interfaces",
            "there is no module \"r\"; did you mean \"router\"?",
        ),
        ("//interface[", "expected a node name"),
        ("count('a')", "where nodes are needed"),
        (
            "//interface[derived-from(type, 'ethernt')]",
            "names no identity",
        ),
        ("//name[re-match(., '(')]", "pattern is invalid"),
    ] {
        assert_fails(data.select(xpath), &[words]);
    }
    let mut limits = Limits::default();
    limits.xpath_work = 0;
    let slow = Query::new(Data::schema(), "//*[count(//*[count(//*) > 0]) > 0]").unwrap();
    assert_fails(slow.limits(limits).select(&data), &["past the limit"]);
}

#[test]
fn a_path_may_have_wildcards() {
    let data = data();
    let both = ["[name='a']/counters/octets", "[name='b']/counters/octets"];
    for (pattern, expected) in [
        ("/interfaces/interface[name=*]/counters/octets", &both[..]),
        ("/router:interfaces/interface/*/octets", &both),
        ("/.../octets", &both),
        ("/.../interface/.../.../octets", &both),
        ("/interfaces/interface", &["[name='a']", "[name='b']"]),
        (
            "/*/*[name=b]/address",
            &["[name='b']/address[.='::1']", "[name='b']/address[.='::2']"],
        ),
        (
            "/interfaces/interface[name=a]/counters/...",
            &["[name='a']/counters", both[0]],
        ),
        ("/interfaces/interface[name=c]", &[]),
        ("/", &["/"]),
    ] {
        assert_eq!(
            paths(data.find_all(pattern).unwrap()),
            expected,
            "{pattern}"
        );
    }
    let entry = &data.interfaces.interface["a"];
    assert_eq!(
        paths(
            entry
                .find_all("/interfaces/interface[name=a]/*/octets")
                .unwrap()
        ),
        both[..1]
    );
    assert!(
        entry
            .find_all("/interfaces/interface[name=b]/mtu")
            .unwrap()
            .is_empty()
    );

    assert_fails(data.find_all("/interfaces/*/mut"), &["no node \"mut\""]);
    assert_fails(
        data.find_all("/interfaces/interface[id=*]"),
        &["no key \"id\""],
    );
    assert_fails(data.find_all("/neighbor[address=x]"), &["bad value"]);
}

#[test]
fn a_walk_gives_each_node_with_the_path_that_finds_it() {
    let data = data();
    let walk = data.walk();
    let nodes: Vec<_> = std::thread::scope(|scope| scope.spawn(|| walk.collect()).join().unwrap());
    assert_eq!(nodes.len(), 22);
    assert_eq!(
        nodes[2].0,
        path("/router:interfaces/interface[name='a']/name")
    );
    for (path, node) in nodes {
        assert_eq!(node.path(), path);
        assert_eq!(node.parent().unwrap().path(), path.parent().unwrap());
        assert_eq!(
            format!("{:?}", data.get(&path).unwrap().unwrap()),
            format!("{node:?}")
        );
    }
}

#[test]
fn a_node_leads_to_its_children_by_name() {
    let data = data();
    let entry = data
        .get(&path("/router:interfaces/interface[name='b']"))
        .unwrap()
        .unwrap();
    for name in ["qos", "router-qos:qos"] {
        assert_eq!(
            entry
                .child(name)
                .unwrap()
                .child("weight")
                .unwrap()
                .text()
                .unwrap(),
            "3"
        );
    }
    assert!(entry.child("mtu").is_none() && entry.child("nothing").is_none());
    assert!(DataTree::new(router_schema()).as_node().parent().is_none());
}

#[test]
fn selected_nodes_become_a_document() {
    let data = data();
    let selection = data
        .select("//interface[name = 'b'] | //mtu | //log[2]")
        .unwrap();
    let mut b = to_value(&data.interfaces.interface["b"]);
    b["mtu"] = json!(1500);
    assert_eq!(
        to_value(&data.extract(selection.nodes()).unwrap()),
        json!({"router:interfaces": {"interface": [{"name": "a", "mtu": 1400}, b]}, "router:system": {"log": [{"line": "y"}]}})
    );
    assert_fails(
        Data::default().extract(selection.nodes()),
        &["another tree"],
    );
}
