//! What real devices send, read into generated types.

use yang_runtime::{Content, Decoder, Format, Tree, json};
use yang_test_bindings::router::Data;
use yang_test_bindings::{plain, tailored};
use yang_test_support::assert_fails;

fn interfaces(entries: &str) -> String {
    format!(r#"{{"router:interfaces":{{"interface":[{entries}]}}}}"#)
}

#[test]
fn the_error_for_a_disabled_node_names_its_feature() {
    let text = interfaces(r#"{"name":"a","vlan":1}"#);
    assert_fails(
        json::from_str::<tailored::Data>(&text),
        &["the feature vlans of router is off"],
    );
}

#[test]
fn the_parts_of_a_container_are_merged() {
    let entry = |name, rest| format!(r#"{{"name":"{name}","type":"router-types:ethernet"{rest}}}"#);
    let first = entry("a", r#","timers":{"hello":1},"timers":{"dead":2}"#);
    let second = entry("b", "");
    let text = format!(
        r#"{{"router:interfaces":{{"interface":[{first}]}},"router:interfaces":{{"interface":[{second}]}}}}"#
    );
    let expected = interfaces(&[entry("a", r#","timers":{"hello":1,"dead":2}"#), second].join(","));
    let lenient = Decoder::new(Format::Json).lenient(true);
    let usual = lenient.decode_str::<Data>(&text).unwrap().value;
    assert_eq!(json::to_string(&usual).unwrap(), expected);
    let with_plain_fields = lenient.decode_str::<plain::Data>(&text).unwrap().value;
    assert_eq!(json::to_string(&with_plain_fields).unwrap(), expected);
}

#[test]
fn only_new_violations_are_reported_against_a_baseline() {
    let data = |mtus: [u16; 2]| {
        let entries = mtus.iter().zip(["a", "b"]).map(|(mtu, name)| {
            format!(r#"{{"name":"{name}","type":"router-types:ethernet","mtu":{mtu}}}"#)
        });
        json::from_str::<Data>(&interfaces(&Vec::from_iter(entries).join(","))).unwrap()
    };
    let baseline = data([9000, 1500]);
    assert!(baseline.validate(Content::Config).is_err());
    data([9000, 1400])
        .validate_against(&baseline, Content::Config)
        .unwrap();
    let error = data([9000, 9000])
        .validate_against(&baseline, Content::Config)
        .unwrap_err();
    let paths: Vec<_> = error
        .diagnostics()
        .iter()
        .map(|violation| violation.path())
        .collect();
    assert_eq!(paths, [Some("/router:interfaces/interface[name='b']/mtu")]);
}
