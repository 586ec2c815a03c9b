//! `tree!` with options and iterators, and `try_tree!`.

use serde_json::json;
use yang_derive::{tree, try_tree};
use yang_runtime::ValueError;
use yang_test_bindings::router::Data;
use yang_test_bindings::router::router::interfaces::{Interface, interface::Timers};
use yang_test_bindings::router::router::{Filter, filter::Rule};
use yang_test_bindings::router::router_types::Gigabit;
use yang_test_support::assert_fails;

#[test]
fn an_optional_field_takes_an_option() -> Result<(), ValueError> {
    let build = |enabled: Option<bool>, hello: Option<u8>| -> Result<_, ValueError> {
        Ok(tree!(Interface {
            name: format!("eth{}", 0).as_str(), type: Some(Gigabit), enabled, kind: None,
            mtu: "1400".parse()?,
            vlan: hello.map(|hello| hello.to_string().parse()).transpose()?,
            timers: hello.map(|hello| Timers { hello: Some(hello), ..Default::default() }),
        }))
    };
    let mut expected = json!({"name": "eth0", "type": "router-types:gigabit", "mtu": 1400});
    assert_eq!(serde_json::to_value(build(None, None)?).unwrap(), expected);
    expected["enabled"] = json!(false);
    expected["vlan"] = json!(5);
    expected["timers"] = json!({"hello": 5});
    assert_eq!(
        serde_json::to_value(build(Some(false), Some(5))?).unwrap(),
        expected
    );
    Ok(())
}

#[test]
fn a_list_takes_any_iterator() {
    let names = ["a", "b"];
    let on = Some("eth0");
    let filter = tree!(Filter {
        order: names,
        rule: names.iter().map(|&name| tree!(Rule {
            name,
            on,
            port: 80..82
        })),
    });
    let rule = |name| json!({"name": name, "port": [80, 81], "on": "eth0"});
    assert_eq!(
        serde_json::to_value(&filter).unwrap(),
        json!({"order": names, "rule": names.map(rule)})
    );
    assert_eq!(
        tree!(Filter {
            order: vec!["a", "b"],
            rule: filter.rule.iter().cloned().collect()
        }),
        filter
    );
}

#[test]
fn try_tree_checks_numbers_and_text() {
    let build = |mtu: usize, vlan: Option<u16>, kind: &str, addresses: &[&str], gateway: String| {
        try_tree!(Data { interfaces: { interface: [{
            name: "a", type: kind, mtu, vlan, address: addresses, addressing.manual: { gateway },
        }] } })
    };
    let gateway = || "192.0.2.1".to_owned();
    assert_eq!(
        build(1400, Some(7), "gigabit", &["::1"], gateway()).unwrap(),
        tree!(Data { interfaces: { interface: [{
            name: "a", type: Gigabit, mtu: 1400, vlan: 7, address: ["::1"], addressing.manual: { gateway: "192.0.2.1" },
        }] } })
    );
    assert_fails(
        build(70000, None, "gigabit", &[], gateway()),
        &["\"70000\"", "`interfaces.interface.mtu`", "68..9216"],
    );
    assert_fails(
        build(100, Some(0), "gigabit", &[], gateway()),
        &[".vlan`", "1..4094"],
    );
    assert_fails(
        build(100, None, "kind", &[], gateway()),
        &[".type_`", "derived from"],
    );
    assert_fails(
        build(100, None, "gigabit", &["x"], gateway()),
        &[".address`"],
    );
    assert_fails(
        build(100, None, "gigabit", &[], "x".into()),
        &[".addressing.manual.gateway`"],
    );

    let port: u32 = 70000;
    assert_fails(
        try_tree!(Rule {
            name: "a",
            port: [80, port]
        }),
        &["`port`"],
    );
    assert_eq!(try_tree!(Rule { name: "a" }).unwrap(), Rule::new("a"));
}
