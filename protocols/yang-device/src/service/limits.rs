//! Bounds on what clients may cost.

use std::time::Duration;

/// Bounds on what the clients of a [`Service`](crate::Service) may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes of one request. The default is 32 MiB.
    pub body_size: usize,
    /// The connections of all protocols together. One more is closed at once. The default is 512.
    pub sessions: usize,
    /// How long a connection may stay silent with no subscription, or leave its answers unread. The
    /// default is 10 minutes.
    pub idle_time: Duration,
    /// How long a new connection has for its handshake and login. The default is 30 seconds.
    pub login_time: Duration,
    /// The failed logins from one address in a minute. Past that, all its logins are refused unchecked
    /// until the minute is over. The default is 10.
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
