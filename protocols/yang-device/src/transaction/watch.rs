//! Looking out for requests that got no answer, and may still arrive at the device.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::Instant;
use yang_runtime::DataTree;

use super::snapshot::Snapshot;

/// How long such a request is still expected.
const LATE_ARRIVAL: Duration = Duration::from_secs(60);

/// What one device must go on holding at the places that those requests would change.
#[derive(Default)]
pub(super) struct Watch(Mutex<Vec<(Snapshot, Instant)>>);

impl Watch {
    pub fn add(&self, snapshot: Snapshot) {
        self.current()
            .push((snapshot, Instant::now() + LATE_ARRIVAL));
    }

    pub fn is_on(&self) -> bool {
        !self.current().is_empty()
    }

    pub fn snapshots(&self) -> Vec<Snapshot> {
        self.current()
            .iter()
            .map(|(snapshot, _)| snapshot.clone())
            .collect()
    }

    /// A later edit has made `config`. What that wrote at the watched places must not be undone.
    pub fn follow(&self, config: &DataTree) {
        self.current()
            .retain_mut(|(snapshot, _)| snapshot.retake(config).is_ok());
    }

    /// For when it is no longer known what the device should hold.
    pub fn end(&self) {
        self.current().clear();
    }

    fn current(&self) -> MutexGuard<'_, Vec<(Snapshot, Instant)>> {
        let mut watched = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        watched.retain(|(_, until)| Instant::now() < *until);
        watched
    }
}
