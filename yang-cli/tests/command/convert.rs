//! `yang convert`: its options, and where its output goes.

use std::process::Stdio;

use serde_json::json;

use crate::{Desk, YANG, run};

const PORT: &str = r#"{"lab:net": {"port": [{"slot": "a", "id": 1, "packets": "7"}]}}"#;

#[test]
fn the_encoding_is_guessed() {
    let expected = run("convert LAB -", PORT).json();
    for format in ["json", "xml", "cbor"] {
        let written = run(&format!("convert LAB --to {format} -"), PORT).bytes();
        assert_eq!(run("convert LAB -", written).json(), expected);
    }
}

#[cfg(feature = "cbor-draft01")]
#[test]
fn the_old_dialect_is_never_guessed() {
    let data = json!({"lab:values": {"d2": "2.57"}});
    for format in ["cbor-draft01", "cbor-hash"] {
        let written = run(&format!("convert LAB --to {format} -"), data.to_string()).bytes();
        assert_eq!(
            run(&format!("convert LAB --from {format} -"), &written).json(),
            data
        );
        run("convert LAB -", written).fails(&["error"]);
    }
}

#[test]
fn content_and_defaults_reshape_the_output() {
    let port = |flags: &str| {
        run(&format!("convert LAB {flags} -"), PORT).json()["lab:net"]["port"][0].clone()
    };
    assert_eq!(port("--content config"), json!({"slot": "a", "id": 1}));
    assert_eq!(port("--defaults report-all")["mtu"], 1500);
}

#[test]
fn operations_notifications_and_structures() {
    let rpc = run(
        "convert ROUTER -t rpc --to xml --compact -",
        r#"{"router:ping": {"count": 2}}"#,
    )
    .text();
    assert!(
        rpc.starts_with("<rpc ") && rpc.contains("<count>2</count>"),
        "{rpc}"
    );
    let cbor = run("convert ROUTER -t rpc --to cbor -", rpc).bytes();
    let body = run("convert ROUTER -t rpc --envelope restconf -", cbor).json();
    assert_eq!(body, json!({"router:input": {"count": 2}}));

    let output = r#"{"router:output": {"received": 1}}"#;
    let reply = run("convert ROUTER -t reply --operation /router:ping -", output).json();
    assert_eq!(reply, json!({"router:ping": {"received": 1}}));

    for (flags, data) in [
        (
            "-t notification",
            json!({"router:overheated": {"degrees": 90}}),
        ),
        (
            "--structure router:ticket",
            json!({"router:ticket": {"serial": "s"}}),
        ),
        (
            "--structure router:inventory",
            json!({"router:inventory": {"part": [{"id": 1}]}}),
        ),
        ("--parent /router:system", json!({"router:load": "1.5"})),
    ] {
        let last = ["xml", "cbor", "json"]
            .iter()
            .fold(data.to_string().into_bytes(), |input, to| {
                run(&format!("convert ROUTER {flags} --to {to} -"), input).bytes()
            });
        assert_eq!(
            serde_json::from_slice::<serde_json::Value>(&last).unwrap(),
            data
        );
    }
}

#[test]
fn a_file_is_replaced_only_on_success() {
    let desk = Desk::new().with("out", "old");
    desk.run("convert LAB -o out -", &PORT[..30])
        .fails(&["standard input"]);
    desk.run("convert LAB --to cbor-sid -o out -", PORT)
        .fails(&["has no SID"]);
    desk.run("convert LAB -o nowhere/out -", PORT)
        .fails(&["nowhere/out"]);
    assert_eq!(desk.read("out"), "old");

    assert_eq!(desk.run("convert LAB --to xml -o out -", PORT).text(), "");
    assert_eq!(desk.run("convert LAB -o out out", "").text(), "");
    assert_eq!(desk.read("out"), run("convert LAB -", PORT).text());
    assert_eq!(std::fs::read_dir(desk.path(".")).unwrap().count(), 1);
}

#[test]
fn a_cut_or_corrupt_document_leaves_the_old_file_whole() {
    let desk = Desk::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for format in ["json", "xml", "cbor"] {
        let whole = run(&format!("convert LAB --to {format} -"), PORT).bytes();
        for cuts in [true, false].repeat(4) {
            let mut input = whole.clone();
            let at = rng.usize(..whole.len());
            if cuts {
                input.truncate(at)
            } else {
                input[at] = rng.u8(..)
            }
            std::fs::write(desk.path("out"), "old").unwrap();
            let ended = desk.run("convert LAB -o out -", input);
            if ended.status != Some(0) {
                ended.fails(&["error"]);
                assert_eq!(desk.read("out"), "old");
                refused += 1;
            }
        }
    }
    assert!(refused >= 12);
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_mode_and_its_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let desk = Desk::new().with("real", "old");
    std::fs::set_permissions(desk.path("real"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real", desk.path("link")).unwrap();
    desk.run("convert LAB -o link -", PORT).text();
    assert!(desk.path("link").is_symlink() && desk.read("real").contains("packets"));
    assert_eq!(
        desk.path("real").metadata().unwrap().permissions().mode() & 0o777,
        0o640
    );
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let desk = Desk::new().with("in", PORT);
    for line in [
        "convert LAB in",
        "tree LAB",
        "generate LAB",
        "completions bash",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended = desk
            .command(YANG, line)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert_eq!(
            (ended.status.code(), &ended.stderr[..]),
            (Some(0), &b""[..]),
            "{line}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    run("convert LAB -o /dev/full -", PORT).fails(&["/dev/full", "No space"]);
}
