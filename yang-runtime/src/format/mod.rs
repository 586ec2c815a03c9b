//! How each encoding spells a node and a value.
//!
//! An encoding has a `Source` for the driver in `decode`, and a `Sink` for the one in `encode`.

pub(crate) mod annotations;
pub(crate) mod cbor;
pub(crate) mod errors;
pub(crate) mod hints;
pub(crate) mod json;
pub(crate) mod maps;
pub(crate) mod peek;
pub mod serde;
pub(crate) mod untyped;
pub(crate) mod xml;

use crate::error::Diagnostic;
use crate::syntax::input;

/// An encoding of YANG data.
///
/// A [`Decoder`](crate::Decoder) for any form of RFC 9254 reads both names and SIDs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// JSON (RFC 7951).
    Json,
    /// XML (RFC 7950).
    Xml,
    /// CBOR (RFC 9254) with names as keys.
    Cbor,
    /// CBOR (RFC 9254) with SIDs as keys.
    CborSid,
    /// CBOR (RFC 9254) as text in diagnostic notation, with SIDs if the schema has any, and the
    /// names of nodes as comments. This notation is only written, never read.
    CborDiagnostic,
    /// The old CBOR dialect of draft-ietf-core-yang-cbor-01, with SIDs as keys if the schema has
    /// any, and otherwise with names.
    #[cfg(feature = "cbor-draft01")]
    CborDraft01,
    /// The old CBOR dialect of draft-ietf-core-yang-cbor-01, with YANG hashes as keys.
    #[cfg(feature = "cbor-draft01")]
    CborHash,
}

impl Format {
    /// Guesses from the start of a document whether it is JSON, XML or CBOR.
    ///
    /// Anything else counts as JSON, and the JSON decoder then reports what it found. The dialect
    /// of draft-ietf-core-yang-cbor-01 is never guessed.
    pub fn detect(bytes: &[u8]) -> Self {
        if matches!(bytes, [0xA0..=0xBF, ..] | [0xD9, 0xD9, 0xF7, ..]) {
            return Self::Cbor;
        }
        if input::looks_like_xml(bytes) {
            Self::Xml
        } else {
            Self::Json
        }
    }

    /// Returns `true` if the format is written as text: JSON, XML or CBOR's diagnostic notation.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Json | Self::Xml | Self::CborDiagnostic)
    }

    pub(crate) fn is_cbor(self) -> bool {
        match self {
            Self::Json | Self::Xml => false,
            Self::Cbor | Self::CborSid | Self::CborDiagnostic => true,
            #[cfg(feature = "cbor-draft01")]
            Self::CborDraft01 | Self::CborHash => true,
        }
    }
}

/// What the top of a document is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Framing {
    /// One instance of a node, written as it would be inside its parent.
    Value,
    /// The children of a node, each with its module's name or its namespace.
    Subtree,
}

/// The result of a successful call, together with the warnings that the call gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Outcome<T> {
    /// The result.
    pub value: T,
    /// A warning for each thing that was mended, skipped, or could not be carried by the encoding.
    pub warnings: Vec<Diagnostic>,
}

impl<T> Outcome<T> {
    /// Wraps `value` with no warnings.
    pub fn new(value: T) -> Self {
        Self {
            value,
            warnings: Vec::new(),
        }
    }

    /// Applies `f` to the value, and keeps the warnings.
    pub fn map<U>(self, f: impl FnOnce(T) -> U) -> Outcome<U> {
        Outcome {
            value: f(self.value),
            warnings: self.warnings,
        }
    }
}
