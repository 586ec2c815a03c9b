//! `include_data!`.

use yang_derive::include_data;
use yang_runtime::json;
use yang_test_bindings::{plain, router};

#[test]
fn json_is_embedded_as_configuration() {
    let data = include_data!(router::Data, "tests/macros/router.json");
    assert_eq!(data, json::from_str(include_str!("router.json")).unwrap());
    let data = include_data!(plain::Data, "tests/macros/router.json", plain_mandatory);
    assert_eq!(data.interfaces.interface.len(), 2);
}

#[test]
fn xml_is_embedded_with_its_state() {
    let data = include_data!(router::Data, "tests/macros/state.xml", content = "all");
    assert_eq!(
        data.interfaces.interface.get("lo").unwrap().counters.octets,
        Some(u64::MAX)
    );
}
