//! `yang device`, against a simulated device in this process.

use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use yang_device::{Access, Datastore, Model, Role, Service, User, hash_password};
use yang_runtime::{DataTree, Decoder, Format, Message, Tree};

use crate::{Desk, YANG, finish};

const SWITCH: &str = "module m { yang-version 1.1; namespace urn:m; prefix m; revision 2026-01-01;
    container switch {
      list vlan { key id; leaf id { type uint16; } leaf name { type string; } }
      leaf native { type leafref { path ../vlan/id; } }
    }
    rpc double { input { leaf n { type uint8; mandatory true; } } output { leaf n { type uint16; } } }
    notification hot { leaf degrees { type uint8; } }
  }";
const OTHER: &str =
    "module o { namespace urn:o; prefix o; revision 2026-01-01; leaf motd { type string; } }";

fn instance(model: &Model, path: &str, json: &str) -> DataTree {
    let node = model.schema().node(path).unwrap();
    let read = Decoder::new(Format::Json).decode_node(model.schema(), node, json.as_bytes());
    read.unwrap().value
}

/// Serves a new device over RESTCONF, and runs `test` with its URL.
fn with_device(access: Access, test: impl FnOnce(&str, &Datastore, &Model) + Send + 'static) {
    let model = Model::from_texts(&[SWITCH, OTHER]).unwrap();
    let own = model.clone();
    let device = Arc::new(Datastore::new(model.clone()).on_call(move |input| {
        let n: u16 = input
            .body
            .as_node()
            .child("n")
            .unwrap()
            .text()
            .unwrap()
            .parse()
            .unwrap();
        Ok(instance(
            &own,
            "/m:double/output",
            &format!(r#"{{"n": {}}}"#, 2 * n),
        ))
    }));
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    runtime.unwrap().block_on(async {
        let service = Service::builder(access)
            .device(device.clone())
            .build()
            .unwrap();
        let listener = yang_proxy::__private::listen("http://127.0.0.1:0", &service)
            .await
            .unwrap();
        let url = listener.url().to_owned();
        tokio::task::spawn_blocking(move || test(&url, &device, &model))
            .await
            .unwrap();
    });
}

#[test]
fn apply_sends_the_difference_and_get_shows_it() {
    with_device(Access::Anyone, |url, _, _| {
        let desk = Desk::new();
        let apply =
            |flags: &str, file: &str| desk.run(&format!("device apply {url} - {flags}"), file);
        let get = |path: &str| {
            desk.run(
                &format!("device get {url} {path} --content config --compact"),
                "",
            )
        };
        let first = r#"{"m:switch":{"vlan":[{"id":1,"name":"a"},{"id":2}]},"o:motd":"hi"}"#;
        apply("", first).text();
        assert_eq!(apply("", first).text(), "");

        let second = r#"{"m:switch":{"vlan":[{"id":1,"name":"b"}]}}"#;
        let planned = apply("--dry-run", second).text();
        assert_eq!(planned.lines().count(), 2, "{planned}");
        assert!(
            planned.contains(r#"/m:switch/vlan[id='1']/name: "a" -> "b""#),
            "{planned}"
        );
        assert_eq!(get("").text().trim(), first);
        assert_eq!(apply("", second).text(), planned);
        assert_eq!(get("/o:motd").text().trim(), r#"{"o:motd":"hi"}"#);
        for path in [
            "/m:switch/vlan[id='1']",
            "m:switch/vlan=1",
            "/switch/vlan[id=1]",
            "/switch/vlan",
        ] {
            assert_eq!(get(path).text().trim(), second, "{path}");
        }
        let absent = get("/switch/vlan[id=2]");
        assert_eq!((absent.status, absent.output.len()), (Some(1), 0));

        let broken = apply("--merge", r#"{"m:switch":{"native":9}}"#);
        assert_eq!((broken.status, broken.output.len()), (Some(1), 0));
        assert!(
            broken.messages.contains("/m:switch/native"),
            "{}",
            broken.messages
        );
        assert_eq!(
            apply("--merge", r#"{"m:switch":{"native":1}}"#)
                .text()
                .lines()
                .count(),
            1
        );
        apply("--whole", second).text();
        assert_eq!(get("").text().trim(), second);
    });
}

#[test]
fn call_takes_its_input_with_or_without_an_envelope() {
    with_device(Access::Anyone, |url, _, _| {
        let line = format!("device call {url} /m:double - --compact");
        for input in [
            r#"{"n": 21}"#,
            r#"{"m:input": {"n": 21}}"#,
            r#"<double xmlns="urn:m"><n>21</n></double>"#,
        ] {
            assert_eq!(
                crate::run(&line, input).text(),
                "{\"m:output\":{\"n\":42}}\n"
            );
        }
        let missing = crate::run(&format!("device call {url} /m:double"), "");
        assert!(
            missing.messages.contains("missing-element"),
            "{}",
            missing.messages
        );
        assert_eq!(
            crate::run(&format!("device call {url} /m:switch"), "").status,
            Some(2)
        );
    });
}

#[test]
fn watch_prints_notifications() {
    with_device(Access::Anyone, |url, device, model| {
        let desk = Desk::new();
        let mut command = desk.command(YANG, &format!("device watch {url} --count 2 --compact"));
        let mut watcher = command.stdout(Stdio::piped()).spawn().unwrap();
        let event = Message::new(instance(model, "/m:hot", r#"{"degrees": 90}"#));
        // Nothing tells when it has subscribed, so the event is repeated until it has had enough.
        for _ in 0..3000 {
            device.notify(&event);
            if watcher.try_wait().unwrap().is_some() {
                break;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        _ = watcher.kill();
        let output = String::from_utf8(watcher.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(
            output.matches(r#""m:hot":{"degrees":90}"#).count(),
            2,
            "{output}"
        );
    });
}

#[test]
fn pull_models_logs_in_with_a_password_that_is_on_no_command_line() {
    let user = User::new("ops", Role::ReadOnly).password_hash(hash_password("s3cret").unwrap());
    with_device(Access::Users(vec![user]), |url, _, _| {
        let desk = Desk::new().with("password", "s3cret\r\n");
        let line = format!("device pull-models {url} pulled --user ops");
        let files = desk
            .run(&format!("{line} --password-file password"), "")
            .text();
        assert!(files.contains("m@2026-01-01.yang"), "{files}");
        assert_eq!(desk.read("pulled/m@2026-01-01.yang"), SWITCH);
        desk.run("check pulled", "").text();

        let with = |password| {
            finish(
                desk.command(YANG, &line).env("YANG_PASSWORD", password),
                b"",
            )
        };
        assert_eq!(with("s3cret").text(), files);
        assert_eq!(with("wrong").status, Some(1));
        let in_url = desk.run(
            &format!("device get {}", url.replace("://", "://ops:s3cret@")),
            "",
        );
        assert_eq!(in_url.status, Some(2));
        assert!(!in_url.messages.contains("s3cret"), "{}", in_url.messages);
    });
}
