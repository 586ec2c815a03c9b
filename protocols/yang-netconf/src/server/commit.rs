//! `<commit>` and `<cancel-commit>` (RFC 6241 8.3.4.1 and 8.4).

use std::num::NonZeroU32;
use std::sync::{Arc, Weak};
use std::time::Duration;

use tokio::sync::oneshot;
use yang_device::__private::Checkpoint;
use yang_device::Error;
use yang_runtime::Outcome;

use super::conversation::Conversation;
use super::datastores::Datastores;
use super::request::{Request, bad_value, missing};
use super::{Server, refusal};

const CONFIRM_SECONDS: u32 = 600;

/// A commit that is undone unless it is confirmed.
pub struct Unconfirmed {
    checkpoint: Checkpoint,
    /// The session that made it, for as long as that lasts.
    pub session: Option<u32>,
    /// The token that lets it outlive its session.
    persist: Option<String>,
    /// Dropping this stops its timer.
    _timer: oneshot::Receiver<()>,
}

impl Unconfirmed {
    async fn undo(self) {
        if let Err(error) = self.checkpoint.restore().await {
            tracing::warn!("cannot undo a commit that was not confirmed: {error}");
        }
    }
}

impl Datastores {
    /// Refuses a session that has no say about the commit that awaits confirmation.
    fn check_has_say(&self, session: u32, persist_id: Option<&str>) -> Result<(), Error> {
        let waiting = self.unconfirmed.as_ref();
        let token = waiting.and_then(|it| it.persist.as_deref());
        match (waiting, persist_id) {
            (_, Some(_)) if token == persist_id => Ok(()),
            (_, Some(_)) => Err(bad_value("persist-id", "that of an unconfirmed commit")),
            (Some(_), None) if token.is_some() => Err(missing("persist-id")),
            (Some(waiting), None) if waiting.session != Some(session) => Err(refusal(
                "in-use",
                "a commit of another session is waiting to be confirmed",
            )),
            (_, None) => Ok(()),
        }
    }

    /// Undoes the unconfirmed commit of a session that ends, unless it persists.
    pub async fn abandon_commit(&mut self, session: u32) {
        let is_its = |it: &mut Unconfirmed| it.session == Some(session) && it.persist.is_none();
        if let Some(unconfirmed) = self.unconfirmed.take_if(is_its) {
            unconfirmed.undo().await;
        } else if let Some(unconfirmed) = &mut self.unconfirmed {
            unconfirmed.session.take_if(|id| *id == session);
        }
    }
}

impl Conversation {
    pub async fn commit(&self, request: &Request<'_>) -> Result<Outcome<()>, Error> {
        request.allow(&["confirmed", "confirm-timeout", "persist", "persist-id"])?;
        let seconds = request.value::<NonZeroU32>("confirm-timeout", "1..4294967295")?;
        let persist = request.text("persist").map(str::to_owned);
        let is_final = request.optional("confirmed").is_none();
        // To make this final at once would leave the client counting on a way back that is not there.
        if is_final && persist.is_some() {
            return Err(missing("confirmed"));
        }
        let session = &self.session;
        let mut datastores = self.server.datastores.lock().await;
        datastores.check_may_change_candidate(session)?;
        datastores.check_has_say(session.id(), request.text("persist-id"))?;
        let turn = session.turn().await?;
        let edit = datastores.candidate(session).await?.diff()?;

        let (outcome, checkpoint, old_persist) = match &datastores.unconfirmed {
            None if is_final => (turn.edit(edit).await?, None, None),
            None => {
                let checkpoint = turn.checkpoint().await?;
                match turn.edit_after(&checkpoint, edit).await {
                    Ok(outcome) => (outcome, Some(checkpoint), None),
                    Err(error) => {
                        drop(turn);
                        return Err(checkpoint.restore().await.err().unwrap_or(error));
                    }
                }
            }
            Some(waiting) => {
                let outcome = turn.edit_after(&waiting.checkpoint, edit).await?;
                let waiting = datastores.unconfirmed.take();
                let (checkpoint, persist) = waiting.map(|it| (it.checkpoint, it.persist)).unzip();
                (outcome, checkpoint, persist.flatten())
            }
        };
        datastores.discard(session)?;
        match checkpoint {
            None => {}
            Some(checkpoint) if is_final => turn.confirm(checkpoint).await?,
            Some(checkpoint) => {
                let seconds = seconds.map_or(CONFIRM_SECONDS, NonZeroU32::get);
                datastores.unconfirmed = Some(Unconfirmed {
                    checkpoint,
                    session: Some(session.id()),
                    persist: persist.or(old_persist),
                    _timer: start_timer(Arc::downgrade(&self.server), seconds),
                });
            }
        }
        Ok(outcome)
    }

    pub async fn cancel_commit(&self, request: &Request<'_>) -> Result<(), Error> {
        request.allow(&["persist-id"])?;
        self.session.check_may_write()?;
        let mut datastores = self.server.datastores.lock().await;
        datastores.check_has_say(self.session.id(), request.text("persist-id"))?;
        let none = || refusal("operation-failed", "no commit is waiting to be confirmed");
        let unconfirmed = datastores.unconfirmed.take().ok_or_else(none)?;
        unconfirmed.checkpoint.restore().await
    }
}

/// Undoes the unconfirmed commit after `seconds`, unless the result has been dropped by then.
fn start_timer(server: Weak<Server>, seconds: u32) -> oneshot::Receiver<()> {
    let (mut wanted, timer) = oneshot::channel();
    tokio::spawn(async move {
        let wait = Duration::from_secs(seconds.into());
        let has_run_out = tokio::time::timeout(wait, wanted.closed()).await.is_err();
        if let Some(server) = server.upgrade().filter(|_| has_run_out) {
            let mut datastores = server.datastores.lock().await;
            // A commit may have had its turn first, and have replaced this timer.
            if let Some(unconfirmed) = datastores.unconfirmed.take_if(|_| !wanted.is_closed()) {
                unconfirmed.undo().await;
            }
        }
    });
    timer
}
