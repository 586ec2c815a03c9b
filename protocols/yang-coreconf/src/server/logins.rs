//! The DTLS handshakes that are under way.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use yang_device::{Error, Service, User};

use crate::bounded;
use crate::dtls::{Channel, Keys, Record, State};

/// One more handshake than this displaces one of the oldest.
const HANDSHAKES: usize = 1024;

/// A wrong key shows only as a message that cannot be decrypted, which DTLS drops. So a login counts
/// as failed if it is not done this long after the client has said who it is.
const PROOF_TIME: Duration = Duration::from_secs(2);

struct Handshake {
    channel: Channel,
    started: Instant,
    /// Who the client says that it is.
    identity: Option<String>,
    /// When its login is to count as failed, unless it has been counted.
    proof_due: Option<Instant>,
}

pub(super) struct Logins {
    service: Service,
    keys: Keys,
    /// The identity whose key was last asked for. Only one datagram is handled at a time, so it is
    /// that of the sender.
    claimed: Arc<Mutex<Option<String>>>,
    handshakes: HashMap<SocketAddr, Handshake>,
    /// No handshake needs attention before this.
    deadline: Option<Instant>,
    outbox: Vec<(SocketAddr, Vec<u8>)>,
}

impl Logins {
    pub fn new(service: &Service) -> Result<Self, Error> {
        let claimed = Arc::new(Mutex::new(None));
        let key_of = {
            let service = service.clone();
            let claimed = claimed.clone();
            move |identity: &[u8]| {
                let name = str::from_utf8(identity).unwrap_or_default();
                *claimed.lock().unwrap_or_else(PoisonError::into_inner) = Some(name.to_owned());
                service.user_with_pre_shared_key(name).map(|(_, key)| key)
            }
        };
        Ok(Self {
            service: service.clone(),
            keys: Keys::of_server(key_of, service.limits().login_time)?,
            claimed,
            handshakes: HashMap::new(),
            deadline: None,
            outbox: Vec::new(),
        })
    }

    /// Whether a datagram belongs to a handshake. An association that the address has already goes on
    /// until that succeeds, since anyone can start one in its name (RFC 6347 4.2.8).
    pub fn wants(&self, from: SocketAddr, datagram: &[u8]) -> bool {
        match Record::of(datagram) {
            Record::ClientHello => true,
            Record::Handshake => self.handshakes.contains_key(&from),
            Record::Other => false,
        }
    }

    /// Gives the channel and its user if the datagram completes a login.
    pub fn receive(
        &mut self,
        now: Instant,
        from: SocketAddr,
        datagram: &[u8],
    ) -> Option<(Channel, Arc<User>)> {
        self.service.check_not_barred(from.ip()).ok()?;
        let mut handshake = match self.handshakes.remove(&from) {
            Some(handshake) => handshake,
            None => self.begin(now),
        };
        handshake.channel.receive(now, datagram);
        if let Some(name) = self
            .claimed
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
        {
            handshake.identity = Some(name);
            handshake.proof_due = Some(now + PROOF_TIME);
        }
        if *handshake.channel.state() == State::Open {
            let (user, _) = self
                .service
                .user_with_pre_shared_key(&handshake.identity?)?;
            return Some((handshake.channel, user));
        }
        self.keep(now, from, handshake);
        None
    }

    fn begin(&mut self, now: Instant) -> Handshake {
        if self.handshakes.len() >= HANDSHAKES {
            // One that has got as far as an identity is at its real address, and goes last.
            let all = self.handshakes.iter();
            let oldest = all.min_by_key(|(_, it)| (it.identity.is_some(), it.started));
            let oldest = oldest.map(|(address, _)| *address);
            if let Some((address, mut old)) =
                oldest.and_then(|it| self.handshakes.remove_entry(&it))
            {
                self.count_as_failed(address, &mut old);
            }
        }
        Handshake {
            channel: Channel::accept(&self.keys, now),
            started: now,
            identity: None,
            proof_due: None,
        }
    }

    /// Sends what a handshake has to send, and keeps it unless it is over.
    fn keep(&mut self, now: Instant, address: SocketAddr, mut handshake: Handshake) {
        while let Some(datagram) = handshake.channel.poll_transmit() {
            self.outbox.push((address, datagram));
        }
        let expiry = handshake.started + bounded(self.service.limits().login_time);
        let is_over = now >= expiry || *handshake.channel.state() != State::Handshake;
        if is_over || handshake.proof_due.is_some_and(|due| due <= now) {
            self.count_as_failed(address, &mut handshake);
        }
        if !is_over {
            let own = [
                Some(expiry),
                Some(handshake.channel.deadline()),
                handshake.proof_due,
            ];
            self.deadline = own.into_iter().chain([self.deadline]).flatten().min();
            self.handshakes.insert(address, handshake);
        }
    }

    fn count_as_failed(&self, address: SocketAddr, handshake: &mut Handshake) {
        if let (Some(_), Some(name)) = (handshake.proof_due.take(), &handshake.identity) {
            self.service.refuse_login(address.ip(), name);
        }
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if self.deadline.take_if(|deadline| *deadline <= now).is_none() {
            return;
        }
        for (address, mut handshake) in std::mem::take(&mut self.handshakes) {
            handshake.channel.handle_timeout(now);
            self.keep(now, address, handshake);
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn take_datagrams(&mut self) -> Vec<(SocketAddr, Vec<u8>)> {
        std::mem::take(&mut self.outbox)
    }
}
