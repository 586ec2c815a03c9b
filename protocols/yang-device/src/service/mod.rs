//! What the servers of all protocols share: devices, users, limits and stopping.

mod catalog;
mod endpoint;
mod limits;
mod listener;
mod logins;
mod session;
#[cfg(feature = "tls")]
mod tls;
mod turn;
mod users;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub use catalog::{Builtins, Catalog, ModuleEntry, Revision};
pub use endpoint::Endpoint;
pub use limits::Limits;
pub use listener::{Listener, Seat};
pub use session::Session;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
pub use turn::{Checkpoint, Turn};
pub use users::{Access, Role, User, hash_password};

use self::logins::Logins;
use crate::transaction::Guarded;
use crate::{AnyDevice, Device, Error, Safeguards, files};

/// How long clients get to take their last answers when a service stops.
const LAST_ANSWERS: Duration = Duration::from_secs(5);

/// The devices that a program serves, and who may use them.
///
/// Give it to the `listen` of any number of protocols. Their clients then share its locks and its
/// limits. Clones are the same service.
#[derive(Clone)]
pub struct Service(Arc<Shared>);

struct Shared {
    main: Option<Endpoint>,
    named: BTreeMap<String, Endpoint>,
    logins: Logins,
    limits: Limits,
    keys: Keys,
    seats: Arc<Semaphore>,
    connections: TaskTracker,
    work: Work,
}

/// The files by which the service proves who it is, and checks its clients' certificates.
#[derive(Clone, Debug, Default)]
struct Keys {
    host_key: Option<PathBuf>,
    /// The certificate and its private key.
    tls: Option<(PathBuf, PathBuf)>,
    client_ca: Option<PathBuf>,
}

/// The writes under way, which a service finishes before it stops.
#[derive(Clone, Default)]
struct Work {
    writes: TaskTracker,
    stopping: CancellationToken,
}

/// Gathers the parts of a [`Service`].
#[derive(Debug)]
#[must_use]
pub struct ServiceBuilder {
    access: Access,
    main: Option<AnyDevice>,
    named: Vec<(String, AnyDevice)>,
    limits: Limits,
    safeguards: Safeguards,
    keys: Keys,
}

impl ServiceBuilder {
    /// Serves this device in every protocol. A second call replaces the device.
    pub fn device(mut self, device: impl Device) -> Self {
        self.main = Some(AnyDevice::new(device));
        self
    }

    /// Adds one of many separate devices. RESTCONF serves it at `/devices/NAME/restconf`, and gNMI
    /// as the target `NAME`. NETCONF and CORECONF cannot reach it.
    pub fn named_device(mut self, name: impl Into<String>, device: impl Device) -> Self {
        self.named.push((name.into(), AnyDevice::new(device)));
        self
    }

    /// Replaces the default limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Replaces the default safeguards.
    pub fn safeguards(mut self, safeguards: Safeguards) -> Self {
        self.safeguards = safeguards;
        self
    }

    /// Reads the SSH host key from this file, which is made if it is missing. Without this, each
    /// NETCONF listener makes a new key when it starts.
    pub fn host_key(mut self, file: impl Into<PathBuf>) -> Self {
        self.keys.host_key = Some(file.into());
        self
    }

    /// Reads the TLS certificate chain and its private key from these PEM files.
    pub fn tls(mut self, certificate: impl Into<PathBuf>, key: impl Into<PathBuf>) -> Self {
        self.keys.tls = Some((certificate.into(), key.into()));
        self
    }

    /// Lets [users](User::certificate) log in with a certificate from an authority in this PEM file.
    pub fn client_ca(mut self, file: impl Into<PathBuf>) -> Self {
        self.keys.client_ca = Some(file.into());
        self
    }

    /// Makes the service, and starts any rollback that a journal shows to be unfinished. It does
    /// not wait for any device.
    ///
    /// It fails if there is no device, if a user could never log in, or if a journal cannot be
    /// opened.
    pub fn build(self) -> Result<Service, Error> {
        let work = Work::default();
        let endpoint = |name: &str, journal: &str, device| {
            let device = Guarded::open(device, &self.safeguards, journal)?;
            Ok::<_, Error>(Endpoint::new(name, device, work.clone(), &self.limits))
        };
        let mut named = BTreeMap::new();
        for (name, device) in self.named {
            if !files::is_plain_name(&name) || named.contains_key(&name) {
                return Err(Error::setup(format_args!(
                    "each device needs a name of its own, of letters, digits, \"-\", \"_\" and \".\"; \
                     {name:?} is none"
                )));
            }
            let device = endpoint(&name, &format!("devices/{name}/entries"), device)?;
            named.insert(name, device);
        }
        let main = self
            .main
            .map(|device| endpoint("", "main", device))
            .transpose()?;
        if main.is_none() && named.is_empty() {
            return Err(Error::setup("a service needs a device"));
        }
        Ok(Service(Arc::new(Shared {
            main,
            named,
            logins: Logins::new(self.access, self.limits.failed_logins)?,
            seats: Arc::new(Semaphore::new(
                self.limits.sessions.min(Semaphore::MAX_PERMITS),
            )),
            limits: self.limits,
            keys: self.keys,
            connections: TaskTracker::new(),
            work,
        })))
    }
}

impl Service {
    /// Starts to build a service. `access` says who may use it.
    pub fn builder(access: Access) -> ServiceBuilder {
        ServiceBuilder {
            access,
            main: None,
            named: Vec::new(),
            limits: Limits::default(),
            safeguards: Safeguards::new(),
            keys: Keys::default(),
        }
    }

    /// Stops taking connections and writes, and waits for the writes under way. It then releases
    /// the clients' locks, and undoes their unconfirmed commits.
    pub async fn shut_down(&self) {
        let Work { writes, stopping } = &self.0.work;
        stopping.cancel();
        writes.close();
        writes.wait().await;
        self.0.connections.close();
        let _ = tokio::time::timeout(LAST_ANSWERS, self.0.connections.wait()).await;
        for endpoint in self.0.main.iter().chain(self.0.named.values()) {
            endpoint.release_all().await;
        }
        writes.wait().await;
    }
}

#[doc(hidden)]
impl Service {
    /// The device that has no name. It is an error if there are only named ones.
    pub fn main_endpoint(&self) -> Result<&Endpoint, Error> {
        let none = "only RESTCONF and gNMI can choose among separate devices";
        self.0.main.as_ref().ok_or_else(|| Error::setup(none))
    }

    pub fn endpoint(&self, name: &str) -> Option<&Endpoint> {
        self.0.named.get(name)
    }

    pub fn device_names(&self) -> impl Iterator<Item = &str> {
        self.0.named.keys().map(String::as_str)
    }

    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    pub fn host_key(&self) -> Option<&Path> {
        self.0.keys.host_key.as_deref()
    }

    /// Ends when the service begins to stop. A connection then answers what it has taken, and closes.
    pub async fn stopping(&self) {
        self.0.work.stopping.cancelled().await;
    }

    pub fn is_stopping(&self) -> bool {
        self.0.work.stopping.is_cancelled()
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Service").finish_non_exhaustive()
    }
}
