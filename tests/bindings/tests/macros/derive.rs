//! `#[derive(Yang)]`.

use serde_json::json;
use yang_derive::Yang;
use yang_runtime::net::IpAddress;
use yang_runtime::{Anydata, Binary, Decimal64, Empty, InstanceIdentifier, cbor, json, xml};
use yang_test_bindings::router::Data;
use yang_test_support::assert_fails;

use crate::assert_json;

#[derive(Yang, Debug, PartialEq)]
#[yang(path = "/")]
struct Device {
    #[yang(path = "interfaces/interface")]
    ports: Vec<Port>,
}

#[derive(Yang, Clone, Debug, Default, PartialEq)]
#[yang(path = "/router:interfaces/interface")]
struct Port {
    name: String,
    r#type: Option<String>,
    enabled: bool,
    mtu: Option<u16>,
    limit: Option<String>,
    address: Vec<IpAddress>,
    timers: Timers,
    retries: Option<u8>,
    borrowed: Option<String>,
    #[yang(path = "qos/weight")]
    weight: Option<u8>,
    #[yang(path = "counters/octets")]
    octets: Option<u64>,
}

#[derive(Yang, Clone, Debug, Default, PartialEq)]
#[yang(path = "/router:interfaces/interface/timers")]
struct Timers {
    hello: Option<u8>,
}

fn device() -> Device {
    json::from_str(include_str!("router.json")).unwrap()
}

#[test]
fn it_reads_what_it_names_and_skips_the_rest() {
    let eth0 = Port {
        name: "eth0".into(),
        r#type: Some("router-types:gigabit".into()),
        enabled: true,
        mtu: Some(1400),
        limit: Some("unlimited".into()),
        address: vec!["192.0.2.1".parse().unwrap(), "2001:db8::1".parse().unwrap()],
        timers: Timers { hello: Some(5) },
        weight: Some(3),
        ..Port::default()
    };
    assert_eq!(device().ports[0], eth0);
    assert!(!device().ports[1].enabled);

    let whole: Data = json::from_str(include_str!("router.json")).unwrap();
    assert_eq!(
        xml::from_str::<Device>(&xml::to_string(&whole).unwrap()).unwrap(),
        device()
    );
    assert_eq!(
        cbor::from_slice::<Device>(&cbor::to_vec(&whole).unwrap()).unwrap(),
        device()
    );
    assert_eq!(
        serde_json::from_str::<Device>(include_str!("router.json")).unwrap(),
        device()
    );

    let foreign = r#"{"vendor:x":[{"y":null}],"router:interfaces":{"interface":[{"name":"a","vendor:z":{}}]}}"#;
    assert_eq!(
        json::from_str::<Device>(foreign).unwrap().ports[0].name,
        "a"
    );
}

#[test]
fn it_writes_the_names_and_forms_of_the_model() {
    let port = Port {
        octets: Some(7),
        ..device().ports[1].clone()
    };
    let device = Device {
        ports: vec![port.clone()],
    };
    let expected = json!({"router:interfaces": {"interface": [{
        "name": "lo", "type": "router-types:loopback", "enabled": false, "limit": 100,
        "counters": {"octets": "7"},
    }]}});
    assert_json(&device, expected.clone());
    assert_eq!(serde_json::to_value(&device).unwrap(), expected);
    let whole: Data = serde_json::from_value(expected).unwrap();
    assert_eq!(
        xml::to_string(&device).unwrap(),
        xml::to_string(&whole).unwrap()
    );
    assert_eq!(
        cbor::to_vec(&device).unwrap(),
        cbor::to_vec(&whole).unwrap()
    );

    // By itself, an entry is what the generated entry is.
    let entry = whole.interfaces.interface.get("lo").unwrap();
    assert_eq!(
        json::to_string(&port).unwrap(),
        json::to_string(entry).unwrap()
    );
    assert_eq!(
        xml::from_str::<Port>(&xml::to_string(entry).unwrap()).unwrap(),
        port
    );
    assert_eq!(
        cbor::from_slice::<Port>(&cbor::to_vec(entry).unwrap()).unwrap(),
        port
    );
}

#[test]
fn restrictions_hold_for_plain_types() {
    let port = Port {
        name: "a".into(),
        ..Port::default()
    };
    let write = |ports: &[Port]| {
        json::to_string(&Device {
            ports: ports.to_vec(),
        })
    };
    assert_fails(
        write(&[Port {
            mtu: Some(67),
            ..port.clone()
        }]),
        &["/mtu", "68..9216"],
    );
    assert_fails(
        write(&[Port {
            limit: Some("none".into()),
            ..port.clone()
        }]),
        &["/limit"],
    );
    let kind = Some("router-types:kind".into());
    assert_fails(
        write(&[Port {
            r#type: kind,
            ..port.clone()
        }]),
        &["/type", "derived"],
    );
    let both = Port {
        retries: Some(1),
        borrowed: Some("b".into()),
        ..port.clone()
    };
    assert_fails(write(&[both]), &["addressing"]);
    assert_fails(write(&[port.clone(), port]), &["interface[name='a']"]);

    let text = r#"{"router:interfaces":{"interface":[{"name":"a","mtu":67}]}}"#;
    assert_fails(
        json::from_str::<Device>(text),
        &["interface[name='a']/mtu", "68..9216"],
    );
}

#[test]
fn an_entry_without_its_key_is_read_but_not_written() {
    #[derive(Yang)]
    #[yang(path = "/router:filter")]
    struct Filter {
        rule: Vec<Rule>,
    }
    #[derive(Yang)]
    #[yang(path = "/router:filter/rule")]
    struct Rule {
        on: String,
    }
    let text = r#"{"rule":[{"name":"a","on":"x"},{"name":"b","on":"y"}]}"#;
    let filter: Filter = json::from_str(text).unwrap();
    assert_eq!(filter.rule[1].on, "y");
    assert_fails(json::to_string(&filter), &["/router:filter/rule", "keys"]);
    let missing = json::from_str::<Filter>(r#"{"rule":[{"name":"a"}]}"#);
    assert_fails(missing, &["/on", "missing"]);
}

#[test]
fn presence_anydata_and_lists_without_keys() {
    #[derive(Yang)]
    #[yang(path = "/router:system")]
    struct System {
        login: Option<Login>,
        saved: Option<Anydata>,
        log: Vec<Line>,
    }
    #[derive(Yang)]
    #[yang(path = "/router:system/login")]
    struct Login {
        local: Option<Empty>,
    }
    #[derive(Yang)]
    #[yang(path = "/router:system/log")]
    struct Line {
        line: String,
    }
    let lines = json!([{"line": "a"}, {"line": "a"}]);
    let full = json!({"login": {}, "saved": {"x:y": 1}, "log": lines});
    for document in [full, json!({"login": {"local": [null]}}), json!({})] {
        assert_json(
            &json::from_str::<System>(&document.to_string()).unwrap(),
            document,
        );
    }
}

#[test]
fn every_kind_of_value() {
    #[derive(Yang)]
    #[yang(path = "/values:all", search_dirs = ["tests/macros", "../stand-ins"], modules = "values")]
    struct All {
        offset: i64,
        ratio: Decimal64<2>,
        key: Binary,
        flags: String,
        target: InstanceIdentifier,
        r#match: Empty,
        many: Vec<u8>,
    }
    let document = json!({
        "offset": "-5", "ratio": "0.25", "key": "AAE=",
        "flags": "up running", "target": "/values:all/word",
        "match": [null], "many": [1, 2],
    });
    let all: All = json::from_str(&document.to_string()).unwrap();
    assert_eq!(
        (all.offset, &all.key[..], &*all.flags),
        (-5, &[0, 1][..], "up running")
    );
    assert_json(&all, document);
}

#[test]
fn a_document_from_further_up_is_not_read_as_empty() {
    for text in [
        r#"{"router:timers": {"hello": 1}}"#,
        include_str!("router.json"),
    ] {
        assert_fails(json::from_str::<Timers>(text), &["/timers", "around them"]);
    }
}
