//! `tree!`.

use std::net::Ipv4Addr;

use serde_json::json;
use yang_derive::tree;
use yang_runtime::{Content, Empty, List, json, prelude::*};
use yang_test_bindings::plain;
use yang_test_bindings::router::router::interfaces::{Interface, interface::Addressing};
use yang_test_bindings::router::router_types::{Duplex, Gigabit, Loopback};
use yang_test_bindings::router::{Data, router};
use yang_test_support::assert_fails;

use crate::assert_json;
use crate::model::values::values::All;

#[test]
fn it_builds_what_the_document_says() {
    let data = tree!(Data {
        interfaces: {
            interface: [
                {
                    name: "eth0",
                    type: Gigabit,
                    mtu: 1400,
                    limit: "unlimited",
                    address: ["192.0.2.1", "2001:db8::1"],
                    timers: { hello: 5 },
                    addressing.manual: { gateway: "192.0.2.254" },
                    qos: { weight: 3 },
                },
                { name: "lo", type: Loopback, enabled: false, limit: 100 },
            ],
        },
        filter: { rule: [{ name: "a/b", port: [443, 80], on: "eth0" }] },
    });
    assert_eq!(data, json::from_str(include_str!("router.json")).unwrap());
    data.validate(Content::Config).unwrap();
}

#[test]
fn expressions_mix_with_literals() {
    let name = "eth0";
    let object = 2;
    let place = Ipv4Addr::LOCALHOST;
    let timers = Interface::new("other", Gigabit).timers;
    let entry = tree!(Interface {
        name,
        type: Gigabit,
        duplex: Duplex::Half,
        vlan: lit!(7),
        address: [place.into(), "::1"],
        timers,
        addressing: Addressing::Borrowed(format!("eth{object}")),
        qos: { weight: object * 2 },
    });
    let expected = json!({"router:interfaces": {"interface": [{
        "name": "eth0", "type": "router-types:gigabit", "duplex": "half", "vlan": 7,
        "address": ["127.0.0.1", "::1"], "borrowed": "eth2", "router-qos:qos": {"weight": 4},
    }]}});
    assert_json(
        &tree!(Data { interfaces: { interface: [entry.clone()] } }),
        expected.clone(),
    );
    assert_json(
        &tree!(Data { interfaces: { interface: List::from_iter([entry]) } }),
        expected,
    );
}

#[test]
fn an_expression_may_leave_early() {
    fn with_vlan(text: &str) -> Result<Interface, yang_runtime::ValueError> {
        Ok(tree!(Interface { name: "eth0", type: Gigabit, vlan: text.parse()? }))
    }
    assert_eq!(with_vlan("7").unwrap().vlan, Some(lit!(7)));
    assert_fails(with_vlan("0"), &["1..4094"]);
}

#[test]
fn presence_containers_and_cases_of_every_shape() {
    let system = tree!(router::System { login: { banner: { text: "hi" }, method.local: Empty } });
    assert_json(
        &system,
        json!({"login": {"banner": {"text": "hi"}, "local": [null]}}),
    );
    let entry = tree!(Interface { name: "t", type: Loopback, addressing.tunnel: { ttl: 1 } });
    assert!(matches!(entry.addressing, Some(Addressing::Tunnel(tunnel)) if tunnel.ttl == Some(1)));
    assert_json(
        &tree!(All { match: Empty, self: 1, outer.both: { first: 1, inner.many: [2, 3] } }),
        json!({"match": [null], "self": 1, "first": 1, "many": [2, 3]}),
    );
    assert_json(
        &tree!(All { outer.both: { inner.keyed: [{ id: 1 }] } }),
        json!({"keyed": [{"id": 1}]}),
    );
}

#[test]
fn a_key_fills_the_leaf_that_it_refers_to() {
    assert_json(
        &tree!(Data { neighbor: [{ address: "192.0.2.7" }] }),
        json!({"router:neighbor": [{"address": "192.0.2.7", "config": {"address": "192.0.2.7"}}]}),
    );
}

#[test]
fn plain_fields_and_operations() {
    let system =
        tree!(plain::router::System { login: { banner: { text: "hi" }, method.server: "aaa" } });
    assert_eq!(system.login.unwrap().banner.text, "hi");
    let input = tree!(router::ping::Input {
        target: "::1",
        count: 2
    });
    assert_eq!((input.target, input.count), (Some(lit!("::1")), Some(2)));
}

#[test]
fn a_repeated_key_is_not_dropped() {
    let data = tree!(Data { filter: { rule: [{ name: "a" }, { name: "a" }] } });
    assert_fails(data.validate(Content::Config), &["rule[name='a']"]);
    assert_fails(json::to_string(&data), &["rule[name='a']"]);
}
