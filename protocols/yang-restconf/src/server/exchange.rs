//! One request: who sent it, what it names, and which code answers it.

use http::header::{ACCEPT, ALLOW, CACHE_CONTROL, CONTENT_LENGTH, CONTENT_TYPE, VARY};
use http::request::Parts;
use http::{HeaderName, HeaderValue, Method, Request, Response, StatusCode};
use hyper::body::Incoming;
use serde_json::json;
use yang_device::__private::{Catalog, Session};
use yang_device::{Error, Model};
use yang_runtime::schema::NodeKind;
use yang_runtime::{Decoder, Format, Limits};

use super::body::{self, Outgoing, Payload};
use super::connection::Peer;
use super::parameters::{FOR_API, FOR_NEW_ENTRIES, FOR_READS, FOR_STREAMS, Parameters};
use super::reply::{Answer, Refusal, Reply};
use super::route::{Resource, Route, Store, Target, first_module};
use super::{Server, admission, documents, own};
use crate::USUAL_ROOT;
use crate::media::{self, Media};

/// The methods of each kind of resource, as `Allow` lists them.
const TO_READ: &str = "GET, HEAD, OPTIONS";
const TO_CALL: &str = "POST, OPTIONS";
const OF_DATASTORE: &str = "GET, HEAD, POST, PUT, PATCH, OPTIONS";
const OF_PARENT: &str = "GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS";
const OF_VALUE: &str = "GET, HEAD, PUT, PATCH, DELETE, OPTIONS";

const ACCEPT_PATCH: HeaderName = HeaderName::from_static("accept-patch");
const PATCH_TYPES: [&str; 5] = [
    media::JSON,
    media::XML,
    media::CBOR,
    media::JSON_PATCH,
    media::XML_PATCH,
];

pub async fn answer(peer: &Peer, request: Request<Incoming>) -> Response<Outgoing> {
    let (request, body) = request.into_parts();
    peer.activity.note_progress();
    let usual = media_of(&request).map_or(Format::Json, Media::format);
    let accepted = media::negotiate(entries(&request, ACCEPT), usual);
    let answer = route(peer, &request, body, accepted).await;
    let mut reply = answer
        .unwrap_or_else(|refusal| refusal.into_reply(accepted.unwrap_or(usual)))
        .with(CACHE_CONTROL, HeaderValue::from_static("no-cache"))
        .with(VARY, HeaderValue::from_static("Accept"));
    if request.method == Method::HEAD {
        let payload = std::mem::replace(reply.0.body_mut(), Payload::empty());
        if let Some(size @ 1..) = payload.size() {
            reply = reply.with(CONTENT_LENGTH, size);
        }
    }
    (reply.0).map(|payload| Outgoing::new(payload, peer.activity.clone()))
}

fn media_of(request: &Parts) -> Option<Media> {
    Media::parse(request.headers.get(CONTENT_TYPE)?.to_str().ok()?)
}

/// The entries of a header that is a list.
pub fn entries(request: &Parts, name: HeaderName) -> impl Iterator<Item = &str> {
    let values = request.headers.get_all(name).into_iter();
    values.flat_map(|value| value.to_str().unwrap_or("").split(',').map(str::trim))
}

async fn route(peer: &Peer, request: &Parts, body: Incoming, accepted: Option<Format>) -> Answer {
    let server = &*peer.server;
    let service = &server.service;
    admission::check_host(server, request)?;
    let route = Route::parse(request.uri.path());
    match route {
        Some(Route::Health) => return read_only(request, health(server)),
        Some(Route::HostMeta) => return read_only(request, documents::host_meta()),
        _ if service.is_stopping() => {
            let error = Error::unreachable("the server is stopping");
            return Err(Refusal::of(StatusCode::SERVICE_UNAVAILABLE, error));
        }
        _ => {}
    }
    let busy = peer.activity.busy();
    let user = admission::log_in(peer, request).await?;
    drop(busy);
    let (name, base, resource) = match route {
        Some(Route::Device {
            name,
            base,
            resource,
        }) => (name, base, resource),
        Some(Route::Devices) => {
            let names = json!({"devices": Vec::from_iter(service.device_names())});
            return read_only(request, Reply::of("application/json", format!("{names}\n")));
        }
        _ => {
            let message = format_args!("there is no such resource; the API is at {USUAL_ROOT}");
            return Err(Refusal::not_found(message));
        }
    };
    let endpoint = name.map_or_else(|| service.main_endpoint().ok(), |it| service.endpoint(it));
    let endpoint = endpoint.ok_or_else(|| {
        Refusal::not_found("there is no such device; each in /devices is at /devices/NAME/restconf")
    })?;
    let session = endpoint.session(user, "restconf");
    if !request.method.is_safe() {
        session.check_may_write()?;
    }
    let parameters = Parameters::parse(request.uri.query().unwrap_or(""))?;
    let body = match request.method.is_safe() {
        true => Vec::new(),
        false => body::receive(body, service.limits().body_size, &peer.activity).await?,
    };
    let _busy = peer.activity.busy();
    let exchange = Exchange {
        server,
        request,
        session,
        base,
        parameters,
        body,
        accepted,
    };
    exchange.resource(resource).await
}

fn health(server: &Server) -> Reply {
    let (status, text) = match server.service.is_stopping() {
        true => (StatusCode::SERVICE_UNAVAILABLE, "stopping\n"),
        false => (StatusCode::OK, "ok\n"),
    };
    Reply::of("text/plain", text).with_status(status)
}

fn read_only(request: &Parts, reply: Reply) -> Answer {
    Ok(check_method(request, TO_READ)?.unwrap_or(reply))
}

/// Refuses a method that is not among `methods`, and gives the answer if it is `OPTIONS`.
fn check_method(request: &Parts, methods: &'static str) -> Result<Option<Reply>, Refusal> {
    if !methods.split(", ").any(|name| request.method == name) {
        return Err(Refusal::not_allowed(methods));
    }
    Ok((request.method == Method::OPTIONS).then(|| {
        let reply = Reply::empty(StatusCode::OK).with(ALLOW, methods);
        reply.with(ACCEPT_PATCH, PATCH_TYPES.join(", "))
    }))
}

/// A request for a resource of one device, by a user who has logged in.
pub struct Exchange<'a> {
    pub server: &'a Server,
    pub request: &'a Parts,
    pub session: Session,
    /// What is before `/restconf` in the URL.
    pub base: &'a str,
    pub parameters: Parameters,
    pub body: Vec<u8>,
    accepted: Option<Format>,
}

impl Exchange<'_> {
    async fn resource(&self, resource: Resource<'_>) -> Answer {
        let allowed = match resource {
            Resource::Data(store, path) => return self.data(store, path).await,
            Resource::Rpc(path) => return self.rpc(path).await,
            Resource::Api => FOR_API,
            Resource::Stream(_) => FOR_STREAMS,
            _ => &[],
        };
        if let Some(options) = check_method(self.request, TO_READ)? {
            return Ok(options);
        }
        self.parameters.check_are_among(allowed)?;
        match resource {
            Resource::LibraryVersion => Ok(documents::library_version(self.format()?)),
            Resource::Operations => self.list_rpcs().await,
            Resource::Module(file) => self.module(file).await,
            Resource::Stream(format) => self.subscribe(format).await,
            _ => self.api(),
        }
    }

    async fn data(&self, store: Store, path: &str) -> Answer {
        let catalog = self.catalog().await?;
        let is_own = first_module(path).is_some_and(|module| catalog.is_own(module));
        let model = if is_own {
            &catalog.own
        } else {
            &catalog.device
        };
        let target = Target::parse(model.schema(), path)?;
        let node = &model.schema()[target.node];
        let methods = match node.kind {
            NodeKind::Action if store.has_state() => return self.call(model, &target).await,
            NodeKind::Action => "OPTIONS",
            kind if kind.is_operation() => {
                let message = format_args!("the {} {} is no data", kind.keyword(), node.name);
                return Err(Refusal::not_found(message));
            }
            _ if !store.is_writable() => TO_READ,
            _ if target.is_datastore() => OF_DATASTORE,
            _ if !node.config => TO_READ,
            kind if kind.is_interior() => OF_PARENT,
            _ => OF_VALUE,
        };
        if let Some(options) = check_method(self.request, methods)? {
            return Ok(options);
        }
        self.parameters.check_are_among(match self.request.method {
            Method::GET | Method::HEAD => FOR_READS,
            Method::POST | Method::PUT => FOR_NEW_ENTRIES,
            _ => &[],
        })?;
        match self.request.method.is_safe() {
            true if target.is_datastore() => Box::pin(self.read_datastore(&catalog, store)).await,
            true if is_own => Box::pin(self.read_own(&catalog, store, &target)).await,
            true => self.read(model, store, &target).await,
            false => Box::pin(self.write(model, &target)).await,
        }
    }

    async fn rpc(&self, path: &str) -> Answer {
        let model = self.session.endpoint().model().await?;
        let target = Target::parse(model.schema(), path)?;
        match model.schema()[target.node].kind {
            NodeKind::Rpc => self.call(&model, &target).await,
            _ => Err(Refusal::not_found(format_args!("{path} is no rpc"))),
        }
    }

    async fn call(&self, model: &Model, target: &Target) -> Answer {
        if let Some(options) = check_method(self.request, TO_CALL)? {
            return Ok(options);
        }
        self.parameters.check_are_among(&[])?;
        Box::pin(self.invoke(model, target)).await
    }

    pub async fn catalog(&self) -> Result<Catalog, Error> {
        own::BUILTINS.beside(self.session.endpoint().model().await?)
    }

    /// The encoding of an answer that has data.
    pub fn format(&self) -> Result<Format, Refusal> {
        self.accepted.ok_or_else(|| {
            let [json, xml, cbor, ..] = PATCH_TYPES;
            let message = format_args!("Accept must allow {json}, {xml} or {cbor}");
            Refusal::new(StatusCode::NOT_ACCEPTABLE, "invalid-value", message)
        })
    }

    /// What the body of the request is. There must be one.
    pub fn media(&self) -> Result<Media, Refusal> {
        let is_patch = self.request.method == Method::PATCH;
        match media_of(self.request) {
            _ if self.body.trim_ascii().is_empty() => {
                Err(Refusal::invalid("this request needs a body"))
            }
            Some(media) if is_patch || matches!(media, Media::Data(_)) => Ok(media),
            _ => {
                let types = PATCH_TYPES[..if is_patch { 5 } else { 3 }].join(", ");
                let message = format_args!("Content-Type must be one of {types}");
                let status = StatusCode::UNSUPPORTED_MEDIA_TYPE;
                let refusal = Refusal::new(status, "invalid-value", message);
                Err(refusal.with(ACCEPT_PATCH, PATCH_TYPES.join(", ")))
            }
        }
    }

    pub fn decoder(&self, format: Format) -> Decoder {
        let mut limits = Limits::default();
        limits.input_size = self.server.service.limits().body_size;
        Decoder::new(format).limits(limits)
    }

    /// The whole URL of a path on this server, under the name that the client used.
    pub fn url_of(&self, path: &str) -> String {
        let scheme = &self.server.address.scheme;
        match admission::authority(self.request) {
            Some(authority) if !authority.is_empty() => format!("{scheme}://{authority}{path}"),
            _ => path.to_owned(),
        }
    }
}
