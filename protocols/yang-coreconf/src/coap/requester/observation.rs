//! The client's record of a resource that it observes (RFC 7641 3).

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::coap::{Message, Request};

/// After this long, a notification is new whatever its number says.
const NUMBERS_EXPIRE: Duration = Duration::from_secs(128);

/// How many notifications may wait while the blocks of an earlier one are fetched.
const BACKLOG: usize = 1024;

pub(super) struct Observation {
    pub request: Request,
    /// The registration and every notification have this token. It is the Request-Tag too.
    pub token: Vec<u8>,
    /// The number of the newest notification, and when that came.
    newest: Option<(u32, Instant)>,
    /// The latest that the server has sent, which may be in the answer to a renewal.
    pub mark: Mark,
    pub backlog: VecDeque<Message>,
}

/// Whether `number` comes before `other`. The numbers have 24 bits and wrap around.
fn is_before(number: u32, other: u32) -> bool {
    (1..1 << 23).contains(&(other.wrapping_sub(number) & 0xFF_FFFF))
}

/// How far the server has got with an observation.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Mark {
    number: u32,
    etag: Option<u64>,
}

impl Mark {
    /// `None` if `message` is no notification.
    pub fn of(message: &Message) -> Option<Self> {
        let as_number =
            |etag: &Vec<u8>| etag.iter().fold(0, |all, &byte| all << 8 | u64::from(byte));
        Some(Self {
            number: message
                .options
                .observe
                .filter(|_| message.code.is_success())?,
            etag: message.options.etag.as_ref().map(as_number),
        })
    }

    /// Whether the server has started anew since `earlier`, so that notifications may be lost.
    pub fn restarts(self, earlier: Self) -> bool {
        is_before(self.number, earlier.number)
            || (self.number == earlier.number && self.etag != earlier.etag)
    }
}

impl Observation {
    pub fn new(request: Request, token: Vec<u8>) -> Self {
        Self {
            request,
            token,
            newest: None,
            mark: Mark::default(),
            backlog: VecDeque::new(),
        }
    }

    pub fn is_established(&self) -> bool {
        self.newest.is_some()
    }

    /// Whether a notification is newer than all before it. If so, it is now the newest.
    pub fn advance(&mut self, now: Instant, mark: Mark) -> bool {
        let number = mark.number;
        let is_new = self.newest.is_none_or(|(newest, since)| {
            is_before(newest, number) || now > since + NUMBERS_EXPIRE
        });
        if is_new {
            self.newest = Some((number, now));
            self.mark = mark;
        }
        is_new
    }

    pub fn is_full(&self) -> bool {
        self.backlog.len() >= BACKLOG
    }
}
