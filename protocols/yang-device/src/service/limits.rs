//! Bounds on what clients may cost.

use std::time::Duration;

/// Bounds on what the clients of a [`Service`](crate::Service) may cost. Start from
/// `Limits::default()`, and set the fields that you want to change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most bytes in one request. The default is 32 MiB.
    pub body_size: usize,
    /// The most connections at once, in all protocols together. Any further one is closed at once.
    /// The default is 512.
    pub sessions: usize,
    /// How long a connection may stay silent with no subscription, or leave its answers unread. The
    /// default is 10 minutes.
    pub idle_time: Duration,
    /// How long a new connection has for its handshake and login. The default is 30 seconds.
    pub login_time: Duration,
    /// The most failed logins from one address in a minute. After that, every login from that
    /// address is refused until the minute is over. The default is 10.
    pub failed_logins: u32,
    /// How many notifications a subscriber may fall behind before it is cut off. The default is 4,096.
    pub queued_events: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            body_size: 32 << 20,
            sessions: 512,
            idle_time: Duration::from_secs(600),
            login_time: Duration::from_secs(30),
            failed_logins: 10,
            queued_events: crate::events::QUEUED_EVENTS,
        }
    }
}
