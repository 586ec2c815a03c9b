//! Runs the example against a real server. It needs the packages netconfd and openssh-server.

mod server;

use std::fs;
use std::process::Command;

use server::{Process, Server, eventually};

#[test]
fn the_example_configures_netconfd() {
    let server = Server::start();
    let output = server.dir.path().join("output");
    let mut command = Command::new(env!("CARGO_BIN_EXE_netconf"));
    command
        .args(server.ssh_arguments())
        .stdout(fs::File::create(&output).unwrap());
    let mut example = Process(command.spawn().unwrap());
    let has_ended = eventually(|| example.0.try_wait().unwrap().is_some());

    let output = fs::read_to_string(output).unwrap();
    assert!(has_ended && example.0.wait().unwrap().success(), "{output}");
    assert_eq!(output, include_str!("expected.txt"));
    assert!(
        eventually(|| !server.has_sessions()),
        "the example left its session open"
    );
}
