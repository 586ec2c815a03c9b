//! Sending a message until it is acknowledged, and taking each message once (RFC 7252 4).

use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::{Code, Kind, Message};

const ACK_TIMEOUT: Duration = Duration::from_secs(2);
pub const MAX_RETRANSMIT: u32 = 4;

/// How long a copy of a message may still arrive.
pub const EXCHANGE_LIFETIME: Duration = Duration::from_secs(247);

/// A peer that keeps the rules has at most 65,536 ids in use, so it never gets near this.
const REMEMBERED_MESSAGES: usize = 1 << 17;

/// The bytes of answers that are kept for sending again. A peer waits for one answer at a time, so
/// it needs only the last few. A copy of an older message is dropped.
const REMEMBERED_BYTES: usize = 64 << 10;

/// Tells a message from the peer's others. A fast peer uses its ids again too soon, so the token
/// counts too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stamp {
    id: u16,
    token: [u8; 8],
}

impl Stamp {
    pub fn of(message: &Message) -> Self {
        let mut token = [0; 8];
        (token.iter_mut().zip(&message.token)).for_each(|(own, byte)| *own = *byte);
        Self {
            id: message.id,
            token,
        }
    }
}

pub enum Arrival {
    /// A request or a separate response that has not come before. The caller must `answer` it if it
    /// is confirmable.
    New(Message),
    /// The acknowledgement or reset for a message that was sent with `token`.
    Answer { token: Vec<u8>, answer: Message },
}

struct Unacknowledged {
    id: u16,
    token: Vec<u8>,
    datagram: Vec<u8>,
    due: Instant,
    pause: Duration,
    retransmissions_left: u32,
}

pub struct Messenger {
    pub random: StdRng,
    next_id: u16,
    unacknowledged: Vec<Unacknowledged>,
    /// The token of the last datagram, if that was the first copy of a confirmable message.
    just_started: Option<Vec<u8>>,
    /// What each message was answered with. That is empty until it is answered, and once it is old.
    answers: HashMap<Stamp, Vec<u8>>,
    arrivals: VecDeque<(Instant, Stamp)>,
    answered: VecDeque<(Stamp, usize)>,
    answered_bytes: usize,
    outbox: VecDeque<Vec<u8>>,
}

impl Messenger {
    pub fn new(seed: [u8; 32]) -> Self {
        let mut random = StdRng::from_seed(seed);
        Self {
            next_id: random.random(),
            random,
            unacknowledged: Vec::new(),
            just_started: None,
            answers: HashMap::new(),
            arrivals: VecDeque::new(),
            answered: VecDeque::new(),
            answered_bytes: 0,
            outbox: VecDeque::new(),
        }
    }

    /// Deals with malformed messages, pings and copies, and gives any other.
    pub fn receive(&mut self, now: Instant, datagram: &[u8]) -> Option<Arrival> {
        let Some(message) = Message::parse(datagram) else {
            // The first four bits are those of a confirmable message of version 1.
            if let [0x40..=0x4F, _, high, low, ..] = *datagram {
                self.reset(u16::from_be_bytes([high, low]));
            }
            return None;
        };
        match message.kind {
            Kind::Acknowledgement | Kind::Reset => self.match_answer(message),
            Kind::Confirmable if message.code == Code::EMPTY => {
                self.reset(message.id);
                None
            }
            _ => (self.is_new(now, Stamp::of(&message))).then_some(Arrival::New(message)),
        }
    }

    fn match_answer(&mut self, answer: Message) -> Option<Arrival> {
        let is_response = answer.kind == Kind::Acknowledgement && answer.code.is_response();
        let is_its = |sent: &Unacknowledged| {
            sent.id == answer.id
                && (answer.code == Code::EMPTY || (is_response && sent.token == answer.token))
        };
        let position = self.unacknowledged.iter().position(is_its)?;
        let token = self.unacknowledged.swap_remove(position).token;
        Some(Arrival::Answer { token, answer })
    }

    /// Remembers a new message, and answers a copy as its original was answered.
    fn is_new(&mut self, now: Instant, stamp: Stamp) -> bool {
        while let Some(&(since, old)) = self.arrivals.front()
            && (now >= since + EXCHANGE_LIFETIME || self.arrivals.len() > REMEMBERED_MESSAGES)
        {
            self.arrivals.pop_front();
            self.answers.remove(&old);
        }
        match self.answers.entry(stamp) {
            Entry::Occupied(answer) => {
                let answer = answer.get().clone();
                if !answer.is_empty() {
                    self.transmit(answer);
                }
                false
            }
            Entry::Vacant(place) => {
                place.insert(Vec::new());
                self.arrivals.push_back((now, stamp));
                true
            }
        }
    }

    /// Acknowledges or resets the message with this stamp, and any copy of it that comes later.
    pub fn answer(&mut self, stamp: Stamp, kind: Kind, mut answer: Message) {
        answer.kind = kind;
        answer.id = stamp.id;
        let datagram = answer.to_bytes();
        if let Some(kept) = self.answers.get_mut(&stamp) {
            kept.clone_from(&datagram);
            self.answered.push_back((stamp, datagram.len()));
            self.answered_bytes += datagram.len();
        }
        while self.answered_bytes > REMEMBERED_BYTES
            && let Some((old, length)) = self.answered.pop_front()
        {
            self.answered_bytes -= length;
            self.answers
                .entry(old)
                .and_modify(|kept| *kept = Vec::new());
        }
        self.transmit(datagram);
    }

    /// The same with an empty message.
    pub fn answer_empty(&mut self, stamp: Stamp, kind: Kind) {
        self.answer(stamp, kind, Message::empty(kind, stamp.id));
    }

    fn reset(&mut self, id: u16) {
        self.transmit(Message::empty(Kind::Reset, id).to_bytes());
    }

    /// Gives a message an id and sends it. A confirmable one is sent again up to `retransmissions`
    /// times.
    pub fn send(&mut self, now: Instant, mut message: Message, retransmissions: u32) {
        message.id = self.next_id;
        self.next_id = self.next_id.wrapping_add(1);
        let datagram = message.to_bytes();
        self.transmit(datagram.clone());
        if message.kind == Kind::Confirmable {
            let pause = ACK_TIMEOUT.mul_f64(self.random.random_range(1.0..1.5));
            self.just_started = Some(message.token.clone());
            self.unacknowledged.push(Unacknowledged {
                id: message.id,
                token: message.token,
                datagram,
                due: now + pause,
                pause,
                retransmissions_left: retransmissions,
            });
        }
    }

    fn transmit(&mut self, datagram: Vec<u8>) {
        self.just_started = None;
        self.outbox.push_back(datagram);
    }

    /// Stops sending the messages with this token.
    pub fn abandon(&mut self, token: &[u8]) {
        self.unacknowledged.retain(|sent| sent.token != token);
    }

    /// Whether a message with this token waits for its acknowledgement.
    pub fn is_sending(&self, token: &[u8]) -> bool {
        self.unacknowledged.iter().any(|sent| sent.token == token)
    }

    pub fn awaits_acknowledgement(&self) -> bool {
        !self.unacknowledged.is_empty()
    }

    /// Whether the message with this token has been sent once, and nothing else has been since.
    pub fn has_just_started(&self, token: &[u8]) -> bool {
        self.just_started.as_deref() == Some(token) && self.awaits_acknowledgement()
    }

    /// Sends again what is due, and gives the tokens of the messages that it has given up on.
    pub fn handle_timeout(&mut self, now: Instant) -> Vec<Vec<u8>> {
        let is_lost = |sent: &mut Unacknowledged| sent.due <= now && sent.retransmissions_left == 0;
        let lost = self.unacknowledged.extract_if(.., is_lost);
        let lost = lost.map(|sent| sent.token).collect();
        for sent in self.unacknowledged.iter_mut().filter(|it| it.due <= now) {
            sent.retransmissions_left -= 1;
            sent.pause *= 2;
            sent.due = now + sent.pause;
            self.just_started = None;
            self.outbox.push_back(sent.datagram.clone());
        }
        lost
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.unacknowledged.iter().map(|sent| sent.due).min()
    }

    pub fn poll_transmit(&mut self) -> Option<Vec<u8>> {
        self.outbox.pop_front()
    }
}
