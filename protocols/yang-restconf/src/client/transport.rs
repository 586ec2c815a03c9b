//! Sending requests over a pool of connections, each within the timeout, and no write twice.

use std::sync::{Mutex, MutexGuard, PoisonError};

use base64ct::{Base64, Encoding};
use http::header::{ACCEPT, AUTHORIZATION, CONTENT_LENGTH, CONTENT_TYPE, IF_MATCH};
use http::{HeaderValue, Method, Response};
use http_body_util::{BodyExt, Full};
use hyper::body::{Body, Bytes, Incoming};
use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout_at};
use yang_device::__private::Address;
use yang_device::{Error, Options};

use super::answer::Answer;
use super::link::{Dialer, Failure, Link, explained};
use crate::media::Media;

/// The requests that may be under way at once. With HTTP/1.1 each takes a connection.
pub const PARALLEL_REQUESTS: usize = 8;

/// At most this much memory is set aside because of what `Content-Length` claims.
const MAX_RESERVED: u64 = 64 << 20;

pub struct Request {
    pub method: Method,
    /// The path and the query.
    pub path: String,
    pub accept: &'static str,
    pub body: Option<(Media, Bytes)>,
    pub if_match: Option<HeaderValue>,
}

impl Request {
    pub fn new(method: Method, path: impl Into<String>, accept: &'static str) -> Self {
        Self {
            method,
            path: path.into(),
            accept,
            body: None,
            if_match: None,
        }
    }

    pub fn with_body(self, media: Media, body: impl Into<Bytes>) -> Self {
        let body = Some((media, body.into()));
        Self { body, ..self }
    }
}

pub struct Transport {
    pub dialer: Dialer,
    authorization: Option<HeaderValue>,
    idle: Mutex<Vec<Link>>,
    slots: Semaphore,
}

impl Transport {
    pub fn new(address: Address, options: &Options) -> Result<Self, Error> {
        let settings = options.settings();
        let user = address.user.as_ref().or(settings.user.as_ref());
        let authorization = match (user, &settings.password) {
            (Some(user), Some(password)) => {
                let encoded = Base64::encode_string(format!("{user}:{}", password.0).as_bytes());
                let mut value =
                    HeaderValue::try_from(format!("Basic {encoded}")).map_err(Error::setup)?;
                value.set_sensitive(true);
                Some(value)
            }
            _ => None,
        };
        Ok(Self {
            dialer: Dialer::new(address, options)?,
            authorization,
            idle: Mutex::default(),
            slots: Semaphore::new(PARALLEL_REQUESTS),
        })
    }

    /// Sends a request, and reads all of its answer.
    pub async fn send(&self, request: &Request) -> Result<Answer, Error> {
        let deadline = self.deadline();
        let slot = timeout_at(deadline, self.slots.acquire()).await;
        let _slot = slot.map_err(|_| self.dialer.unreachable(self.too_late()))?;
        let (link, response) = loop {
            let idle = self.take_idle();
            let is_new = idle.is_none();
            let mut link = match idle {
                Some(link) => link,
                None => self.open(deadline).await?,
            };
            let failure = match timeout_at(deadline, link.send(self.build(request)?)).await {
                Ok(Ok(response)) => break (link, response),
                Ok(Err(failure)) => failure,
                Err(_) => Failure::Unanswered(self.too_late()),
            };
            // The other connections are as old, and have most likely been closed too.
            self.idle().clear();
            let may_repeat = request.method.is_safe() || matches!(failure, Failure::NotSent(_));
            if is_new || !may_repeat || Instant::now() >= deadline {
                return Err(self.error(request, failure));
            }
        };
        let answer = self.finish(request, response, deadline).await?;
        self.keep(link);
        Ok(answer)
    }

    /// Sends a request on a connection of its own. If it succeeds, its body is left to be read bit by bit.
    pub async fn open_stream(&self, request: &Request) -> Result<Result<Incoming, Answer>, Error> {
        let deadline = self.deadline();
        let mut link = self.open(deadline).await?;
        let response = timeout_at(deadline, link.send(self.build(request)?)).await;
        let response = response.unwrap_or_else(|_| Err(Failure::Unanswered(self.too_late())));
        let response = response.map_err(|failure| self.error(request, failure))?;
        Ok(match response.status().is_success() {
            true => Ok(response.into_body()),
            false => Err(self.finish(request, response, deadline).await?),
        })
    }

    fn deadline(&self) -> Instant {
        // A timeout that is too long for a clock is the same as one of a year.
        let year = std::time::Duration::from_secs(365 * 24 * 3600);
        Instant::now() + self.dialer.settings.timeout.min(year)
    }

    fn too_late(&self) -> String {
        format!("timed out after {:?}", self.dialer.settings.timeout)
    }

    async fn open(&self, deadline: Instant) -> Result<Link, Error> {
        let link = timeout_at(deadline, Box::pin(self.dialer.open())).await;
        link.map_err(|_| self.dialer.unreachable(self.too_late()))?
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Link>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_idle(&self) -> Option<Link> {
        let mut idle = self.idle();
        idle.last().and_then(Link::share).or_else(|| idle.pop())
    }

    fn keep(&self, link: Link) {
        let mut idle = self.idle();
        if !matches!(idle.last(), Some(Link::Http2(_))) {
            idle.push(link);
        }
    }

    fn build(&self, request: &Request) -> Result<http::Request<Full<Bytes>>, Error> {
        let address = &self.dialer.address;
        let mut builder = http::Request::builder()
            .method(&request.method)
            .uri(format!(
                "{}://{}{}",
                address.scheme,
                address.authority(),
                request.path
            ))
            .header(ACCEPT, request.accept);
        let (media, body) = request.body.clone().unzip();
        let body = body.unwrap_or_default();
        let headers = [
            (AUTHORIZATION, self.authorization.clone()),
            (IF_MATCH, request.if_match.clone()),
            (
                CONTENT_TYPE,
                media.map(|it| HeaderValue::from_static(it.name())),
            ),
            // Some servers want a length even for no body.
            (
                CONTENT_LENGTH,
                (request.method == Method::POST).then(|| body.len().into()),
            ),
        ];
        for (name, value) in headers {
            if let Some(value) = value {
                builder = builder.header(name, value);
            }
        }
        let built = builder.body(Full::new(body));
        built.map_err(|why| {
            Error::unsupported(format_args!("HTTP cannot carry this request: {why}"))
        })
    }

    async fn finish(
        &self,
        request: &Request,
        response: Response<Incoming>,
        deadline: Instant,
    ) -> Result<Answer, Error> {
        let (head, mut body) = response.into_parts();
        let limit = self.dialer.settings.reply_size;
        let mut answer = Answer {
            status: head.status,
            headers: head.headers,
            body: Vec::with_capacity(body.size_hint().lower().min(MAX_RESERVED) as usize),
            is_of_write: !request.method.is_safe(),
        };
        let why = loop {
            match timeout_at(deadline, body.frame()).await {
                Ok(None) => return Ok(answer),
                Ok(Some(Ok(frame))) => answer
                    .body
                    .extend_from_slice(&frame.into_data().unwrap_or_default()),
                Ok(Some(Err(why))) => break explained(&why),
                Err(_) => break self.too_late(),
            }
            if answer.body.len() > limit {
                let why = format_args!("it has more than the limit of {limit} bytes");
                return Err(answer.senseless(&self.dialer.address, why));
            }
        };
        self.idle().clear();
        Err(self.error(request, Failure::Unanswered(why)))
    }

    fn error(&self, request: &Request, failure: Failure) -> Error {
        let address = &self.dialer.address;
        match failure {
            Failure::NotSent(why) => self.dialer.unreachable(why),
            Failure::Unanswered(why) if request.method.is_safe() => {
                Error::unreachable(format_args!("no answer from {address}: {why}"))
            }
            Failure::Unanswered(why) => Error::outcome_unknown(format_args!(
                "no answer from {address}, which may have carried out the request: {why}"
            )),
        }
    }
}
