//! Files that people write, read through serde.

use serde::Deserialize;
use serde_json::json;
use yang_runtime::Lenient;
use yang_test_bindings::router::Data;
use yang_test_support::assert_fails;

const BY_HAND: &str = "
interfaces:
  interface:
    - name: eth0
      type: ethernet
      mtu: 9000
      colour: red
      counters:
        octets: 18446744073709551615
system:
  load: 1.1
";

#[test]
fn yaml_is_mended_with_warnings() {
    assert_fails(serde_norway::from_str::<Data>(BY_HAND), &["interfaces"]);

    let read: Lenient<Data> = serde_norway::from_str(BY_HAND).unwrap();
    let port = json!({"name": "eth0", "type": "router-types:ethernet", "mtu": 9000, "counters": {"octets": "18446744073709551615"}});
    assert_eq!(
        serde_json::to_value(&read.value).unwrap(),
        json!({"router:interfaces": {"interface": [port]}, "router:system": {"load": "1.1"}})
    );
    let warnings = Vec::from_iter(read.warnings.iter().map(ToString::to_string)).join("\n");
    for part in [
        "colour",
        "[name='eth0']/counters/octets",
        "/router:system/load",
    ] {
        assert!(warnings.contains(part), "{warnings}");
    }
}

#[test]
fn it_can_be_a_field_of_any_struct() {
    #[derive(Deserialize)]
    struct Device {
        host: String,
        config: Lenient<Data>,
    }
    let device: Device =
        serde_norway::from_str("host: r1\nconfig: {router:system: {load: '2'}}").unwrap();
    assert_eq!(device.host, "r1");
    assert_eq!(device.config.value.system.load.unwrap().to_string(), "2.0");
    assert!(device.config.warnings.is_empty());
}
