//! Times, and containers without presence.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde_json::json;
use yang_runtime::{Content, DateAndTime, Tree, cbor, xml};
use yang_test_bindings::router::{Data, router::interfaces::Interface, router_types::Gigabit};
use yang_test_support::assert_fails;

use crate::{router, to_value};

fn time(text: &str) -> DateAndTime {
    text.parse().unwrap()
}

#[test]
fn times_are_ordered_by_their_instant_and_then_by_their_text() {
    let ascending = [
        "1969-12-31T23:59:59.5Z",
        "2016-12-31T23:59:59.9Z",
        "2016-12-31T23:59:60.5Z",
        "2017-01-01T00:00:00Z",
        "2024-01-01T12:00:00+05:30",
        "2024-01-01T07:00:00.000Z",
        "2024-01-01T07:00:00Z",
        "2024-01-01T08:00:00+01:00",
        "2024-01-01T07:00:00.0000000001Z",
        "2024-01-01T07:00:00.25Z",
        "2024-01-01T07:00:00.3Z",
        "2024-01-01T06:45:00-00:30",
        "2023-12-31T23:00:00-09:00",
    ]
    .map(time);
    for (index, a) in ascending.iter().enumerate() {
        for (other, b) in ascending.iter().enumerate() {
            assert_eq!(a.cmp(b), index.cmp(&other), "{a} and {b}");
        }
    }
}

#[test]
fn a_time_converts_to_and_from_system_time() {
    let later = UNIX_EPOCH + Duration::new(3600, 250_000_000);
    assert_eq!(
        SystemTime::try_from(time("1970-01-01T03:00:00.25+02:00")).unwrap(),
        later
    );
    for moment in [later, UNIX_EPOCH - Duration::from_millis(1500)] {
        assert_eq!(
            SystemTime::try_from(&DateAndTime::try_from(moment).unwrap()).unwrap(),
            moment
        );
    }
    assert_fails(
        SystemTime::try_from(time("2023-02-30T00:00:00Z")),
        &["no such day"],
    );
}

#[test]
fn a_write_that_changes_nothing_adds_no_container() {
    let mut data = Data::default();
    data.system.secrets.community.remove("nobody");
    data.filter.order.clear();
    assert_eq!(to_value(&data), json!({}));
    assert_eq!(xml::to_string(&data).unwrap(), "");
    assert_eq!(cbor::to_vec(&data).unwrap(), [0xA0]);
    assert_eq!(serde_json::to_value(&data).unwrap(), json!({}));
    assert_eq!(to_value(&data.view(Content::Config).unwrap()), json!({}));
    assert_eq!(to_value(&data.to_tree()), json!({}));

    let mut eth0 = Interface::new("eth0", Gigabit);
    eth0.timers.hello = None;
    data.interfaces.interface.insert(eth0);
    let config = Data::default()
        .diff(&data)
        .unwrap()
        .to_edit_config()
        .unwrap();
    assert!(
        config.contains("eth0") && !config.contains("timers"),
        "{config}"
    );
}

#[test]
fn an_empty_container_of_the_input_comes_back() {
    let document = json!({"router:system": {"secrets": {}, "login": {}}});
    let mut data = router(document.clone());
    data.system.secrets.community.remove("nobody");
    let login = data.system.login.as_mut().unwrap();
    login.meta.set("router:owner", "me");
    login.meta.remove("router:owner");
    assert_eq!(to_value(&data), document);
}
