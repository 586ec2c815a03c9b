//! Locks and transactions.
//!
//! The candidate is shared, so it is edited, committed and discarded only under its lock. A device
//! refuses that lock while the candidate has uncommitted changes (RFC 6241 7.5), and so those of
//! another client are never touched.

use std::time::Duration;

use tokio::time::Instant;
use yang_device::{Device, Error, ErrorKind, Model};
use yang_runtime::{ChangeKind, DataTree, Diagnostic, Edit, Encoder, Format, Outcome, Tree};

use super::Connection;
use super::netconfd;
use super::order::{check_order, may_reorder};
use super::read::read_config;
use super::remote::Target;
use super::session::Session;
use crate::framing::Framing;

/// How often, and how far apart, a lock is asked for while our last session still has it.
const LOCK_TRIES: u32 = 20;
const LOCK_PAUSE: Duration = Duration::from_millis(50);

fn target_of(session: &Session) -> Result<Target, Error> {
    let remote = session.remote();
    let hello = session.hello();
    let lacks = |what| Err(Error::unsupported(format_args!("{remote} has no {what}")));
    match remote.target {
        None | Some(Target::Candidate) if hello.has("candidate:1.0") => Ok(Target::Candidate),
        None | Some(Target::Running) if hello.has("writable-running:1.0") => Ok(Target::Running),
        None => lacks("datastore that can be written"),
        Some(Target::Candidate) => lacks("candidate"),
        Some(Target::Running) => lacks("writable running configuration"),
    }
}

fn rolls_back(session: &Session) -> bool {
    session.hello().has("rollback-on-error:1.0")
}

pub fn is_atomic(session: &Session) -> Result<bool, Error> {
    Ok(target_of(session)? == Target::Candidate || rolls_back(session))
}

pub fn confirms(session: &Session) -> bool {
    let hello = session.hello();
    matches!(target_of(session), Ok(Target::Candidate))
        && (hello.has("confirmed-commit:1.1") || hello.has("confirmed-commit:1.0"))
}

/// A session, and the datastores that it has locked. They end with it, so no write under them ever
/// goes through another session.
pub struct Locks {
    session: Session,
    model: Model,
    target: Target,
    held: Vec<Target>,
    /// When the edit that awaits confirmation was sent.
    proposed_at: Option<Instant>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Commit {
    Final,
    ToBeConfirmed,
}

/// The configuration before and after an edit whose order must be checked.
struct Reordering {
    old: DataTree,
    wanted: DataTree,
}

impl Connection {
    async fn no_locks(&self) -> Result<Locks, Error> {
        let model = self.model().await?;
        let session = self.session().await?;
        Ok(Locks {
            target: target_of(&session)?,
            session,
            model,
            held: Vec::new(),
            proposed_at: None,
        })
    }

    pub(super) async fn take_locks(&self) -> Result<(), Error> {
        let mut current = self.locks.lock().await;
        if current.as_ref().is_some_and(|it| it.session.is_open()) {
            return Ok(());
        }
        let mut locks = self.no_locks().await?;
        match locks.take_all().await {
            Ok(()) => *current = Some(locks),
            Err(error) => {
                locks.release().await;
                return Err(error);
            }
        }
        Ok(())
    }

    pub(super) async fn release_locks(&self) {
        let mut current = self.locks.lock().await;
        if let Some(locks) = current.take() {
            locks.release().await;
        }
    }

    pub(super) async fn make_edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let mut current = self.locks.lock().await;
        if let Some(locks) = &mut *current {
            return locks.edit(edit, Commit::Final).await;
        }
        let mut locks = self.no_locks().await?;
        let result = async {
            if locks.target == Target::Candidate || locks.must_read_before(edit) {
                locks.take(locks.target).await?;
            }
            locks.edit(edit, Commit::Final).await
        };
        let result = result.await;
        locks.release().await;
        result
    }

    pub(super) async fn propose_edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let mut current = self.locks.lock().await;
        match current.as_mut().filter(|it| confirms(&it.session)) {
            Some(locks) => locks.edit(edit, Commit::ToBeConfirmed).await,
            None => Err(Error::unsupported(
                "a proposal needs the lock, and a device with confirmed commits",
            )),
        }
    }

    pub(super) async fn confirm_proposal(&self) -> Result<(), Error> {
        let mut current = self.locks.lock().await;
        current.as_mut().ok_or_else(no_proposal)?.confirm().await
    }

    pub(super) async fn cancel_proposal(&self) -> Result<(), Error> {
        let mut current = self.locks.lock().await;
        current.as_mut().ok_or_else(no_proposal)?.cancel().await
    }
}

fn no_proposal() -> Error {
    Error::new("operation-failed", "no edit has been proposed")
}

impl Locks {
    async fn order(&self, operation: &str) -> Result<Vec<Diagnostic>, Error> {
        Ok(self.session.order(&self.model, operation).await?.warnings)
    }

    async fn write(&self, operation: &str) -> Result<Vec<Diagnostic>, Error> {
        Ok(self.session.write(&self.model, operation).await?.warnings)
    }

    async fn read(&self, source: Target) -> Result<Outcome<DataTree>, Error> {
        read_config(&self.session, &self.model, source).await
    }

    /// The edit that takes this device from what was read of it to `wanted`.
    fn diff(&self, read: &Outcome<DataTree>, wanted: &DataTree) -> Result<Edit, Error> {
        let diff = read.value.diff(wanted)?;
        match self.session.is_netconfd() {
            true => netconfd::with_parents_replaced(&diff, wanted, &read.warnings)
                .map(Edit::with_values_of_deleted_leaves),
            false => Ok(diff),
        }
    }

    async fn take_all(&mut self) -> Result<(), Error> {
        if self.target == Target::Candidate {
            self.take(Target::Candidate).await?;
            // netconfd cannot undo a confirmed commit while running is locked, and does not say so.
            // It has no other way to write than through the candidate.
            if self.session.is_netconfd() {
                return Ok(());
            }
        }
        match self.take(Target::Running).await {
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(()),
            result => result,
        }
    }

    async fn take(&mut self, datastore: Target) -> Result<(), Error> {
        let request = format!("<lock><target>{datastore}</target></lock>");
        let mut tries = 1;
        while let Err(error) = self.order(&request).await {
            // A device takes a moment to notice that a connection was cut.
            let names_former =
                |(name, id)| name == "session-id" && Some(id) == self.session.former_id();
            let was_ours = error
                .diagnostics()
                .iter()
                .any(|it| it.info().any(names_former));
            if !was_ours || tries == LOCK_TRIES {
                return Err(error);
            }
            tries += 1;
            tokio::time::sleep(LOCK_PAUSE).await;
        }
        self.held.push(datastore);
        Ok(())
    }

    /// Whatever cannot be released by a request ends with the session, as does a proposal.
    async fn release(self) {
        if self.proposed_at.is_some() {
            return self.session.close().await;
        }
        for datastore in self.held.iter().rev() {
            let request = format!("<unlock><target>{datastore}</target></unlock>");
            if self.order(&request).await.is_err() {
                return self.session.close().await;
            }
        }
    }

    fn must_read_before(&self, edit: &Edit) -> bool {
        // Base 1.0 has no operation "remove".
        let lacks_remove = self.session.hello().framing() == Framing::EndMark;
        !edit.fits_edit_config()
            || may_reorder(edit)
            || (self.session.is_netconfd() && netconfd::deletes_a_leaf(edit))
            || (lacks_remove && edit.iter().any(|it| it.kind() == ChangeKind::Remove))
    }

    async fn edit(&mut self, edit: &Edit, commit: Commit) -> Result<Outcome<()>, Error> {
        if self.proposed_at.is_some() {
            let message = "an edit is waiting to be confirmed";
            return Err(Error::stated("protocol", "in-use", message));
        }
        if !self.held.is_empty() && !self.session.is_open() {
            return Err(Error::unreachable(format_args!(
                "the lock on {} has ended with its session, so the edit was not sent",
                self.session.remote()
            )));
        }
        let mut diff = None;
        let mut reordering = None;
        if self.must_read_before(edit) {
            let old = self.read(self.target).await?;
            let mut wanted = old.value.clone();
            wanted.apply(edit)?;
            let changes = diff.insert(self.diff(&old, &wanted)?);
            let old = old.value;
            reordering = may_reorder(changes).then_some(Reordering { old, wanted });
        }
        let edit = diff.as_ref().unwrap_or(edit);

        let mut outcome = Outcome::new(());
        let proposed_at = Instant::now();
        if !edit.is_empty() || commit == Commit::ToBeConfirmed {
            outcome.warnings = self.send(edit, reordering.as_ref(), commit).await?;
        }
        self.proposed_at = (commit == Commit::ToBeConfirmed).then_some(proposed_at);
        if let Some(reordering) = &reordering {
            self.check_or_undo(reordering).await?;
        }
        if commit == Commit::Final && !edit.is_empty() {
            outcome.warnings.extend(self.save().await);
        }
        Ok(outcome)
    }

    /// Makes an edit that one `<edit-config>` can say, and gives the warnings.
    async fn send(
        &self,
        edit: &Edit,
        reordering: Option<&Reordering>,
        commit: Commit,
    ) -> Result<Vec<Diagnostic>, Error> {
        let config = Encoder::new(Format::Xml).encode_edit_config(edit)?;
        let option = match self.target == Target::Running && rolls_back(&self.session) {
            true => "<error-option>rollback-on-error</error-option>",
            false => "",
        };
        let request = format!(
            "<edit-config><target>{}</target>{option}{}</edit-config>",
            self.target, config.value
        );
        let warnings = match self.target {
            Target::Running => self.write(&request).await?,
            Target::Candidate => {
                let result = self.edit_and_commit(&request, reordering, commit).await;
                if result.is_err() {
                    self.discard().await;
                }
                result?
            }
        };
        Ok([config.warnings, warnings].concat())
    }

    async fn edit_and_commit(
        &self,
        request: &str,
        reordering: Option<&Reordering>,
        commit: Commit,
    ) -> Result<Vec<Diagnostic>, Error> {
        let remote = self.session.remote();
        let mut warnings = self.order(request).await?;
        if let Some(Reordering { wanted, .. }) = reordering {
            let found = self.read(Target::Candidate).await?.value;
            check_order(&self.model, &found, wanted)?;
        }
        // Only if asked: after a `<validate>`, netconfd answers the commit with `<ok/>` and loses it.
        if remote.validates {
            let request = "<validate><source><candidate/></source></validate>";
            warnings.extend(self.order(request).await?);
        }
        let request = match commit {
            Commit::Final => "<commit/>".to_owned(),
            Commit::ToBeConfirmed => format!(
                "<commit><confirmed/><confirm-timeout>{}</confirm-timeout></commit>",
                remote.confirm_timeout.as_secs()
            ),
        };
        warnings.extend(self.write(&request).await?);
        Ok(warnings)
    }

    /// A device also discards the changes when the session that has the lock ends.
    async fn discard(&self) {
        if self.order("<discard-changes/>").await.is_err() {
            self.session.close().await;
        }
    }

    /// Reads the running configuration, and undoes the whole edit unless that has the right order.
    async fn check_or_undo(&mut self, reordering: &Reordering) -> Result<(), Error> {
        let doubt = |what: &str, cause: Error| {
            Error::outcome_unknown(format_args!("{what}: {}", cause.message()))
        };
        let found = self.read(Target::Running).await;
        let unchecked = "the device took the edit, but its order could not be checked";
        let found = found.map_err(|cause| doubt(unchecked, cause))?;
        let Err(ignored) = check_order(&self.model, &found.value, &reordering.wanted) else {
            return Ok(());
        };
        let undo = async {
            let back = self.diff(&found, &reordering.old)?;
            if self.proposed_at.is_some() {
                self.cancel().await?;
            } else if !back.is_empty() {
                self.send(&back, None, Commit::Final).await?;
            }
            let now = self.read(Target::Running).await?.value;
            check_order(&self.model, &now, &reordering.old)
        };
        let not_undone = "the device ignored a move, and the rest of the edit may not be undone";
        undo.await.map_err(|cause| doubt(not_undone, cause))?;
        Err(ignored)
    }

    /// The edit has been made in any case, so a failure is a warning.
    async fn save(&self) -> Option<Diagnostic> {
        if !self.session.remote().saves {
            return None;
        }
        let request =
            "<copy-config><target><startup/></target><source><running/></source></copy-config>";
        let error = self.order(request).await.err()?;
        let message = format!("the edit was made, but not saved: {}", error.message());
        Some(Diagnostic::stated("application", error.tag(), message).into_warning())
    }

    async fn confirm(&mut self) -> Result<(), Error> {
        let proposed_at = self.proposed_at.ok_or_else(no_proposal)?;
        self.write("<commit/>").await?;
        self.proposed_at = None;
        // A device that has given up waiting takes this for a commit of no changes.
        if proposed_at.elapsed() >= self.session.remote().confirm_timeout {
            return Err(Error::outcome_unknown(
                "the edit was confirmed so late that the device may have undone it",
            ));
        }
        if let Some(warning) = self.save().await {
            tracing::warn!(device = %self.session.remote(), "{warning}");
        }
        Ok(())
    }

    async fn cancel(&mut self) -> Result<(), Error> {
        self.proposed_at.take().ok_or_else(no_proposal)?;
        // Version 1.0 has no `<cancel-commit>`, but in both the end of the session has that effect.
        // If the session has ended already, a confirmation may have got through, and this fails.
        if !self.session.hello().has("confirmed-commit:1.1") && self.session.is_open() {
            self.session.close().await;
            return Ok(());
        }
        match self.write("<cancel-commit/>").await {
            Ok(_) => self.discard().await,
            Err(error) => {
                self.session.close().await;
                return Err(error);
            }
        }
        Ok(())
    }
}
