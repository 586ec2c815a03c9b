//! Streams of events, and sending one event to many streams.

use std::fmt;
use std::pin::Pin;
use std::sync::OnceLock;
use std::task::{Context, Poll};

use futures_util::stream::{self, BoxStream, Stream, StreamExt};
use tokio::sync::broadcast::{self, error::RecvError};

use crate::Error;

/// How many events a subscriber may fall behind, unless a server's limits say otherwise.
pub(crate) const QUEUED_EVENTS: usize = 4096;

/// The events of a subscription, as they come. Dropping this ends the subscription.
///
/// If one event cannot be read, you get an error in its place, and the events go on. If the
/// subscription breaks, you get an error and then the end. So no gap goes unnoticed.
#[must_use]
pub struct Events<T>(BoxStream<'static, Result<T, Error>>);

impl<T> Events<T> {
    /// Wraps a stream, for a [`Device`](crate::Device) of your own to return.
    pub fn new(stream: impl Stream<Item = Result<T, Error>> + Send + 'static) -> Self {
        Self(stream.fuse().boxed())
    }

    /// Waits for the next event, or gives `None` if there will be no more. No event is lost if the
    /// future is dropped.
    pub async fn next(&mut self) -> Option<Result<T, Error>> {
        self.0.next().await
    }
}

impl<T> Stream for Events<T> {
    type Item = Result<T, Error>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.as_mut().poll_next(context)
    }
}

impl<T> fmt::Debug for Events<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Events").finish_non_exhaustive()
    }
}

/// Sends each event to every subscriber, and never waits for them. An agent uses it for its
/// notifications.
///
/// A subscriber that falls 4,096 events behind is cut off with an error.
#[derive(Debug)]
pub struct Broadcast<T>(OnceLock<broadcast::Sender<T>>);

impl<T: Clone + Send + 'static> Broadcast<T> {
    /// Makes a broadcast with no subscribers. Its queue is allocated when the first one subscribes.
    pub fn new() -> Self {
        Self(OnceLock::new())
    }

    /// Sends an event to every subscriber. If there is none, the event is dropped.
    pub fn send(&self, event: T) {
        if let Some(sender) = self.0.get() {
            // It fails only if nobody listens.
            let _ = sender.send(event);
        }
    }

    /// Subscribes to the events that are sent from now on.
    pub fn subscribe(&self) -> Events<T> {
        let sender = self.0.get_or_init(|| broadcast::Sender::new(QUEUED_EVENTS));
        Events::new(received(sender.subscribe()))
    }

    pub(crate) fn has_subscribers(&self) -> bool {
        let sender = self.0.get();
        sender.is_some_and(|sender| sender.receiver_count() > 0)
    }
}

impl<T: Clone + Send + 'static> Default for Broadcast<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// What `receiver` gets, until it falls behind.
pub(crate) fn received<T: Clone + Send>(
    receiver: broadcast::Receiver<T>,
) -> impl Stream<Item = Result<T, Error>> + Send {
    stream::unfold(Some(receiver), |receiver| async {
        let mut receiver = receiver?;
        match receiver.recv().await {
            Ok(event) => Some((Ok(event), Some(receiver))),
            Err(RecvError::Closed) => None,
            Err(RecvError::Lagged(count)) => {
                let message = format!("the subscriber was too slow, and missed {count} events");
                Some((Err(Error::new("resource-denied", message)), None))
            }
        }
    })
}
