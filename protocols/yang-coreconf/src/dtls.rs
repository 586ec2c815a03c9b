//! DTLS 1.2 with a pre-shared key and AES-128-CCM-8, which RFC 7252 9.1.3.1 asks for.

use std::collections::VecDeque;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::{Duration, Instant};

use dimpl::crypto::{Dtls12CipherSuite, rust_crypto};
use dimpl::{Config, ConfigBuilder, Dtls, Output, PskResolver};
use yang_device::Error;

/// Enough for a block of 1024 bytes with its options, in one record.
const MTU: usize = 1400;

/// What all channels of a client or of a server share. Making one tests the ciphers, which is slow.
#[derive(Clone)]
pub struct Keys(Arc<Config>);

struct Resolver<F>(AssertUnwindSafe<F>);

impl<F: Fn(&[u8]) -> Option<Vec<u8>> + Send + Sync> PskResolver for Resolver<F> {
    fn resolve(&self, identity: &[u8]) -> Option<Vec<u8>> {
        (self.0.0)(identity)
    }
}

impl Keys {
    pub fn of_client(identity: &str, key: Vec<u8>, handshake: Duration) -> Result<Self, Error> {
        let resolver = Resolver(AssertUnwindSafe(move |_: &[u8]| Some(key.clone())));
        let builder = Config::builder().with_psk_client(identity.into(), Arc::new(resolver));
        Self::build(builder, handshake)
    }

    /// `key_of` gives the key for the identity that a client claims.
    pub fn of_server(
        key_of: impl Fn(&[u8]) -> Option<Vec<u8>> + Send + Sync + 'static,
        handshake: Duration,
    ) -> Result<Self, Error> {
        let resolver = Arc::new(Resolver(AssertUnwindSafe(key_of)));
        Self::build(Config::builder().with_psk_server(None, resolver), handshake)
    }

    fn build(builder: ConfigBuilder, handshake: Duration) -> Result<Self, Error> {
        let config = builder
            .with_crypto_provider(rust_crypto::default_provider())
            .dtls12_cipher_suites(&[Dtls12CipherSuite::PSK_AES128_CCM_8])
            .dtls13_cipher_suites(&[])
            .require_client_certificate(false)
            .handshake_timeout(crate::bounded(handshake))
            .mtu(MTU)
            .build();
        let config = config.map_err(|why| Error::setup(format_args!("cannot set up DTLS: {why}")));
        Ok(Self(Arc::new(config?)))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum State {
    Handshake,
    Open,
    /// With the reason.
    Closed(String),
}

/// One association, with no I/O.
pub struct Channel {
    dtls: Dtls,
    state: State,
    deadline: Instant,
    buffer: Vec<u8>,
    datagrams: VecDeque<Vec<u8>>,
    plaintexts: VecDeque<Vec<u8>>,
}

impl Channel {
    /// Starts a handshake.
    pub fn connect(keys: &Keys, now: Instant) -> Self {
        let mut dtls = Dtls::new_12_psk(keys.0.clone(), now);
        dtls.set_active(true);
        Self::new(dtls, now)
    }

    /// Waits for a handshake. The client must send back a cookie before it is sent anything large.
    pub fn accept(keys: &Keys, now: Instant) -> Self {
        Self::new(Dtls::new_12_psk(keys.0.clone(), now), now)
    }

    fn new(dtls: Dtls, now: Instant) -> Self {
        let mut channel = Self {
            dtls,
            state: State::Handshake,
            deadline: now,
            buffer: vec![0; MTU],
            datagrams: VecDeque::new(),
            plaintexts: VecDeque::new(),
        };
        channel.handle_timeout(now);
        channel
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn receive(&mut self, now: Instant, datagram: &[u8]) {
        self.handle_timeout(now);
        let result = self.dtls.handle_packet(datagram);
        // Anyone can forge a bad datagram, so one must not end an association that works.
        let is_open = self.state == State::Open;
        self.settle(if is_open { Ok(()) } else { result });
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        let result = self.dtls.handle_timeout(now);
        self.settle(result);
    }

    pub fn send(&mut self, plaintext: &[u8]) {
        let result = self.dtls.send_application_data(plaintext);
        self.settle(result.map(drop));
    }

    /// Tells the peer that the association is over.
    pub fn close(&mut self) {
        let result = self.dtls.close();
        self.settle(result);
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    pub fn poll_transmit(&mut self) -> Option<Vec<u8>> {
        self.datagrams.pop_front()
    }

    pub fn poll_plaintext(&mut self) -> Option<Vec<u8>> {
        self.plaintexts.pop_front()
    }

    /// Takes all that the last call has produced.
    fn settle(&mut self, result: Result<(), dimpl::Error>) {
        loop {
            match self.dtls.poll_output(&mut self.buffer) {
                Output::Packet(datagram) => self.datagrams.push_back(datagram.to_vec()),
                Output::ApplicationData(bytes) => self.plaintexts.push_back(bytes.to_vec()),
                Output::BufferTooSmall { needed } => self.buffer.resize(needed, 0),
                Output::Connected => self.state = State::Open,
                Output::CloseNotify => self.state = State::Closed("the peer closed it".to_owned()),
                Output::Timeout(deadline) => break self.deadline = deadline,
                _ => {}
            }
        }
        if let (Err(why), State::Handshake | State::Open) = (result, &self.state) {
            self.state = State::Closed(why.to_string());
        }
    }
}

/// What the first record of a datagram is, by its header (RFC 6347 4.1).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Record {
    ClientHello,
    /// Any other part of a handshake.
    Handshake,
    Other,
}

impl Record {
    pub fn of(datagram: &[u8]) -> Self {
        match datagram {
            [22, _, _, 0, 0, _, _, _, _, _, _, _, _, 1, ..] => Self::ClientHello,
            [20 | 22, ..] => Self::Handshake,
            _ => Self::Other,
        }
    }
}
