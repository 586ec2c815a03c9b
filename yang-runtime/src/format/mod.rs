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

/// An encoding. A [`Decoder`](crate::Decoder) for any form of RFC 9254 reads both names and SIDs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// RFC 7951.
    Json,
    /// RFC 7950.
    Xml,
    /// RFC 9254 with names.
    Cbor,
    /// RFC 9254 with SIDs.
    CborSid,
    /// RFC 9254 in diagnostic notation, with SIDs if there are any, and node names as comments.
    CborDiagnostic,
    /// draft-ietf-core-yang-cbor-01, with SIDs if there are any, and else with names.
    #[cfg(feature = "cbor-draft01")]
    CborDraft01,
    /// draft-ietf-core-yang-cbor-01 with YANG hashes.
    #[cfg(feature = "cbor-draft01")]
    CborHash,
}

impl Format {
    /// Tells JSON, XML and CBOR apart by how a document starts. Anything else counts as JSON, and
    /// the JSON decoder then reports what it found. The old CBOR dialect is never guessed.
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

    /// Whether it is written as text.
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

/// A result and its warnings.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Outcome<T> {
    /// The result.
    pub value: T,
    /// What was mended, skipped, or could not be carried.
    pub warnings: Vec<Diagnostic>,
}

impl<T> Outcome<T> {
    /// A result with no warnings.
    pub fn new(value: T) -> Self {
        Self {
            value,
            warnings: Vec::new(),
        }
    }

    /// Another result with the same warnings.
    pub fn map<U>(self, f: impl FnOnce(T) -> U) -> Outcome<U> {
        Outcome {
            value: f(self.value),
            warnings: self.warnings,
        }
    }
}
