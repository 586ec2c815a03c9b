//! One device, with validation and rollback around its writes.

use std::sync::Arc;

use yang_runtime::{DataTree, Edit, InstanceIdentifier, Message, Outcome};

use super::journal::{EntryId, Journal};
use super::snapshot::Snapshot;
use super::{Member, Share, Turn, commit, uninterrupted};
use crate::judge::{Standard, judge, judge_input};
use crate::{Abilities, Device, Error, Events, Model, Read, Safeguards, Subscription, secrets};

/// A device whose every edit is validated, and is made whole or not at all.
#[derive(Clone)]
pub struct Guarded {
    member: Arc<Member>,
    safeguards: Arc<Safeguards>,
}

impl Safeguards {
    /// The journal with this name, which is in memory if there is no folder for it.
    pub(crate) fn journal(&self, name: &str) -> Result<Arc<Journal>, Error> {
        let folder = self.journal_dir.as_ref().map(|dir| dir.join(name));
        Ok(Arc::new(
            folder.map(Journal::open).transpose()?.unwrap_or_default(),
        ))
    }
}

#[allow(missing_docs)]
impl Guarded {
    pub fn new(device: impl Device) -> Self {
        Self {
            member: Member::new("", device, Arc::default()),
            safeguards: Arc::default(),
        }
    }

    /// `journal` names the folder of its journal, below that of `safeguards`.
    pub fn open(
        device: impl Device,
        safeguards: &Safeguards,
        journal: &str,
    ) -> Result<Self, Error> {
        Ok(Self {
            member: Member::new("", device, safeguards.journal(journal)?),
            safeguards: Arc::new(safeguards.clone()),
        })
    }

    /// The same as `edit`, for a caller that may have just read the configuration.
    pub async fn edit_from(&self, edit: Edit, old: Option<DataTree>) -> Result<Outcome<()>, Error> {
        let guarded = self.clone();
        uninterrupted(async move {
            let result = guarded.write(&edit, old).await;
            result.map_err(|error| {
                secrets::hide_echoes(&edit, error).map(|it| it.resolved(edit.schema()))
            })
        })
        .await
    }

    async fn write(&self, edit: &Edit, old: Option<DataTree>) -> Result<Outcome<()>, Error> {
        let device = &self.member.device;
        let is_atomic = device.is_atomic(edit).await?;
        let had_rollback_due = self.member.has_rollback_due();
        let may_go_at_once = is_atomic && !had_rollback_due;
        if may_go_at_once {
            // A composite guards its own devices, and so needs only those that the edit is about.
            let abilities = device.abilities().await?;
            if abilities.validates && (abilities.reads_back || !self.safeguards.reads_back) {
                return device.edit(edit).await;
            }
        }
        let mut turn = self.member.turn().await?;
        let is_unchecked = self.safeguards.standard == Standard::Unchecked;
        if may_go_at_once && is_unchecked && !self.safeguards.reads_back {
            return device.edit(edit).await;
        }
        if is_atomic && !self.safeguards.reads_back {
            return self
                .judge_and_commit(&mut turn, edit, old.filter(|_| !had_rollback_due))
                .await;
        }
        // What a rollback would put back must be read under the lock.
        turn.lock().await?;
        let result = self.judge_and_commit(&mut turn, edit, None).await;
        turn.unlock().await;
        result
    }

    async fn judge_and_commit(
        &self,
        turn: &mut Turn,
        edit: &Edit,
        old: Option<DataTree>,
    ) -> Result<Outcome<()>, Error> {
        let old = match old {
            Some(old) => old,
            None => self.member.config().await?,
        };
        let new = judge(&old, edit, self.safeguards.standard)?;
        let share = Share {
            turn,
            edit: edit.clone(),
            old,
            new,
        };
        let shares = Vec::from_iter((!edit.is_empty()).then_some(share));
        commit(shares, &self.safeguards).await
    }
}

/// A way back to the whole configuration as it is now, which survives a kill.
#[cfg_attr(not(feature = "server"), expect(dead_code))]
#[allow(missing_docs)]
impl Guarded {
    pub(crate) async fn save(&self) -> Result<EntryId, Error> {
        let _turn = self.member.turn().await?;
        let snapshot = Snapshot::whole(self.member.config().await?).store()?;
        let snapshots = [(self.member.name.clone(), snapshot)];
        self.member.journal.begin(snapshots.into()).await
    }

    pub(crate) async fn forget(&self, saved: EntryId) -> Result<(), Error> {
        self.member.journal.finish(saved).await
    }

    pub(crate) async fn go_back_to(&self, saved: EntryId) -> Result<(), Error> {
        self.member.watch.end();
        self.member.journal.abandon(saved);
        let result = self.member.roll_back().await.map(drop);
        result.map_err(|error| {
            self.member.roll_back_in_background();
            Error::of_kind(crate::ErrorKind::RollbackFailed, error.message())
        })
    }
}

impl Device for Guarded {
    async fn model(&self) -> Result<Model, Error> {
        self.member.device.model().await
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        self.member.roll_back_for_reader().await;
        self.member.device.read(read).await
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        self.edit_from(edit.clone(), None).await
    }

    async fn call(&self, input: &Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        let device = &self.member.device;
        if self.safeguards.standard != Standard::Unchecked && !device.abilities().await?.validates {
            judge_input(device, input).await?;
        }
        let result = device.call(input).await;
        result.map_err(|error| error.map(|it| it.resolved(input.body.schema())))
    }

    async fn notifications(
        &self,
        subscription: &Subscription,
    ) -> Result<Events<Message<DataTree>>, Error> {
        self.member.device.notifications(subscription).await
    }

    async fn changes(&self, read: &Read) -> Result<Events<Vec<InstanceIdentifier>>, Error> {
        self.member.device.changes(read).await
    }

    async fn abilities(&self) -> Result<Abilities, Error> {
        let mut abilities = self.member.device.abilities().await?;
        abilities.validates |= self.safeguards.standard != Standard::Unchecked;
        abilities.confirms = false;
        Ok(abilities)
    }

    async fn lock(&self) -> Result<(), Error> {
        self.member.turn().await?.lock().await
    }

    async fn unlock(&self) -> Result<(), Error> {
        self.member.bare_turn().await.unlock().await;
        Ok(())
    }
}
