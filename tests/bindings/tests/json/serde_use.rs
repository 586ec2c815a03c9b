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

#[test]
fn annotations_and_anydata_go_through_serde_as_through_our_codec() {
    let text = r#"{"router:filter":{"@":{"router:owner":"a"},"order":["x","y"],"@order":[null,{"router:owner":"b"}],"rule":[{"@":{"router:owner":"c"},"name":"r","source":"10.0.0.0/8","@source":{"router:owner":"d"}}]},"router:system":{"saved":{"@":{"router:owner":"e"},"router:filter":{"order":["z"]},"other:thing":true},"note":[null,"two"],"@note":{"router:owner":"f"}}}"#;
    let data: Data = serde_json::from_str(text).unwrap();
    assert_eq!(data, yang_runtime::json::from_str(text).unwrap());
    assert_eq!(serde_json::to_string(&data).unwrap(), text);
}

#[test]
fn an_annotation_after_a_value_still_chooses_its_member() {
    use yang_runtime::{Encoder, Format, json, xml};
    use yang_test_bindings::lab;

    let annotated = |name: &str, value: serde_json::Value, member: &str| {
        let original = json!({"ietf-yang-original-type:original-type": member});
        format!(r#"{{"lab:values":{{"{name}":{value},"@{name}":{original}}}}}"#)
    };
    let text = annotated("int-or-text", json!(3), "string");
    let data: lab::Data = serde_json::from_str(&text).unwrap();
    assert_eq!(data, json::from_str(&text).unwrap());
    assert_eq!(
        serde_json::to_value(&data).unwrap(),
        json!({"lab:values": {"int-or-text": "3"}})
    );
    let written = Encoder::new(Format::Xml)
        .annotate_unions(true)
        .encode(&data)
        .unwrap();
    assert_eq!(xml::from_slice::<lab::Data>(&written.value).unwrap(), data);

    let text = r#"{"router:filter":{"order":["x","y"],"@order":[null,{"ietf-yang-original-type:original-type":"string"}]}}"#;
    assert_eq!(
        serde_json::from_str::<Data>(text).unwrap().filter.order,
        ["x", "y"]
    );

    // A leaf that is set at once is not kept as it was written.
    for member in ["uint8", "string"] {
        let text = annotated("u8", json!(3), member);
        let through_serde = serde_json::from_str::<lab::Data>(&text).ok();
        assert_eq!(through_serde, json::from_str(&text).ok(), "{member}");
    }
}

#[test]
fn writing_streams_and_each_side_keeps_its_error() {
    let mut data = Data::default();
    for name in ["a", "b", "c"] {
        data.interfaces
            .interface
            .insert(Interface::new(name, Ethernet));
    }
    let whole = serde_json::to_string(&data).unwrap();
    for size in 0..whole.len() {
        let mut buffer = vec![0; size];
        assert!(
            serde_json::to_writer(&mut buffer[..], &data)
                .unwrap_err()
                .is_io()
        );
        assert_eq!(buffer, whole.as_bytes()[..size]);
    }

    data.interfaces
        .interface
        .get_mut("b")
        .unwrap()
        .name
        .push('\0');
    let mut written = Vec::new();
    assert_fails(
        serde_json::to_writer(&mut written, &data),
        &["/interface[name='b", "/name"],
    );
    assert!(written.starts_with(br#"{"router:interfaces":{"interface":[{"name":"a""#));
}

#[test]
fn numbers_in_anydata_are_equal_whichever_parser_read_them() {
    let text = r#"{"other:c":{"count":7,"offset":-7,"ratio":0.5}}"#;
    let through_serde: yang_runtime::Anydata = serde_json::from_str(text).unwrap();
    let ours = |text: &str| yang_runtime::Anydata::from_json(text).unwrap();
    assert_eq!(through_serde, ours(text));
    assert_ne!(through_serde, ours(&text.replace(":7", ":8")));
    assert_ne!(through_serde, ours(&text.replace(":7", r#":"7""#)));
}
