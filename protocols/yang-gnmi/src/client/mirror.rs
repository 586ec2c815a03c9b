//! A tree that follows a device.

use std::fmt;
use std::time::Duration;

use tokio::time::Instant;
use yang_device::{Error, ErrorKind};
use yang_runtime::{Outcome, Tree};

use super::channel::Responses;
use super::status::Effect;
use super::{Connection, LENIENT};
use crate::paths::FullPath;
use crate::pattern::Pattern;
use crate::proto::{Path, Response, Subscription, SubscriptionMode};

const FIRST_RETRY: Duration = Duration::from_millis(100);
const SLOWEST_RETRY: Duration = Duration::from_secs(15);

/// A tree that a subscription keeps up to date. `T` is a generated `Data`, or a `DataTree`.
///
/// Name the paths to follow with [`sample`](Self::sample) and [`on_change`](Self::on_change), and
/// call [`next`](Self::next) in a loop. The tree changes only during that call, so reading it needs
/// no lock.
#[must_use]
pub struct Mirror<T> {
    connection: Connection,
    subscriptions: Vec<Subscription>,
    start: T,
    tree: T,
    responses: Option<Responses>,
    is_in_sync: bool,
    /// When to subscribe again, and how long to wait after the next failure.
    retry: (Instant, Duration),
}

/// What [`Mirror::next`] has seen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Progress {
    /// A notification has been applied to the tree.
    #[non_exhaustive]
    Updated {
        /// The time that the device gave the notification, in nanoseconds since 1970.
        timestamp: i64,
    },
    /// The device has now sent every value at least once.
    InSync,
    /// The device cannot be reached. The tree keeps its last values until the device takes a new
    /// subscription, and then starts afresh.
    Lost(Error),
}

impl<T: Tree + Clone> Mirror<T> {
    /// Makes a mirror with no paths yet. It shares `connection`, which you can go on using.
    ///
    /// The tree is reset to `start` each time that a subscription begins, so `start` is usually
    /// empty.
    pub fn new(connection: &Connection, start: T) -> Self {
        Self {
            connection: Connection(connection.0.clone()),
            subscriptions: Vec::new(),
            tree: start.clone(),
            start,
            responses: None,
            is_in_sync: false,
            retry: (Instant::now(), FIRST_RETRY),
        }
    }

    /// Asks for the subtree at `path` once in each `interval`. It fails if the schema has no such
    /// path.
    ///
    /// The path may have wildcards, as in `/interfaces/interface[name=*]/state/counters`.
    pub fn sample(self, path: &str, interval: Duration) -> Result<Self, Error> {
        let subscription = Subscription {
            mode: SubscriptionMode::Sample.into(),
            sample_interval: interval.as_nanos().try_into().unwrap_or(u64::MAX),
            ..Subscription::default()
        };
        self.with(path, subscription)
    }

    /// Asks for the subtree at `path`, and then for each change in it. It fails if the schema has
    /// no such path.
    pub fn on_change(self, path: &str) -> Result<Self, Error> {
        let subscription = Subscription {
            mode: SubscriptionMode::OnChange.into(),
            ..Subscription::default()
        };
        self.with(path, subscription)
    }

    fn with(mut self, path: &str, subscription: Subscription) -> Result<Self, Error> {
        let path = Path {
            origin: self.connection.0.origin.clone(),
            ..path.parse()?
        };
        let top = self.start.as_node();
        let full = FullPath::new(top.schema(), None, Some(&path))?;
        Pattern::new(top.schema(), full)?.find(&self.start)?;
        drop(top);
        self.subscriptions.push(Subscription {
            path: Some(path),
            ..subscription
        });
        self.unsubscribe();
        Ok(self)
    }

    /// The data as the device last told it.
    pub fn tree(&self) -> &T {
        &self.tree
    }

    /// Whether the subscription is alive, and has brought every value at least once.
    pub fn is_in_sync(&self) -> bool {
        self.is_in_sync
    }

    /// Waits for one message from the device, and applies it to the tree. It first subscribes, if
    /// it has to. Nothing is lost if the future is dropped.
    ///
    /// It fails if the device refuses the subscription, or sends a flaw that only a lenient
    /// connection takes. After an error or [`Progress::Lost`], the next call waits for up to 15
    /// seconds, and then subscribes again.
    pub async fn next(&mut self) -> Result<Outcome<Progress>, Error> {
        let error = match self.receive().await {
            Ok(progress) => return Ok(progress),
            Err(error) => error,
        };
        self.unsubscribe();
        let pause = self.retry.1;
        self.retry = (Instant::now() + pause, SLOWEST_RETRY.min(pause * 2));
        match error.kind() {
            ErrorKind::Unreachable => Ok(Outcome::new(Progress::Lost(error))),
            _ => Err(error),
        }
    }

    fn unsubscribe(&mut self) {
        self.responses = None;
        self.is_in_sync = false;
    }

    async fn receive(&mut self) -> Result<Outcome<Progress>, Error> {
        let channel = &self.connection.0.channel;
        let responses = match &mut self.responses {
            Some(responses) => responses,
            none => {
                if self.subscriptions.is_empty() {
                    return Err(Error::setup("a mirror needs at least one path"));
                }
                tokio::time::sleep_until(self.retry.0).await;
                let link = channel.link().await?;
                let list = self.connection.stream_of(&link, self.subscriptions.clone());
                let responses = channel.subscribe(&link, list).await?;
                self.tree = self.start.clone();
                none.insert(responses)
            }
        };
        loop {
            let encoded = match self.is_in_sync {
                true => responses.next_encoded().await?,
                false => {
                    channel
                        .in_time(Effect::Reads, responses.next_encoded())
                        .await?
                }
            };
            let applied = LENIENT.apply_response(&mut self.tree, &encoded);
            let mut applied = self.connection.accept(applied)?;
            let progress = match responses.meaning(std::mem::take(&mut applied.value))? {
                Some(Response::Update(notification)) => Progress::Updated {
                    timestamp: notification.timestamp,
                },
                Some(_) => {
                    self.is_in_sync = true;
                    self.retry.1 = FIRST_RETRY;
                    Progress::InSync
                }
                None => continue,
            };
            return Ok(applied.map(|_| progress));
        }
    }
}

impl<T> fmt::Debug for Mirror<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mirror")
            .field("connection", &self.connection)
            .field("is_in_sync", &self.is_in_sync)
            .finish_non_exhaustive()
    }
}
