//! CoAP as state machines with no I/O: they are given datagrams and the time, and give datagrams
//! and events. Each machine talks to one peer.
//!
//! | File | Its job |
//! |---|---|
//! | `message.rs` | One datagram, and the options that CORECONF needs |
//! | `messenger.rs` | Retransmission and duplicates (RFC 7252 4) |
//! | `requester/` | The client's side of blocks (RFC 7959), Observe (RFC 7641) and Echo (RFC 9175) |
//! | `responder/` | The server's side of those |

mod message;
mod messenger;
#[cfg(feature = "client")]
pub mod requester;
#[cfg(feature = "server")]
pub mod responder;

pub use message::{Block, Code, Kind, Message, Options};
pub use messenger::EXCHANGE_LIFETIME;

/// A request with its whole body.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Request {
    pub method: Code,
    /// Each segment of the path.
    pub path: Vec<String>,
    /// Each `name=value` of the query.
    pub query: Vec<String>,
    pub content_format: Option<u16>,
    pub accept: Option<u16>,
    /// Whether it asks for notifications.
    pub observes: bool,
    pub body: Vec<u8>,
}

/// A response or a notification with its whole body.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Response {
    pub code: Code,
    pub content_format: Option<u16>,
    pub body: Vec<u8>,
}

impl Request {
    /// One with no body. `path` has slashes between its segments.
    pub fn new(method: Code, path: &str) -> Self {
        let segments = path.split('/').filter(|segment| !segment.is_empty());
        Self {
            method,
            path: segments.map(str::to_owned).collect(),
            ..Self::default()
        }
    }

    pub fn with_body(self, content_format: u16, body: Vec<u8>) -> Self {
        Self {
            content_format: Some(content_format),
            body,
            ..self
        }
    }
}

impl Response {
    pub fn empty(code: Code) -> Self {
        Self {
            code,
            ..Self::default()
        }
    }

    pub fn new(code: Code, content_format: u16, body: Vec<u8>) -> Self {
        Self {
            code,
            content_format: Some(content_format),
            body,
        }
    }

    /// An error with words for people (RFC 7252 5.5.2).
    pub fn refusal(code: Code, why: &str) -> Self {
        Self {
            code,
            content_format: None,
            body: why.into(),
        }
    }
}
