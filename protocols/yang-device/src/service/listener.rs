//! Listening, and the rules that hold for every listener.

use std::future::Future;
use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpSocket, TcpStream};
use tokio::sync::OwnedSemaphorePermit;
use tokio::task::JoinSet;
use tokio_util::task::AbortOnDropHandle;

use crate::address::Address;
use crate::{Error, Service};

/// The pause after a connection could not be taken, which happens when no file handle is left.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

const BACKLOG: u32 = 1024;

/// A server that is running. Dropping this closes it, with all its connections.
#[derive(Debug)]
#[must_use = "the server stops when this is dropped"]
pub struct Listener {
    url: String,
    local_addr: SocketAddr,
    _task: AbortOnDropHandle<()>,
}

impl Listener {
    /// The URL that it listens at, without options. It has the real port if port 0 was asked for.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The socket address that it listens at.
    pub fn local_addr(&self) -> SocketAddr {
        self.local_addr
    }
}

/// One of the sessions that the limits allow. Dropping it frees it.
#[derive(Debug)]
pub struct Seat {
    _permit: OwnedSemaphorePermit,
}

#[doc(hidden)]
impl Service {
    /// `None` if the service has all the sessions that it may.
    pub fn seat(&self) -> Option<Seat> {
        let permit = self.0.seats.clone().try_acquire_owned().ok()?;
        Some(Seat { _permit: permit })
    }

    /// Ends when the service is stopping and the writes that it had taken have ended.
    pub async fn drained(&self) {
        // The tracker is closed only when the service stops.
        self.0.work.writes.wait().await;
    }

    /// The socket address for a listener. With no logins, only loopback is allowed.
    pub async fn resolve(&self, address: &Address) -> Result<SocketAddr, Error> {
        if address.user.is_some() {
            return Err(cannot_listen(address, "the URL of a listener has no user"));
        }
        let found = tokio::net::lookup_host((address.host.as_str(), address.port)).await;
        let found = found.map_err(|why| cannot_listen(address, why))?;
        let socket = found.min_by_key(SocketAddr::is_ipv6);
        let socket = socket.ok_or_else(|| cannot_listen(address, "the host has no address"))?;
        if self.anyone().is_some() && !socket.ip().is_loopback() {
            let why = "with no authentication, every listener must be on a loopback address";
            return Err(cannot_listen(address, why));
        }
        Ok(socket)
    }

    /// Runs `server`, which has bound `local_addr`. It must end soon after the service stops.
    pub fn spawn_listener(
        &self,
        address: &Address,
        local_addr: SocketAddr,
        server: impl Future<Output = ()> + Send + 'static,
    ) -> Listener {
        let mut bound = address.clone();
        bound.port = local_addr.port();
        Listener {
            url: bound.to_string(),
            local_addr,
            _task: AbortOnDropHandle::new(self.0.connections.spawn(server)),
        }
    }

    /// Listens on TCP, and runs `serve` in a task of its own for each connection that has a seat.
    pub async fn listen_tcp<F: Future<Output = ()> + Send + 'static>(
        &self,
        address: &Address,
        serve: impl Fn(TcpStream, SocketAddr) -> F + Send + 'static,
    ) -> Result<Listener, Error> {
        let service = self.clone();
        let stopping = async move { service.stopping().await };
        self.listen_tcp_until(address, stopping, serve).await
    }

    /// The same, but it takes connections until `end`.
    pub async fn listen_tcp_until<F: Future<Output = ()> + Send + 'static>(
        &self,
        address: &Address,
        end: impl Future<Output = ()> + Send + 'static,
        serve: impl Fn(TcpStream, SocketAddr) -> F + Send + 'static,
    ) -> Result<Listener, Error> {
        let bound = bind(self.resolve(address).await?);
        let (socket, local_addr) = bound.map_err(|why| cannot_listen(address, why))?;
        let service = self.clone();
        Ok(self.spawn_listener(address, local_addr, async move {
            let mut connections = JoinSet::new();
            let mut end = std::pin::pin!(end);
            loop {
                let accepted = tokio::select! {
                    () = &mut end => break,
                    Some(_) = connections.join_next() => continue,
                    accepted = socket.accept() => accepted,
                };
                match (accepted, service.seat()) {
                    (Ok((stream, peer)), Some(seat)) => {
                        // Without this, a small answer can wait 40 ms for an acknowledgement.
                        let _ = stream.set_nodelay(true);
                        let connection = serve(stream, peer);
                        connections.spawn(async move {
                            connection.await;
                            drop(seat);
                        });
                    }
                    (Ok((_, peer)), None) => tracing::warn!(%peer, "refused: too many sessions"),
                    (Err(why), _) => {
                        tracing::warn!("cannot take a connection: {why}");
                        tokio::time::sleep(ACCEPT_PAUSE).await;
                    }
                }
            }
            drop(socket);
            while connections.join_next().await.is_some() {}
        }))
    }
}

fn bind(address: SocketAddr) -> std::io::Result<(tokio::net::TcpListener, SocketAddr)> {
    let socket = match address {
        SocketAddr::V4(_) => TcpSocket::new_v4()?,
        SocketAddr::V6(_) => TcpSocket::new_v6()?,
    };
    // On Windows this would let another program take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    let listener = socket.listen(BACKLOG)?;
    let local_addr = listener.local_addr()?;
    Ok((listener, local_addr))
}

fn cannot_listen(address: &Address, why: impl std::fmt::Display) -> Error {
    Error::setup(format_args!("cannot listen on {address}: {why}"))
}
