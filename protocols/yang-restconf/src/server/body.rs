//! The bodies of requests and answers.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::StreamExt;
use futures_util::stream::BoxStream;
use http::StatusCode;
use http_body_util::BodyExt;
use hyper::body::{Body, Bytes, Frame, Incoming, SizeHint};
use yang_device::Error;

use super::activity::{Activity, Busy};
use super::reply::Refusal;

/// A large answer is handed over in pieces of this size, which shows whether the client still reads.
const PIECE_SIZE: usize = 256 << 10;

/// What an answer holds.
pub enum Payload {
    /// One document. It comes in parts, so that putting a wrapper around it copies nothing.
    Parts(VecDeque<Bytes>),
    Events(BoxStream<'static, Bytes>),
}

impl Payload {
    pub fn empty() -> Self {
        Self::Parts(VecDeque::new())
    }

    pub fn of(parts: impl IntoIterator<Item = Bytes>) -> Self {
        Self::Parts(parts.into_iter().filter(|it| !it.is_empty()).collect())
    }

    pub fn size(&self) -> Option<u64> {
        match self {
            Self::Parts(parts) => Some(parts.iter().map(|part| part.len() as u64).sum()),
            Self::Events(_) => None,
        }
    }
}

/// A payload on its way to a client.
pub struct Outgoing {
    payload: Payload,
    activity: Arc<Activity>,
    /// Held while a subscriber has taken all events and waits for the next.
    waiting: Option<Busy>,
}

impl Outgoing {
    pub fn new(payload: Payload, activity: Arc<Activity>) -> Self {
        Self {
            payload,
            activity,
            waiting: None,
        }
    }
}

impl Body for Outgoing {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        let piece = match &mut self.payload {
            Payload::Parts(parts) => Poll::Ready(match parts.front_mut() {
                Some(part) if part.len() > PIECE_SIZE => Some(part.split_to(PIECE_SIZE)),
                _ => parts.pop_front(),
            }),
            Payload::Events(events) => events.poll_next_unpin(context),
        };
        self.activity.note_progress();
        self.waiting = piece.is_pending().then(|| self.activity.busy());
        piece.map(|piece| piece.map(Frame::data).map(Ok))
    }

    fn is_end_stream(&self) -> bool {
        self.payload.size() == Some(0)
    }

    fn size_hint(&self) -> SizeHint {
        let size = self.payload.size();
        size.map_or_else(SizeHint::new, SizeHint::with_exact)
    }
}

/// Reads the body of a request, unless it has more than `limit` bytes.
pub async fn receive(
    mut body: Incoming,
    limit: usize,
    activity: &Activity,
) -> Result<Vec<u8>, Refusal> {
    let mut bytes = Vec::new();
    let mut is_too_big = body.size_hint().lower() > limit as u64;
    while !is_too_big {
        let Some(frame) = body.frame().await else {
            return Ok(bytes);
        };
        let frame = frame.map_err(|why| {
            let message = format_args!("cannot read the request's body: {why}");
            Error::stated("transport", "malformed-message", message)
        })?;
        let piece = frame.into_data().unwrap_or_default();
        is_too_big = piece.len() > limit - bytes.len();
        bytes.extend_from_slice(&piece);
        activity.note_progress();
    }
    Err(Refusal::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        "too-big",
        format_args!("a request may have at most {limit} bytes"),
    ))
}
