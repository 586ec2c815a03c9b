//! The server.

mod activity;
mod admission;
mod body;
mod connection;
mod documents;
mod exchange;
mod operations;
mod own;
mod parameters;
mod patch;
mod read;
mod reply;
mod route;
mod streams;
mod versions;
mod write;

use std::sync::Arc;

pub use route::parse_target;
use yang_device::__private::Address;
use yang_device::__private::tokio_rustls::TlsAcceptor;
use yang_device::{Error, Listener, Service};

use self::versions::Sightings;
use crate::{HTTP_VERSIONS, SCHEMES, USUAL_ROOT};

/// Serves `service` at a URL such as `https://0.0.0.0:8443` or `http://127.0.0.1:0`.
///
/// Its device is at `/restconf`, and each named device at `/devices/NAME/restconf`. `/health` needs no
/// login.
pub async fn listen(url: &str, service: &Service) -> Result<Listener, Error> {
    let address = Address::parse(url, &SCHEMES, &[])?;
    if !["", USUAL_ROOT].contains(&address.path.as_str()) {
        return Err(Error::setup(format_args!(
            "cannot listen on {address}: RESTCONF is always at {USUAL_ROOT}"
        )));
    }
    let tls = (address.scheme == "https").then(|| service.tls_acceptor(&HTTP_VERSIONS));
    let server = Arc::new(Server {
        service: service.clone(),
        address: address.clone(),
        tls: tls.transpose()?,
        sightings: Sightings::default(),
    });
    let is_plain = server.tls.is_none();
    // While the last writes end, a health check is told that the service is stopping.
    let own = service.clone();
    let drained = async move { own.drained().await };
    let serve = move |stream, peer| connection::serve(server.clone(), stream, peer);
    let listener = service.listen_tcp_until(&address, drained, serve).await?;
    if is_plain && !listener.local_addr().ip().is_loopback() {
        tracing::warn!("{address} has no TLS, so others on the network can read its passwords");
    }
    Ok(listener)
}

/// What the connections of one listener share.
struct Server {
    service: Service,
    address: Address,
    tls: Option<TlsAcceptor>,
    sightings: Sightings,
}
