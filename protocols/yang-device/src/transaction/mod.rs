//! Making an edit happen whole or not at all, on one device or on several.
//!
//! | File | Its job |
//! |---|---|
//! | `guarded.rs` | One device, with validation and rollback around its writes |
//! | `commit.rs` | Sending each device its share, and what to do and say after a failure |
//! | `member.rs` | A device's turn to be written, its lock, and putting it back as it was |
//! | `steps.rs` | One change at a time, for a device that takes no more |
//! | `snapshot.rs` | What an edit overwrites |
//! | `journal.rs` | Snapshots on the disk |
//! | `watch.rs` | Requests that got no answer, and may still arrive |

mod commit;
mod guarded;
mod journal;
mod member;
mod snapshot;
mod steps;
mod watch;

use std::future::Future;
use std::path::PathBuf;

pub(crate) use commit::{Share, commit};
pub use guarded::Guarded;
#[cfg(feature = "server")]
pub(crate) use journal::EntryId;
pub(crate) use member::{Member, Turn};

use crate::judge::Standard;
use crate::{AnyDevice, Device, Error};

/// The folder of a client's journal, below `journal_dir`. Later releases must look in the same one.
pub(crate) const CLIENT_JOURNAL: &str = "client";

/// The checks and the journal that protect each write to a device.
#[derive(Clone, Debug)]
#[must_use]
pub struct Safeguards {
    pub(crate) standard: Standard,
    pub(crate) reads_back: bool,
    pub(crate) journal_dir: Option<PathBuf>,
}

impl Safeguards {
    /// Makes the default safeguards: edits are validated, they are not read back, and the journal
    /// is only in memory.
    pub fn new() -> Self {
        Self {
            standard: Standard::NoWorse,
            reads_back: false,
            journal_dir: None,
        }
    }

    /// Sets whether to read the configuration and validate an edit before it is sent. Violations
    /// that the device's configuration already has do not count. The default is `true`.
    pub fn validate(mut self, validate: bool) -> Self {
        self.standard = match validate {
            true => Standard::NoWorse,
            false => Standard::Unchecked,
        };
        self
    }

    /// Sets whether to read the configuration again after an edit, and roll back unless it shows
    /// the edit. The default is `false`.
    ///
    /// This catches a device that answers "ok" and does something else. It also refuses edits that
    /// the device rewrites on purpose, such as a password that it hashes.
    pub fn read_back(mut self, read_back: bool) -> Self {
        self.reads_back = read_back;
        self
    }

    /// Keeps the journal below this folder. If the program is killed in the middle of an edit, it
    /// then rolls that edit back when it starts again.
    ///
    /// The journal of a [`Client`](crate::Client) does not say which device it is for. So give the
    /// client of each device a folder of its own.
    pub fn journal_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.journal_dir = Some(dir.into());
        self
    }

    /// Wraps a device, so that each of its edits has these safeguards and is made whole or not at all.
    /// It fails if the journal cannot be opened.
    ///
    /// This is for a program with no generated types. A [`Client`](crate::Client) does the same by
    /// itself.
    pub fn protect(&self, device: impl Device) -> Result<AnyDevice, Error> {
        Guarded::open(device, self, CLIENT_JOURNAL).map(AnyDevice::new)
    }
}

impl Default for Safeguards {
    fn default() -> Self {
        Self::new()
    }
}

/// Runs `work` to its end even if the caller stops waiting, so that no lock or half edit is left.
pub(crate) async fn uninterrupted<T: Send + 'static>(
    work: impl Future<Output = Result<T, Error>> + Send + 'static,
) -> Result<T, Error> {
    let ended = tokio::spawn(work).await;
    ended.unwrap_or_else(|why| Err(Error::outcome_unknown(why)))
}
