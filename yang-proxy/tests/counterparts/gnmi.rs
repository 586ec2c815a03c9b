//! pygnmi gets, sets and subscribes through the proxy to netconfd.

use crate::netconfd::{Netconfd, Target};
use crate::support::{Proxy, lab, output_of};

#[test]
fn pygnmi_reaches_netconfd() {
    let device = Netconfd::start(Target::Running, &[lab::VLANS, lab::SYSTEM]);
    let proxy = Proxy::open_to_all(Proxy::command().args(device.proxy_args()), &["gnmi"]);
    let mut pygnmi = crate::python();
    pygnmi.args([
        "-c",
        include_str!("gnmi.py"),
        &proxy.port("gnmi").to_string(),
    ]);
    assert_eq!(output_of(&mut pygnmi).lines().last(), Some("done"));
}
