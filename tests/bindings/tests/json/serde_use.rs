use serde::{Deserialize, Serialize};
use serde_json::json;
use yang_runtime::{IdentityRef, lit};
use yang_test_bindings::router::Data;
use yang_test_bindings::router::router::interfaces::{Interface, interface::Mtu};
use yang_test_bindings::router::router::system::Load;
use yang_test_bindings::router::router_types::{Duplex, Ethernet, Kind, Rate};
use yang_test_support::assert_fails;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Record {
    data: Data,
    port: Interface,
    values: (Mtu, Load, Duplex, Rate, IdentityRef<Kind>),
}

#[test]
fn generated_types_nest_in_a_struct_of_the_user() {
    let port = Interface::new("eth0", Ethernet);
    let mut data = Data::default();
    data.system.load = Some(lit!(1.5));
    let record = Record {
        data,
        port,
        values: (
            lit!(100),
            lit!(0.25),
            Duplex::Half,
            Rate::Uint32(7),
            Ethernet.into(),
        ),
    };
    let value = json!({
        "data": {"router:system": {"load": "1.5"}},
        "port": {"name": "eth0", "type": "router-types:ethernet"},
        "values": [100, "0.25", "half", 7, "router-types:ethernet"],
    });
    assert_eq!(serde_json::to_value(&record).unwrap(), value);
    assert_eq!(
        serde_json::from_str::<Record>(&value.to_string()).unwrap(),
        record
    );
    assert_eq!(
        serde_json::from_reader::<_, Record>(value.to_string().as_bytes()).unwrap(),
        record
    );
    assert_eq!(serde_json::from_value::<Record>(value).unwrap(), record);
}

#[test]
fn serde_reaches_them_through_its_buffers() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "event")]
    enum Event {
        Changed {
            #[serde(flatten)]
            data: Data,
        },
    }
    let text = r#"{"event":"Changed","router:filter":{"rule":[{"name":"a","port":[22]}]}}"#;
    assert_eq!(
        serde_json::to_string(&serde_json::from_str::<Event>(text).unwrap()).unwrap(),
        text
    );
}

#[test]
fn serde_checks_as_much_as_our_reader() {
    let text = r#"{"router:interfaces":{"interface":[{"mtu":9,"name":"eth0"}]}}"#;
    assert_fails(
        serde_json::from_str::<Data>(text),
        &["interface[name='eth0']/mtu", "68..9216"],
    );
    assert_fails(
        serde_json::from_str::<Data>(r#"{"router:filter":{},"router:filter":{}}"#),
        &["twice"],
    );
    assert_fails(serde_json::from_str::<Mtu>("9"), &["68..9216"]);
    assert_fails(serde_json::from_str::<Mtu>("\"100\""), &["a JSON number"]);
}
