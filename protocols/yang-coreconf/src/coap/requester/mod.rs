//! The client's side of CoAP: starting and ending requests.

mod answers;
mod observation;
mod transfer;

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use rand::RngExt;

use self::observation::{Mark, Observation};
use self::transfer::Transfer;
use super::messenger::{Arrival, MAX_RETRANSMIT, Messenger};
use super::{Code, Request, Response};

/// How many requests may be under way. The others wait, so that a server need not keep the blocks
/// of many at once.
const UNDER_WAY: usize = 8;

/// After this many messages the ids will soon repeat, which a server would take for copies.
const WORN_OUT: u64 = 50_000;

#[derive(Clone, Debug)]
pub struct Settings {
    /// How long each answer may take.
    pub timeout: Duration,
    pub block_size: usize,
    /// The most bytes in a response.
    pub reply_size: usize,
    /// The server's name, unless it is known only by its address.
    pub host: Option<String>,
}

/// Names a request or an observation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RequestId(u64);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    TimedOut,
    /// The server rejected the message unread.
    Reset,
    /// The transport failed.
    Broken(String),
    /// What is wrong with the response.
    BadResponse(String),
    /// The server has no record of the observation any more.
    Forgotten,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// The last that is heard of a request or an observation.
    Response(Response),
    /// A response with more to follow. The first is the answer to the request itself.
    Notification(Response),
    /// This is the last too. If the server never had the whole request, it has not carried it out.
    Failed { why: Failure, is_delivered: bool },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Request,
    Registration,
    /// Fetching the other blocks of a notification.
    Notification,
    /// Registering again, to see that the server's numbers go on from this mark.
    Renewal(Mark),
    Deregistration,
}

struct Exchange {
    id: RequestId,
    purpose: Purpose,
    transfer: Transfer,
    /// The token of the message that waits for its answer. `None` while the next is to be sent.
    token: Option<Vec<u8>>,
    deadline: Instant,
}

pub struct Requester {
    settings: Settings,
    messenger: Messenger,
    /// Those that are under way come first, and take turns.
    exchanges: VecDeque<Exchange>,
    observations: BTreeMap<RequestId, Observation>,
    /// The Echo that the next message is to carry.
    echo: Option<Vec<u8>>,
    last_id: u64,
    messages_sent: u64,
    events: VecDeque<(RequestId, Event)>,
}

impl Requester {
    /// Tokens and ids are drawn from `seed`, so nobody must be able to guess it.
    pub fn new(settings: Settings, seed: [u8; 32]) -> Self {
        Self {
            settings,
            messenger: Messenger::new(seed),
            exchanges: VecDeque::new(),
            observations: BTreeMap::new(),
            echo: None,
            last_id: 0,
            messages_sent: 0,
            events: VecDeque::new(),
        }
    }

    /// Starts a request. One with the empty code is a ping.
    pub fn start(&mut self, now: Instant, request: Request) -> RequestId {
        self.last_id += 1;
        let id = RequestId(self.last_id);
        if request.observes {
            let observation = Observation::new(request, self.new_token());
            self.observations.insert(id, observation);
            self.queue_for_observation(now, id, Purpose::Registration);
        } else {
            let tag = id.0.to_be_bytes()[id.0.leading_zeros() as usize / 8..].to_vec();
            let transfer = Transfer::new(request, tag, self.settings.block_size);
            self.queue(now, id, Purpose::Request, transfer);
        }
        self.send_next(now);
        id
    }

    /// Gives up a request or an observation. No event follows for it.
    pub fn cancel(&mut self, now: Instant, id: RequestId) {
        let observation = self.forget(id);
        if let Some(Observation { request, token, .. }) = observation {
            let transfer = Transfer::new(request, token, self.settings.block_size);
            self.queue(now, id, Purpose::Deregistration, transfer);
        }
        self.send_next(now);
    }

    /// Asks the server whether it still has each observation.
    pub fn renew_observations(&mut self, now: Instant) {
        let quiet = self
            .observations
            .iter()
            .filter(|(id, _)| !self.is_busy(**id));
        for (id, mark) in quiet.map(|(id, it)| (*id, it.mark)).collect::<Vec<_>>() {
            self.queue_for_observation(now, id, Purpose::Renewal(mark));
        }
        self.send_next(now);
    }

    pub fn receive(&mut self, now: Instant, datagram: &[u8]) {
        match self.messenger.receive(now, datagram) {
            Some(Arrival::New(message)) => self.take_separate(now, message),
            Some(Arrival::Answer { token, answer }) => self.take_answer(now, &token, answer),
            None => {}
        }
        self.send_next(now);
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        // A message that has been given up on may still get its response until the deadline.
        self.messenger.handle_timeout(now);
        while let Some(late) = self.exchanges.iter().position(|it| it.deadline <= now) {
            if let Some(exchange) = self.remove(late) {
                self.fail(&exchange, Failure::TimedOut);
            }
        }
        self.send_next(now);
    }

    /// Ends everything, because the network says that nobody listens at the server's port.
    pub fn handle_refusal(&mut self, why: &str) {
        for exchange in &mut self.exchanges {
            let token = exchange.token.as_deref();
            if token.is_some_and(|token| self.messenger.has_just_started(token)) {
                exchange.transfer.is_delivered &= exchange.transfer.is_receiving();
            }
        }
        self.fail_all(why);
    }

    /// Ends everything, because the transport has failed.
    pub fn fail_all(&mut self, why: &str) {
        while let Some(exchange) = self.remove(0) {
            self.fail(&exchange, Failure::Broken(why.to_owned()));
        }
        for id in std::mem::take(&mut self.observations).into_keys() {
            self.break_off(id, Failure::Broken(why.to_owned()));
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        let own = self.exchanges.iter().map(|exchange| exchange.deadline);
        own.chain(self.messenger.deadline()).min()
    }

    pub fn poll_transmit(&mut self) -> Option<Vec<u8>> {
        self.messenger.poll_transmit()
    }

    pub fn poll_event(&mut self) -> Option<(RequestId, Event)> {
        self.events.pop_front()
    }

    /// Whether new requests should go from another port.
    pub fn is_worn_out(&self) -> bool {
        self.messages_sent >= WORN_OUT
    }

    fn new_token(&mut self) -> Vec<u8> {
        self.messenger.random.random::<[u8; 6]>().to_vec()
    }

    fn is_busy(&self, id: RequestId) -> bool {
        self.exchanges.iter().any(|exchange| exchange.id == id)
    }

    fn queue(&mut self, now: Instant, id: RequestId, purpose: Purpose, transfer: Transfer) {
        self.exchanges.push_back(Exchange {
            id,
            purpose,
            transfer,
            token: None,
            deadline: now + self.settings.timeout,
        });
    }

    fn transfer_for(&self, id: RequestId) -> Option<Transfer> {
        let Observation { request, token, .. } = self.observations.get(&id)?;
        let size = self.settings.block_size;
        Some(Transfer::new(request.clone(), token.clone(), size))
    }

    fn queue_for_observation(&mut self, now: Instant, id: RequestId, purpose: Purpose) {
        if let Some(transfer) = self.transfer_for(id) {
            self.queue(now, id, purpose, transfer);
        }
    }

    /// Only one message at a time waits for its acknowledgement (RFC 7252 4.7).
    fn send_next(&mut self, now: Instant) {
        if self.messenger.awaits_acknowledgement() {
            return;
        }
        let mut under_way = self.exchanges.iter().take(UNDER_WAY);
        let Some(next) = under_way.position(|exchange| exchange.token.is_none()) else {
            return;
        };
        let fresh = self.new_token();
        let exchange = &mut self.exchanges[next];
        let mut message = exchange.transfer.next_message(&fresh);
        if message.code == Code::EMPTY {
            message.token.clear();
        } else {
            message.options.host.clone_from(&self.settings.host);
            message.options.echo = self.echo.take();
        }
        if let (Some(observe), [token]) =
            (&mut message.options.observe, &*message.options.request_tags)
        {
            *observe = u32::from(exchange.purpose == Purpose::Deregistration);
            message.token.clone_from(token);
        }
        exchange.token = Some(message.token.clone());
        self.messages_sent += 1;
        self.messenger.send(now, message, MAX_RETRANSMIT);
    }

    fn waiting_for(&self, token: &[u8]) -> Option<usize> {
        (self.exchanges.iter()).position(|exchange| exchange.token.as_deref() == Some(token))
    }

    fn remove(&mut self, position: usize) -> Option<Exchange> {
        let mut exchange = self.exchanges.remove(position)?;
        if let Some(token) = exchange.token.take() {
            self.messenger.abandon(&token);
        }
        Some(exchange)
    }

    fn forget(&mut self, id: RequestId) -> Option<Observation> {
        while let Some(position) = self.exchanges.iter().position(|it| it.id == id) {
            self.remove(position);
        }
        self.observations.remove(&id)
    }

    fn end(&mut self, id: RequestId, event: Event) {
        self.forget(id);
        self.events.push_back((id, event));
    }

    /// Ends an observation.
    fn break_off(&mut self, id: RequestId, why: Failure) {
        let is_delivered = true;
        self.end(id, Event::Failed { why, is_delivered });
    }

    fn fail(&mut self, exchange: &Exchange, why: Failure) {
        if exchange.purpose != Purpose::Deregistration {
            let is_delivered = exchange.transfer.is_delivered;
            self.end(exchange.id, Event::Failed { why, is_delivered });
        }
    }
}
