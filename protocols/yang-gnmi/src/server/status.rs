//! Errors as gRPC's status, and warnings as metadata.

use tonic::metadata::{MetadataMap, MetadataValue};
use tonic::{Code, Status};
use yang_device::{Error, ErrorKind};
use yang_runtime::Diagnostic;

use crate::grpc::{ERRORS, WARNING};

// Clients refuse a response with over 8 KiB of metadata, and encoding can make a text three times as
// long.
const MESSAGE_SIZE: usize = 1000;
const METADATA_SIZE: usize = 3000;

pub(super) fn status_of(error: impl Into<Error>) -> Status {
    let error = error.into();
    status_with(code_of(&error), &error)
}

/// For an error in reading a request. gNMI gives an unknown path another code in each method.
pub(super) fn status_of_request(error: yang_runtime::Error, if_unknown: Code) -> Status {
    let error = Error::from(error);
    // An unknown member in a value is named in the `error-info`. That is a bad value, not a bad path.
    let has_info = error
        .diagnostics()
        .iter()
        .any(|it| it.info().next().is_some());
    match error.tag() {
        "unknown-element" if !has_info => status_with(if_unknown, &error),
        _ => status_of(error),
    }
}

pub(super) fn status_with(code: Code, error: &Error) -> Status {
    let mut status = Status::new(code, cut(&error.to_string(), MESSAGE_SIZE));
    if let Some(errors) = errors_that_fit(error) {
        let errors = MetadataValue::from_bytes(errors.as_bytes());
        status.metadata_mut().insert_bin(ERRORS, errors);
    }
    status
}

fn code_of(error: &Error) -> Code {
    let is_violation = error.diagnostics().iter().any(|it| it.app_tag().is_some());
    match (error.kind(), error.tag()) {
        (ErrorKind::Unsupported, _) => Code::Unimplemented,
        (ErrorKind::Unreachable, _) => Code::Unavailable,
        (ErrorKind::OutcomeUnknown, _) => Code::Unknown,
        (ErrorKind::RollbackFailed, _) => Code::DataLoss,
        (ErrorKind::Refused, "access-denied") => Code::PermissionDenied,
        (ErrorKind::Refused, "resource-denied" | "too-big") => Code::ResourceExhausted,
        (ErrorKind::Refused, "data-exists") => Code::AlreadyExists,
        (ErrorKind::Refused, "in-use" | "lock-denied") => Code::Aborted,
        (ErrorKind::Refused, "operation-failed") if !is_violation => Code::Aborted,
        (ErrorKind::Refused, _) => Code::InvalidArgument,
        _ => Code::Internal,
    }
}

/// As many of the errors as there is room for.
fn errors_that_fit(error: &Error) -> Option<String> {
    let (first, others) = error.diagnostics().split_first()?;
    let json = |count| {
        let others = others.iter().take(count).cloned();
        yang_runtime::Error::stated(first.clone(), others).to_restconf_json()
    };
    let candidates = (0..=others.len()).map(json);
    candidates
        .take_while(|json| json.len() <= METADATA_SIZE)
        .last()
}

pub(super) fn add_warnings(metadata: &mut MetadataMap, warnings: &[Diagnostic]) {
    let mut append =
        |text: &str| metadata.append_bin(WARNING, MetadataValue::from_bytes(text.as_bytes()));
    let mut room = METADATA_SIZE;
    for (index, warning) in warnings.iter().enumerate() {
        let path = warning
            .path()
            .filter(|path| !path.contains('\n'))
            .unwrap_or("");
        let text = format!(
            "{}\n{path}\n{}",
            warning.tag(),
            cut(warning.message(), MESSAGE_SIZE)
        );
        // HTTP/2 counts 32 bytes more for each field, and its name.
        let Some(left) = room.checked_sub(text.len() + 50) else {
            let count = warnings.len() - index;
            append(&format!("{}\n\nand {count} more warnings", warning.tag()));
            return;
        };
        room = left;
        append(&text);
    }
}

fn cut(text: &str, size: usize) -> String {
    match text.get(..text.floor_char_boundary(size)) {
        Some(start) if start.len() < text.len() => format!("{start}…"),
        _ => text.to_owned(),
    }
}
