//! Lists, conversions and typed paths, as a program uses them.

use std::collections::HashSet;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use serde_json::json;
use yang_runtime::net::{IpAddress, IpPrefix, Ipv4Prefix};
use yang_runtime::{
    Content, DataTree, Generated, IdentityRef, InstanceIdentifier, Tree, json, lit,
};
use yang_test_bindings::plain;
use yang_test_bindings::router::router::{filter::Rule, interfaces::Interface};
use yang_test_bindings::router::router_types::{Duplex, Gigabit, Kind, Loopback, Rate, VlanId};
use yang_test_bindings::router::{Data, path};
use yang_test_support::assert_fails;

#[yang_derive::model(search_dirs = ["tests/macros", "../stand-ins"], modules = "everyday")]
mod model {}

use model::everyday::{Either, Host, Peer, SlotId, match_};

#[test]
fn a_list_gets_or_creates_by_key() {
    let mut data = Data::default();
    data.filter.rule.get_or_create("web").unwrap().port.push(80);
    data.filter
        .rule
        .get_or_create("web")
        .unwrap()
        .port
        .push(443);
    data.filter
        .rule
        .get_or_insert_with("ssh", || Rule::new("ssh"))
        .port
        .push(22);
    data.filter
        .rule
        .get_or_insert_with("ssh", || unreachable!())
        .on = Some("eth0".into());
    data.filter.rule["web"].port.reverse();
    assert_eq!(data.filter.rule.keys().collect::<Vec<_>>(), ["web", "ssh"]);
    assert_eq!(data.filter.rule["web"].port, [443, 80]);

    let address = IpAddr::from([192, 0, 2, 1]);
    assert_eq!(
        data.neighbor.get_or_create(address).unwrap().config.address,
        Some(address)
    );
    assert_fails(
        plain::Data::default()
            .interfaces
            .interface
            .get_or_create("a"),
        &["cannot leave this out", "\"type\""],
    );
}

#[test]
fn a_list_is_searched_by_a_string_or_by_the_text_of_its_keys() {
    let mut data = model::Data::default();
    assert_fails(
        data.server.get_or_create("far too long"),
        &["/everyday:server/name", "1..8"],
    );
    assert!(data.server.is_empty());
    let name = String::from("a");
    data.server.get_or_create(&name).unwrap();
    assert!(data.server.contains_key(&name));

    let prefix: IpPrefix = lit!("2001:db8::/32");
    data.route.get_or_create((prefix, 1)).unwrap();
    assert_eq!(data.route.keys().next(), Some((prefix, 1)));
    assert_eq!(
        data.route
            .get_by_text(&["2001:DB8::/32", "+1"])
            .unwrap()
            .unwrap()
            .prefix,
        prefix
    );
    assert!(data.route.get_by_text(&["::/0", "1"]).unwrap().is_none());
    assert_fails(
        data.route.get_by_text(&["::/0", "256"]),
        &["/everyday:route/metric", "\"256\""],
    );
    assert_fails(data.route.get_by_text(&["::/0"]), &["each of its 2 keys"]);
}

#[test]
fn a_case_converts_to_its_choice() {
    let operator = match_::l4::tcp::port::Operator {
        number: Some(22),
        ..Default::default()
    };
    let mut data = model::Data::default();
    data.match_.l4 = Some(
        match_::l4::Tcp {
            port: Some(operator.into()),
            ..Default::default()
        }
        .into(),
    );
    assert_eq!(
        json::to_string(&data).unwrap(),
        r#"{"everyday:match":{"tcp":{"number":22}}}"#
    );
}

#[test]
fn an_address_converts_to_a_union_that_can_hold_it() {
    let v4 = Ipv4Addr::new(192, 0, 2, 1);
    assert_eq!(Host::from(v4), Host::IpAddress(IpAddress::from(v4)));
    assert_eq!(Peer::from(IpAddr::from(v4)), Peer::Host(v4.into()));
    assert_eq!(
        Either::from(IpAddr::from(Ipv6Addr::LOCALHOST)),
        Either::Ipv6Address(lit!("::1"))
    );
    assert_eq!(
        Either::from(Ipv4Prefix::new(v4, 24).unwrap()).to_string(),
        "192.0.2.0/24"
    );
}

#[test]
fn an_identityref_compares_with_an_identity() {
    let port = Interface::new("a", Gigabit);
    assert!(port.type_ == Gigabit && port.type_ != Loopback);
    assert_eq!(port.type_, Some(Gigabit.into()));
    assert_eq!(Gigabit, port.type_.unwrap());
    assert!(None::<IdentityRef<Kind>> != Gigabit);
}

#[derive(yang_derive::Yang, Debug, PartialEq)]
#[yang(path = "/router:interfaces/interface")]
struct Port {
    name: String,
    type_: IdentityRef<Kind>,
    duplex: Option<Duplex>,
    vlan: Option<VlanId>,
    limit: Option<Rate>,
    // The model allows more here than this type does.
    mtu: Option<VlanId>,
}

#[test]
fn a_derived_struct_holds_generated_types() {
    let document = json!({"name": "a", "type": "router-types:gigabit", "duplex": "half", "vlan": 7, "limit": "unlimited"});
    let port: Port = json::from_str(&document.to_string()).unwrap();
    assert_eq!(
        (port.duplex, port.vlan, &port.limit),
        (Some(Duplex::Half), Some(lit!(7)), &Some(lit!("unlimited")))
    );
    assert_eq!(serde_json::to_value(&port).unwrap(), document);
    assert_fails(
        json::from_str::<Port>(r#"{"name": "a", "type": "router-types:gigabit", "mtu": 9000}"#),
        &["/mtu", "cannot hold"],
    );
}

fn sets_gets_and_removes(mut data: impl Tree) {
    let eth0 = path().interfaces().interface("eth0");
    assert_eq!(eth0.mtu().get_or_default(&data).unwrap(), None);
    eth0.set(&mut data, Interface::new("eth0", Loopback))
        .unwrap();
    assert_eq!(eth0.mtu().get_or_default(&data).unwrap(), Some(lit!(1500)));
    assert_eq!(
        eth0.timers().hello().get_or_default(&data).unwrap(),
        Some(10)
    );
    assert_eq!(
        eth0.duplex().get_or_default(&data).unwrap(),
        None,
        "its when is false"
    );
    assert_eq!(eth0.retries().get_or_default(&data).unwrap(), Some(3));

    eth0.gateway().set(&mut data, lit!("192.0.2.1")).unwrap();
    assert_eq!(
        eth0.retries().get_or_default(&data).unwrap(),
        None,
        "its case is not chosen"
    );
    for addresses in [vec![lit!("::1"), lit!("::2")], vec![lit!("::3")]] {
        eth0.address().set(&mut data, addresses.clone()).unwrap();
        assert_eq!(
            eth0.address().get_or_default(&data).unwrap(),
            Some(addresses)
        );
    }
    path()
        .neighbor(lit!("::1"))
        .config()
        .timers()
        .dead()
        .set(&mut data, 9)
        .unwrap();
    data.validate(Content::Config).unwrap();

    assert_fails(
        eth0.name().set(&mut data, "other".into()),
        &["the keys that the path has"],
    );
    assert!(eth0.remove(&mut data).unwrap() && !eth0.remove(&mut data).unwrap());
}

#[test]
fn a_typed_path_sets_gets_and_removes_in_any_tree() {
    sets_gets_and_removes(Data::default());
    sets_gets_and_removes(DataTree::new(Data::shared_schema()));
}

#[test]
fn a_typed_path_leads_to_a_whole_list() {
    let rules = path().filter().rule_list();
    let mut data = Data::default();
    rules
        .set(&mut data, [Rule::new("a"), Rule::new("b")].into())
        .unwrap();
    assert_eq!(rules.get(&data).unwrap().unwrap(), data.filter.rule);
    assert_eq!(
        (data.filter.rule.len(), rules.to_restconf().unwrap()),
        (2, "/router:filter/rule".to_owned())
    );
    assert_eq!(
        model::path().server_list().to_string(),
        "/everyday:server-list"
    );
    assert_eq!(model::path().server_list_().to_string(), "/everyday:server");
}

#[test]
fn a_path_is_hashed_and_serialized() {
    let rule = |name| path().filter().rule(name);
    assert_eq!(HashSet::from([rule("a"), rule("b"), rule("a")]).len(), 2);
    assert_eq!(HashSet::from([rule("a").on(), rule("a").on()]).len(), 1);
    let text = serde_json::to_value(rule("a")).unwrap();
    assert_eq!(text, "/router:filter/rule[name='a']");
    assert_eq!(
        serde_json::from_value::<InstanceIdentifier>(text).unwrap(),
        rule("a").into()
    );
    assert_fails(serde_json::to_value(rule("'\"")), &["cannot quote"]);
}

#[test]
fn a_model_with_a_name_and_a_folder_is_in_both_places() {
    let folder = std::path::Path::new(env!("OUT_DIR"));
    let [named, placed] = ["tailored", "elsewhere"]
        .map(|dir| std::fs::read(folder.join(dir).join("mod.rs")).unwrap());
    assert_eq!(named, placed);
}

#[test]
fn a_path_whose_text_would_name_another_entry_has_no_text() {
    let slot = |id: &str| model::path().slot(SlotId::String(id.into()));
    assert_eq!(slot("x").to_restconf().unwrap(), "/everyday:slot=x");
    assert_fails(slot("01").to_restconf(), &["read back"]);
    assert_fails(slot("01").to_gnmi(), &["read back"]);
    assert_fails(slot("01").to_subtree_filter(), &["read back"]);
    assert_fails(serde_json::to_value(slot("01")), &["read back"]);
}
