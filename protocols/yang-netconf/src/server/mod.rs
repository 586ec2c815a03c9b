//! Serving any device over NETCONF.
//!
//! | File | Its job |
//! |---|---|
//! | `ssh.rs`, `host_key.rs` | Logins, and the channel of a session |
//! | `conversation.rs` | A session from its hello to its end |
//! | `request.rs`, `reply.rs` | The XML around an operation and around its answer |
//! | `operations.rs` | Choosing what to do for an operation, and the small operations |
//! | `retrieve.rs`, `edit.rs`, `subscription.rs` | The operations that read, write and subscribe |
//! | `datastores.rs`, `commit.rs` | The candidate, the locks and confirmed commits |
//! | `modules.rs`, `monitoring.rs` | What the server says about its modules and its sessions |

mod commit;
mod conversation;
mod datastores;
mod edit;
mod host_key;
mod modules;
mod monitoring;
mod operations;
mod reply;
mod request;
mod retrieve;
mod ssh;
mod subscription;

use std::sync::Arc;

use tokio::sync::{Mutex, OnceCell};
use yang_device::__private::{Address, Endpoint};
use yang_device::{Error, Listener, Service};

use self::datastores::Datastores;
use self::modules::Modules;
use self::monitoring::Monitor;
use crate::names::SCHEMES;

/// Serves the device of `service` at `netconf://host[:port]`, until the result is dropped or the
/// service stops. The sessions of one listener share one candidate.
pub async fn listen(url: &str, service: &Service) -> Result<Listener, Error> {
    let address = Address::parse(url, &SCHEMES, &[])?.without_path()?;
    let server = Arc::new(Server {
        service: service.clone(),
        endpoint: service.main_endpoint()?.clone(),
        modules: OnceCell::new(),
        datastores: Mutex::default(),
        monitor: Monitor::new(),
    });
    let config = Arc::new(ssh::config(host_key::load(service.host_key())?));
    let serve = move |stream, peer| ssh::serve(server.clone(), config.clone(), stream, peer);
    service.listen_tcp(&address, serve).await
}

/// What the sessions of one listener share.
struct Server {
    service: Service,
    endpoint: Endpoint,
    modules: OnceCell<Arc<Modules>>,
    datastores: Mutex<Datastores>,
    monitor: Monitor,
}

impl Server {
    /// The device may have to be asked for its model, and may be down.
    async fn modules(&self) -> Result<Arc<Modules>, Error> {
        let load = || async { Modules::load(&self.endpoint).await.map(Arc::new) };
        self.modules.get_or_try_init(load).await.cloned()
    }
}

/// An error of the type `protocol`.
fn refusal(tag: &str, message: impl std::fmt::Display) -> Error {
    Error::stated("protocol", tag, message)
}
