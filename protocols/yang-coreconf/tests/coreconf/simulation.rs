//! A client and a server on a network that loses, repeats and reorders a fifth of the datagrams, with
//! a clock that the test moves.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::{Duration, Instant};

use yang_coreconf::__private::requester::{self, Failure, RequestId, Requester};
use yang_coreconf::__private::responder::{self, ExchangeId, Origin, Responder};
use yang_coreconf::__private::{Code, Request, Response};

use crate::lab::random::Random;

const SEEDS: u64 = 100;
const REQUESTS: u8 = 12;
const NOTIFICATIONS: u8 = 6;

/// A body that no other has, and in which no block is like another.
fn body(name: u8, version: u8, length: usize) -> Vec<u8> {
    let rest =
        (0..length).map(|index| (index + index / 251) as u8 ^ name ^ version.wrapping_mul(37));
    [name, version].into_iter().chain(rest).collect()
}

enum Happening {
    ToServer(Vec<u8>),
    ToClient(Vec<u8>),
    Start(Request),
    Renew,
    Respond(ExchangeId, Response),
    Notify(ExchangeId, Response),
}

#[derive(Default)]
struct Tally {
    datagrams: usize,
    disturbed: usize,
    right: usize,
    timeouts: usize,
    notifications: usize,
}

struct World<'t> {
    random: Random,
    now: Instant,
    agenda: BTreeMap<(Instant, usize), Happening>,
    planned: usize,
    client: Requester,
    server: Responder,
    /// The requests by their names, which are the first bytes of their bodies.
    requests: HashMap<u8, Request>,
    waiting: HashMap<RequestId, u8>,
    /// What the server has answered to each, each time that it has carried it out.
    answers: HashMap<u8, Vec<Response>>,
    never_delivered: HashSet<u8>,
    sent_notifications: Vec<Response>,
    seen_notifications: Vec<Response>,
    is_observation_over: bool,
    tally: &'t mut Tally,
}

impl World<'_> {
    fn plan(&mut self, milliseconds: usize, happening: Happening) {
        self.planned += 1;
        let time = self.now + Duration::from_millis(milliseconds as u64);
        self.agenda.insert((time, self.planned), happening);
    }

    fn carry(&mut self, datagram: Vec<u8>, to: fn(Vec<u8>) -> Happening) {
        let late = self.random.below(9000);
        let delays = match self.random.below(15) {
            0 => vec![],
            1 => vec![10, late],
            2 => vec![late],
            _ => vec![10],
        };
        self.tally.datagrams += 1;
        self.tally.disturbed += usize::from(delays != [10]);
        for delay in delays {
            self.plan(delay, to(datagram.clone()));
        }
    }

    fn length(&mut self) -> usize {
        let most = self.random.pick(&[10, 300, 3000]);
        self.random.below(most)
    }

    fn run(&mut self) {
        for _ in 0..100_000 {
            let planned = self.agenda.keys().next().map(|(time, _)| *time);
            let times = [planned, self.client.deadline(), self.server.deadline()];
            let Some(next) = times.into_iter().flatten().min() else {
                return;
            };
            self.now = next;
            if planned == Some(next) {
                let happening = self.agenda.pop_first().unwrap().1;
                self.happen(happening);
            }
            self.client.handle_timeout(next);
            self.server.handle_timeout(next);
            self.serve();
            self.judge();
            while let Some(datagram) = self.client.poll_transmit() {
                self.carry(datagram, Happening::ToServer);
            }
            while let Some(datagram) = self.server.poll_transmit() {
                self.carry(datagram, Happening::ToClient);
            }
        }
        panic!("it never comes to rest");
    }

    fn happen(&mut self, happening: Happening) {
        let now = self.now;
        match happening {
            Happening::ToServer(datagram) => self.server.receive(now, &datagram),
            Happening::ToClient(datagram) => self.client.receive(now, &datagram),
            Happening::Renew => self.client.renew_observations(now),
            Happening::Respond(id, response) => self.server.respond(now, id, response),
            Happening::Notify(id, response) => {
                self.sent_notifications.push(response.clone());
                self.server.notify(now, id, response);
            }
            Happening::Start(request) => {
                self.waiting
                    .insert(self.client.start(now, request.clone()), request.body[0]);
                self.requests.insert(request.body[0], request);
            }
        }
    }

    fn notify(&mut self, id: ExchangeId) {
        let count = self.sent_notifications.len() as u8;
        if count < NOTIFICATIONS {
            let response = Response::new(Code::CONTENT, 142, body(200, count, self.length()));
            let delay = self.random.below(3000);
            self.plan(delay, Happening::Notify(id, response));
        }
    }

    fn serve(&mut self) {
        while let Some((id, event)) = self.server.poll_event() {
            match event {
                responder::Event::Request { request, .. } => {
                    let name = request.body[0];
                    // A deregistration differs in this alone.
                    let sent = &self.requests[&name];
                    assert_eq!(
                        Request {
                            observes: sent.observes,
                            ..request.clone()
                        },
                        *sent
                    );
                    if request.observes {
                        self.notify(id);
                        continue;
                    }
                    let length = self.length();
                    let answers = self.answers.entry(name).or_default();
                    let response =
                        Response::new(Code::CONTENT, 142, body(name, answers.len() as u8, length));
                    answers.push(response.clone());
                    let delay = self.random.pick(&[0, 0, 900, 5000]);
                    self.plan(delay, Happening::Respond(id, response));
                }
                responder::Event::Ready { .. } => self.notify(id),
                responder::Event::Cancelled => self.is_observation_over = true,
            }
        }
    }

    fn judge(&mut self) {
        while let Some((id, event)) = self.client.poll_event() {
            let name = self.waiting[&id];
            match event {
                requester::Event::Notification(response) => {
                    self.seen_notifications.push(response);
                    continue;
                }
                requester::Event::Response(response) => {
                    assert_eq!(
                        Some(&response),
                        self.answers.get(&name).and_then(|it| it.last())
                    );
                    self.tally.right += 1;
                }
                requester::Event::Failed { why, is_delivered } => {
                    // The server gives up on an observer that has not acknowledged in time.
                    let is_given_up = name == REQUESTS && self.is_observation_over;
                    assert!(why == Failure::TimedOut || is_given_up, "{why:?}");
                    self.never_delivered.extend((!is_delivered).then_some(name));
                    self.tally.timeouts += 1;
                }
            }
            self.waiting.remove(&id);
        }
    }
}

fn simulate(seed: u64, tally: &mut Tally) {
    let mut random = Random(seed);
    let client = requester::Settings {
        timeout: Duration::from_secs(random.pick(&[30, 120])),
        block_size: random.pick(&[128, 1024]),
        reply_size: 10_000,
        host: None,
    };
    let server = responder::Settings {
        body_size: 10_000,
        block_size: random.pick(&[256, 1024]),
    };
    let origin = random.pick(&[Origin::Verified, Origin::Unverified]);
    let mut world = World {
        client: Requester::new(client, [seed as u8; 32]),
        server: Responder::new(server, origin, [!seed as u8; 32]),
        random,
        now: Instant::now(),
        agenda: BTreeMap::new(),
        planned: 0,
        requests: HashMap::new(),
        waiting: HashMap::new(),
        answers: HashMap::new(),
        never_delivered: HashSet::new(),
        sent_notifications: Vec::new(),
        seen_notifications: Vec::new(),
        is_observation_over: false,
        tally,
    };
    for name in 0..REQUESTS {
        let method = world.random.pick(&[Code::FETCH, Code::IPATCH, Code::POST]);
        let request = Request::new(method, "/c").with_body(142, body(name, 0, world.length()));
        let start = world.random.below(200_000);
        world.plan(start, Happening::Start(request));
    }
    let mut observation = Request::new(Code::FETCH, "/s").with_body(141, vec![REQUESTS]);
    observation.observes = true;
    world.plan(0, Happening::Start(observation));
    for round in 1..20 {
        world.plan(round * 15_000, Happening::Renew);
    }
    world.run();

    assert!(
        world.waiting.values().all(|&name| name == REQUESTS),
        "a request has not ended"
    );
    for (name, answers) in world
        .answers
        .iter()
        .filter(|it| !world.requests[it.0].method.is_safe())
    {
        assert_eq!(answers.len(), 1, "a write was carried out twice");
        assert!(
            !world.never_delivered.contains(name),
            "a write that was never sent was made"
        );
    }
    // The first may be lost if the second overtakes it, and then takes its place as the answer.
    let sent = &world.sent_notifications;
    let seen = &world.seen_notifications;
    let missed = usize::from(seen.first() != sent.first()).min(sent.len());
    assert!(
        sent[missed..].starts_with(seen),
        "notifications are missing or out of order"
    );
    if !world.waiting.is_empty() {
        assert_eq!(
            missed + seen.len(),
            usize::from(NOTIFICATIONS),
            "a gap went unnoticed"
        );
    }
    world.tally.notifications += seen.len();
}

#[test]
fn every_request_ends_in_the_right_result_or_a_timeout() {
    let mut tally = Tally::default();
    for seed in 0..SEEDS {
        println!("seed {seed}");
        simulate(seed, &mut tally);
    }
    let Tally {
        datagrams,
        disturbed,
        right,
        timeouts,
        notifications,
    } = tally;
    println!(
        "{disturbed} of {datagrams} disturbed: {right} right, {timeouts} timeouts, {notifications} notifications"
    );
    assert!((19..=21).contains(&(disturbed * 100 / datagrams)));
    assert!(right > 10 * timeouts && notifications as u64 > 4 * SEEDS);
}
