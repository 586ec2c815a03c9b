//! Answers, and the status code of each error (RFC 8040 7).

use std::fmt::Display;

use http::header::{ALLOW, CONTENT_TYPE};
use http::{HeaderName, HeaderValue, Response, StatusCode};
use hyper::body::Bytes;
use yang_device::{Error, ErrorKind};
use yang_runtime::{Diagnostic, Format};

use super::body::Payload;
use super::documents;
use crate::warnings;

pub struct Reply(pub Response<Payload>);

/// What handling a request gives.
pub type Answer = Result<Reply, Refusal>;

impl Reply {
    pub fn empty(status: StatusCode) -> Self {
        Self(Response::new(Payload::empty())).with_status(status)
    }

    pub fn holding(media: &'static str, payload: Payload) -> Self {
        Self(Response::new(payload)).with(CONTENT_TYPE, HeaderValue::from_static(media))
    }

    pub fn of(media: &'static str, body: impl Into<Bytes>) -> Self {
        Self::holding(media, Payload::of([body.into()]))
    }

    pub fn with_status(mut self, status: StatusCode) -> Self {
        *self.0.status_mut() = status;
        self
    }

    /// Sets a header. Each value here is made of visible ASCII, which a header always takes.
    pub fn with(mut self, name: HeaderName, value: impl TryInto<HeaderValue>) -> Self {
        if let Ok(value) = value.try_into() {
            self.0.headers_mut().insert(name, value);
        }
        self
    }

    pub fn with_all(self, headers: impl IntoIterator<Item = (HeaderName, String)>) -> Self {
        let headers = headers.into_iter();
        headers.fold(self, |reply, (name, value)| reply.with(name, value))
    }

    pub fn with_warnings(mut self, warnings: &[Diagnostic]) -> Self {
        warnings::write(self.0.headers_mut(), warnings);
        self
    }
}

/// An error that is yet to be put into the client's encoding.
pub struct Refusal {
    status: StatusCode,
    error: Error,
    headers: Vec<(HeaderName, String)>,
}

impl Refusal {
    pub fn of(status: StatusCode, error: Error) -> Self {
        Self {
            status,
            error,
            headers: Vec::new(),
        }
    }

    pub fn new(status: StatusCode, tag: &str, message: impl Display) -> Self {
        Self::of(status, Error::stated("protocol", tag, message))
    }

    pub fn invalid(message: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "invalid-value", message)
    }

    pub fn not_found(message: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, "invalid-value", message)
    }

    pub fn not_allowed(methods: &str) -> Self {
        let message = format_args!("this resource has only the methods {methods}");
        let status = StatusCode::METHOD_NOT_ALLOWED;
        Self::new(status, "operation-not-supported", message).with(ALLOW, methods)
    }

    /// For what the request's own body or query has wrong. That is never the server's fault, whatever
    /// its tag is.
    pub fn of_input(error: yang_runtime::Error) -> Self {
        let status = match error.tag() {
            "too-big" => StatusCode::PAYLOAD_TOO_LARGE,
            _ => StatusCode::BAD_REQUEST,
        };
        Self::of(status, error.into())
    }

    pub fn with(mut self, name: HeaderName, value: impl Into<String>) -> Self {
        self.headers.push((name, value.into()));
        self
    }

    pub fn into_error(self) -> Error {
        self.error
    }

    pub fn into_reply(self, format: Format) -> Reply {
        let reply = documents::errors(format, &self.error);
        reply.with_status(self.status).with_all(self.headers)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::of(status_of(&error), error)
    }
}

impl From<yang_runtime::Error> for Refusal {
    fn from(error: yang_runtime::Error) -> Self {
        Error::from(error).into()
    }
}

pub fn status_of(error: &Error) -> StatusCode {
    // A broken rule of the model has an app tag or a path. A failure of the device seldom has.
    let is_of_a_rule = |first: &Diagnostic| first.app_tag().or(first.path()).is_some();
    match (error.kind(), error.tag()) {
        (ErrorKind::Unsupported, _) => StatusCode::NOT_IMPLEMENTED,
        (kind, _) if kind != ErrorKind::Refused => StatusCode::INTERNAL_SERVER_ERROR,
        (_, "in-use" | "lock-denied" | "resource-denied" | "data-exists" | "data-missing") => {
            StatusCode::CONFLICT
        }
        (_, "access-denied") => StatusCode::FORBIDDEN,
        (_, "operation-failed") if error.diagnostics().iter().any(is_of_a_rule) => {
            StatusCode::PRECONDITION_FAILED
        }
        (_, "operation-failed" | "rollback-failed" | "partial-operation") => {
            StatusCode::INTERNAL_SERVER_ERROR
        }
        _ => StatusCode::BAD_REQUEST,
    }
}
