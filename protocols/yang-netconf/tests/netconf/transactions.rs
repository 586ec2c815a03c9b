//! What the client sends to devices that lack things, fail or lie, and what it then reports.

use std::time::Duration;

use russh::{Preferred, cipher, kex, mac};
use yang_device::{Device, ErrorKind, Options, Read};
use yang_runtime::{Content, Decoder, Edit, Format, Insert, Tree};

use crate::scripted::{Act, Scripted, refuse, reply};
use crate::support::*;

const CANDIDATE: [&str; 1] = ["candidate:1.0"];
const RUNNING: [&str; 2] = ["writable-running:1.0", "rollback-on-error:1.0"];

fn name_edit() -> Edit {
    merge("<name>a</name>")
}

#[tokio::test]
async fn each_kind_of_device_gets_its_requests() {
    let cases = [
        (&CANDIDATE[..], "", true, "lock edit-config commit unlock"),
        (
            &CANDIDATE,
            "validate&save",
            true,
            "lock edit-config validate commit copy-config unlock",
        ),
        (&RUNNING, "", true, "edit-config"),
        (&RUNNING[..1], "", false, "edit-config"),
    ];
    for (capabilities, query, is_atomic, expected) in cases {
        let asks_for_rollback = capabilities == RUNNING;
        let device = Scripted::start(capabilities, move |_, request| {
            match request.contains("rollback-on-error") == asks_for_rollback {
                true => reply(OK),
                false => refuse("bad-element"),
            }
        })
        .await;
        let connection = device.connect(query).await;
        assert_eq!(connection.is_atomic(&name_edit()).await.unwrap(), is_atomic);
        drop(connection.edit(&name_edit()).await.unwrap());
        assert_eq!(device.seen(), expected);
    }
    let device = Scripted::start(&RUNNING, |_, _| reply(OK)).await;
    let error = device
        .connect("target=candidate")
        .await
        .edit(&name_edit())
        .await;
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Unsupported);
}

#[tokio::test]
async fn each_failure_of_each_step_is_reported_as_what_it_is() {
    use ErrorKind::{BadReply, OutcomeUnknown, Refused, Unreachable};
    let refusal: fn() -> Act = || refuse("in-use");
    let hang_up: fn() -> Act = || Act::HangUp;
    let rubbish: fn() -> Act = || Act::Send("<html/>");
    let other_id: fn() -> Act = || Act::Send(r#"<rpc-reply message-id="0"><ok/></rpc-reply>"#);
    let no_ok: fn() -> Act = || reply("");
    let cases = [
        ("lock", refusal, Some(Refused), "lock"),
        ("lock", hang_up, Some(Unreachable), "lock"),
        (
            "edit-config",
            refusal,
            Some(Refused),
            "lock edit-config discard-changes unlock",
        ),
        (
            "edit-config",
            hang_up,
            Some(Unreachable),
            "lock edit-config",
        ),
        ("edit-config", rubbish, Some(BadReply), "lock edit-config"),
        (
            "commit",
            refusal,
            Some(Refused),
            "lock edit-config commit discard-changes unlock",
        ),
        (
            "commit",
            hang_up,
            Some(OutcomeUnknown),
            "lock edit-config commit",
        ),
        (
            "commit",
            rubbish,
            Some(OutcomeUnknown),
            "lock edit-config commit",
        ),
        (
            "commit",
            other_id,
            Some(OutcomeUnknown),
            "lock edit-config commit",
        ),
        (
            "commit",
            no_ok,
            Some(OutcomeUnknown),
            "lock edit-config commit",
        ),
        (
            "unlock",
            refusal,
            None,
            "lock edit-config commit unlock close-session",
        ),
        ("unlock", hang_up, None, "lock edit-config commit unlock"),
    ];
    for (step, act, expected, requests) in cases {
        let mut act = Some(act);
        let script =
            move |name: &str, _: &str| act.take_if(|_| name == step).map_or(reply(OK), |it| it());
        let device = Scripted::start(&CANDIDATE, script).await;
        let connection = device.connect("").await;
        let result = connection.edit(&name_edit()).await;
        assert_eq!(result.err().map(|it| it.kind()), expected, "{step}");
        assert_eq!(device.seen(), requests);
        drop(connection.edit(&name_edit()).await.unwrap());
    }
}

#[tokio::test]
async fn a_silent_device_leaves_the_outcome_unknown_and_is_sent_the_edit_once() {
    let device = Scripted::start(&RUNNING, |_, _| Act::KeepSilent).await;
    let connection = device.connect("").await;
    let edit = name_edit();
    let hurry = async {
        eventually(async || device.seen() == "edit-config").await;
        tokio::time::pause();
    };
    let (result, ()) = tokio::join!(connection.edit(&edit), hurry);
    assert_eq!(result.unwrap_err().kind(), ErrorKind::OutcomeUnknown);
    assert_eq!(device.seen(), "");
}

#[tokio::test]
async fn a_peer_that_never_speaks_is_unreachable() {
    let silent = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("netconf://me@{}?host-key=any", silent.local_addr().unwrap());
    let options = Options::new().timeout(Duration::from_millis(50));
    let error = yang_netconf::connect(&url, &options).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unreachable);
}

#[tokio::test]
async fn a_bad_answer_is_never_an_empty_datastore() {
    let mut acts = vec![
        reply(OK),
        reply(&format!(
            "<data>{}</data>",
            net("<port><id>1</id><mtu>x</mtu></port>")
        )),
        reply("<data><net></data>"),
        reply(&format!("<data>{}</data>", " ".repeat(2000))),
        Act::HangUp,
        reply("<data/>"),
    ]
    .into_iter();
    let device = Scripted::start(&[], move |_, _| acts.next().unwrap_or(Act::HangUp)).await;
    let options = Options::new().reply_size(1000);
    let connection = device.try_connect("", options).await.unwrap();
    for _ in 0..4 {
        let error = connection
            .read(&Read::new(Content::Config))
            .await
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadReply, "{error}");
    }
    // A read that finds its session closed is sent again.
    assert_eq!(config_of(&connection).await, "");
}

#[tokio::test]
async fn an_ignored_move_is_an_error_and_the_rest_of_its_edit_is_undone() {
    let start = net(&ports(&["1", "2"]));
    let mut edit = name_edit();
    edit.move_to(&path("/lab:net/port[id='2']"), Insert::First)
        .unwrap();
    for (capabilities, expected) in [
        (
            &CANDIDATE[..],
            "lock get-config edit-config get-config discard-changes unlock",
        ),
        (
            &RUNNING,
            "lock get-config edit-config get-config edit-config get-config unlock",
        ),
    ] {
        let mut config = tree(&start);
        let device = Scripted::start(capabilities, move |name, request| {
            match name {
                "get-config" => {
                    let data = yang_runtime::xml::to_string(&config).unwrap();
                    return reply(&format!("<data>{data}</data>"));
                }
                "discard-changes" => config = tree(&net(&ports(&["1", "2"]))),
                "edit-config" => {
                    let edit = Edit::from_edit_config(&config, rpc(request).as_bytes()).unwrap();
                    config
                        .apply(&edit.filter(|it| it.insert().is_none()))
                        .unwrap();
                }
                _ => {}
            }
            reply(OK)
        })
        .await;
        let connection = device.connect("").await;
        let error = connection.edit(&edit).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
        assert_eq!(device.seen(), expected);
        assert_eq!(config_of(&connection).await, start);
    }
}

#[tokio::test]
async fn the_warnings_of_the_encoder_and_of_the_device_are_passed_on() {
    let warning = "<rpc-error><error-tag>operation-failed</error-tag>\
                   <error-severity>warning</error-severity></rpc-error>";
    let device = Scripted::start(&RUNNING, |_, _| reply(warning)).await;
    let json = br#"{"lab:net": {"size": "5"}}"#;
    let config = Decoder::new(Format::Json).decode_tree(MODEL.schema(), json);
    let edit = MODEL.empty_tree().diff(&config.unwrap().value).unwrap();
    let outcome = device.connect("").await.edit(&edit).await.unwrap();
    let tags: Vec<_> = outcome.warnings.iter().map(|it| it.tag()).collect();
    assert_eq!(tags, ["reinterpreted-value", "operation-failed"]);
}

#[tokio::test]
async fn old_algorithms_work_unless_the_url_forbids_them() {
    let old = Preferred {
        kex: vec![kex::DH_G1_SHA1].into(),
        cipher: vec![cipher::AES_128_CBC].into(),
        mac: vec![mac::HMAC_SHA1].into(),
        ..Preferred::DEFAULT
    };
    let device = Scripted::with_algorithms(old, &[], |_, _| reply("<data/>")).await;
    assert_eq!(config_of(&device.connect("").await).await, "");
    let error = device
        .try_connect("modern", Options::new())
        .await
        .unwrap_err();
    assert!(
        error.to_string().contains("diffie-hellman-group1-sha1"),
        "{error}"
    );
}
