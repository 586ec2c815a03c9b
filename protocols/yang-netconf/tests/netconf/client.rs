//! The client against our own server.

use yang_device::{Device, ErrorKind, Options, Read, Subscription};
use yang_netconf::Connection;
use yang_runtime::{Content, Edit, Insert, MessageKind, Tree, json, xml};

use crate::support::*;

#[test]
fn bad_urls_are_refused() {
    for (url, words) in [
        ("ssh://me@localhost", "must start with netconf://"),
        ("netconf://localhost", "needs a user"),
        ("netconf://me@localhost/data", "no path"),
        ("netconf://me@localhost?target=startup", "option target"),
        ("netconf://me@localhost?host-key=abc", "option host-key"),
        (
            "netconf://me@localhost?confirm-timeout=0",
            "option confirm-timeout",
        ),
    ] {
        let error = Connection::new(url, &Options::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Setup);
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[tokio::test]
async fn the_model_comes_from_the_device() {
    let lab = Lab::new("<name>a</name>").await;
    let device = Connection::new(&lab.url("me", "host-key=any"), &Options::new()).unwrap();
    assert!(
        device
            .model()
            .await
            .unwrap()
            .schema()
            .module("lab")
            .is_some()
    );
    assert_eq!(config_of(&device).await, net("<name>a</name>"));
    let all = device.read(&Read::new(Content::All)).await.unwrap();
    assert_eq!(all.warnings, []);
    assert!(
        xml::to_string(&all.value)
            .unwrap()
            .contains("<netconf-state")
    );

    let model = device.model().await.unwrap();
    let decoder = yang_runtime::Decoder::new(yang_runtime::Format::Json);
    let commit = br#"{"ietf-netconf:commit": {}}"#;
    let commit = decoder.decode_message_tree(model.schema(), MessageKind::Input, commit);
    let refused = device.call(&commit.unwrap().value).await.unwrap_err();
    assert_eq!(refused.kind(), ErrorKind::Unsupported);
}

#[tokio::test]
async fn reads_ask_only_for_their_paths() {
    let lab = Lab::new(&format!("<name>a</name>{}", ports(&["1", "2", ""]))).await;
    let device = lab.connect("").await;
    let cases = [
        (
            &["/lab:net/port[id='2']", "/lab:net/name"][..],
            format!("<name>a</name>{}", ports(&["2"])),
        ),
        (
            &["/lab:net/port[id='2']/id", "/lab:net/port[id='2']/mtu"],
            ports(&["2"]),
        ),
        (&["/lab:net/port[id='']"], ports(&["1", "2", ""])),
    ];
    for (paths, expected) in cases {
        let read = paths
            .iter()
            .fold(Read::new(Content::Config), |read, it| read.at(path(it)));
        assert_eq!(
            device.read(&read).await.unwrap().value,
            tree(&net(&expected))
        );
    }
    let absent = Read::new(Content::All).at(path("/lab:net/port[id='9']"));
    assert_eq!(
        device.read(&absent).await.unwrap().value,
        MODEL.empty_tree()
    );

    let state = tree(&net("<port><id>1</id><speed>10</speed></port>"));
    lab.device.store.set_state(&state).unwrap();
    let read = Read::new(Content::State).at(path("/lab:net"));
    assert_eq!(device.read(&read).await.unwrap().value, state);
}

#[tokio::test]
async fn edits_keep_their_meaning_on_both_targets() {
    let start = ports(&["1", "2", "3"]);
    let port = |id: &str| path(&format!("/lab:net/port[id='{id}']"));
    type Builder<'a> = &'a dyn Fn(&mut Edit) -> Result<&mut Edit, yang_runtime::Error>;
    let builders: [Builder<'_>; 8] = [
        &|it| it.move_to(&port("3"), Insert::After(port("1"))),
        &|it| it.move_to(&port("9"), Insert::First),
        &|it| it.remove(&path("/lab:net/port[id='9']/mtu")),
        &|it| it.remove(&path("/lab:net/port")),
        &|it| it.delete(&port("9")),
        &|it| {
            it.delete(&port("1"))?
                .set(&path("/lab:net/port[id='1']/mtu"), "9")
        },
        &|it| {
            it.set(&path("/lab:net/name"), "<&>")?
                .set(&path("/lab:clock/zone"), "z")
        },
        &|it| {
            it.set(&path("/lab:net/name"), "x")?
                .delete(&path("/lab:net/uplink"))
        },
    ];
    for target in ["target=running", "target=candidate&validate"] {
        let lab = Lab::new("").await;
        let device = lab.connect(target).await;
        for build in builders {
            let mut expected = tree(&net(&start));
            let reset = tree(&format!("<data>{}</data>", lab.config().await))
                .diff(&expected)
                .unwrap();
            drop(device.edit(&reset).await.unwrap());
            let mut edit = Edit::new(&expected);
            build(&mut edit).unwrap();
            let made = device.edit(&edit).await.map(drop);
            let applied = expected.apply(&edit);
            let tags = (
                made.as_ref().map_err(|it| it.tag()),
                applied.as_ref().map_err(|it| it.tag()),
            );
            assert_eq!(tags.0, tags.1, "{edit}");
            assert_eq!(
                lab.config().await,
                xml::to_string(&expected).unwrap(),
                "{edit}"
            );
        }
        let error = device.edit(&merge("<uplink>9</uplink>")).await.unwrap_err();
        assert_eq!(error.diagnostics()[0].path(), Some("/lab:net/uplink"));
        assert_eq!(lab.raw().await.locking("lock", "candidate").await, OK);
    }
}

#[tokio::test]
async fn uncommitted_changes_of_another_client_are_left_alone() {
    let lab = Lab::new("").await;
    let mut other = lab.raw().await;
    assert_eq!(other.edit("candidate", "<name>theirs</name>").await, OK);
    let device = lab.connect("").await;
    assert_eq!(
        device.edit(&merge(&ports(&["1"]))).await.unwrap_err().tag(),
        "lock-denied"
    );
    assert_eq!(device.lock().await.unwrap_err().tag(), "lock-denied");
    assert_eq!(other.config("candidate").await, net("<name>theirs</name>"));
    assert_eq!(lab.config().await, "");
}

#[tokio::test]
async fn a_proposal_lasts_only_if_it_is_confirmed() {
    let lab = Lab::new("").await;
    let device = lab.connect("").await;
    assert!(device.abilities().await.unwrap().confirms);
    let edit = merge("<name>a</name>");
    device.lock().await.unwrap();
    assert_eq!(tag(&lab.raw().await.edit("running", "").await), "in-use");
    drop(device.propose(&edit).await.unwrap());
    assert_eq!(lab.config().await, net("<name>a</name>"));
    device.cancel().await.unwrap();
    assert_eq!(lab.config().await, "");
    drop(device.propose(&edit).await.unwrap());
    device.confirm().await.unwrap();
    drop(device.propose(&merge("<name>b</name>")).await.unwrap());
    device.unlock().await.unwrap();
    assert_eq!(config_of(&device).await, net("<name>a</name>"));
    assert_eq!(lab.raw().await.locking("lock", "running").await, OK);
}

#[tokio::test]
async fn it_reconnects_but_never_writes_under_a_lock_that_it_has_lost() {
    let lab = Lab::new("<name>a</name>").await;
    let device = lab.connect("").await;
    device.lock().await.unwrap();
    let mut other = lab.raw().await;
    let denied = other.locking("lock", "running").await;
    let id = between(&denied, "<session-id>", "<");
    let kill = format!("<kill-session><session-id>{id}</session-id></kill-session>");
    assert_eq!(other.call(&kill).await, OK);

    assert_eq!(config_of(&device).await, net("<name>a</name>"));
    let edit = merge("<name>b</name>");
    assert_eq!(
        device.edit(&edit).await.unwrap_err().kind(),
        ErrorKind::Unreachable
    );
    device.unlock().await.unwrap();
    drop(device.edit(&edit).await.unwrap());
    assert_eq!(lab.config().await, net("<name>b</name>"));
}

#[tokio::test]
async fn a_message_larger_than_the_ssh_window_passes_both_ways() {
    let lab = Lab::new("").await;
    let device = lab.connect("target=running").await;
    let name = format!("<name>{}</name>", "x".repeat(2_500_000));
    drop(device.edit(&merge(&name)).await.unwrap());
    assert!(config_of(&device).await == net(&name));
}

#[tokio::test]
async fn operations_and_notifications_pass() {
    let lab = Lab::new(&ports(&["1"])).await;
    let device = lab.connect("").await;
    for (input, was) in [
        (r#"{"lab:echo": {"text": "<hi>"}}"#, "<hi>"),
        (
            r#"{"lab:net": {"port": [{"id": "1", "reset": {}}]}}"#,
            "/lab:net/port[id='1']/reset",
        ),
    ] {
        let output = device
            .call(&message(MessageKind::Input, input))
            .await
            .unwrap()
            .value;
        assert_eq!(output.as_node().child("was").unwrap().text().unwrap(), was);
    }

    let unknown = device
        .notifications(&Subscription::for_stream("other"))
        .await;
    assert_eq!(unknown.unwrap_err().tag(), "invalid-value");
    let mut events = device
        .notifications(&Subscription::default())
        .await
        .unwrap();
    let alarm = message(MessageKind::Notification, r#"{"lab:alarm": {"level": 1}}"#);
    lab.device.store.notify(&alarm);
    let event = events.next().await.unwrap().unwrap();
    assert_eq!(
        json::to_string(&event.body).unwrap(),
        json::to_string(&alarm.body).unwrap()
    );
    drop(lab);
    assert_eq!(
        events.next().await.unwrap().unwrap_err().kind(),
        ErrorKind::Unreachable
    );
    assert!(events.next().await.is_none());
}

#[test]
fn an_envelope_is_no_data_even_if_a_module_describes_it() {
    let namespace = "urn:ietf:params:xml:ns:netconf:notification:1.0";
    let envelope = format!(
        r#"module notifications {{ namespace "{namespace}"; prefix n;
           container notification {{ config false; leaf eventTime {{ type string; }} }} }}"#
    );
    let events = r#"module events { namespace "urn:example:events"; prefix e; notification up; }"#;
    let text = format!(
        r#"<notification xmlns="{namespace}"><eventTime>2026-01-01T00:00:00Z</eventTime><up xmlns="urn:example:events"/></notification>"#
    );
    for modules in [[&envelope, events], [events, &envelope]] {
        let model = yang_device::Model::from_texts(&modules).unwrap();
        let decoder = yang_runtime::Decoder::new(yang_runtime::Format::Xml);
        let kind = MessageKind::Notification;
        let event = decoder.decode_message_tree(model.schema(), kind, text.as_bytes());
        assert_eq!(event.unwrap().value.target.to_string(), "/events:up");
    }
}
