//! gRPC calls to one device, over a connection that is made again when it is gone.

use std::fmt::Display;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::stream::{self, StreamExt};
use http::uri::PathAndQuery;
use http::{HeaderMap, HeaderValue, Uri};
use hyper::body::Incoming;
use hyper::client::conn::http2::{Builder, SendRequest};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use prost::Message;
use prost::bytes::Bytes;
use tokio::net::TcpStream;
use tokio::sync::{Mutex, oneshot};
use tonic::body::Body;
use tonic::client::{Grpc, GrpcService};
use tonic::metadata::MetadataMap;
use tonic::{Status, Streaming};
use yang_device::__private::tokio_rustls::TlsConnector;
use yang_device::__private::tokio_rustls::rustls::pki_types::ServerName;
use yang_device::__private::{Address, Settings, explain_handshake};
use yang_device::{Error, ErrorKind};

use super::status::{Effect, error_of};
use crate::grpc::{CAPABILITIES, EXPLICIT, HTTP_2, Opaque, SUBSCRIBE, Socket};
use crate::proto::{
    CapabilityRequest, CapabilityResponse, Encoding, Request, Response, SubscribeRequest,
    SubscribeResponse, SubscriptionList,
};

pub(super) struct Channel {
    pub address: Address,
    pub settings: Settings,
    origin: Uri,
    tls: Option<(TlsConnector, ServerName<'static>)>,
    /// What goes with each request.
    metadata: HeaderMap,
    link: Mutex<Option<Link>>,
}

/// One connection on which the device has let us in.
#[derive(Clone)]
pub(super) struct Link {
    sender: Sender,
    /// The best JSON that the device has.
    pub encoding: Encoding,
}

/// The response of a call.
pub(super) struct Reply<T> {
    pub message: T,
    pub metadata: MetadataMap,
}

impl Channel {
    pub fn new(address: Address, settings: &Settings) -> Result<Self, Error> {
        let mut metadata = HeaderMap::new();
        metadata.insert(EXPLICIT, HeaderValue::from_static("true"));
        let user = address.user.as_ref().or(settings.user.as_ref());
        let password = settings.password.as_ref().map(|secret| &secret.0);
        for (name, text) in [("username", user), ("password", password)] {
            let Some(text) = text else { continue };
            let mut value = HeaderValue::from_bytes(text.as_bytes()).map_err(|_| {
                Error::setup(format_args!(
                    "a {name} in gNMI cannot hold control characters"
                ))
            })?;
            value.set_sensitive(true);
            metadata.insert(name, value);
        }
        let bad_host = |why: &dyn Display| Error::setup(format_args!("{address}: bad host: {why}"));
        let (scheme, tls) = match address.option("tls")? {
            Some(false) => ("http", None),
            _ => {
                let name = address
                    .option("server-name")?
                    .unwrap_or(address.host.clone());
                let name = ServerName::try_from(name).map_err(|why| bad_host(&why))?;
                ("https", Some((settings.tls_connector(HTTP_2)?, name)))
            }
        };
        let origin = format!("{scheme}://{}", address.authority());
        Ok(Self {
            origin: origin.parse().map_err(|why| bad_host(&why))?,
            address,
            settings: settings.clone(),
            tls,
            metadata,
            link: Mutex::default(),
        })
    }

    /// The connection, which is made if there is none. No request has been sent if this fails.
    pub async fn link(&self) -> Result<Link, Error> {
        let link = async {
            let mut held = self.link.lock().await;
            match &*held {
                Some(link) if !link.sender.0.is_closed() => Ok(link.clone()),
                _ => Ok(held.insert(self.dial().await?).clone()),
            }
        };
        let result = tokio::time::timeout(self.settings.timeout, link).await;
        result.unwrap_or_else(|_| Err(self.cannot_connect("it does not answer")))
    }

    /// Connects, and asks for the capabilities, which also shows whether the login is right.
    async fn dial(&self) -> Result<Link, Error> {
        let socket = TcpStream::connect((self.address.host.as_str(), self.address.port)).await;
        let socket = socket.map_err(|why| self.cannot_connect(why))?;
        let _ = socket.set_nodelay(true);
        let sender = match &self.tls {
            None => self.handshake(Box::new(socket)).await?,
            Some((connector, name)) => {
                let stream = connector
                    .connect(name.clone(), socket)
                    .await
                    .map_err(|why| {
                        self.cannot_connect(explain_handshake(&why, "add ?tls=false to the URL"))
                    })?;
                self.handshake(Box::new(stream)).await?
            }
        };
        let request = CapabilityRequest::default();
        let reply = self.exchange(sender.clone(), CAPABILITIES, &request, Effect::Reads);
        let capabilities: CapabilityResponse = match reply.await {
            Ok(reply) => reply.message,
            Err(error) if error.kind() == ErrorKind::Unreachable => return Err(error),
            Err(error) => return Err(self.cannot_connect(error.message())),
        };
        let has = |encoding| capabilities.supported_encodings().any(|it| it == encoding);
        let encoding = match has(Encoding::Json) && !has(Encoding::JsonIetf) {
            true => Encoding::Json,
            false => Encoding::JsonIetf,
        };
        Ok(Link { sender, encoding })
    }

    async fn handshake(&self, stream: Box<dyn Socket>) -> Result<Sender, Error> {
        let handshake = Builder::new(TokioExecutor::new())
            .timer(TokioTimer::new())
            .keep_alive_interval(self.settings.keepalive)
            .keep_alive_timeout(self.settings.timeout)
            .handshake(TokioIo::new(stream));
        let (sender, connection) = handshake.await.map_err(|why| self.cannot_connect(why))?;
        // It ends when the last sender and the last response are dropped.
        tokio::spawn(connection);
        Ok(Sender(sender))
    }

    fn cannot_connect(&self, why: impl Display) -> Error {
        Error::unreachable(format_args!("cannot connect to {}: {why}", self.address))
    }

    /// Sends a request once, and waits for its response.
    pub async fn call<T: Message + Default>(
        &self,
        link: &Link,
        method: &'static str,
        request: &impl Message,
        effect: Effect,
    ) -> Result<Reply<T>, Error> {
        let reply = self.exchange(link.sender.clone(), method, request, effect);
        self.in_time(effect, reply).await
    }

    /// A connection on which an answer is late may be dead, so the next request gets a new one.
    pub async fn in_time<T>(
        &self,
        effect: Effect,
        answer: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Error> {
        let timeout = self.settings.timeout;
        if let Ok(result) = tokio::time::timeout(timeout, answer).await {
            return result;
        }
        if let Ok(mut link) = self.link.try_lock() {
            *link = None;
        }
        let address = &self.address;
        Err(effect.no_answer(format_args!("{address} did not answer within {timeout:?}")))
    }

    async fn exchange<T: Message + Default>(
        &self,
        sender: Sender,
        method: &'static str,
        request: &impl Message,
        effect: Effect,
    ) -> Result<Reply<T>, Error> {
        let messages = stream::iter([request.encode_to_vec()]).boxed();
        let answer = async {
            let (metadata, mut body, _) = self.start(sender, method, messages).await?.into_parts();
            let message = body.message().await?;
            // The status comes after the message.
            body.trailers().await?;
            Ok((metadata, message))
        };
        let (metadata, bytes) = answer
            .await
            .map_err(|it| error_of(&self.address, &it, effect))?;
        let bytes = bytes.ok_or_else(|| effect.bad_answer(&self.address, "it has no message"))?;
        let message = T::decode(bytes).map_err(|why| effect.bad_answer(&self.address, why))?;
        Ok(Reply { message, metadata })
    }

    async fn start(
        &self,
        sender: Sender,
        method: &'static str,
        messages: stream::BoxStream<'static, Vec<u8>>,
    ) -> Result<tonic::Response<Streaming<Bytes>>, Status> {
        let mut request = tonic::Request::new(Messages(messages));
        *request.metadata_mut() = MetadataMap::from_headers(self.metadata.clone());
        let mut grpc = Grpc::with_origin(sender, self.origin.clone())
            .max_decoding_message_size(self.settings.reply_size);
        grpc.streaming(request, PathAndQuery::from_static(method), Opaque)
            .await
    }

    /// Starts a subscription.
    pub async fn subscribe(&self, link: &Link, list: SubscriptionList) -> Result<Responses, Error> {
        let request = SubscribeRequest {
            request: Some(Request::Subscribe(list)),
            ..SubscribeRequest::default()
        };
        // Some devices end a subscription when its client has no more to send.
        let (keep_open, closed) = oneshot::channel();
        let end = stream::once(closed).filter_map(async |_| None);
        let messages = stream::iter([request.encode_to_vec()]).chain(end).boxed();
        let started = async {
            let response = self.start(link.sender.clone(), SUBSCRIBE, messages).await;
            response.map_err(|status| error_of(&self.address, &status, Effect::Reads))
        };
        Ok(Responses {
            body: self.in_time(Effect::Reads, started).await?.into_inner(),
            address: self.address.clone(),
            _keep_open: keep_open,
        })
    }
}

/// The messages of a subscription that is to last. Dropping this cancels it.
pub(super) struct Responses {
    body: Streaming<Bytes>,
    address: Address,
    _keep_open: oneshot::Sender<()>,
}

impl Responses {
    /// The next `SubscribeResponse`, still encoded. After an error there are no more.
    pub async fn next_encoded(&mut self) -> Result<Bytes, Error> {
        let address = &self.address;
        let bytes = self.body.message().await;
        let bytes = bytes.map_err(|status| error_of(address, &status, Effect::Reads))?;
        bytes
            .ok_or_else(|| Error::unreachable(format_args!("{address} has ended the subscription")))
    }

    /// The update or the sync in the next message, if it has one.
    pub async fn next(&mut self) -> Result<Option<Response>, Error> {
        let message = SubscribeResponse::decode(self.next_encoded().await?);
        self.meaning(message.map_err(|why| Effect::Reads.bad_answer(&self.address, why))?)
    }

    /// The update or the sync in a message, if it has one.
    pub fn meaning(&self, message: SubscribeResponse) -> Result<Option<Response>, Error> {
        match message.response {
            Some(Response::Error(old)) => Err(old.to_error(&self.address, Effect::Reads)),
            Some(Response::SyncResponse(false)) => Ok(None),
            response => Ok(response),
        }
    }
}

/// The messages of a request. With a bare trait object in its place, rustc cannot prove that a call is
/// `Send`.
struct Messages(stream::BoxStream<'static, Vec<u8>>);

impl futures_util::Stream for Messages {
    type Item = Vec<u8>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Vec<u8>>> {
        self.0.poll_next_unpin(context)
    }
}

#[derive(Clone)]
struct Sender(SendRequest<Body>);

impl GrpcService<Body> for Sender {
    type ResponseBody = Incoming;
    type Error = hyper::Error;
    type Future = futures_util::future::BoxFuture<'static, hyper::Result<http::Response<Incoming>>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<hyper::Result<()>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: http::Request<Body>) -> Self::Future {
        Box::pin(self.0.send_request(request))
    }
}
