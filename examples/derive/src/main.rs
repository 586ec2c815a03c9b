//! Reads four leaves of a device's reply into structs of its own.

use yang_derive::Yang;
use yang_runtime::{Error, json, xml};

#[derive(Yang)]
#[yang(path = "/")]
#[yang(modules = "example-optics")]
struct Device {
    #[yang(path = "optics/port")]
    ports: Vec<Port>,
}

#[derive(Yang, Debug)]
#[yang(path = "/example-optics:optics/port")]
struct Port {
    name: String,
    enabled: bool,
    channel: Option<u8>,
    #[yang(path = "statistics/errors")]
    errors: Option<u64>,
}

const REPLY: &str = r#"
    <optics xmlns="urn:example:optics">
      <firmware>4.2</firmware>
      <port>
        <name>east</name>
        <channel>21</channel>
        <description>To the exchange</description>
        <statistics><errors>3</errors><frames>90210</frames></statistics>
      </port>
    </optics>"#;

fn main() -> Result<(), Error> {
    let device: Device = xml::from_str(REPLY)?;
    println!("{:?}\n{}", device.ports, json::to_string_pretty(&device)?);
    Ok(())
}

#[test]
fn the_model_gives_defaults_forms_and_limits() -> Result<(), Error> {
    let mut device: Device = xml::from_str(REPLY)?;
    assert!(device.ports[0].enabled);
    assert!(json::to_string(&device)?.contains(r#""statistics":{"errors":"3"}"#));
    device.ports[0].channel = Some(97);
    assert!(
        json::to_string(&device)
            .unwrap_err()
            .to_string()
            .contains("1..96")
    );
    Ok(())
}
