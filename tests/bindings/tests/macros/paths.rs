//! Typed paths.

use yang_runtime::{Decoder, Encoder, Format, InstanceIdentifier, Path, Resource, json, lit};
use yang_test_bindings::router::router::interfaces::Interface;
use yang_test_bindings::router::router_types::Loopback;
use yang_test_bindings::router::{Data, path};
use yang_test_support::assert_fails;

use crate::model::values;

fn data() -> Data {
    json::from_str(include_str!("router.json")).unwrap()
}

/// The instance-identifier, RESTCONF path, gNMI path and subtree filter.
fn forms<T>(path: &Path<T>) -> [String; 4] {
    let filter = path.to_subtree_filter().unwrap();
    [
        path.to_string(),
        path.to_restconf().unwrap(),
        path.to_gnmi().unwrap(),
        filter,
    ]
}

#[test]
fn a_path_has_four_forms() {
    assert_eq!(
        forms(&path().interfaces().interface("e/0,<]'").qos().weight()),
        [
            r#"/router:interfaces/interface[name="e/0,<]'"]/router-qos:qos/weight"#,
            "/router:interfaces/interface=e%2F0%2C%3C%5D%27/router-qos:qos/weight",
            r"/router:interfaces/interface[name=e/0,<\]']/router-qos:qos/weight",
            r#"<interfaces xmlns="urn:example:router"><interface><name>e/0,&lt;]'</name><qos xmlns="urn:example:router-qos"><weight></weight></qos></interface></interfaces>"#,
        ]
    );
    assert_eq!(
        forms(&values::path().all().pair(lit!(0.50), lit!("::0:1")).mixed()),
        [
            "/values:all/pair[ratio='0.5'][mixed='::1']/mixed",
            "/values:all/pair=0.5,%3A%3A1/mixed",
            "/values:all/pair[mixed=::1][ratio=0.5]/mixed",
            r#"<all xmlns="urn:example:values"><pair><ratio>0.5</ratio><mixed>::1</mixed></pair></all>"#,
        ]
    );
}

#[test]
fn uses_of_one_grouping_keep_their_own_paths() {
    let hello = path().neighbor(lit!("::1")).config().timers().hello();
    assert_eq!(
        hello.to_string(),
        "/router:neighbor[address='::1']/config/timers/hello"
    );
    assert_eq!(
        InstanceIdentifier::from(hello.clone()),
        *hello.instance_identifier()
    );
    assert_ne!(
        hello,
        path().interfaces().interface("eth0").timers().hello()
    );
}

/// The resource has this JSON body, and comes back from its body in each encoding.
#[track_caller]
fn assert_body<T: Resource + PartialEq + std::fmt::Debug>(path: &Path<T>, expected: &str) {
    let value = path.get(&data()).unwrap().unwrap();
    let body = |format| path.encode(&Encoder::new(format), &value).unwrap().value;
    assert_eq!(String::from_utf8(body(Format::Json)).unwrap(), expected);
    for format in [Format::Json, Format::Xml, Format::Cbor] {
        assert_eq!(
            path.decode(&Decoder::new(format), &body(format))
                .unwrap()
                .value,
            value
        );
    }
}

#[test]
fn a_path_reads_and_writes_the_body_of_its_resource() {
    let eth0 = path().interfaces().interface("eth0");
    assert_body(&eth0.mtu(), r#"{"router:mtu":1400}"#);
    assert_body(&eth0.name(), r#"{"router:name":"eth0"}"#);
    assert_body(&eth0.gateway(), r#"{"router:gateway":"192.0.2.254"}"#);
    assert_body(
        &eth0.address(),
        r#"{"router:address":["192.0.2.1","2001:db8::1"]}"#,
    );
    assert_body(&eth0.qos(), r#"{"router-qos:qos":{"weight":3}}"#);
    assert_body(&eth0.timers(), r#"{"router:timers":{"hello":5}}"#);
    let rules = r#"[{"name":"a/b","port":[443,80],"on":"eth0"}]"#;
    assert_body(
        &path().filter().rule("a/b"),
        &format!(r#"{{"router:rule":{rules}}}"#),
    );
    assert_body(
        &path().filter(),
        &format!(r#"{{"router:filter":{{"rule":{rules}}}}}"#),
    );
    assert_body(&path(), &json::to_string(&data()).unwrap());
}

#[test]
fn an_empty_container_has_a_body() {
    let timers = path().neighbor(lit!("::1")).config().timers();
    let body = timers
        .encode(&Encoder::new(Format::Json), &Default::default())
        .unwrap()
        .value;
    assert_eq!(String::from_utf8_lossy(&body), r#"{"router:timers":{}}"#);
    assert_eq!(
        timers
            .decode(&Decoder::new(Format::Json), &body)
            .unwrap()
            .value,
        Default::default()
    );
}

#[test]
fn what_is_not_set_is_none() {
    assert_eq!(
        path()
            .interfaces()
            .interface("eth0")
            .enabled()
            .get(&data())
            .unwrap(),
        None
    );
    assert_eq!(
        path()
            .interfaces()
            .interface("eth9")
            .address()
            .get(&data())
            .unwrap(),
        None
    );
    assert_eq!(path().system().login().get(&data()).unwrap(), None);
    assert!(path().system().id().get(&values::Data::default()).is_err());
}

#[test]
fn a_body_must_be_of_its_resource() {
    let eth0 = path().interfaces().interface("eth0");
    let json = Decoder::new(Format::Json);
    let encoder = Encoder::new(Format::Json);
    assert_fails(
        eth0.encode(&encoder, &Interface::new("lo", Loopback)),
        &["keys", "eth0"],
    );
    assert_fails(eth0.name().encode(&encoder, &"lo".into()), &["key", "eth0"]);
    assert_fails(
        eth0.decode(&json, br#"{"router:interface":[{"name":"lo"}]}"#),
        &["keys"],
    );
    assert_fails(
        eth0.mtu().decode(&json, br#"{"router:enabled":true}"#),
        &["mtu", "enabled"],
    );
    assert_fails(eth0.mtu().decode(&json, b"{}"), &["expected one", "mtu"]);
    assert_fails(
        eth0.mtu().decode(&json, br#"{"router:mtu":1}"#),
        &["[name='eth0']/mtu", "68"],
    );
}
