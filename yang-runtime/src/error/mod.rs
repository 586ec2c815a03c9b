//! What went wrong, and how that is said.
//!
//! The rest of the runtime only states facts, as a [`problem::Problem`]. Its tag, its error-type,
//! its wording and the hiding of secrets all follow from that, here.

mod advice;
mod diagnostic;
mod location;
mod note;
pub(crate) mod problem;
mod serialize;
mod stated;
mod subject;

use std::{fmt, io};

pub use advice::{Advice, reason_in_words};
pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::{Info, Severity};
pub use location::Position;
pub(crate) use location::{Location, PeerPath, Positions};
pub use note::Fallible;
pub(crate) use note::{Note, Notes, Offsets, Setting};
use problem::{Problem, Standalone};
pub(crate) use subject::Subject;
use yang_schema::{NodeId, Schema, ValueError};

/// The general category of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is not well-formed JSON, XML or CBOR.
    Syntax,
    /// Data or a path does not fit the schema, or an encoding cannot carry it.
    Data,
    /// Validation found that the data breaks rules of its model.
    Invalid,
    /// An edit or a merge conflicts with what the tree holds.
    Conflict,
    /// The document is an error report from a peer: an `<rpc-error>` or RESTCONF's `errors`.
    Remote,
    /// One of the [`Limits`](crate::Limits) was exceeded.
    Limit,
    /// The underlying reader or writer failed.
    Io,
}

/// The error of reading, writing, validating or editing data. It holds one or more [`Diagnostic`]s.
///
/// `Debug` prints the same text as `Display`, so the error is readable when `main` returns it.
pub struct Error(Box<Inner>);

struct Inner {
    kind: ErrorKind,
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
    lenient_would_pass: bool,
    io: Option<io::Error>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostic: Diagnostic) -> Self {
        Self::holding(kind, vec![diagnostic])
    }

    /// `Ok` if there are no diagnostics.
    pub(crate) fn all(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Result<(), Self> {
        if diagnostics.is_empty() {
            Ok(())
        } else {
            Err(Self::holding(kind, diagnostics))
        }
    }

    fn holding(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Self {
        Self(Box::new(Inner {
            kind,
            diagnostics,
            lenient_would_pass: false,
            io: None,
        }))
    }

    /// A problem with `node`. It has no path until [`at`](Self::at) gives it one.
    #[cold]
    pub(crate) fn about(schema: &Schema, node: NodeId, problem: impl Into<Problem>) -> Self {
        let problem = problem.into();
        Self::new(problem.kind(), Diagnostic::about(schema, node, problem))
    }

    /// A problem with `node`, where the keys of the entries above it are not known.
    #[cold]
    pub(crate) fn at_node(schema: &Schema, node: NodeId, problem: impl Into<Problem>) -> Self {
        Self::about(schema, node, problem).at(Location::node(schema, node))
    }

    pub(crate) fn at(mut self, path: Location) -> Self {
        self.0.diagnostics[0].path = Some(path);
        self
    }

    pub(crate) fn at_position(mut self, position: Position) -> Self {
        self.0.diagnostics[0].position = Some(position);
        self
    }

    /// For an error in a piece of a document that was read on its own.
    pub(crate) fn without_position(mut self) -> Self {
        self.0.diagnostics[0].position = None;
        self.0.lenient_would_pass = false;
        self.0.diagnostics[0].forget_lenient_advice();
        self
    }

    /// For an error that a lenient decoder would not have had. `advice` is given if that mends it,
    /// and yields to any other: only another model or reading keeps the data as it was meant.
    pub(crate) fn with_lenient_hint(mut self, advice: Option<Advice>) -> Self {
        let first = &mut self.0.diagnostics[0];
        first.advice = first.advice.take().or(advice);
        self.0.lenient_would_pass = true;
        self
    }

    pub(crate) fn into_first(mut self) -> Diagnostic {
        self.0.diagnostics[0].forget_lenient_advice();
        self.0.diagnostics.swap_remove(0)
    }

    /// Returns the general category of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Returns a diagnostic for each problem. There is always at least one, and validation or a
    /// peer may give many.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// Returns the path of the node that the first diagnostic is about, if it has one.
    pub fn path(&self) -> Option<&str> {
        self.0.diagnostics[0].path()
    }

    /// Returns the position of the first diagnostic in the document, if it has one.
    pub fn position(&self) -> Option<Position> {
        self.0.diagnostics[0].position
    }

    /// Returns the NETCONF `error-tag` of the first diagnostic, such as `invalid-value`.
    pub fn tag(&self) -> &str {
        self.0.diagnostics[0].tag()
    }

    /// Returns `true` if a [lenient](crate::Decoder::lenient) decoder would have accepted the
    /// input, even if only by skipping some of it.
    pub fn lenient_would_pass(&self) -> bool {
        self.0.lenient_would_pass
    }

    /// Returns the underlying I/O error, if the kind is [`Io`](ErrorKind::Io).
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.io.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.0.diagnostics.iter().enumerate() {
            write!(f, "{}{diagnostic}", if index > 0 { "\n" } else { "" })?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.io_error()?)
    }
}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        let words = cause.to_string();
        let mut error = problem::Failure::Io { words }.error();
        error.0.io = Some(cause);
        error
    }
}

impl From<ValueError> for Error {
    fn from(error: ValueError) -> Self {
        problem::Misuse::BadValue { error }.error()
    }
}
