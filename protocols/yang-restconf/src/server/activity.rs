//! Telling a connection that is in use from one whose client is silent or has stopped reading.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::Duration;

use tokio::time::{Instant, sleep};

/// What the requests and the answers of one connection do.
pub struct Activity {
    start: Instant,
    /// In milliseconds since the start.
    last_progress: AtomicU64,
    busy: AtomicUsize,
    has_logged_in: AtomicBool,
}

/// For as long as this lives the client waits for the server, so the connection is not idle.
pub struct Busy(Arc<Activity>);

impl Activity {
    pub fn new() -> Arc<Self> {
        Arc::new(Self {
            start: Instant::now(),
            last_progress: AtomicU64::new(0),
            busy: AtomicUsize::new(0),
            has_logged_in: AtomicBool::new(false),
        })
    }

    pub fn note_progress(&self) {
        let now = self.start.elapsed().as_millis() as u64;
        self.last_progress.store(now, Relaxed);
    }

    pub fn note_login(&self) {
        self.has_logged_in.store(true, Relaxed);
    }

    pub fn busy(self: &Arc<Self>) -> Busy {
        self.busy.fetch_add(1, Relaxed);
        Busy(self.clone())
    }

    /// Ends when nothing has happened for `time`.
    pub async fn idle_for(&self, time: Duration) {
        let mut left = time;
        while !left.is_zero() {
            sleep(left).await;
            let is_busy = self.busy.load(Relaxed) > 0;
            let last = Duration::from_millis(self.last_progress.load(Relaxed));
            let idle = self.start.elapsed().saturating_sub(last);
            left = if is_busy {
                time
            } else {
                time.saturating_sub(idle)
            };
        }
    }

    /// Ends `time` after the start, unless the client has logged in by then.
    pub async fn no_login_within(&self, time: Duration) {
        sleep(time.saturating_sub(self.start.elapsed())).await;
        if self.has_logged_in.load(Relaxed) {
            std::future::pending().await
        }
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        self.0.note_progress();
        self.0.busy.fetch_sub(1, Relaxed);
    }
}
