//! A session's writes.

use std::sync::Arc;

use tokio::sync::OwnedRwLockWriteGuard;
use yang_runtime::{DataTree, Diagnostic, Edit, InstanceIdentifier, Message, Outcome, Schema};

use super::{Endpoint, User};
use crate::transaction::EntryId;
use crate::{Device, Error};

/// How many changes of an edit its line in the log names.
const LOGGED_CHANGES: usize = 10;

/// Who writes, and where.
#[derive(Clone)]
pub(super) struct Author {
    pub endpoint: Endpoint,
    pub session: u32,
    pub user: Arc<User>,
    pub protocol: &'static str,
}

impl Author {
    pub fn check_is_free(&self) -> Result<(), Error> {
        match self.endpoint.lock_holder() {
            Some(holder) if holder != self.session => Err(Error::stated(
                "protocol",
                "in-use",
                format_args!("session {holder} has locked the configuration"),
            )),
            _ => Ok(()),
        }
    }

    /// An edit that was acknowledged now would be lost if that commit were undone.
    pub fn check_no_checkpoint(&self) -> Result<(), Error> {
        match self.endpoint.claims().checkpoint {
            Some(_) => Err(Error::stated(
                "protocol",
                "in-use",
                "a commit is waiting to be confirmed",
            )),
            None => Ok(()),
        }
    }

    pub fn check_is_running(&self) -> Result<(), Error> {
        match self.endpoint.0.work.stopping.is_cancelled() {
            true => Err(Error::unreachable("the server is stopping")),
            false => Ok(()),
        }
    }

    /// `turn` is held until the edit has ended.
    pub async fn write(&self, edit: Edit, turn: impl Send + 'static) -> Result<Outcome<()>, Error> {
        self.check_is_running()?;
        let author = self.clone();
        let write = async move {
            let summary = summary(&edit);
            let result = author.endpoint.0.device.edit_from(edit, None).await;
            author.log("edit", &summary, &result);
            drop(turn);
            result
        };
        self.endpoint.finish(write).await
    }

    pub async fn call(&self, input: Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        self.check_is_running()?;
        let author = self.clone();
        let call = async move {
            let result = author.endpoint.0.device.call(&input).await;
            author.log("call", &shown(input.body.schema(), &input.target), &result);
            result
        };
        self.endpoint.finish(call).await
    }

    /// The log has paths and tags, but no values: a model does not mark every secret as one.
    fn log<T>(&self, action: &str, what: &str, result: &Result<T, Error>) {
        let name = &self.endpoint.0.name;
        let result = result.as_ref().map_or_else(
            |error| error.diagnostics()[0].app_tag().unwrap_or(error.tag()),
            |_| "ok",
        );
        tracing::info!(
            user = self.user.name(),
            protocol = self.protocol,
            device = (!name.is_empty()).then_some(name.as_str()),
            what,
            result,
            "{action}"
        );
    }
}

fn summary(edit: &Edit) -> String {
    let first = edit.iter().take(LOGGED_CHANGES);
    let mut parts: Vec<_> = first
        .map(|it| {
            format!(
                "{} {}",
                it.kind().as_str(),
                shown(edit.schema(), it.target())
            )
        })
        .collect();
    if edit.len() > LOGGED_CHANGES {
        parts.push(format!("and {} more", edit.len() - LOGGED_CHANGES));
    }
    parts.join(", ")
}

/// A path as an error would show it, with its secret keys hidden.
fn shown(schema: &Schema, path: &InstanceIdentifier) -> String {
    let diagnostic = Diagnostic::stated("", "", String::new()).with_path(schema, path);
    diagnostic.path().unwrap_or_default().to_owned()
}

/// A time in which only one session writes. That session must not call its own `edit`, `turn`, `lock`
/// or `unlock` meanwhile, nor restore a checkpoint: those would wait for ever.
pub struct Turn {
    author: Author,
    alone: Arc<OwnedRwLockWriteGuard<()>>,
}

impl Turn {
    pub(super) fn new(author: Author, alone: OwnedRwLockWriteGuard<()>) -> Self {
        let alone = Arc::new(alone);
        Self { author, alone }
    }

    /// Validates an edit and makes all of it or none.
    pub async fn edit(&self, edit: Edit) -> Result<Outcome<()>, Error> {
        self.author.check_no_checkpoint()?;
        self.author.write(edit, self.alone.clone()).await
    }

    /// Writes the whole configuration to the journal, for a commit that is to be confirmed later.
    /// Until the checkpoint ends, the only edits that are taken are those of `edit_after`.
    pub async fn checkpoint(&self) -> Result<Checkpoint, Error> {
        self.author.check_no_checkpoint()?;
        let endpoint = self.author.endpoint.clone();
        let alone = self.alone.clone();
        let save = async move {
            let entry = endpoint.0.device.save().await?;
            endpoint.claims().checkpoint = Some(entry);
            drop(alone);
            Ok(Checkpoint { endpoint, entry })
        };
        self.author.endpoint.finish(save).await
    }

    /// Makes an edit that is undone if `checkpoint` is restored.
    pub async fn edit_after(
        &self,
        checkpoint: &Checkpoint,
        edit: Edit,
    ) -> Result<Outcome<()>, Error> {
        checkpoint.check_is_open()?;
        self.author.write(edit, self.alone.clone()).await
    }

    /// Makes the edits since `checkpoint` final.
    pub async fn confirm(&self, checkpoint: Checkpoint) -> Result<(), Error> {
        checkpoint.check_is_open()?;
        let alone = self.alone.clone();
        let confirm = async move {
            checkpoint
                .endpoint
                .0
                .device
                .forget(checkpoint.entry)
                .await?;
            checkpoint.endpoint.claims().checkpoint = None;
            drop(alone);
            Ok(())
        };
        self.author.endpoint.finish(confirm).await
    }
}

/// A way back to an earlier configuration. It is restored if it is dropped without being confirmed,
/// if the service stops, or when a program that was killed starts again with the same journal.
pub struct Checkpoint {
    endpoint: Endpoint,
    entry: EntryId,
}

impl Checkpoint {
    /// Restores it now, and waits for that.
    pub async fn restore(self) -> Result<(), Error> {
        let endpoint = self.endpoint.clone();
        endpoint
            .finish(async move { self.endpoint.go_back_to(self.entry).await })
            .await
    }

    fn check_is_open(&self) -> Result<(), Error> {
        match self.endpoint.claims().checkpoint == Some(self.entry) {
            true => Ok(()),
            false => Err(Error::new(
                "operation-failed",
                "the commit has already been undone",
            )),
        }
    }
}

impl Drop for Checkpoint {
    fn drop(&mut self) {
        if self.check_is_open().is_ok() {
            let endpoint = self.endpoint.clone();
            let entry = self.entry;
            self.endpoint
                .in_background(async move { endpoint.go_back_to(entry).await });
        }
    }
}
