//! The server's side of CoAP: sending responses and notifications.

use std::time::Instant;

use rand::RngExt;

use super::blocks::Snapshot;
use super::{Delivery, Event, Exchange, ExchangeId, Origin, Responder, SAFE_REPLY, Vehicle};
use crate::coap::{Block, Code, Kind, Message, Response};

/// The most bytes of header and options, without the token, in a response of one message.
const OVERHEAD: usize = 17;

/// The same for a block, which also has Block2, Size2, an ETag and an Echo.
const BLOCK_OVERHEAD: usize = OVERHEAD + 26;

/// The bytes of an Echo option.
const ECHO_LENGTH: usize = 10;

const LINK_FORMAT: u16 = 40;

impl Responder {
    /// Sends the last response to a request. For an observer that ends the observation.
    pub fn respond(&mut self, now: Instant, id: ExchangeId, response: Response) {
        if let Some(mut exchange) = self.exchanges.remove(&id) {
            let message = self.first_message(now, id, &exchange, response);
            self.send(now, &mut exchange, message);
        }
    }

    /// Sends an observer the answer to its registration or, once it is `Ready`, a notification.
    pub fn notify(&mut self, now: Instant, id: ExchangeId, response: Response) {
        let Some(mut exchange) = self.exchanges.remove(&id) else {
            return;
        };
        let mut message = self.first_message(now, id, &exchange, response);
        if let Some(observer) = &mut exchange.observer {
            // This lets a client that renews tell a new registration from its old one.
            if observer.number == 0 {
                message.options.etag.get_or_insert_with(|| self.new_etag());
            }
            observer.number = next_number(observer.number);
            message.options.observe = Some(observer.number);
            observer.state = match exchange.vehicle {
                Vehicle::Confirmable => Delivery::Unacknowledged,
                _ => Delivery::Acknowledged,
            };
        }
        self.send(now, &mut exchange, message);
        if exchange.observer.is_some() {
            self.exchanges.insert(id, exchange);
        }
        self.announce_ready_observers();
    }

    /// Answers a registration that repeats one in force, and leaves that as it is. False if it
    /// repeats none.
    pub(super) fn renew(&mut self, now: Instant, renewal: &mut Exchange) -> bool {
        let old = self.observer_with(&renewal.token);
        let old = old.and_then(|id| self.exchanges.get_mut(&id));
        let old = old.filter(|it| it.subject == renewal.subject && it.question == renewal.question);
        let Some(old) = old else {
            return false;
        };
        let Some(observer) = old.observer.as_mut().filter(|it| it.number != 0) else {
            return false;
        };
        let mut message = Message::new(Code::CONTENT, &renewal.token);
        // A higher number would make a notification that is still on its way look stale.
        if observer.state == Delivery::Done {
            observer.number = next_number(observer.number);
        }
        message.options.observe = Some(observer.number);
        message.options.content_format = old.content_format;
        message.options.etag.clone_from(&old.etag);
        old.block_size = renewal.block_size;
        self.send(now, renewal, message);
        true
    }

    /// Answers a request for a block after the first.
    pub(super) fn later_block(
        &mut self,
        now: Instant,
        exchange: &Exchange,
        request: &Message,
        offset: usize,
    ) -> Message {
        let size = self.block_size(exchange);
        match self.snapshots.find(request, offset) {
            Some(snapshot) if offset >= snapshot.response.body.len() => {
                exchange.refusal(Code::BAD_OPTION, "the response has no such block")
            }
            Some(snapshot) => snapshot.block(now, &exchange.token, offset, size),
            // Carrying out the request again would give a block of another response.
            None => exchange.refusal(
                Code::INCOMPLETE,
                "no such response is kept; start at block 0",
            ),
        }
    }

    /// Ends the observation, if `id` is one, of a peer that has not fetched a whole notification.
    pub(super) fn cut_off(&mut self, now: Instant, id: ExchangeId) {
        if self.exchanges.contains_key(&id) {
            let why = "the blocks of a notification were not fetched";
            self.respond(now, id, Response::refusal(Code::UNAVAILABLE, why));
            self.events.push_back((id, Event::Cancelled));
        }
    }

    fn new_etag(&mut self) -> Vec<u8> {
        self.messenger.random.random::<[u8; 4]>().to_vec()
    }

    /// The most bytes of header, options and payload in one message of this exchange.
    fn allowance(&self, exchange: &Exchange) -> usize {
        match self.origin {
            Origin::Verified => usize::MAX,
            Origin::Unverified => {
                SAFE_REPLY.max(3 * exchange.request_length) - exchange.token.len()
            }
        }
    }

    pub(super) fn room(&self, exchange: &Exchange) -> usize {
        Block::LARGEST.min(self.allowance(exchange) - OVERHEAD)
    }

    fn block_size(&self, exchange: &Exchange) -> usize {
        let room = self.allowance(exchange) - BLOCK_OVERHEAD;
        exchange.block_size.min(1 << room.ilog2())
    }

    /// The whole response, or its first block.
    fn first_message(
        &mut self,
        now: Instant,
        id: ExchangeId,
        exchange: &Exchange,
        response: Response,
    ) -> Message {
        let length = response.body.len();
        let is_unverified = self.origin == Origin::Unverified;
        if length <= exchange.block_size.min(self.room(exchange)) {
            // Discovery comes first, so a client that is given an Echo there never gets small blocks.
            let offers_echo = is_unverified
                && response.content_format == Some(LINK_FORMAT)
                && length + ECHO_LENGTH <= self.room(exchange);
            let mut message = exchange.message(response);
            message.options.echo = offers_echo.then(|| self.echo.to_vec());
            return message;
        }
        let size = self.block_size(exchange);
        if length.div_ceil(size) > Block::MOST {
            return exchange.refusal(Code::INTERNAL_ERROR, "the response needs too many blocks");
        }
        let mut snapshot = Snapshot {
            exchange: id,
            subject: exchange.subject.clone(),
            token: exchange.token.clone(),
            question: exchange.question.clone(),
            response,
            etag: self.new_etag(),
            sent: 0,
            expiry: now,
        };
        let mut message = snapshot.block(now, &exchange.token, 0, size);
        message.options.echo = is_unverified.then(|| self.echo.to_vec());
        for displaced in self.snapshots.add(snapshot) {
            self.cut_off(now, displaced);
        }
        message
    }

    pub(super) fn send(&mut self, now: Instant, exchange: &mut Exchange, mut message: Message) {
        message.options.block1 = exchange.block1.take();
        exchange.content_format = message.options.content_format;
        exchange.etag.clone_from(&message.options.etag);
        match std::mem::replace(&mut exchange.vehicle, Vehicle::Confirmable) {
            Vehicle::Piggybacked { stamp, .. } => {
                self.messenger.answer(stamp, Kind::Acknowledgement, message);
            }
            Vehicle::Confirmable => self.messenger.send(now, message, self.retransmissions()),
            Vehicle::NonConfirmable => {
                message.kind = Kind::NonConfirmable;
                self.messenger.send(now, message, 0);
            }
        }
    }
}

/// The numbers have 24 bits. 0 is left out, as it marks a registration that is not answered yet.
fn next_number(number: u32) -> u32 {
    number % 0xFF_FFFF + 1
}
