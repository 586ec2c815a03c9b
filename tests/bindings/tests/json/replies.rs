//! A struct finds its own node in what a device sends.

use yang_derive::Yang;
use yang_runtime::{ErrorKind, xml};
use yang_test_bindings::router::router::{Filter, interfaces::Interface};
use yang_test_support::assert_fails;

const FILTER: &str = r#"<filter xmlns="urn:example:router"><order>a</order></filter>"#;
const SYSTEM: &str = r#"<system xmlns="urn:example:router"><load>1.5</load></system>"#;

#[derive(Debug, Yang)]
#[yang(path = "/router:filter")]
struct Order {
    order: Vec<String>,
}

fn reply(data: &str) -> String {
    format!(
        r#"<rpc-reply xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" message-id="1"><data>{data}</data></rpc-reply>"#
    )
}

fn interfaces(names: &[&str]) -> String {
    let entry = |name| format!("<interface><name>{name}</name></interface>");
    format!(
        r#"<interfaces xmlns="urn:example:router">{}</interfaces>"#,
        names.iter().map(entry).collect::<String>()
    )
}

#[test]
fn a_top_level_container_among_others() {
    let both = [SYSTEM, FILTER].concat();
    for text in [
        reply(FILTER),
        reply(&both),
        format!("<data>{both}</data>"),
        both,
    ] {
        assert_eq!(
            xml::from_str::<Order>(&text).unwrap().order,
            ["a"],
            "{text}"
        );
        assert_eq!(
            xml::from_str::<Filter>(&text).unwrap().order,
            ["a"],
            "{text}"
        );
    }
    assert!(xml::from_str::<Order>(&reply("")).unwrap().order.is_empty());
}

#[test]
fn a_list_entry_below_its_ancestors_must_be_the_only_one() {
    let read = |names: &[&str]| xml::from_str::<Interface>(&reply(&interfaces(names)));
    assert_eq!(read(&["eth0"]).unwrap().name, "eth0");
    assert_fails(read(&[]), &["the key \"name\" is missing"]);
    assert_fails(
        read(&["eth0", "eth1"]),
        &["/router:interfaces/interface", "one instance"],
    );
}

#[test]
fn the_rest_of_the_reply_is_still_read() {
    let with_error = reply(FILTER).replace("</data>", "</data><rpc-error/>");
    assert_eq!(
        xml::from_str::<Order>(&with_error).unwrap_err().kind(),
        ErrorKind::Remote
    );
    assert_fails(
        xml::from_str::<Filter>(&reply(&format!("{FILTER}<a>"))),
        &["end of \"a\""],
    );
    assert_fails(
        xml::from_str::<Filter>(&reply(&format!("{FILTER}<a/>"))),
        &["unknown member \"a\""],
    );
}
