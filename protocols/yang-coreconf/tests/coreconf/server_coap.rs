//! The server's side of CoAP: repeats, blocks, unverified addresses and observers.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};
use yang_coreconf::__private::{Code, Kind, Message};
use yang_device::{Access, Datastore, Limits, Service};
use yang_runtime::MessageKind;

use crate::lab;
use crate::server::{contains, serving};
use crate::support::*;

fn long_hostname(letter: &str) -> Value {
    json!({"lab-system:system": {"hostname": letter.repeat(3000)}})
}

#[tokio::test]
async fn a_repeated_request_is_answered_again_and_carried_out_once() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counted = calls.clone();
    let store = Datastore::new(lab::model()).on_call(move |_| {
        let answer = counted.fetch_add(1, Ordering::Relaxed).to_string();
        let output = json!({"lab-system:ping": {"answer": answer}});
        Ok(lab::message_of(&lab::model(), MessageKind::Output, &output).body)
    });
    let listener = serve(store).await;
    let mut client = RawClient::new(&listener).await;
    let mut call = with_body(
        request(Code::POST, "/c"),
        142,
        "a1 </lab-system:ping> a1 d82f </lab-system:ping/input/host> 'h'",
    );
    call.id = 900;
    client.send(&call.to_bytes()).await;
    client.send(&call.to_bytes()).await;
    assert!(contains(&client.next().await, "'0'"));
    client.send(&call.to_bytes()).await;
    call.token = b"new".to_vec();
    call.id = 901;
    client.send(&call.to_bytes()).await;
    loop {
        let found = client.next().await;
        assert!(contains(
            &found,
            if found.token == call.token {
                "'1'"
            } else {
                "'0'"
            }
        ));
        if found.token == call.token {
            break;
        }
    }
    assert_eq!(calls.load(Ordering::Relaxed), 2);
    assert_eq!(
        client.ask(request(Code::GET, "/c")).await.code,
        Code::CONTENT
    );
}

#[tokio::test]
async fn the_blocks_of_a_reply_are_of_one_snapshot_and_of_their_own_question() {
    let (store, _listener, mut client) = serving(long_hostname("a")).await;
    let questions = [
        fetch("/c", "</lab-system:system/hostname>"),
        fetch("/c", "</lab-system:system>"),
    ];
    let mut firsts = Vec::new();
    for (question, next) in questions.iter().zip(["b", "c"]) {
        firsts.push(client.ask(question.clone()).await);
        lab::fill(&store, &lab::tree(long_hostname(next))).await;
    }
    for number in 1..3 {
        for ((question, first), letter) in questions.iter().zip(&firsts).zip(b"ab") {
            let mut again = question.clone();
            again.options.block2 = block(number, 1024, false);
            let found = client.ask(again).await;
            assert_eq!(found.options.block2, block(number, 1024, number < 2));
            assert!(found.options.etag.is_some() && found.options.etag == first.options.etag);
            assert!(!found.payload.is_empty() && found.payload.iter().all(|it| it == letter));
        }
    }
    let mut unknown = request(Code::GET, "/c");
    unknown.options.block2 = block(1, 1024, false);
    assert_eq!(client.ask(unknown).await.code, Code::INCOMPLETE);
}

#[tokio::test]
async fn a_body_with_a_gap_or_over_the_limit_is_refused() {
    let mut limits = Limits::default();
    limits.body_size = 40;
    let service = Service::builder(Access::Anyone).device(Datastore::new(lab::model()));
    let service = service.limits(limits).build().unwrap();
    let listener = yang_coreconf::listen("coap://127.0.0.1:0", &service)
        .await
        .unwrap();
    let mut client = RawClient::new(&listener).await;
    let steps = [
        (0, Code::CONTINUE),
        (2, Code::INCOMPLETE),
        (1, Code::INCOMPLETE),
        (0, Code::CONTINUE),
        (1, Code::CONTINUE),
        (2, Code::TOO_LARGE),
    ];
    for (number, code) in steps {
        let mut part = patch(&"00".repeat(16));
        part.options.block1 = block(number, 16, true);
        let found = client.ask(part).await;
        assert_eq!(found.code, code);
        assert_eq!(found.options.size1, (code == Code::TOO_LARGE).then_some(40));
    }
    assert_eq!(
        client.ask(patch(&"00".repeat(41))).await.code,
        Code::TOO_LARGE
    );
}

#[tokio::test]
async fn an_unverified_address_gets_only_small_replies() {
    let (store, listener, _) = serving(long_hostname("a")).await;
    let mut client = RawClient::stranger(&listener).await;
    let mut get = request(Code::GET, "/c");
    get.token = vec![7; 8];
    let first = client.ask(get.clone()).await;
    let mut replies = vec![first.clone()];

    get.options.block2 = block(1, 1024, false);
    get.options.echo = Some(vec![0; 8]);
    replies.push(client.ask(get.clone()).await);
    let long_error = client
        .ask(request(Code::GET, &format!("/c?{}", "\u{1}".repeat(30))))
        .await;
    assert!(long_error.payload.ends_with("…".as_bytes()));
    replies.push(long_error);
    replies.push(client.ask(observing(request(Code::GET, "/s"))).await);
    store.notify(&lab::alarm(&"x".repeat(3000)));
    replies.push(client.next().await);
    assert!(
        replies.iter().all(|reply| reply.to_bytes().len() <= 136),
        "{replies:?}"
    );

    get.options.block2 = None;
    get.options.echo = first.options.echo;
    assert_eq!(client.ask(get).await.payload.len(), 1024);
}

#[tokio::test]
async fn an_observer_that_resets_or_deregisters_frees_its_session() {
    let mut limits = Limits::default();
    limits.sessions = 1;
    let store = Arc::new(Datastore::new(lab::model()));
    let service = Service::builder(Access::Anyone)
        .device(store.clone())
        .limits(limits)
        .build()
        .unwrap();
    let listener = yang_coreconf::listen("coap://127.0.0.1:0", &service)
        .await
        .unwrap();
    let mut client = RawClient::new(&listener).await;
    let mut other = RawClient::new(&listener).await;
    for resets in [true, false] {
        assert!(
            client
                .ask(observing(request(Code::GET, "/s")))
                .await
                .options
                .observe
                .is_some()
        );
        assert_eq!(
            other.ask(request(Code::GET, "/c")).await.code,
            Code::UNAVAILABLE
        );
        if resets {
            store.notify(&lab::alarm("one"));
            let id = Message::parse(&client.receive().await).unwrap().id;
            client
                .send(&Message::empty(Kind::Reset, id).to_bytes())
                .await;
        } else {
            let mut leave = request(Code::GET, "/s");
            leave.options.observe = Some(1);
            assert_eq!(client.ask(leave).await.options.observe, None);
        }
        soon(async { while other.ask(request(Code::GET, "/c")).await.code != Code::CONTENT {} })
            .await;
    }
}
