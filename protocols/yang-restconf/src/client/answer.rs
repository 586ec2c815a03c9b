//! What a server's answer means.

use std::fmt::Display;

use http::header::CONTENT_TYPE;
use http::{HeaderMap, StatusCode};
use yang_device::__private::Address;
use yang_device::Error;
use yang_runtime::__private::{Document, parse_document, reported_errors};
use yang_runtime::{Format, Schema};

use crate::media::Media;

pub struct Answer {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
    /// The request may have changed something.
    pub is_of_write: bool,
}

impl Answer {
    /// The encoding that the server names, or else the one that the body looks like.
    pub fn format(&self) -> Format {
        self.media()
            .map_or_else(|| Format::detect(&self.body), Media::format)
    }

    fn media(&self) -> Option<Media> {
        Media::parse(self.headers.get(CONTENT_TYPE)?.to_str().ok()?)
    }

    /// Whether the server says that the body is YANG data, and not a login page or the like.
    pub fn has_data(&self) -> bool {
        self.media().is_some()
    }

    pub fn is_blank(&self) -> bool {
        self.body.trim_ascii().is_empty()
    }

    /// The names and texts of a JSON or XML body, if the request succeeded.
    pub fn document(&self) -> Option<Document> {
        parse_document(&self.body)
            .ok()
            .filter(|_| self.status.is_success())
    }

    /// The answer itself if the request succeeded.
    pub fn checked(self, device: &Address, schema: Option<&Schema>) -> Result<Self, Error> {
        match self.status.is_success() {
            true => Ok(self),
            false => Err(self.error(device, schema)),
        }
    }

    /// The error for an answer that makes no sense.
    pub fn senseless(&self, device: &Address, why: impl Display) -> Error {
        match self.is_of_write {
            true => Error::outcome_unknown(format_args!(
                "{device} may have carried out the request, but its answer makes no sense: {why}"
            )),
            false => Error::bad_reply(format_args!("cannot read the answer of {device}: {why}")),
        }
    }

    /// What a request that failed has met.
    pub fn error(&self, device: &Address, schema: Option<&Schema>) -> Error {
        let status = self.status;
        // A wrong login is no fault of the request, so a proxy must not pass it on as its client's.
        if matches!(
            status,
            StatusCode::UNAUTHORIZED | StatusCode::TOO_MANY_REQUESTS
        ) {
            return Error::unreachable(format_args!("{device} does not let us in: {status}"));
        }
        let Some(reported) = reported_errors(schema, &self.body) else {
            return self.error_of_status(device);
        };
        let error = Error::from(reported).map(|each| match schema {
            Some(schema) => each.resolved(schema),
            None => each,
        });
        match error.tag() {
            "rollback-failed" | "partial-operation" if !error.kind().may_have_changed() => {
                Error::outcome_unknown(format_args!("{device} made a part of the request: {error}"))
            }
            _ => error,
        }
    }

    /// For an answer with no `errors`. It may be from a proxy in between.
    fn error_of_status(&self, device: &Address) -> Error {
        let message = format!("{device} answered {}", self.status);
        let tag = match self.status.as_u16() {
            300..=399 if !self.is_of_write || self.status != StatusCode::SEE_OTHER => {
                return Error::unreachable(message + ", and redirections are not followed");
            }
            403 => "access-denied",
            405 | 406 | 415 | 501 => return Error::unsupported(message),
            409 => "resource-denied",
            412 => "operation-failed",
            413 => "too-big",
            408 | 503 => return Error::unreachable(message),
            400..=499 => "invalid-value",
            502 | 504 if !self.is_of_write => return Error::unreachable(message),
            _ => return self.senseless(device, format_args!("{} with no errors", self.status)),
        };
        Error::stated("protocol", tag, message)
    }
}
