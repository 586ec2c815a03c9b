//! The URLs of devices and listeners.

use yang_device::__private::Address;
use yang_device::{Access, Datastore, Error, Service};

use crate::lab;

fn parse(url: &str) -> Result<Address, Error> {
    Address::parse(url, &[("test", 830)], &["target"])
}

#[test]
fn the_user_and_the_options_are_percent_decoded() {
    let address = parse("test://ann%40corp%5Clab@[::1]?target=a%26b+c").unwrap();
    assert_eq!(address.user.as_deref(), Some("ann@corp\\lab"));
    assert_eq!(address.option("target").unwrap(), Some("a&b+c".to_owned()));
    assert_eq!(address.to_string(), "test://[::1]:830");
}

#[test]
fn what_would_mean_nothing_in_a_url_is_refused() {
    let cases = [
        (
            "test://host?tagret=a",
            "there is no option \"tagret\"; it takes target",
        ),
        ("test://host?target=%FF", "%FF does not stand for UTF-8"),
        ("test://host/interfaces", "test:// takes no path"),
        ("test://host#target", "it may not have a fragment (#)"),
        ("test://host:65536", "65536 is no port"),
    ];
    for (url, words) in cases {
        let error = parse(url).and_then(Address::without_path).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[tokio::test]
async fn a_listener_takes_no_user() {
    let service = Service::builder(Access::Anyone).device(Datastore::new(lab::model()));
    let address = parse("test://ann@127.0.0.1:0").unwrap();
    let error = service
        .build()
        .unwrap()
        .resolve(&address)
        .await
        .unwrap_err();
    assert!(error.to_string().contains("has no user"), "{error}");
}
