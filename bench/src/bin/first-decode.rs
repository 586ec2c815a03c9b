//! What the first decode in a process costs with all of OpenConfig compiled in.

use std::time::Instant;

const DOCUMENT: &str = r#"{"openconfig-interfaces:interfaces":{"interface":[{"name":"eth0",
  "config":{"name":"eth0","type":"iana-if-type:ethernetCsmacd"},
  "openconfig-if-ethernet:ethernet":{"config":{"mac-address":"02:00:00:00:00:01"}}}]}}"#;

fn main() {
    let [first, second] = [(); 2].map(|()| {
        let start = Instant::now();
        yang_runtime::json::from_str::<corpus_openconfig::Data>(DOCUMENT).unwrap();
        start.elapsed().as_secs_f64() * 1e3
    });
    println!(
        "With all of OpenConfig, the first decode takes {first:.2} ms and the second {second:.2} ms."
    );
}
