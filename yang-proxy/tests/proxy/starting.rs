//! What keeps the proxy from starting.

use std::process::Command;

use crate::support::{ModelFiles, Process, Proxy};

const LISTEN: [&str; 2] = ["--listen", "http://127.0.0.1:0"];

const PUBLIC_KEY: &str =
    "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIMyto7PcS3qzabFWOspgNKtqdwRx119nwmatZB7vyDJU test";

fn assert_refuses(command: &mut Command, status: i32, words: &str) -> String {
    let mut process = Process::start(command);
    assert_eq!(process.wait().code(), Some(status), "{command:?}");
    let log = process.stderr();
    assert!(
        log.contains(words) && !log.contains("listening on"),
        "{command:?}"
    );
    assert_eq!(process.stdout(), "");
    log
}

#[test]
fn it_needs_a_listener_a_model_and_a_decision_about_users() {
    let files = ModelFiles::lab();
    assert_refuses(
        Proxy::command().args(files.args()).arg("--no-auth"),
        2,
        "--listen",
    );
    assert_refuses(
        Proxy::command().args(files.args()).args(LISTEN),
        2,
        "--users",
    );
    assert_refuses(
        Proxy::command().args(LISTEN).arg("--no-auth"),
        1,
        "needs a model",
    );
}

#[test]
fn a_fault_in_the_configuration_is_named() {
    let files = ModelFiles::lab();
    let file = files.dir().join("proxy.toml");
    let start = "[server]\nlisten = ['http://127.0.0.1:0']\nno-auth = true\n\
                 [model]\npath = ['.']\nmodule = ['lab-system']\n";
    let part =
        |name| format!("[[device]]\nname = '{name}'\nurl = 'memory:'\nowns = ['lab-system']\n");
    let ssh =
        |login| format!("[[device]]\nurl = 'netconf://ann@127.0.0.1:0'\nlogin = {{ {login} }}\n");
    std::fs::write(files.dir().join("id.pub"), PUBLIC_KEY).unwrap();
    let cases = [
        (
            part("a") + &part("b"),
            "both device a and device b own /lab-system:system",
        ),
        (
            "[login]\npassword = 'hunter2'\n".to_owned(),
            "proxy.toml:8: unknown field `password`",
        ),
        ("[[device]]\nurl = 'file:'\n".to_owned(), "needs a path"),
        (String::new(), "proxy.toml: it needs a device"),
        ("[device]\nurl = 'memory:'\n".to_owned(), "as in [[device]]"),
        (ssh("known-hosts = 'none'"), "cannot read none"),
        (ssh("identity = 'none'"), "cannot load the SSH key none"),
        (ssh("identity = 'id.pub'"), "this is a public key"),
    ];
    for (rest, words) in cases {
        std::fs::write(&file, format!("{start}{rest}")).unwrap();
        let log = assert_refuses(Proxy::command().arg("--config").arg(&file), 1, words);
        assert!(!log.contains("hunter2"));
    }
}

#[test]
fn a_device_that_is_down_is_logged_at_the_start() {
    let files = ModelFiles::lab();
    // Nothing can listen on port 0.
    for url in [
        "netconf://ann@127.0.0.1:0?host-key=any",
        "http://127.0.0.1:0",
        "gnmi://127.0.0.1:0?tls=false",
    ] {
        let mut command = Proxy::command();
        command.args(files.args()).args(["--device", url]);
        Proxy::open_to_all(&mut command, &["http"]).wait_for_log("the device is unreachable");
    }
}
