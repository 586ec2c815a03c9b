//! The candidate and the locks.
//!
//! The candidate is kept as changes over the running configuration. So it shows what other protocols
//! and the device's own clients write meanwhile, and a commit does not undo that.

use yang_device::__private::{Session, Standard, judge};
use yang_device::{Error, Read};
use yang_runtime::{Content, DataTree, Defaults, Edit, Tree};

use super::commit::Unconfirmed;
use super::monitoring::now;
use super::refusal;
use super::request::Datastore;

#[derive(Default)]
pub struct Datastores {
    /// `None` if the candidate is the same as the running configuration.
    changes: Option<Changes>,
    pub candidate_lock: Option<Lock>,
    /// The endpoint keeps this lock. It is noted here for its time.
    pub running_lock: Option<Lock>,
    pub unconfirmed: Option<Unconfirmed>,
}

struct Changes {
    edit: Edit,
    /// The session that made the last of them.
    author: u32,
}

pub struct Lock {
    pub session: u32,
    pub since: String,
}

/// The candidate at one moment.
pub struct Candidate {
    running: DataTree,
    pub tree: DataTree,
}

impl Candidate {
    /// The edit that commits it.
    pub fn diff(&self) -> Result<Edit, Error> {
        Ok(self.running.diff(&self.tree)?)
    }

    /// Judges it as a commit does.
    pub fn validate(&self) -> Result<(), Error> {
        judge(&self.running, &self.diff()?, Standard::NoWorse).map(drop)
    }
}

pub async fn running(session: &Session) -> Result<DataTree, Error> {
    let read = Read::new(Content::Config);
    Ok(session.read(&read, Defaults::Explicit).await?.value)
}

fn lock_denied(holder: u32, message: &str) -> Error {
    refusal("lock-denied", message).map_first(|it| it.with_info("session-id", &holder.to_string()))
}

impl Datastores {
    pub async fn candidate(&self, session: &Session) -> Result<Candidate, Error> {
        let running = running(session).await?;
        let mut tree = running.clone();
        if let Some(changes) = &self.changes {
            tree.apply(&changes.edit).map_err(|why| {
                let message = format_args!(
                    "the candidate's changes no longer fit the running configuration, and must be \
                     discarded: {why}"
                );
                Error::new("operation-failed", message)
            })?;
        }
        Ok(Candidate { running, tree })
    }

    pub fn set_candidate(&mut self, session: &Session, new: &Candidate) -> Result<(), Error> {
        self.check_may_change_candidate(session)?;
        // Validation waits for the commit, but the candidate never holds state.
        let state = new.tree.view(Content::Config)?.diff(&new.tree)?;
        if let Some(change) = state.iter().next() {
            let error = Error::new("invalid-value", "this is state, not configuration");
            return Err(error.at(new.tree.schema(), change.target()));
        }
        let edit = new.diff()?.with_merge_and_remove();
        let author = session.id();
        self.changes = (!edit.is_empty()).then_some(Changes { edit, author });
        Ok(())
    }

    pub async fn replace_candidate(
        &mut self,
        session: &Session,
        tree: DataTree,
    ) -> Result<(), Error> {
        let running = running(session).await?;
        self.set_candidate(session, &Candidate { running, tree })
    }

    pub fn discard(&mut self, session: &Session) -> Result<(), Error> {
        self.check_may_change_candidate(session)?;
        self.changes = None;
        Ok(())
    }

    pub fn check_may_change_candidate(&self, session: &Session) -> Result<(), Error> {
        session.check_may_write()?;
        match &self.candidate_lock {
            Some(lock) if lock.session != session.id() => Err(refusal(
                "in-use",
                format_args!("session {} has locked the candidate", lock.session),
            )),
            _ => Ok(()),
        }
    }

    /// RFC 6241 7.5 lists when a lock is refused.
    pub async fn lock(&mut self, session: &Session, target: Datastore) -> Result<(), Error> {
        session.check_may_write()?;
        let lock = Lock {
            session: session.id(),
            since: now(),
        };
        if target == Datastore::Running {
            let committer = self.unconfirmed.as_ref().and_then(|it| it.session);
            if let Some(other) = committer.filter(|&id| id != session.id()) {
                return Err(lock_denied(other, "a commit is waiting to be confirmed"));
            }
            session.lock().await?;
            self.running_lock = Some(lock);
        } else if let Some(held) = &self.candidate_lock {
            return Err(lock_denied(held.session, "the lock is already held"));
        } else if let Some(changes) = &self.changes {
            let message = "the candidate has changes that are not committed or discarded";
            return Err(lock_denied(changes.author, message));
        } else {
            self.candidate_lock = Some(lock);
        }
        Ok(())
    }

    pub async fn unlock(&mut self, session: &Session, target: Datastore) -> Result<(), Error> {
        if target == Datastore::Running {
            self.running_lock.take_if(|it| it.session == session.id());
            return session.unlock().await;
        }
        let own = self.candidate_lock.take_if(|it| it.session == session.id());
        own.ok_or_else(|| refusal("operation-failed", "this session does not have the lock"))?;
        // RFC 6241 8.3.5.2.
        self.changes = None;
        Ok(())
    }

    /// Lets go of all that a session holds.
    pub async fn release(&mut self, session: &Session) {
        self.abandon_commit(session.id()).await;
        // Each fails if the session does not have that lock.
        let _ = self.unlock(session, Datastore::Candidate).await;
        if session.endpoint().lock_holder() == Some(session.id()) {
            let _ = self.unlock(session, Datastore::Running).await;
        }
    }
}
