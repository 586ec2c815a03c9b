//! The sessions of a listener, and their counters (RFC 6022).

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use serde_json::{Value, json};
use tokio::sync::watch;
use yang_device::__private::Session;
use yang_device::Error;
use yang_runtime::{DataTree, DateAndTime};

use super::conversation::Conversation;
use super::datastores::Lock;
use super::modules::add_state;

/// What is counted for each session, in the order of `COUNTER_NAMES`.
#[derive(Clone, Copy)]
pub enum Count {
    Rpc,
    BadRpc,
    Error,
    Notification,
}

const COUNTER_NAMES: [&str; 4] = [
    "in-rpcs",
    "in-bad-rpcs",
    "out-rpc-errors",
    "out-notifications",
];

#[derive(Default)]
struct Counters([AtomicU32; 4]);

impl Counters {
    fn added_to(&self, mut object: Value) -> Value {
        for (name, count) in COUNTER_NAMES.iter().zip(&self.0) {
            object[name] = count.load(Relaxed).into();
        }
        object
    }
}

#[derive(Default)]
pub struct Monitor {
    start_time: String,
    peers: Mutex<BTreeMap<u32, Arc<Peer>>>,
    totals: Counters,
    bad_hellos: AtomicU32,
    sessions: AtomicU32,
    dropped_sessions: AtomicU32,
}

/// A session as the others see it.
pub struct Peer {
    id: u32,
    user: String,
    host: IpAddr,
    login_time: String,
    counters: Counters,
    life: watch::Sender<Life>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Life {
    Open,
    Killed,
    Ended,
}

impl Peer {
    /// Ends the session, and waits until it has released all that it held.
    pub async fn kill(&self) {
        self.life
            .send_modify(|life| *life = Life::Killed.max(*life));
        self.reaches(Life::Ended).await;
    }

    pub async fn killed(&self) {
        self.reaches(Life::Killed).await;
    }

    async fn reaches(&self, stage: Life) {
        let _ = self.life.subscribe().wait_for(|life| *life >= stage).await;
    }
}

/// A session is listed for as long as this lives.
pub struct Presence<'a> {
    monitor: &'a Monitor,
    peer: Arc<Peer>,
}

impl Presence<'_> {
    pub fn peer(&self) -> &Arc<Peer> {
        &self.peer
    }

    pub fn count_as_dropped(&self) {
        self.monitor.dropped_sessions.fetch_add(1, Relaxed);
    }
}

impl Drop for Presence<'_> {
    fn drop(&mut self) {
        self.monitor.peers().remove(&self.peer.id);
        self.peer.life.send_replace(Life::Ended);
    }
}

impl Monitor {
    pub fn new() -> Self {
        Self {
            start_time: now(),
            ..Self::default()
        }
    }

    fn peers(&self) -> MutexGuard<'_, BTreeMap<u32, Arc<Peer>>> {
        self.peers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn enter(&self, session: &Session, host: IpAddr) -> Presence<'_> {
        let peer = Arc::new(Peer {
            id: session.id(),
            user: session.user().name().to_owned(),
            host,
            login_time: now(),
            counters: Counters::default(),
            life: watch::Sender::new(Life::Open),
        });
        self.sessions.fetch_add(1, Relaxed);
        self.peers().insert(peer.id, peer.clone());
        Presence {
            monitor: self,
            peer,
        }
    }

    pub fn peer(&self, id: u32) -> Option<Arc<Peer>> {
        self.peers().get(&id).cloned()
    }

    pub fn count(&self, peer: &Peer, what: Count) {
        for counters in [&peer.counters, &self.totals] {
            counters.0[what as usize].fetch_add(1, Relaxed);
        }
    }

    pub fn count_bad_hello(&self) {
        self.bad_hellos.fetch_add(1, Relaxed);
    }

    fn sessions(&self) -> Vec<Value> {
        let describe = |peer: &Arc<Peer>| {
            peer.counters.added_to(json!({
                "session-id": peer.id,
                "transport": "ietf-netconf-monitoring:netconf-ssh",
                "username": peer.user,
                "source-host": peer.host.to_string(),
                "login-time": peer.login_time,
            }))
        };
        self.peers().values().map(describe).collect()
    }

    fn statistics(&self) -> Value {
        self.totals.added_to(json!({
            "netconf-start-time": self.start_time,
            "in-bad-hellos": self.bad_hellos.load(Relaxed),
            "in-sessions": self.sessions.load(Relaxed),
            "dropped-sessions": self.dropped_sessions.load(Relaxed),
        }))
    }
}

impl Conversation {
    /// All the data of the server's own modules.
    pub async fn own_state(&self) -> Result<DataTree, Error> {
        let describe = |name: &str, lock: &Option<Lock>| match lock {
            None => json!({"name": name}),
            Some(lock) => json!({"name": name, "locks": {"global-lock": {
                "locked-by-session": lock.session,
                "locked-time": lock.since,
            }}}),
        };
        let monitor = &self.server.monitor;
        let datastores = self.server.datastores.lock().await;
        let state = json!({"ietf-netconf-monitoring:netconf-state": {
            "datastores": {"datastore": [
                describe("running", &datastores.running_lock),
                describe("candidate", &datastores.candidate_lock),
            ]},
            "sessions": {"session": monitor.sessions()},
            "statistics": monitor.statistics(),
        }});
        let mut tree = self.modules.fixed_state.clone();
        add_state(&self.modules.catalog, &mut tree, &state)?;
        Ok(tree)
    }
}

pub fn now() -> String {
    let now = DateAndTime::try_from(SystemTime::now());
    now.map(|now| now.to_string()).unwrap_or_default()
}
