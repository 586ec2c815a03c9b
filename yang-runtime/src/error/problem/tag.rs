//! The `error-tag` of a problem, and what follows from it.

/// The tags of RFC 6241 appendix A that the runtime gives, and two for warnings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tag {
    BadAttribute,
    BadElement,
    DataExists,
    DataMissing,
    InvalidValue,
    MalformedMessage,
    MissingAttribute,
    MissingElement,
    NonCanonicalValue,
    OperationFailed,
    OperationNotSupported,
    ReinterpretedValue,
    ResourceDenied,
    TooBig,
    UnknownAttribute,
    UnknownElement,
    UnknownNamespace,
}

impl Tag {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::BadAttribute => "bad-attribute",
            Self::BadElement => "bad-element",
            Self::DataExists => "data-exists",
            Self::DataMissing => "data-missing",
            Self::InvalidValue => "invalid-value",
            Self::MalformedMessage => "malformed-message",
            Self::MissingAttribute => "missing-attribute",
            Self::MissingElement => "missing-element",
            Self::NonCanonicalValue => "non-canonical-value",
            Self::OperationFailed => "operation-failed",
            Self::OperationNotSupported => "operation-not-supported",
            Self::ReinterpretedValue => "reinterpreted-value",
            Self::ResourceDenied => "resource-denied",
            Self::TooBig => "too-big",
            Self::UnknownAttribute => "unknown-attribute",
            Self::UnknownElement => "unknown-element",
            Self::UnknownNamespace => "unknown-namespace",
        }
    }

    /// The `error-type`. The only attribute that can be missing is the `message-id` of an `<rpc>`.
    pub fn layer(self) -> &'static str {
        match self {
            Self::MalformedMessage | Self::MissingAttribute => "rpc",
            _ => "application",
        }
    }

    /// Whether its `error-info` has a `bad-element`.
    pub fn names_an_element(self) -> bool {
        matches!(
            self,
            Self::BadAttribute
                | Self::BadElement
                | Self::MissingAttribute
                | Self::MissingElement
                | Self::UnknownAttribute
                | Self::UnknownElement
                | Self::UnknownNamespace
        )
    }
}
