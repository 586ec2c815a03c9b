//! A device that takes part in transactions.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, OwnedMutexGuard};

use yang_runtime::{Content, DataTree};

use super::journal::{EntryId, Journal};
use super::snapshot::Snapshot;
use super::steps;
use super::watch::Watch;
use crate::{AnyDevice, Device, Error, ErrorKind, Read};

const FIRST_RETRY: Duration = Duration::from_millis(100);
const SLOWEST_RETRY: Duration = Duration::from_secs(5);

pub(crate) struct Member {
    /// Empty if it is the only device.
    pub name: String,
    pub device: AnyDevice,
    pub journal: Arc<Journal>,
    pub(super) watch: Watch,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// How many want the device's lock: a client that asked for it, and the edit under way.
    lock_holders: usize,
    /// The lock that a client asked for had to be taken anew, so others may have written meanwhile.
    was_lock_interrupted: bool,
}

/// The right to write to a member.
pub(crate) struct Turn {
    pub member: Arc<Member>,
    state: OwnedMutexGuard<State>,
}

impl Member {
    pub fn new(name: &str, device: impl Device, journal: Arc<Journal>) -> Arc<Self> {
        let member = Arc::new(Self {
            name: name.to_owned(),
            device: AnyDevice::new(device),
            journal,
            watch: Watch::default(),
            state: Arc::default(),
        });
        if member.has_rollback_due() && tokio::runtime::Handle::try_current().is_ok() {
            member.roll_back_in_background();
        }
        member
    }

    /// Whether the device may hold a part of an edit that failed.
    pub fn has_rollback_due(&self) -> bool {
        self.journal.due(&self.name).is_some() || self.watch.is_on()
    }

    /// The turn for an edit or a lock. A client whose lock was interrupted gets none until it unlocks.
    pub async fn turn(self: &Arc<Self>) -> Result<Turn, Error> {
        let turn = self.roll_back().await?;
        if turn.state.was_lock_interrupted {
            let message = "the lock on the device was lost; unlock it, and lock it again";
            return Err(Error::new("operation-failed", message).of_device(&self.name));
        }
        Ok(turn)
    }

    /// Waits for other writers, and finishes any rollback that is due.
    pub async fn roll_back(self: &Arc<Self>) -> Result<Turn, Error> {
        let mut turn = self.bare_turn().await;
        let not_sent = |error: Error| {
            let words = "an earlier edit is not rolled back yet, so this one was not sent";
            Error::unreachable(format_args!("{words}: {}", error.message())).of_device(&self.name)
        };
        while let Some(entry) = turn.restore_what_is_due().await.map_err(not_sent)? {
            self.journal.settle(entry, &self.name).await?;
        }
        Ok(turn)
    }

    pub async fn bare_turn(self: &Arc<Self>) -> Turn {
        Turn {
            member: self.clone(),
            state: self.state.clone().lock_owned().await,
        }
    }

    /// Tries the rollback that is due, so that a reader does not see half of an edit that failed.
    /// If that fails too, the reader gets the device as it is.
    pub async fn roll_back_for_reader(self: &Arc<Self>) {
        if self.has_rollback_due() {
            let member = self.clone();
            let restore = async move { member.bare_turn().await.restore_what_is_due().await };
            let _ = super::uninterrupted(restore).await;
        }
    }

    pub async fn config(&self) -> Result<DataTree, Error> {
        match self.device.read(&Read::new(Content::Config)).await {
            Ok(outcome) => Ok(outcome.value),
            Err(error) => Err(error.of_device(&self.name)),
        }
    }

    /// Tries until the rollbacks that are due have worked, and no lost request is expected any more.
    pub fn roll_back_in_background(self: &Arc<Self>) {
        let member = Arc::downgrade(self);
        tokio::spawn(async move {
            let mut pause = FIRST_RETRY;
            while let Some(member) = member.upgrade() {
                let mut turn = member.bare_turn().await;
                // While the watch is on, the entry stays in the journal in case the program is stopped.
                let is_watched = member.watch.is_on();
                let result = match turn.restore_what_is_due().await {
                    Ok(_) if is_watched => Ok(()),
                    Ok(None) => return,
                    Ok(Some(entry)) => member.journal.settle(entry, &member.name).await,
                    Err(error) => Err(error),
                };
                if let Err(error) = result {
                    tracing::warn!(
                        device = member.name,
                        "a rollback will be tried again: {error}"
                    );
                }
                drop((turn, member));
                tokio::time::sleep(pause).await;
                pause = SLOWEST_RETRY.min(pause * 2);
            }
        });
    }
}

impl Turn {
    /// Takes the device's lock, unless this program already has it.
    pub async fn lock(&mut self) -> Result<(), Error> {
        if self.state.lock_holders == 0 {
            let locked = self.member.device.lock().await;
            if let Err(error) = locked {
                // Whether or not the lock was taken, the configuration has not changed.
                let error = match error.kind() {
                    ErrorKind::OutcomeUnknown => {
                        let _ = self.member.device.unlock().await;
                        Error::unreachable(error.message())
                    }
                    _ => error,
                };
                return Err(error.of_device(&self.member.name));
            }
        }
        self.state.lock_holders += 1;
        Ok(())
    }

    /// A failure changes nothing about the edit that was made, so it is only logged.
    pub async fn unlock(&mut self) {
        let holders = self.state.lock_holders;
        self.state.lock_holders = holders.saturating_sub(1);
        self.state.was_lock_interrupted &= holders > 1;
        if holders == 1
            && let Err(error) = self.member.device.unlock().await
        {
            tracing::warn!(device = self.member.name, "unlocking failed: {error}");
        }
    }

    /// Takes a new lock after a failure, which may have ended the connection that had the old one.
    pub(super) async fn renew_lock(&mut self, cause: &Error) -> Result<(), Error> {
        match self.state.lock_holders {
            1 => {}
            // A client holds it too. That is given up only if nothing else lets the rollback through.
            2.. if cause.kind() == ErrorKind::Unreachable => self.state.was_lock_interrupted = true,
            _ => return Ok(()),
        }
        let _ = self.member.device.unlock().await;
        self.member.device.lock().await
    }

    /// Puts back the newest snapshot that is due, and gives its entry. If none is, it undoes any
    /// request that has arrived late.
    async fn restore_what_is_due(&mut self) -> Result<Option<EntryId>, Error> {
        let Some((entry, stored)) = self.member.journal.due(&self.member.name) else {
            for snapshot in self.member.watch.snapshots() {
                self.restore_under_lock(&snapshot).await?;
            }
            return Ok(None);
        };
        let snapshot = stored.load(&self.member.device.model().await?)?;
        self.restore_under_lock(&snapshot).await?;
        Ok(Some(entry))
    }

    async fn restore_under_lock(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        // A watch looks often and seldom finds anything, so it does not hold up the device's other
        // clients for that. Otherwise the lock also shows that no earlier session is still writing.
        if self.member.watch.is_on() && snapshot.edit_from(&self.member.config().await?)?.is_empty()
        {
            return Ok(());
        }
        self.lock().await?;
        let mut restored = self.restore(snapshot).await;
        // A lock that a client took earlier may have ended with its connection.
        if let Err(cause) = &restored
            && self.state.lock_holders > 1
            && self.renew_lock(cause).await.is_ok()
        {
            restored = self.restore(snapshot).await;
        }
        self.unlock().await;
        restored.map(drop)
    }

    /// Makes the device hold `snapshot`, checks that it does, and gives what it held before.
    pub(super) async fn restore(&self, snapshot: &Snapshot) -> Result<DataTree, Error> {
        let device = &self.member.device;
        let found = self.member.config().await?;
        let edit = snapshot.edit_from(&found)?;
        if edit.is_empty() {
            return Ok(found);
        }
        if device.is_atomic(&edit).await? {
            drop(device.edit(&edit).await?);
        } else {
            let sent = steps::send(device, &found, &edit).await;
            sent.map_err(|failure| failure.error)?;
        }
        self.check_holds(snapshot, "the rollback").await?;
        tracing::info!(
            device = self.member.name,
            changes = edit.len(),
            "rolled back"
        );
        Ok(found)
    }

    /// Reads the device, and fails unless it holds `snapshot`, which `what` should have brought about.
    pub(super) async fn check_holds(&self, snapshot: &Snapshot, what: &str) -> Result<(), Error> {
        let config = self.member.config().await?;
        match snapshot.edit_from(&config)?.iter().next() {
            Some(change) => {
                let message = format!("the device took {what}, but does not show it");
                let error = Error::new("operation-failed", message).of_device(&self.member.name);
                Err(error.at(config.schema(), change.target()))
            }
            None => Ok(()),
        }
    }
}
