//! The server: any device, served over CORECONF.
//!
//! | File | Its job |
//! |---|---|
//! | `hub.rs` | The socket, and the state machines of all peers |
//! | `logins.rs` | DTLS handshakes |
//! | `site.rs` | Which resource and method a request means |
//! | `discovery.rs`, `reads.rs`, `writes.rs`, `stream.rs` | What each of them does |

mod discovery;
mod hub;
mod logins;
mod peer;
mod reads;
mod site;
mod stream;
mod writes;

use std::sync::Arc;

use tokio::net::UdpSocket;
use yang_device::{Error, ErrorKind, Listener, Service};

use self::hub::Hub;
use self::logins::Logins;
use self::site::Site;
use crate::dialect::{DATASTORE, Dialect, check_has_sids};

/// Serves the device of `service` at a URL such as `coaps://0.0.0.0:5684`, with its datastore at
/// `/c` and its events at `/s`.
///
/// Over `coaps://` a user logs in with their name and [key](yang_device::User::pre_shared_key).
/// `coap://` has no login, so it is only for a service that lets anyone in. The device's model must
/// have SIDs.
pub async fn listen(url: &str, service: &Service) -> Result<Listener, Error> {
    let (address, dialect) = Dialect::of_url(url)?;
    let cannot = |why: &dyn std::fmt::Display| {
        Error::setup(format_args!("cannot listen on {address}: {why}"))
    };
    match (dialect.is_secure, service.anyone()) {
        (false, None) => return Err(cannot(&"coap:// has no login; use coaps://")),
        (true, _) if !service.has_pre_shared_keys() => {
            return Err(cannot(&"coaps:// needs users with pre-shared keys"));
        }
        _ if !["", DATASTORE].contains(&address.path.as_str()) => {
            return Err(cannot(&"the datastore is always at /c"));
        }
        _ => {}
    }
    let endpoint = service.main_endpoint()?.clone();
    match endpoint.model().await {
        Ok(model) => {
            check_has_sids(&address, &model)?;
            reads::warn_of_unnumbered(model.schema());
        }
        // Each request checks the model again, so a device that is down need not stop the start.
        Err(error) if error.kind() == ErrorKind::Unreachable => {}
        Err(error) => return Err(error),
    }
    let logins = dialect
        .is_secure
        .then(|| Logins::new(service))
        .transpose()?;
    let socket = UdpSocket::bind(service.resolve(&address).await?).await;
    let socket = socket.map_err(|why| cannot(&why))?;
    let local_addr = socket.local_addr().map_err(|why| cannot(&why))?;
    let site = Site {
        service: service.clone(),
        endpoint,
        address: address.clone(),
        dialect,
    };
    let hub = Hub::new(socket, Arc::new(site), logins);
    Ok(service.spawn_listener(&address, local_addr, hub.run()))
}
