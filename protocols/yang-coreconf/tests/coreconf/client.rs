//! The client, against our server and against servers that misbehave.

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;
use yang_coreconf::__private::{Code, Message};
use yang_coreconf::{Connection, Options};
use yang_device::{Datastore, Device, ErrorKind, Model, Read, Subscription};
use yang_runtime::{
    Content, DataTree, Defaults, Edit, Insert, InstanceIdentifier, MessageKind, Tree,
};

use crate::lab::random::Random;
use crate::lab::{self, config_of, is_same, path, setting, to_json};
use crate::server::shapes;
use crate::support::*;

fn trimmed(tree: &DataTree) -> DataTree {
    tree.with_defaults(Defaults::Trim).unwrap()
}

/// A few changes of any kind, at nodes of `old` and of `other`.
fn random_edit(random: &mut Random, old: &DataTree, other: &DataTree) -> Edit {
    let mut edit = Edit::new(old);
    for _ in 0..=random.below(3) {
        let nodes: Vec<_> = random.pick(&[old, other]).walk().collect();
        if nodes.is_empty() {
            continue;
        }
        let (path, node) = random.pick(&nodes);
        // A change that does not suit its node is not added.
        let _ = match (random.below(7), node.text()) {
            (0, _) => edit.delete(&path),
            (1, _) => edit.remove(&path),
            (2, _) => edit.move_to(&path, random.pick(&[Insert::First, Insert::Last])),
            (_, Some(text)) => edit.set(&path, &text),
            (3, None) => edit.create(&path, &node),
            (4, None) => edit.replace(&path, &node),
            (_, None) => edit.merge(&path, &node),
        };
    }
    edit
}

#[tokio::test]
async fn any_edit_does_what_it_does_to_a_datastore() {
    let model = lab::model();
    let remote = Arc::new(Datastore::new(model.clone()));
    let listener = serve(remote.clone()).await;
    let device = connect(listener.url(), &model).await;
    let local = Datastore::new(model);
    let mut random = Random(18);
    let mut made = 0;
    for round in 0..300 {
        let old = config_of(&local).await;
        let other = trimmed(&lab::tree(random.config()));
        let edit = match round % 3 {
            0 => old.diff(&other).unwrap(),
            _ => random_edit(&mut random, &old, &other),
        };
        let expected = local
            .edit(&edit)
            .await
            .map(drop)
            .map_err(|it| it.tag().to_owned());
        let found = device.edit(&edit).await.map(drop);
        let shown = format!("{edit}\non {}\n{found:?}", to_json(&old));
        assert_eq!(found.map_err(|it| it.tag().to_owned()), expected, "{shown}");
        made += usize::from(expected.is_ok());
        let new = config_of(&local).await;
        assert!(is_same(&config_of(&remote).await, &new), "{shown}");

        let paths: Vec<_> = other
            .walk()
            .map(|(path, _)| path)
            .chain([InstanceIdentifier::root()])
            .collect();
        let read = Read::new(Content::Config).at(random.pick(&paths));
        let part = |tree: &DataTree| {
            let nodes = yang_device::__private::nodes_at(
                tree,
                &read.paths().first().cloned().unwrap_or_default(),
            );
            tree.extract(&nodes.unwrap()).unwrap()
        };
        assert!(
            is_same(&part(&device.read(&read).await.unwrap().value), &part(&new)),
            "{read:?}"
        );
    }
    assert!((100..290).contains(&made), "{made}");
}

#[tokio::test]
async fn a_merge_leaves_alone_a_value_that_it_cannot_see() {
    let store = Arc::new(Datastore::new(lab::model()));
    let port = |port| lab::tree(json!({"lab-ports:ports": {"port": [port]}}));
    lab::fill(&store, &port(json!({"name": "a", "mtu": 1500}))).await;
    let listener = serve(store.clone()).await;
    let device = connect(listener.url(), &lab::model()).await;
    let addition = port(json!({"name": "a", "mode": "trunk"}));
    let ports = path("/lab-ports:ports");
    let mut edit = Edit::new(&addition);
    edit.merge(&ports, &addition.get(&ports).unwrap().unwrap())
        .unwrap();
    drop(device.edit(&edit).await.unwrap());
    assert_eq!(
        config_of(&store).await,
        port(json!({"name": "a", "mtu": 1500, "mode": "trunk"}))
    );
    let mtu = path("/lab-ports:ports/port=a/mtu");
    let found = device
        .read(&Read::new(Content::All).at(mtu.clone()))
        .await
        .unwrap()
        .value;
    assert!(found.get(&mtu).unwrap().is_none());
}

#[tokio::test]
async fn it_reads_what_no_identifier_can_name() {
    let model = shapes();
    let log = json!({"line": [{"text": "a"}, {"text": "a"}], "sample": [1, 1, 2]});
    let data = lab::tree_of(
        &model,
        &json!({"shapes:flag": [null], "shapes:blob": {"a": 1}, "shapes:log": log}),
    );
    let store = Datastore::new(model.clone());
    store.set_state(&data).unwrap();
    let listener = serve(store).await;
    let device = connect(listener.url(), &model).await;
    lab::fill(&device, &data.view(Content::Config).unwrap()).await;
    for text in ["flag", "log/line[2]/text", "log/sample[.='2']", "blob"] {
        let path = InstanceIdentifier::parse(model.schema(), &format!("/shapes:{text}")).unwrap();
        let found = device
            .read(&Read::new(Content::All).at(path.clone()))
            .await
            .unwrap()
            .value;
        let text_in = |tree: &DataTree| tree.get(&path).unwrap().unwrap().text();
        assert_eq!(text_in(&found), text_in(&data));
    }
    let null = lab::tree_of(&model, &json!({"shapes:blob": null}));
    let error = device
        .edit(
            &model
                .empty_tree()
                .diff(&null)
                .unwrap()
                .with_merge_and_remove(),
        )
        .await;
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Unsupported);
    lab::fill(&device, &model.empty_tree()).await;
    assert_eq!(to_json(&config_of(&device).await), json!({}));
}

#[tokio::test]
async fn large_bodies_go_both_ways_side_by_side() {
    let model = lab::model();
    let listener = serve(lab::answering(&model)).await;
    let device = connect(&format!("{}?block-size=256", listener.url()), &model).await;
    let call = async |index: usize| {
        let host = index.to_string().repeat(1500);
        let output = device.call(&lab::ping(&host)).await.unwrap().value;
        assert_eq!(lab::leaf_text(&output, "answer"), Some(host));
    };
    futures_util::future::join_all((0..30).map(call)).await;
}

#[tokio::test]
async fn notifications_come_whole_and_in_order_until_the_service_stops() {
    let model = lab::model();
    let store = Arc::new(Datastore::new(model.clone()));
    let service = open_service(store.clone());
    let listener = yang_coreconf::listen("coap://127.0.0.1:0", &service)
        .await
        .unwrap();
    let options = options(&model).keepalive(Duration::from_millis(5));
    let device = yang_coreconf::connect(listener.url(), &options)
        .await
        .unwrap();
    assert!(device.abilities().await.unwrap().notifies);
    let mut events = device
        .notifications(&Subscription::default())
        .await
        .unwrap();
    let nested = json!({"lab-ports:ports": {"port": [{"name": "a", "flapped": {"count": 1}}]}});
    let mut sent = vec![lab::notification(nested)];
    sent.extend(
        (0..200).map(|index| lab::alarm(&format!("{index}").repeat(1 + index % 7 / 6 * 900))),
    );
    sent.iter().for_each(|event| store.notify(event));
    for expected in sent {
        assert_eq!(soon(events.next()).await.unwrap().unwrap(), expected);
    }
    soon(service.shut_down()).await;
    assert!(soon(events.next()).await.unwrap().is_err());
    assert!(events.next().await.is_none());
}

#[tokio::test]
async fn tags_with_no_identity_come_through() {
    let errors = [
        yang_device::Error::new("in-use", "busy"),
        yang_device::Error::new("data-exists", "there"),
        yang_device::Error::new("invalid-value", "[not-a-tag] words"),
        yang_device::Error::unsupported("cannot"),
        yang_device::Error::outcome_unknown("lost"),
        yang_device::Error::unreachable("down"),
    ];
    for error in errors {
        let own = error.clone();
        let listener = serve(Datastore::new(lab::model()).on_call(move |_| Err(own.clone()))).await;
        let device = connect(listener.url(), &lab::model()).await;
        let found = device.call(&lab::ping("h")).await.unwrap_err();
        assert_eq!(
            (found.kind(), found.to_string()),
            (error.kind(), error.to_string())
        );
    }
}

#[tokio::test]
async fn a_bad_answer_is_a_bad_reply_to_a_read_and_an_unknown_outcome_of_a_write() {
    let part = |number, etag| {
        let mut message = response(Code::CONTENT, 142, &"00".repeat(16));
        message.options.block2 = block(number, 16, true);
        message.options.etag = Some(vec![etag]);
        vec![message]
    };
    let one = |format, body| vec![vec![response(Code::CONTENT, format, body)]];
    let scripts = [
        one(142, "a1"),
        one(142, ""),
        one(50, "a1 </lab-system:system/hostname> 'a'"),
        one(142, "a1 </lab-system:system/low> 01"),
        one(142, "a1 </lab-system:system/hostname> 01"),
        vec![part(0, 1), part(1, 2)],
        vec![part(0, 1), part(2, 1)],
        vec![part(0, 1), part(1, 1), part(2, 1)],
    ];
    let options = options(&lab::model()).reply_size(40);
    for (index, script) in scripts.into_iter().enumerate() {
        let server = ScriptedServer::start([script.clone(), script].concat()).await;
        let device = yang_coreconf::connect(&server.url(), &options)
            .await
            .unwrap();
        let read = Read::new(Content::All).at(path("/lab-system:system/hostname"));
        assert_eq!(
            device.read(&read).await.unwrap_err().kind(),
            ErrorKind::BadReply,
            "{index}"
        );
        // An empty answer to a call is an output with nothing in it.
        let called = device
            .call(&lab::ping("h"))
            .await
            .map_err(|it| it.kind())
            .err();
        assert_eq!(
            called,
            (index != 1).then_some(ErrorKind::OutcomeUnknown),
            "{index}"
        );
    }
}

#[tokio::test]
async fn it_sends_back_an_echo_and_takes_a_separate_response() {
    let mut challenge = Message::new(Code::UNAUTHORIZED, &[]);
    challenge.options.echo = Some(b"prove".to_vec());
    let output = response(Code::CHANGED, 142, "a1 </lab-system:ping> f6");
    // The first message of the second group is no valid acknowledgement, so it is ignored.
    let script = vec![vec![challenge], vec![Message::new(Code::GET, &[]), output]];
    let server = ScriptedServer::start(script).await;
    let device = connect(&server.url(), &lab::model()).await;
    let expected = lab::message_of(
        &lab::model(),
        MessageKind::Output,
        &json!({"lab-system:ping": {}}),
    );
    assert_eq!(
        device.call(&lab::ping("h")).await.unwrap().value,
        expected.body
    );
    let requests = server.requests().await;
    assert_eq!(requests[1].options.echo.as_deref(), Some(&b"prove"[..]));
    assert_eq!(requests[1].payload, requests[0].payload);
}

#[tokio::test]
async fn silence_after_a_write_is_an_unknown_outcome() {
    let server = ScriptedServer::start(vec![vec![]]).await;
    let device = connect(&server.url(), &lab::model()).await;
    let edit = setting(&[("/lab-system:system/hostname", "a")]);
    let skip_the_wait = async {
        server.requests().await;
        tokio::time::pause();
    };
    let (result, ()) = tokio::join!(device.edit(&edit), skip_the_wait);
    assert_eq!(result.unwrap_err().kind(), ErrorKind::OutcomeUnknown);
}

#[tokio::test]
async fn it_says_what_is_missing_from_its_options() {
    let listener = serve(Datastore::new(lab::model())).await;
    let url = listener.url();
    let error = Connection::new(&url.replace("coap", "coaps"), &Options::new()).unwrap_err();
    assert!(error.to_string().contains("pre-shared key"));
    let bare = options(&Model::from_texts(&[lab::VLANS]).unwrap());
    let error = yang_coreconf::connect(url, &bare).await.unwrap_err();
    assert!(error.to_string().contains("yang sid generate"));

    let device = yang_coreconf::connect(url, &Options::new()).await.unwrap();
    assert!(
        device
            .model()
            .await
            .unwrap_err()
            .to_string()
            .contains("cannot send its modules")
    );
    device.suggest_model(&lab::model());
    assert_eq!(to_json(&config_of(&device).await), json!({}));
}
