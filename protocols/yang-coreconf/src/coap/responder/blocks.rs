//! The bodies that are on their way in or out, block by block (RFC 7959).

use std::time::Instant;

use super::ExchangeId;
use crate::coap::{Block, Code, EXCHANGE_LIFETIME, Message, Response};

/// How many bodies one peer may have under way in each direction. One more displaces the oldest.
const BODIES: usize = 16;

/// The bytes of responses that are kept for one peer. The newest is kept whatever its size.
const SNAPSHOT_BYTES: usize = 256 << 20;

/// What all messages of one request have in common.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Subject {
    method: Code,
    path: Vec<String>,
    query: Vec<String>,
    tags: Vec<Vec<u8>>,
}

impl Subject {
    pub fn of(message: &Message) -> Self {
        Self {
            method: message.code,
            path: message.options.path.clone(),
            query: message.options.query.clone(),
            tags: message.options.request_tags.clone(),
        }
    }

    fn has_resource_of(&self, other: &Self) -> bool {
        (self.method, &self.path, &self.query) == (other.method, &other.path, &other.query)
    }
}

struct Upload {
    subject: Subject,
    content_format: Option<u16>,
    body: Vec<u8>,
    expiry: Instant,
}

/// The bodies of requests whose last block has not come.
#[derive(Default)]
pub(super) struct Uploads(Vec<Upload>);

pub(super) enum Progress {
    Whole(Vec<u8>),
    Unfinished,
    OutOfOrder,
    TooLarge,
}

impl Uploads {
    /// Takes the payload of `message`, of a body that may have `limit` bytes.
    pub fn add(&mut self, now: Instant, message: &mut Message, limit: usize) -> Progress {
        let payload = std::mem::take(&mut message.payload);
        let Some(block) = message.options.block1 else {
            return match payload.len() > limit {
                true => Progress::TooLarge,
                false => Progress::Whole(payload),
            };
        };
        let subject = Subject::of(message);
        let content_format = message.options.content_format;
        let earlier = self.0.iter().position(|it| it.subject == subject);
        let earlier = earlier.map(|position| self.0.remove(position));
        let earlier = earlier.filter(|it| block.offset > 0 && it.content_format == content_format);
        let mut body = earlier.map(|upload| upload.body).unwrap_or_default();
        if body.len() != block.offset || !block.fits(&payload) {
            return Progress::OutOfOrder;
        }
        body.extend(payload);
        if body.len().max(message.options.size1.unwrap_or(0) as usize) > limit {
            return Progress::TooLarge;
        }
        if !block.has_more {
            return Progress::Whole(body);
        }
        self.0.push(Upload {
            subject,
            content_format,
            body,
            expiry: now + EXCHANGE_LIFETIME,
        });
        let bytes = |uploads: &[Upload]| uploads.iter().map(|it| it.body.len()).sum::<usize>();
        while self.0.len() > BODIES || bytes(&self.0) > limit.saturating_mul(2) {
            self.0.remove(0);
        }
        Progress::Unfinished
    }

    pub fn expire(&mut self, now: Instant) {
        self.0.retain(|upload| upload.expiry > now);
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.iter().map(|upload| upload.expiry).min()
    }
}

/// A response as it was when its first block was sent.
pub(super) struct Snapshot {
    pub exchange: ExchangeId,
    pub subject: Subject,
    pub token: Vec<u8>,
    /// The body of the request, if it is short enough for the peer to repeat it with each block.
    pub question: Option<Vec<u8>>,
    pub response: Response,
    pub etag: Vec<u8>,
    /// Where the last block that was sent ends.
    pub sent: usize,
    pub expiry: Instant,
}

impl Snapshot {
    pub fn is_finished(&self) -> bool {
        self.sent >= self.response.body.len()
    }

    /// The message with one block.
    pub fn block(&mut self, now: Instant, token: &[u8], offset: usize, size: usize) -> Message {
        let (block, bytes) = Block::of(&self.response.body, offset, size);
        let mut message = Message::new(self.response.code, token);
        message.options.content_format = self.response.content_format;
        message.options.etag = Some(self.etag.clone());
        message.options.block2 = Some(block);
        let length = u32::try_from(self.response.body.len()).ok();
        message.options.size2 = length.filter(|_| offset == 0);
        message.payload = bytes.to_vec();
        self.sent = offset + bytes.len();
        self.expiry = now + EXCHANGE_LIFETIME;
        message
    }
}

/// The responses whose other blocks may be asked for, oldest first.
#[derive(Default)]
pub(super) struct Snapshots(Vec<Snapshot>);

impl Snapshots {
    /// Keeps a snapshot, and gives the exchanges of the unfinished ones that it displaces.
    pub fn add(&mut self, snapshot: Snapshot) -> Vec<ExchangeId> {
        self.0.retain(|old| !old.is_finished());
        let bytes = |all: &[Snapshot]| all.iter().map(|it| it.response.body.len()).sum::<usize>();
        let mut displaced = Vec::new();
        while self.0.len() >= BODIES || bytes(&self.0) > SNAPSHOT_BYTES {
            displaced.push(self.0.remove(0).exchange);
        }
        self.0.push(snapshot);
        displaced
    }

    /// The snapshot of which `message` asks for the block at `offset`.
    ///
    /// Clients differ in what they repeat of the first request: its Request-Tag, its body, its token
    /// or none of them. What is repeated must not contradict, and the best match is taken.
    pub fn find(&mut self, message: &Message, offset: usize) -> Option<&mut Snapshot> {
        let subject = Subject::of(message);
        let may_be = |it: &&mut Snapshot| {
            let question = it.question.as_ref().filter(|_| !message.payload.is_empty());
            let tags = [&subject.tags, &it.subject.tags];
            subject.has_resource_of(&it.subject)
                && question.is_none_or(|question| *question == message.payload)
                && (tags[0] == tags[1] || tags.iter().any(|tags| tags.is_empty()))
        };
        (self.0.iter_mut().filter(may_be)).max_by_key(|it| {
            let has_tags = it.subject.tags == subject.tags;
            (has_tags, it.token == message.token, it.sent == offset)
        })
    }

    pub fn is_unfinished(&self, exchange: ExchangeId) -> bool {
        (self.0.iter()).any(|it| it.exchange == exchange && !it.is_finished())
    }

    pub fn has_unfinished(&self) -> bool {
        !self.0.iter().all(Snapshot::is_finished)
    }

    /// Drops what is old, and gives the exchanges of those that were not finished.
    pub fn expire(&mut self, now: Instant) -> Vec<ExchangeId> {
        let old = self.0.extract_if(.., |snapshot| snapshot.expiry <= now);
        let unfinished = old.filter(|snapshot| !snapshot.is_finished());
        unfinished.map(|snapshot| snapshot.exchange).collect()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.iter().map(|snapshot| snapshot.expiry).min()
    }
}
