//! The server's side of CoAP: taking requests.

mod blocks;
mod replies;

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use rand::RngExt;

use self::blocks::{Progress, Snapshots, Subject, Uploads};
use super::messenger::{Arrival, MAX_RETRANSMIT, Messenger, Stamp};
use super::{Block, Code, EXCHANGE_LIFETIME, Kind, Message, Request, Response};

/// How long a response may take and still travel with the acknowledgement. A client sends its
/// request again after two seconds.
const PIGGYBACK_TIME: Duration = Duration::from_secs(1);

/// How many requests and observations one peer may have at once.
const EXCHANGES: usize = 64;

/// An unverified address is sent this many bytes in one message, or three times as many as it has
/// sent if that is more (RFC 9175 2.4).
const SAFE_REPLY: usize = 136;

const PROXY_OPTIONS: [u16; 2] = [35, 39];

/// Whether the peer is known to be at the address that its datagrams come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Verified,
    /// It becomes verified when it sends back an Echo.
    Unverified,
}

#[derive(Clone, Debug)]
pub struct Settings {
    /// The most bytes in a request.
    pub body_size: usize,
    /// The largest blocks that are sent.
    pub block_size: usize,
}

/// Names a request, and the observation that it may start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExchangeId(u64);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// It is to be answered with `respond`, or with `notify` if it asks to observe. A body of up to
    /// `room` bytes surely fits one message to this peer.
    Request { request: Request, room: usize },
    /// The observer has all of the last notification, and may be sent the next.
    Ready { room: usize },
    /// The observer has left or is gone.
    Cancelled,
}

/// A request that has not had its last response.
struct Exchange {
    subject: Subject,
    token: Vec<u8>,
    question: Option<Vec<u8>>,
    /// How the next response is to travel.
    vehicle: Vehicle,
    /// The last block of the request, which the response acknowledges.
    block1: Option<Block>,
    /// The largest blocks that the peer wants.
    block_size: usize,
    /// The bytes of the datagram that completed the request.
    request_length: usize,
    /// These two are those of the last response, which a renewal is told again.
    content_format: Option<u16>,
    etag: Option<Vec<u8>>,
    observer: Option<Observer>,
}

#[derive(Clone, Copy)]
enum Vehicle {
    /// In the acknowledgement of the request, if it is there by `due`.
    Piggybacked {
        stamp: Stamp,
        due: Instant,
    },
    Confirmable,
    NonConfirmable,
}

struct Observer {
    /// The last value of the Observe option. It is 0 until the registration is answered.
    number: u32,
    state: Delivery,
}

/// An observer is sent one notification at a time, so that none overtakes or replaces another.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Delivery {
    Unacknowledged,
    /// Its other blocks may still have to be fetched.
    Acknowledged,
    Done,
}

pub struct Responder {
    settings: Settings,
    origin: Origin,
    messenger: Messenger,
    echo: [u8; 8],
    uploads: Uploads,
    snapshots: Snapshots,
    exchanges: BTreeMap<ExchangeId, Exchange>,
    last_id: u64,
    /// Until then a copy of a write may come, which must be known for one.
    remember_until: Option<Instant>,
    events: VecDeque<(ExchangeId, Event)>,
}

impl Responder {
    /// The Echo is drawn from `seed`, so nobody must be able to guess it.
    pub fn new(settings: Settings, origin: Origin, seed: [u8; 32]) -> Self {
        let mut messenger = Messenger::new(seed);
        Self {
            settings,
            origin,
            echo: messenger.random.random(),
            messenger,
            uploads: Uploads::default(),
            snapshots: Snapshots::default(),
            exchanges: BTreeMap::new(),
            last_id: 0,
            remember_until: None,
            events: VecDeque::new(),
        }
    }

    pub fn receive(&mut self, now: Instant, datagram: &[u8]) {
        match self.messenger.receive(now, datagram) {
            Some(Arrival::New(message)) if message.code.is_method() => {
                self.take_request(now, message, datagram.len());
            }
            Some(Arrival::New(message)) if message.kind == Kind::Confirmable => {
                (self.messenger).answer_empty(Stamp::of(&message), Kind::Reset);
            }
            Some(Arrival::Answer { token, answer }) => self.take_answer(&token, answer.kind),
            _ => {}
        }
        self.announce_ready_observers();
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        for exchange in self.exchanges.values_mut() {
            if let Vehicle::Piggybacked { stamp, due } = exchange.vehicle
                && due <= now
            {
                self.messenger.answer_empty(stamp, Kind::Acknowledgement);
                exchange.vehicle = Vehicle::Confirmable;
            }
        }
        for token in self.messenger.handle_timeout(now) {
            self.drop_observer(&token);
        }
        self.uploads.expire(now);
        for id in self.snapshots.expire(now) {
            self.cut_off(now, id);
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        let acknowledgements = self.exchanges.values().map(|it| match it.vehicle {
            Vehicle::Piggybacked { due, .. } => Some(due),
            _ => None,
        });
        let others = [
            self.messenger.deadline(),
            self.uploads.deadline(),
            self.snapshots.deadline(),
        ];
        acknowledgements.chain(others).flatten().min()
    }

    pub fn poll_transmit(&mut self) -> Option<Vec<u8>> {
        self.messenger.poll_transmit()
    }

    pub fn poll_event(&mut self) -> Option<(ExchangeId, Event)> {
        self.events.pop_front()
    }

    /// Whether a request or an observer is still to get a response.
    pub fn is_busy(&self) -> bool {
        !self.exchanges.is_empty()
    }

    /// Whether the peer has not yet taken all of a response.
    pub fn is_sending(&self) -> bool {
        self.messenger.awaits_acknowledgement() || self.snapshots.has_unfinished()
    }

    /// Whether a write could be carried out twice if this were dropped now.
    pub fn remembers_a_write(&self, now: Instant) -> bool {
        self.remember_until.is_some_and(|until| now < until)
    }

    fn take_request(&mut self, now: Instant, mut message: Message, length: usize) {
        if message.options.echo.as_deref() == Some(&self.echo) {
            self.origin = Origin::Verified;
        }
        let wanted = message.options.block2;
        let block_size = wanted.map_or(Block::LARGEST, |block| block.size);
        let mut exchange = Exchange {
            subject: Subject::of(&message),
            token: message.token.clone(),
            question: None,
            vehicle: match message.kind {
                Kind::Confirmable => Vehicle::Piggybacked {
                    stamp: Stamp::of(&message),
                    due: now + PIGGYBACK_TIME,
                },
                _ => Vehicle::NonConfirmable,
            },
            block1: None,
            block_size: block_size.min(self.settings.block_size),
            request_length: length,
            content_format: None,
            etag: None,
            observer: None,
        };
        let answer = if let Some(option) = message.options.not_understood {
            let is_for_proxy = PROXY_OPTIONS.contains(&option);
            let code = if is_for_proxy {
                Code::NO_PROXYING
            } else {
                Code::BAD_OPTION
            };
            exchange.refusal(code, &format!("option {option} is unknown or malformed"))
        } else if let Some(block) = wanted.filter(|block| block.offset > 0) {
            self.later_block(now, &exchange, &message, block.offset)
        } else {
            match self.uploads.add(now, &mut message, self.settings.body_size) {
                Progress::Whole(body) => return self.begin(now, exchange, message, body),
                Progress::Unfinished => {
                    exchange.block1 = message.options.block1;
                    Message::new(Code::CONTINUE, &message.token)
                }
                Progress::OutOfOrder => {
                    exchange.refusal(Code::INCOMPLETE, "a block is missing or has the wrong size")
                }
                Progress::TooLarge => {
                    let mut answer = exchange.refusal(Code::TOO_LARGE, "the body is too large");
                    answer.options.size1 = u32::try_from(self.settings.body_size).ok();
                    answer
                }
            }
        };
        self.send(now, &mut exchange, answer);
    }

    /// Takes a request whose whole body has come.
    fn begin(&mut self, now: Instant, mut exchange: Exchange, message: Message, body: Vec<u8>) {
        let options = message.options;
        let observe = options.observe.filter(|_| message.code.is_safe());
        exchange.block1 = options.block1;
        exchange.question = (body.len() <= Block::LARGEST).then(|| body.clone());
        if observe == Some(0) && self.renew(now, &mut exchange) {
            return;
        }
        if observe.is_some() {
            self.drop_observer(&exchange.token);
        }
        if self.exchanges.len() >= EXCHANGES {
            let answer = exchange.refusal(Code::UNAVAILABLE, "too many requests at once");
            return self.send(now, &mut exchange, answer);
        }
        if !message.code.is_safe() {
            self.remember_until = Some(now + EXCHANGE_LIFETIME);
        }
        let request = Request {
            method: message.code,
            path: options.path,
            query: options.query,
            content_format: options.content_format,
            accept: options.accept,
            observes: observe == Some(0),
            body,
        };
        exchange.observer = request.observes.then_some(Observer {
            number: 0,
            state: Delivery::Done,
        });
        self.last_id += 1;
        let id = ExchangeId(self.last_id);
        let room = self.room(&exchange);
        self.exchanges.insert(id, exchange);
        (self.events).push_back((id, Event::Request { request, room }));
    }

    fn observer_with(&self, token: &[u8]) -> Option<ExchangeId> {
        let is_its = |it: &Exchange| it.observer.is_some() && it.token == token;
        let found = self.exchanges.iter().find(|(_, exchange)| is_its(exchange));
        found.map(|(id, _)| *id)
    }

    fn take_answer(&mut self, token: &[u8], kind: Kind) {
        if kind == Kind::Reset {
            return self.drop_observer(token);
        }
        let exchange = self
            .observer_with(token)
            .and_then(|id| self.exchanges.get_mut(&id));
        if let Some(observer) = exchange.and_then(|it| it.observer.as_mut())
            && observer.state == Delivery::Unacknowledged
        {
            observer.state = Delivery::Acknowledged;
        }
    }

    fn drop_observer(&mut self, token: &[u8]) {
        if let Some(id) = self.observer_with(token) {
            self.exchanges.remove(&id);
            self.messenger.abandon(token);
            self.events.push_back((id, Event::Cancelled));
        }
    }

    fn announce_ready_observers(&mut self) {
        let is_ready = |(id, exchange): &(&ExchangeId, &Exchange)| {
            (exchange.observer.as_ref()).is_some_and(|it| it.state == Delivery::Acknowledged)
                && !self.snapshots.is_unfinished(**id)
        };
        let ready = self.exchanges.iter().filter(is_ready);
        for (id, room) in ready
            .map(|(id, it)| (*id, self.room(it)))
            .collect::<Vec<_>>()
        {
            if let Some(observer) = self
                .exchanges
                .get_mut(&id)
                .and_then(|it| it.observer.as_mut())
            {
                observer.state = Delivery::Done;
            }
            self.events.push_back((id, Event::Ready { room }));
        }
    }

    /// How often a confirmable message is sent again. Each copy adds to what a forged address gets.
    fn retransmissions(&self) -> u32 {
        match self.origin {
            Origin::Verified => MAX_RETRANSMIT,
            Origin::Unverified => 1,
        }
    }
}

impl Exchange {
    fn refusal(&self, code: Code, why: &str) -> Message {
        self.message(Response::refusal(code, why))
    }

    fn message(&self, response: Response) -> Message {
        let mut message = Message::new(response.code, &self.token);
        message.options.content_format = response.content_format;
        message.payload = response.body;
        message
    }
}
