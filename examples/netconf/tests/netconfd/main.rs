//! Runs the example against a real server. It needs the packages netconfd and openssh-server.

#[path = "../../../../yang-proxy/tests/counterparts/netconfd.rs"]
mod netconfd;
#[allow(dead_code, reason = "the proxy's tests use the rest")]
#[path = "../../../../yang-proxy/tests/support/process.rs"]
mod support;

use std::process::Command;

use netconfd::{Netconfd, Target};

#[test]
fn the_example_configures_netconfd() {
    for target in [Target::Running, Target::Candidate] {
        let server = Netconfd::start(target, &[include_str!("../../yang/example-firewall.yang")]);
        let mut example = Command::new(env!("CARGO_BIN_EXE_netconf"));
        example.arg(server.url());
        example.args([server.identity(), server.known_hosts()]);
        let output = support::output_of(&mut example);
        assert_eq!(output, include_str!("expected.txt"), "{target:?}");
    }
}
