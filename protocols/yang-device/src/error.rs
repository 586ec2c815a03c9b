//! Why a request failed, and what that means for the device.

use std::fmt::{self, Display};

use yang_runtime::{Diagnostic, InstanceIdentifier, Schema, ValueError};

const OPERATION_FAILED: &str = "operation-failed";
const NOT_SUPPORTED: &str = "operation-not-supported";

/// What an [`Error`] means. A write that fails has changed nothing, unless the kind is
/// [`OutcomeUnknown`](Self::OutcomeUnknown) or [`RollbackFailed`](Self::RollbackFailed).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A URL, an option or a local file is wrong.
    Setup,
    /// The device refused the request, or validation did before it was sent.
    Refused,
    /// The device or its protocol cannot do this.
    Unsupported,
    /// The device is down, took too long, or refused the login.
    Unreachable,
    /// The device's answer makes no sense.
    BadReply,
    /// The request was sent, and nothing tells whether it was carried out.
    OutcomeUnknown,
    /// Part of an edit was made, and could not be undone yet.
    RollbackFailed,
}

impl ErrorKind {
    /// The kinds that travel as an `error-app-tag`, so that a client learns them through a proxy.
    const APP_TAGS: [(Self, &str); 4] = [
        (Self::Unreachable, "device-unreachable"),
        (Self::BadReply, "bad-device-reply"),
        (Self::OutcomeUnknown, "outcome-unknown"),
        (Self::RollbackFailed, "rollback-failed"),
    ];

    fn app_tag(self) -> Option<&'static str> {
        let found = Self::APP_TAGS.iter().find(|(kind, _)| *kind == self);
        found.map(|(_, app_tag)| *app_tag)
    }

    fn of(diagnostic: &Diagnostic) -> Self {
        let is_its = |(_, app_tag): &&(Self, &str)| diagnostic.app_tag() == Some(app_tag);
        match Self::APP_TAGS.iter().find(is_its) {
            Some((kind, _)) => *kind,
            None if diagnostic.tag() == NOT_SUPPORTED => Self::Unsupported,
            None => Self::Refused,
        }
    }

    /// Whether a write that failed in this way may have changed the device.
    pub fn may_have_changed(self) -> bool {
        matches!(self, Self::OutcomeUnknown | Self::RollbackFailed)
    }
}

/// Why a request to a device failed.
///
/// It holds one or more [diagnostics](Self::diagnostics), each with the tag, path and message that
/// NETCONF and RESTCONF report. `Debug` prints the same as `Display`, so `main` can return it.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// Makes an error that refuses a request. `tag` is an `error-tag` of RFC 6241 appendix A, such
    /// as `invalid-value`.
    pub fn new(tag: &str, message: impl Display) -> Self {
        Self::stated("application", tag, message)
    }

    /// Makes an error that says that the device or its protocol cannot do what was asked.
    pub fn unsupported(message: impl Display) -> Self {
        Self::new(NOT_SUPPORTED, message)
    }

    /// Makes an error that says that the request did not get to the device, or that a read got no
    /// answer.
    pub fn unreachable(message: impl Display) -> Self {
        Self::of_kind(ErrorKind::Unreachable, message)
    }

    /// Makes an error that says that the answer to a read makes no sense.
    pub fn bad_reply(message: impl Display) -> Self {
        Self::of_kind(ErrorKind::BadReply, message)
    }

    /// Makes an error that says that a write or a call was sent, and that its answer was lost or
    /// makes no sense.
    pub fn outcome_unknown(message: impl Display) -> Self {
        Self::of_kind(ErrorKind::OutcomeUnknown, message)
    }

    /// Sets the path of the node that the first diagnostic is about.
    #[must_use]
    pub fn at(self, schema: &Schema, path: &InstanceIdentifier) -> Self {
        self.map_first(|first| first.with_path(schema, path))
    }

    /// The kind of failure, which also tells whether the device may have changed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The `error-tag` of the first diagnostic.
    pub fn tag(&self) -> &str {
        self.diagnostics[0].tag()
    }

    /// Each thing that went wrong. There is always at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub(crate) fn of_kind(kind: ErrorKind, message: impl Display) -> Self {
        let error = Self::new(OPERATION_FAILED, message);
        Self {
            kind,
            ..error.map_first(|first| first.with_app_tag(kind.app_tag()))
        }
    }

    /// Says which of several devices it is about.
    pub(crate) fn of_device(self, name: &str) -> Self {
        if name.is_empty() {
            return self;
        }
        self.map(|each| {
            let message = format!("device {name}: {}", each.message());
            each.with_message(message)
        })
    }

    /// Adds the errors of `other`. The kind stays.
    pub(crate) fn and(mut self, other: Self) -> Self {
        self.diagnostics.extend(other.diagnostics);
        self
    }
}

#[doc(hidden)]
impl Error {
    /// The same as `new`, with another `error-type`: `rpc`, `protocol` or `transport`.
    pub fn stated(layer: &'static str, tag: &str, message: impl Display) -> Self {
        Diagnostic::stated(layer, tag, message.to_string()).into()
    }

    pub fn setup(message: impl Display) -> Self {
        Self::of_kind(ErrorKind::Setup, message)
    }

    pub fn map(self, change: impl FnMut(Diagnostic) -> Diagnostic) -> Self {
        Self {
            kind: self.kind,
            diagnostics: self.diagnostics.into_iter().map(change).collect(),
        }
    }

    pub fn map_first(mut self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        let first = self.diagnostics.remove(0);
        self.diagnostics.insert(0, change(first));
        self
    }

    /// The first error's message, with no tags.
    pub fn message(&self) -> &str {
        self.diagnostics[0].message()
    }

    /// For `to_rpc_errors`, `to_restconf_json` and `to_restconf_xml`.
    pub fn for_peer(&self) -> yang_runtime::Error {
        let more = self.diagnostics[1..].iter().cloned();
        yang_runtime::Error::stated(self.diagnostics[0].clone(), more)
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            kind: ErrorKind::of(&diagnostic),
            diagnostics: vec![diagnostic],
        }
    }
}

impl From<yang_runtime::Error> for Error {
    fn from(error: yang_runtime::Error) -> Self {
        let diagnostics = error.diagnostics().to_vec();
        Self {
            kind: ErrorKind::of(&diagnostics[0]),
            diagnostics,
        }
    }
}

impl From<ValueError> for Error {
    fn from(error: ValueError) -> Self {
        yang_runtime::Error::from(error).into()
    }
}

impl From<yang_build::Error> for Error {
    fn from(error: yang_build::Error) -> Self {
        Self::setup(error)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // No peer is involved in an error of the set-up, so its tag would only be noise.
        match self.kind {
            ErrorKind::Setup => f.write_str(self.message()),
            _ => self.for_peer().fmt(f),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
