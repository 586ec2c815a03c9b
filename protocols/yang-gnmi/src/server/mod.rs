//! Serving devices over gNMI.
//!
//! | File | Its job |
//! |---|---|
//! | `mod.rs` | Connections, and when they are closed |
//! | `calls.rs` | Logging in, and giving each call to its method |
//! | `methods.rs` | Capabilities, Get and Set |
//! | `subscribe.rs` | When a subscription sends |
//! | `watch.rs` | What it sends |
//! | `selection.rs` | Reading what one path asks for |
//! | `status.rs` | Errors and warnings |

mod calls;
mod methods;
mod selection;
mod status;
mod subscribe;
mod watch;

use std::convert::Infallible;
use std::net::{IpAddr, SocketAddr};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hyper::server::conn::http2::Builder;
use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use tokio::net::TcpStream;
use tokio::sync::watch::Sender;
use tokio::time::{sleep, timeout};
use yang_device::__private::Address;
use yang_device::__private::tokio_rustls::TlsAcceptor;
use yang_device::{Error, Listener, Service, User};

use crate::grpc::{HTTP_2, SCHEMES, Socket};

/// The calls that one connection may have open.
const CALLS: u32 = 128;
/// How often a client is asked whether it is still there.
const PING_INTERVAL: Duration = Duration::from_secs(120);
/// How long a connection that is closed has to take its last answers.
const LAST_ANSWERS: Duration = Duration::from_secs(3);

/// Serves the devices of `service` at `gnmi://host:9339`. The target in a request's prefix chooses
/// among its named devices.
///
/// It speaks TLS, unless the URL has `?tls=false`, or the service lets anyone in and has no
/// certificate.
pub async fn listen(url: &str, service: &Service) -> Result<Listener, Error> {
    let address = Address::parse(url, SCHEMES, &["tls"])?.without_path()?;
    let by_default = service.has_tls() || service.anyone().is_none();
    let acceptor = match address.option("tls")?.unwrap_or(by_default) {
        true => Some(service.tls_acceptor(HTTP_2)?),
        false => None,
    };
    let own = service.clone();
    let accept = move |socket, peer| accept(own.clone(), acceptor.clone(), socket, peer);
    service.listen_tcp(&address, accept).await
}

/// The client at the other end of one connection.
struct Peer {
    service: Service,
    address: IpAddr,
    /// The user whose certificate it showed.
    certified: Option<Arc<User>>,
    has_logged_in: AtomicBool,
    /// How many of its calls are under way.
    calls: Sender<usize>,
}

/// One call of a client that has logged in. Its connection is not idle for as long as this lives.
struct Activity(Arc<Peer>);

impl Activity {
    fn start(peer: &Arc<Peer>) -> Self {
        peer.has_logged_in.store(true, Ordering::Relaxed);
        peer.calls.send_modify(|count| *count += 1);
        Self(peer.clone())
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        self.0.calls.send_modify(|count| *count -= 1);
    }
}

impl Peer {
    /// Ends when the client has taken too long to log in, or has been idle for too long.
    async fn overstays(&self) {
        let limits = self.service.limits();
        let mut calls = self.calls.subscribe();
        // A gRPC client connects before its first call, and has nothing to prove if anyone may come.
        let mut patience = match self.service.anyone() {
            Some(_) => limits.idle_time,
            None => limits.login_time,
        };
        loop {
            if self.has_logged_in.load(Ordering::Relaxed) {
                patience = limits.idle_time;
            }
            let is_idle = *calls.borrow_and_update() == 0;
            tokio::select! {
                () = sleep(patience), if is_idle => return,
                _ = calls.changed() => {}
            }
        }
    }
}

async fn accept(service: Service, tls: Option<TlsAcceptor>, socket: TcpStream, from: SocketAddr) {
    let (socket, certified): (Box<dyn Socket>, _) = match tls {
        None => (Box::new(socket), None),
        Some(acceptor) => {
            let handshake = timeout(service.limits().login_time, acceptor.accept(socket));
            let stream = tokio::select! {
                () = service.stopping() => return,
                stream = handshake => match stream {
                    Ok(Ok(stream)) => stream,
                    Ok(Err(why)) => return tracing::debug!(peer = %from, "no TLS handshake: {why}"),
                    Err(_) => return,
                },
            };
            let certified = service.user_of_connection(stream.get_ref().1);
            (Box::new(stream), certified)
        }
    };
    let peer = Peer {
        service,
        address: from.ip(),
        certified,
        has_logged_in: AtomicBool::new(false),
        calls: Sender::new(0),
    };
    serve(Arc::new(peer), socket).await;
}

async fn serve(peer: Arc<Peer>, socket: Box<dyn Socket>) {
    let own = peer.clone();
    let answer = service_fn(move |request| {
        let response = calls::answer(own.clone(), request);
        async { Ok::<_, Infallible>(response.await) }
    });
    let connection = Builder::new(TokioExecutor::new())
        .timer(TokioTimer::new())
        .max_concurrent_streams(CALLS)
        .keep_alive_interval(PING_INTERVAL)
        .keep_alive_timeout(peer.service.limits().idle_time.min(PING_INTERVAL))
        .serve_connection(TokioIo::new(socket), answer);
    let mut connection = pin!(connection);
    tokio::select! {
        _ = &mut connection => return,
        () = peer.overstays() => {}
        () = peer.service.stopping() => {}
    }
    connection.as_mut().graceful_shutdown();
    // A write that has been taken gets its answer, however long it takes.
    let answered = async {
        let _ = peer.calls.subscribe().wait_for(|count| *count == 0).await;
        sleep(LAST_ANSWERS).await;
    };
    tokio::select! {
        _ = connection => {}
        () = answered => {}
    }
}
