//! One connection, from its handshake to its end.

use std::convert::Infallible;
use std::net::{IpAddr, SocketAddr};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto::Builder;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use yang_device::User;

use super::activity::Activity;
use super::{Server, exchange};

/// How long a client that is told to go may leave its last answer unread.
const LAST_READ: Duration = Duration::from_secs(1);

/// The requests that one HTTP/2 connection may have open. Each can hold a whole body in memory.
const MAX_STREAMS: u32 = 32;

/// The client of one connection.
pub struct Peer {
    pub server: Arc<Server>,
    pub address: IpAddr,
    /// The user whose certificate it showed.
    pub certified: Option<Arc<User>>,
    pub activity: Arc<Activity>,
}

pub async fn serve(server: Arc<Server>, stream: TcpStream, address: SocketAddr) {
    let mut peer = Peer {
        server: server.clone(),
        address: address.ip(),
        certified: None,
        activity: Activity::new(),
    };
    let Some(tls) = &server.tls else {
        return speak_http(peer, stream).await;
    };
    let service = &server.service;
    let handshake = tokio::select! {
        handshake = tls.accept(stream) => handshake,
        () = peer.activity.no_login_within(service.limits().login_time) => return,
        () = service.drained() => return,
    };
    match handshake {
        Ok(stream) => {
            peer.certified = service.user_of_connection(stream.get_ref().1);
            speak_http(peer, stream).await;
        }
        Err(why) => tracing::debug!(%address, "the TLS handshake failed: {why}"),
    }
}

async fn speak_http(peer: Peer, stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static) {
    let peer = Arc::new(peer);
    let answer = service_fn(|request| {
        let peer = peer.clone();
        async move { Ok::<_, Infallible>(exchange::answer(&peer, request).await) }
    });
    let mut builder = Builder::new(TokioExecutor::new());
    builder.http2().max_concurrent_streams(MAX_STREAMS);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), answer));
    let service = &peer.server.service;
    let limits = service.limits();
    tokio::select! {
        _ = &mut connection => return,
        () = peer.activity.no_login_within(limits.login_time) => {}
        () = peer.activity.idle_for(limits.idle_time) => {}
        () = service.drained() => {}
    }
    connection.as_mut().graceful_shutdown();
    tokio::select! {
        _ = connection => {}
        () = peer.activity.idle_for(LAST_READ) => {}
    }
}
