//! Logging in, and giving each call to its method.

use std::sync::Arc;

use futures_util::future::BoxFuture;
use futures_util::stream::{self, BoxStream, StreamExt};
use http::HeaderMap;
use hyper::body::Incoming;
use prost::Message;
use prost::bytes::Bytes;
use tonic::body::Body;
use tonic::server::{Grpc, StreamingService};
use tonic::{Code, Status, Streaming};
use yang_device::__private::Session;
use yang_device::{Error, Service, User};
use yang_runtime::Outcome;
use yang_runtime::schema::__private::quoted;

use super::status::{add_warnings, status_of};
use super::{Activity, Peer, methods, subscribe};
use crate::grpc::{CAPABILITIES, EXPLICIT, GET, Opaque, SET, SUBSCRIBE};
use crate::proto::{Extension, Path};

/// A message can take a hundred times its size once it is decoded, so only a write may be larger.
const SIZE_OF_A_QUESTION: usize = 1 << 20;
/// Each path of a Get or a subscription is a read of its own.
pub(super) const MOST_PATHS: usize = 1024;

/// The encoded messages of a response.
pub(super) type Answers = BoxStream<'static, Result<Vec<u8>, Status>>;

#[derive(Clone, Copy)]
enum Method {
    Capabilities,
    Get,
    Set,
    Subscribe,
}

/// Who makes a call.
pub(super) struct Caller {
    pub service: Service,
    /// The client wants only the values that are set.
    pub is_explicit: bool,
    user: Arc<User>,
    _activity: Activity,
}

impl Caller {
    /// A session with the device that the target in `prefix` names. If the service has only one device,
    /// the target is just a label of the client's (gNMI 2.2.2.1).
    pub fn session(&self, prefix: Option<&Path>) -> Result<Session, Status> {
        let target = prefix.map_or("", |prefix| &prefix.target);
        let may_be_main = target.is_empty() || self.service.device_names().next().is_none();
        let main = self.service.main_endpoint().ok().filter(|_| may_be_main);
        match self.service.endpoint(target).or(main) {
            Some(endpoint) => Ok(endpoint.session(self.user.clone(), "gnmi")),
            None => {
                let message = match target {
                    "" => "the prefix needs a target, which is the name of a device".to_owned(),
                    _ => format!("there is no target {}", quoted(target)),
                };
                Err(status_of(Error::new("invalid-value", message)))
            }
        }
    }
}

/// An extension such as a confirmed commit changes what a request means, so it cannot be passed over.
/// A vendor's own can.
pub(super) fn check_extensions(extensions: &[Extension]) -> Result<(), Status> {
    match extensions.iter().all(|it| it.registered_ext.is_some()) {
        true => Ok(()),
        false => Err(Status::unimplemented(
            "gNMI's well-known extensions are not supported",
        )),
    }
}

/// The messages of a request.
pub(super) struct Requests(Streaming<Bytes>);

impl Requests {
    /// `None` once the client has no more to send.
    pub async fn next<T: Message + Default>(&mut self) -> Result<Option<T>, Status> {
        let bytes = self
            .0
            .message()
            .await
            .map_err(|status| match status.code() {
                Code::OutOfRange => status_of(Error::stated("rpc", "too-big", status.message())),
                _ => status,
            })?;
        let malformed = |why| status_of(Error::stated("rpc", "malformed-message", why));
        bytes.map(T::decode).transpose().map_err(malformed)
    }

    /// The message that every call starts with.
    pub async fn first<T: Message + Default>(&mut self, service: &Service) -> Result<T, Status> {
        let first = tokio::select! {
            biased;
            first = tokio::time::timeout(service.limits().idle_time, self.next()) => first,
            () = service.stopping() => return Err(stopping()),
        };
        let first = first.map_err(|_| Status::deadline_exceeded("the request did not come"))??;
        first.ok_or_else(|| Status::invalid_argument("the call has no request"))
    }
}

pub(super) fn stopping() -> Status {
    status_of(Error::unreachable("the server is stopping"))
}

pub(super) async fn answer(
    peer: Arc<Peer>,
    request: http::Request<Incoming>,
) -> http::Response<Body> {
    let method = match request.uri().path() {
        CAPABILITIES => Method::Capabilities,
        GET => Method::Get,
        SET => Method::Set,
        SUBSCRIBE => Method::Subscribe,
        _ => return Status::unimplemented("gNMI has no such method").into_http(),
    };
    let caller = match log_in(&peer, request.headers()).await {
        Ok(user) => Caller {
            service: peer.service.clone(),
            is_explicit: request.headers().contains_key(EXPLICIT),
            user,
            _activity: Activity::start(&peer),
        },
        Err(status) => return status.into_http(),
    };
    let body_size = peer.service.limits().body_size;
    let size = match method {
        Method::Set if caller.user.may_write() => body_size,
        _ => body_size.min(SIZE_OF_A_QUESTION),
    };
    let call = Call {
        method,
        caller: Arc::new(caller),
    };
    let mut grpc = Grpc::new(Opaque).max_decoding_message_size(size);
    grpc.streaming(call, request).await
}

/// A password that is sent must be right, even beside a certificate (gNMI 3.1).
async fn log_in(peer: &Peer, headers: &HeaderMap) -> Result<Arc<User>, Status> {
    let service = &peer.service;
    if let Some(anyone) = service.anyone() {
        return Ok(anyone);
    }
    let text = |name| {
        headers
            .get(name)
            .map(|it| String::from_utf8_lossy(it.as_bytes()))
    };
    let user = match (text("username"), text("password"), &peer.certified) {
        (Some(name), Some(password), _) => service.log_in(peer.address, &name, &password).await,
        (Some(name), None, Some(user)) if name != user.name() => {
            Err(service.refuse_login(peer.address, &name))
        }
        (_, None, Some(user)) => Ok(user.clone()),
        _ => {
            let message =
                "a call needs the metadata \"username\" and \"password\", or a certificate";
            return Err(Status::unauthenticated(message));
        }
    };
    user.map_err(|error| match error.tag() {
        "access-denied" => Status::unauthenticated(error.message()),
        _ => status_of(error),
    })
}

/// On the wire a unary call is a stream of one message each way, so this serves all four methods.
struct Call {
    method: Method,
    caller: Arc<Caller>,
}

impl StreamingService<Bytes> for Call {
    type Response = Vec<u8>;
    type ResponseStream = Answers;
    type Future = BoxFuture<'static, Result<tonic::Response<Answers>, Status>>;

    fn call(&mut self, request: tonic::Request<Streaming<Bytes>>) -> Self::Future {
        let method = self.method;
        let caller = self.caller.clone();
        let mut requests = Requests(request.into_inner());
        Box::pin(async move {
            let service = &caller.service;
            Ok(match method {
                Method::Capabilities => {
                    one(methods::capabilities(&caller, requests.first(service).await?).await?)
                }
                Method::Get => one(methods::get(&caller, requests.first(service).await?).await?),
                Method::Set => one(methods::set(&caller, requests.first(service).await?).await?),
                Method::Subscribe => {
                    tonic::Response::new(subscribe::start(caller, requests).await?)
                }
            })
        })
    }
}

fn one(outcome: Outcome<impl Message>) -> tonic::Response<Answers> {
    let message = outcome.value.encode_to_vec();
    let mut response = tonic::Response::new(stream::iter([Ok(message)]).boxed());
    add_warnings(response.metadata_mut(), &outcome.warnings);
    response
}
