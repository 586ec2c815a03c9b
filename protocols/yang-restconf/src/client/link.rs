//! One HTTP connection, and opening it.

use std::fmt::Display;

use http::header::HOST;
use http::{HeaderValue, Request, Response, Uri};
use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::client::conn::{http1, http2};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use yang_device::__private::tokio_rustls::TlsConnector;
use yang_device::__private::tokio_rustls::rustls::pki_types::ServerName;
use yang_device::__private::{Address, Settings, explain_handshake};
use yang_device::{Error, Options};

use crate::HTTP_VERSIONS;

#[derive(Clone, Copy)]
enum Version {
    Http1,
    Http2,
}

/// What it takes to open a connection to one server.
pub struct Dialer {
    pub address: Address,
    pub settings: Settings,
    tls: Option<(TlsConnector, ServerName<'static>)>,
    /// What is spoken unless the TLS handshake agrees on HTTP/2.
    version: Version,
}

impl Dialer {
    pub fn new(address: Address, options: &Options) -> Result<Self, Error> {
        let settings = options.settings().clone();
        let tls = (address.scheme == "https").then(|| {
            let name = ServerName::try_from(address.host.clone());
            let name = name.map_err(|why| Error::setup(format_args!("{address}: {why}")))?;
            Ok::<_, Error>((settings.tls_connector(&HTTP_VERSIONS)?, name))
        });
        Ok(Self {
            tls: tls.transpose()?,
            version: match address.option("http2")? {
                Some(true) => Version::Http2,
                _ => Version::Http1,
            },
            address,
            settings,
        })
    }

    pub fn unreachable(&self, why: impl Display) -> Error {
        Error::unreachable(format_args!("cannot reach {}: {why}", self.address))
    }

    pub async fn open(&self) -> Result<Link, Error> {
        let stream = TcpStream::connect((self.address.host.as_str(), self.address.port)).await;
        let stream = stream.map_err(|why| self.unreachable(why))?;
        // A connection works without these, so a system that refuses them is no reason to fail.
        let _ = stream.set_nodelay(true);
        let probes = TcpKeepalive::new().with_time(self.settings.keepalive);
        let _ = SockRef::from(&stream).set_tcp_keepalive(&probes);
        let link = match &self.tls {
            None => self.start(stream, self.version).await,
            Some((connector, name)) => {
                let stream = connector.connect(name.clone(), stream).await;
                let stream = stream
                    .map_err(|why| self.unreachable(explain_handshake(&why, "use http://")))?;
                let version = match stream.get_ref().1.alpn_protocol() {
                    Some(b"h2") => Version::Http2,
                    _ => self.version,
                };
                self.start(stream, version).await
            }
        };
        link.map_err(|why| self.unreachable(explained(&why)))
    }

    /// The task of a connection ends when its link and its last answer are dropped. Its errors also come
    /// out of the requests, so they are not looked at here.
    async fn start(
        &self,
        stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
        version: Version,
    ) -> hyper::Result<Link> {
        let stream = TokioIo::new(stream);
        Ok(match version {
            Version::Http1 => {
                // A connection keeps the largest buffer that it has had, and a proxy has hundreds.
                let mut builder = http1::Builder::new();
                builder.max_buf_size(64 << 10);
                let (sender, connection) = builder.handshake(stream).await?;
                tokio::spawn(connection);
                Link::Http1(sender)
            }
            Version::Http2 => {
                let mut builder = http2::Builder::new(TokioExecutor::new());
                builder
                    .timer(TokioTimer::new())
                    .keep_alive_interval(self.settings.keepalive)
                    .keep_alive_timeout(self.settings.timeout);
                let (sender, connection) = builder.handshake(stream).await?;
                tokio::spawn(connection);
                Link::Http2(sender)
            }
        })
    }
}

pub enum Link {
    Http1(http1::SendRequest<Full<Bytes>>),
    Http2(http2::SendRequest<Full<Bytes>>),
}

/// Why a request has no answer.
pub enum Failure {
    /// The server cannot have seen it.
    NotSent(String),
    Unanswered(String),
}

impl Link {
    /// Another handle of a connection that takes many requests at once.
    pub fn share(&self) -> Option<Self> {
        match self {
            Self::Http1(_) => None,
            Self::Http2(sender) => Some(Self::Http2(sender.clone())),
        }
    }

    /// Sends a request that has a whole URL, and waits for the head of its answer.
    pub async fn send(
        &mut self,
        request: Request<Full<Bytes>>,
    ) -> Result<Response<Incoming>, Failure> {
        let closed = |why| Failure::NotSent(explained(&why));
        let sent = match self {
            Self::Http1(sender) => {
                sender.ready().await.map_err(closed)?;
                sender.try_send_request(with_host_header(request)).await
            }
            Self::Http2(sender) => {
                sender.ready().await.map_err(closed)?;
                sender.try_send_request(request).await
            }
        };
        sent.map_err(|mut error| match error.take_message() {
            Some(_) => closed(error.into_error()),
            None => Failure::Unanswered(explained(&error.into_error())),
        })
    }
}

/// HTTP/1.1 has the host in a header, and only the path in the request's first line.
fn with_host_header<B>(mut request: Request<B>) -> Request<B> {
    let url = std::mem::take(request.uri_mut()).into_parts();
    if let Some(host) = url
        .authority
        .and_then(|it| HeaderValue::from_str(it.as_str()).ok())
    {
        request.headers_mut().insert(HOST, host);
    }
    *request.uri_mut() = url.path_and_query.map(Uri::from).unwrap_or_default();
    request
}

/// An error with its causes. hyper's own words are often only "connection error".
pub fn explained(error: &(dyn std::error::Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    causes
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(": ")
}
