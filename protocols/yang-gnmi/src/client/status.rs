//! What a status of gRPC means for the device.

use std::error::Error as _;
use std::fmt::Display;

use tonic::metadata::MetadataMap;
use tonic::{Code, Status};
use yang_device::__private::Address;
use yang_device::{Error, Model};
use yang_runtime::{Decoder, Diagnostic, ErrorKind, Format, InstanceIdentifier, Schema};

use crate::grpc::{ERRORS, WARNING};
use crate::paths::NOT_SUPPORTED;
use crate::proto::OldError;

/// The tag of a read at a path with nothing there.
pub(super) const NOTHING_THERE: &str = "data-missing";

/// What a request does to the device.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    Reads,
    Writes,
}

impl Effect {
    /// The request was sent, and no answer says what became of it.
    pub fn no_answer(self, message: impl Display) -> Error {
        match self {
            Self::Reads => Error::unreachable(message),
            Self::Writes => Error::outcome_unknown(message),
        }
    }

    pub fn bad_answer(self, address: &Address, why: impl Display) -> Error {
        let message = format!("cannot read the answer of {address}: {why}");
        match self {
            Self::Reads => Error::bad_reply(message),
            Self::Writes => Error::outcome_unknown(message),
        }
    }
}

pub(super) fn error_of(address: &Address, status: &Status, effect: Effect) -> Error {
    let words = status.message();
    // Only a status that was made here, from a failure of the connection, has a source.
    if let Some(cause) = status.source() {
        let causes = std::iter::successors(Some(cause), |&cause| cause.source());
        let cause = causes.last().unwrap_or(cause);
        return effect.no_answer(format_args!("the connection to {address} broke: {cause}"));
    }
    if status.code() == Code::Unauthenticated {
        return Error::unreachable(format_args!("{address} refused the login: {words}"));
    }
    if let Some(error) = errors_in(status.metadata()) {
        return error;
    }
    let tag = match (status.code(), effect) {
        (Code::InvalidArgument, _) => "invalid-value",
        (Code::NotFound, Effect::Reads) => NOTHING_THERE,
        (Code::NotFound, Effect::Writes) => "unknown-element",
        (Code::AlreadyExists, _) => "data-exists",
        (Code::PermissionDenied, _) => "access-denied",
        (Code::ResourceExhausted, _) => "resource-denied",
        (Code::Unimplemented, _) => NOT_SUPPORTED,
        (Code::FailedPrecondition | Code::Aborted, _) => "operation-failed",
        // This is also what tonic says of an answer that is too large.
        (Code::OutOfRange | Code::Internal, _) => return effect.bad_answer(address, words),
        (Code::Unknown | Code::DataLoss, Effect::Reads) => "operation-failed",
        (code, _) => return effect.no_answer(format_args!("{address} says {code:?}: {words}")),
    };
    Error::new(tag, words)
}

impl OldError {
    pub(super) fn to_error(&self, address: &Address, effect: Effect) -> Error {
        let code = i32::try_from(self.code).map_or(Code::Unknown, Code::from_i32);
        error_of(address, &Status::new(code, &self.message), effect)
    }
}

/// The errors that our own server sends beside its status.
fn errors_in(metadata: &MetadataMap) -> Option<Error> {
    let bytes = metadata.get_bin(ERRORS)?.to_bytes().ok()?;
    // Reading errors takes a schema, but any will do: their paths stay text.
    let model = Model::from_texts(&["module none { namespace urn:none; prefix n; }"]).ok()?;
    let read = Decoder::new(Format::Json).decode_tree(model.schema(), &bytes);
    let error = read
        .err()
        .filter(|error| error.kind() == ErrorKind::Remote)?;
    Some(error.into())
}

/// The warnings that our own server sends beside a response.
pub(super) fn warnings_in(schema: &Schema, metadata: &MetadataMap) -> Vec<Diagnostic> {
    let read = |value: &tonic::metadata::BinaryMetadataValue| {
        let bytes = value.to_bytes().ok()?;
        let mut lines = str::from_utf8(&bytes).ok()?.splitn(3, '\n');
        let (tag, path, message) = (lines.next()?, lines.next()?, lines.next()?);
        let warning = Diagnostic::stated("application", tag, message.to_owned()).into_warning();
        Some(match InstanceIdentifier::parse(schema, path) {
            Ok(path) => warning.with_path(schema, &path),
            Err(_) => warning,
        })
    };
    metadata
        .get_all_bin(WARNING)
        .iter()
        .filter_map(read)
        .collect()
}
