//! CoAP's parser and both state machines. The input is a series of steps, each a byte that says what
//! happens, a length and that many bytes. Nothing may panic, and all that is sent must be a message.
#![no_main]

// The folder alone, so that the fuzzer need not build DTLS.
#[allow(dead_code, unused_imports)]
#[path = "../../protocols/yang-coreconf/src/coap/mod.rs"]
mod coap;

use std::collections::HashSet;
use std::time::{Duration, Instant};

use coap::requester::{self, Requester};
use coap::responder::{self, Origin, Responder};
use coap::{Code, Kind, Message, Request, Response};

const LIMIT: usize = 3000;

fn check_round_trip(datagram: &[u8]) {
    if let Some(mut message) = Message::parse(datagram) {
        message.options.not_understood = None;
        assert_eq!(Message::parse(&message.to_bytes()), Some(message));
    }
}

/// Gives `datagram` the id and the token of `sent`, which the fuzzer could not guess.
fn as_answer_to(sent: Option<&Message>, datagram: &[u8]) -> Vec<u8> {
    let (Some(sent), Some(mut message)) = (sent, Message::parse(datagram)) else {
        return datagram.to_vec();
    };
    if matches!(message.kind, Kind::Acknowledgement | Kind::Reset) {
        message.id = sent.id;
    }
    if message.code != Code::EMPTY {
        message.token.clone_from(&sent.token);
    }
    message.to_bytes()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    check_round_trip(input);
    let client = requester::Settings {
        timeout: Duration::from_secs(30),
        block_size: 128,
        reply_size: LIMIT,
        host: None,
    };
    let server = responder::Settings {
        body_size: LIMIT,
        block_size: 1024,
    };
    let mut client = Requester::new(client, [1; 32]);
    let mut server = Responder::new(server, Origin::Unverified, [2; 32]);
    let mut now = Instant::now();
    let mut from_client: Option<Message> = None;
    let mut from_server: Option<Message> = None;
    let mut started = Vec::new();
    let mut ended = HashSet::new();
    let mut unanswered = Vec::new();
    let mut longest_request = 0;
    let mut has_sent_an_echo = false;

    let mut rest = input;
    while let [step, length, after @ ..] = rest {
        let (bytes, after) = after.split_at(after.len().min(usize::from(length % 64)));
        rest = after;
        let number = usize::from(step / 10);
        let body = vec![*step; number * number * 5];
        let mut to_server = None;
        match step % 10 {
            0 => to_server = Some(bytes.to_vec()),
            1 => to_server = Some(as_answer_to(from_server.as_ref(), bytes)),
            2 => to_server = from_client.as_ref().map(Message::to_bytes),
            3 => client.receive(now, &as_answer_to(from_client.as_ref(), bytes)),
            4 => from_server
                .iter()
                .for_each(|it| client.receive(now, &it.to_bytes())),
            5 => {
                let mut request = Request::new(Code(length % 8), "/c").with_body(142, body);
                request.observes = request.method.is_safe() && length & 8 != 0;
                started.push(client.start(now, request));
            }
            6 => match unanswered.pop() {
                Some((id, true)) => server.notify(now, id, Response::new(Code::CONTENT, 142, body)),
                Some((id, false)) => {
                    server.respond(now, id, Response::new(Code::CONTENT, 40, body))
                }
                None => {}
            },
            7 => started
                .pop()
                .into_iter()
                .for_each(|id| client.cancel(now, id)),
            8 => client.renew_observations(now),
            _ => {
                now += Duration::from_secs((number * number) as u64);
                client.handle_timeout(now);
                server.handle_timeout(now);
                let mut deadlines = client.deadline().into_iter().chain(server.deadline());
                assert!(deadlines.all(|it| it > now), "a timer would spin");
            }
        }
        if let Some(datagram) = to_server {
            check_round_trip(&datagram);
            longest_request = datagram.len().max(longest_request);
            has_sent_an_echo |=
                Message::parse(&datagram).is_some_and(|it| it.options.echo.is_some());
            server.receive(now, &datagram);
        }

        while let Some(datagram) = client.poll_transmit() {
            from_client = Some(Message::parse(&datagram).unwrap());
        }
        while let Some(datagram) = server.poll_transmit() {
            assert!(has_sent_an_echo || datagram.len() <= 136.max(3 * longest_request));
            from_server = Some(Message::parse(&datagram).unwrap());
        }
        while let Some((id, event)) = server.poll_event() {
            match event {
                responder::Event::Request { request, .. } => {
                    assert!(request.body.len() <= LIMIT);
                    unanswered.push((id, request.observes));
                }
                responder::Event::Ready { .. } => unanswered.push((id, true)),
                responder::Event::Cancelled => {}
            }
        }
        while let Some((id, event)) = client.poll_event() {
            assert!(!ended.contains(&id), "an event follows the last");
            match event {
                requester::Event::Notification(response) => assert!(response.body.len() <= LIMIT),
                _ => ended.extend([id]),
            }
        }
    }
});
