//! All that the server keeps for one address.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::mpsc;
use yang_device::__private::Seat;
use yang_device::User;

use super::site::Site;
use crate::bounded;
use crate::coap::EXCHANGE_LIFETIME;
use crate::coap::responder::{ExchangeId, Origin, Responder, Settings};
use crate::dtls::{Channel, State};

pub(super) struct Peer {
    /// Tells it from an earlier peer at the same address.
    pub serial: u64,
    pub user: Arc<User>,
    pub responder: Responder,
    /// An association counts as a session. Without DTLS nothing tells when a peer has left, so then
    /// each request counts as one while it lasts.
    secure: Option<(Channel, Seat)>,
    /// For each observer, the way to tell its task how much room the next notification has.
    pub observers: HashMap<ExchangeId, mpsc::UnboundedSender<usize>>,
    idle_time: Duration,
    last_active: Instant,
    /// Its entry among the hub's timers.
    pub alarm: Option<Instant>,
}

impl Peer {
    pub fn new(
        now: Instant,
        serial: u64,
        site: &Site,
        user: Arc<User>,
        secure: Option<(Channel, Seat)>,
    ) -> Self {
        let limits = site.service.limits();
        let settings = Settings {
            body_size: limits.body_size,
            block_size: site.dialect.block_size,
        };
        let (origin, idle_time) = match secure {
            Some(_) => (Origin::Verified, bounded(limits.idle_time)),
            None => (Origin::Unverified, EXCHANGE_LIFETIME),
        };
        Self {
            serial,
            user,
            responder: Responder::new(settings, origin, rand::random()),
            secure,
            observers: HashMap::new(),
            idle_time,
            last_active: now,
            alarm: None,
        }
    }

    pub fn has_seat(&self) -> bool {
        self.secure.is_some()
    }

    pub fn receive(&mut self, now: Instant, datagram: &[u8]) {
        let Some((channel, _)) = &mut self.secure else {
            self.last_active = now;
            return self.responder.receive(now, datagram);
        };
        channel.receive(now, datagram);
        while let Some(plaintext) = channel.poll_plaintext() {
            self.last_active = now;
            self.responder.receive(now, &plaintext);
        }
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if self.responder.is_busy() {
            self.last_active = now;
        }
        self.responder.handle_timeout(now);
        if let Some((channel, _)) = &mut self.secure {
            channel.handle_timeout(now);
        }
    }

    /// Keeps it from being dropped as idle for a while.
    pub fn touch(&mut self, now: Instant) {
        self.last_active = now;
    }

    pub fn deadline(&self) -> Instant {
        let channel = self.secure.as_ref().map(|(channel, _)| channel.deadline());
        let others = channel.into_iter().chain(self.responder.deadline());
        others.fold(self.last_active + self.idle_time, Instant::min)
    }

    pub fn is_over(&self, now: Instant) -> bool {
        let is_idle = now >= self.last_active + self.idle_time && !self.responder.is_busy();
        is_idle || (self.secure.as_ref()).is_some_and(|(it, _)| *it.state() != State::Open)
    }

    /// Whether dropping it would lose nothing but time.
    pub fn is_dispensable(&self, now: Instant) -> bool {
        !self.responder.is_busy() && !self.responder.remembers_a_write(now)
    }

    pub fn poll_transmit(&mut self) -> Option<Vec<u8>> {
        let Some((channel, _)) = &mut self.secure else {
            return self.responder.poll_transmit();
        };
        while let Some(message) = self.responder.poll_transmit() {
            channel.send(&message);
        }
        channel.poll_transmit()
    }

    pub fn close(&mut self) {
        if let Some((channel, _)) = &mut self.secure {
            channel.close();
        }
    }
}
