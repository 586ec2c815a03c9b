//! One device as the clients of all protocols share it.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use futures_util::StreamExt;
use tokio::sync::{RwLock, broadcast};
use yang_runtime::{DataTree, DateAndTime, Message};

use super::{Limits, Session, User, Work};
use crate::events::received;
use crate::transaction::{EntryId, Guarded};
use crate::{Abilities, Device, Error, Events, Model, Subscription};

/// An event, or why there are no more.
type Event = Result<Arc<Message<DataTree>>, Error>;

/// A device of a service. Clones are the same endpoint.
#[derive(Clone)]
pub struct Endpoint(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub name: String,
    pub device: Guarded,
    pub work: Work,
    /// Plain edits share this, and the device orders them. Whoever reads first and then writes has
    /// it alone.
    pub turns: Arc<RwLock<()>>,
    claims: Mutex<Claims>,
    last_session: AtomicU32,
    /// All subscribers share one subscription to the device.
    feed: tokio::sync::Mutex<Option<broadcast::Sender<Event>>>,
    queued_events: usize,
}

/// What keeps other sessions from writing.
#[derive(Default)]
pub(super) struct Claims {
    /// The session that has the lock.
    pub lock: Option<u32>,
    /// The way back from a commit that is not confirmed yet.
    pub checkpoint: Option<EntryId>,
}

#[allow(missing_docs)]
impl Endpoint {
    pub(super) fn new(name: &str, device: Guarded, work: Work, limits: &Limits) -> Self {
        Self(Arc::new(Shared {
            name: name.to_owned(),
            device,
            work,
            turns: Arc::default(),
            claims: Mutex::default(),
            last_session: AtomicU32::new(0),
            feed: tokio::sync::Mutex::default(),
            queued_events: limits.queued_events.clamp(1, 1 << 24),
        }))
    }

    pub async fn model(&self) -> Result<Model, Error> {
        self.0.device.model().await
    }

    pub async fn abilities(&self) -> Result<Abilities, Error> {
        self.0.device.abilities().await
    }

    /// A session for `user`. It is cheap enough to make one for each request. `protocol` is for logs.
    pub fn session(&self, user: Arc<User>, protocol: &'static str) -> Session {
        // NETCONF keeps the id 0 for a lock that no session has.
        let id = self.0.last_session.fetch_add(1, Ordering::Relaxed) % u32::MAX + 1;
        Session::new(self.clone(), id, user, protocol)
    }

    /// The id of the session that has the lock.
    pub fn lock_holder(&self) -> Option<u32> {
        self.claims().lock
    }

    pub(super) fn claims(&self) -> MutexGuard<'_, Claims> {
        self.0.claims.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs a write to its end, even if its client goes away or the service is told to stop.
    pub(super) async fn finish<T: Send + 'static>(
        &self,
        write: impl Future<Output = Result<T, Error>> + Send + 'static,
    ) -> Result<T, Error> {
        let ended = self.0.work.writes.spawn(write).await;
        ended.unwrap_or_else(|why| Err(Error::outcome_unknown(why)))
    }

    /// The same for a write that nobody waits for.
    pub(super) fn in_background(
        &self,
        write: impl Future<Output = Result<(), Error>> + Send + 'static,
    ) {
        // With no runtime the program is ending, and its connections end with it.
        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            let logged = async {
                if let Err(error) = write.await {
                    tracing::warn!("{error}");
                }
            };
            self.0.work.writes.spawn_on(logged, &runtime);
        }
    }

    /// Releases the lock, if that session has it.
    pub(super) async fn release_lock(&self, session: u32) -> Result<(), Error> {
        let _turn = self.0.turns.write().await;
        if self.claims().lock.take_if(|it| *it == session).is_none() {
            let message = "this session does not have the lock";
            return Err(Error::stated("protocol", "operation-failed", message));
        }
        self.0.device.unlock().await
    }

    /// Undoes everything since `checkpoint`, unless that has been done or it was confirmed.
    pub(super) async fn go_back_to(&self, checkpoint: EntryId) -> Result<(), Error> {
        let _turn = self.0.turns.write().await;
        if self
            .claims()
            .checkpoint
            .take_if(|it| *it == checkpoint)
            .is_none()
        {
            return Ok(());
        }
        tracing::info!(
            device = self.0.name,
            "undoing a commit that was not confirmed"
        );
        self.0.device.go_back_to(checkpoint).await
    }

    /// Leaves the device with nothing that a client still holds.
    pub(super) async fn release_all(&self) {
        let checkpoint = self.claims().checkpoint;
        if let Some(checkpoint) = checkpoint
            && let Err(error) = self.go_back_to(checkpoint).await
        {
            tracing::warn!(device = self.0.name, "{error}");
        }
        if let Some(session) = self.lock_holder() {
            let _ = self.release_lock(session).await;
        }
    }

    pub(super) async fn notifications(&self) -> Result<Events<Arc<Message<DataTree>>>, Error> {
        let mut feed = self.0.feed.lock().await;
        let receiver = match &*feed {
            Some(sender) => sender.subscribe(),
            None => {
                let events = self
                    .0
                    .device
                    .notifications(&Subscription::default())
                    .await?;
                let (sender, receiver) = broadcast::channel(self.0.queued_events);
                tokio::spawn(self.clone().pass_on(events, feed.insert(sender).clone()));
                receiver
            }
        };
        Ok(Events::new(received(receiver).map(Result::flatten)))
    }

    /// Runs until the device's events end or nobody listens.
    async fn pass_on(
        self,
        mut events: Events<Message<DataTree>>,
        sender: broadcast::Sender<Event>,
    ) {
        let mut last_error = None;
        loop {
            tokio::select! {
                event = events.next() => match event {
                    Some(Ok(mut message)) => {
                        last_error = None;
                        message.event_time = message.event_time.or_else(now);
                        let _ = sender.send(Ok(Arc::new(message)));
                    }
                    Some(Err(error)) => {
                        tracing::warn!(device = self.0.name, "a notification is lost: {error}");
                        last_error = Some(error);
                    }
                    None => break,
                },
                () = sender.closed() => {
                    let mut feed = self.0.feed.lock().await;
                    if sender.receiver_count() == 0 {
                        *feed = None;
                        return;
                    }
                }
            }
        }
        *self.0.feed.lock().await = None;
        let ended = || Error::unreachable("the device's notifications have ended");
        let _ = sender.send(Err(last_error.unwrap_or_else(ended)));
    }
}

fn now() -> Option<DateAndTime> {
    DateAndTime::try_from(SystemTime::now()).ok()
}
