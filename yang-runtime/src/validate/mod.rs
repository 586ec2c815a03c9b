//! The rules across nodes (RFC 7950 8.1), and the defaults that they are checked with.

mod baseline;
mod checker;
mod hidden_state;
mod reshape;

pub(crate) use baseline::new_violations;
pub(crate) use checker::{validate, validate_message};
pub(crate) use reshape::reshape;

/// The part of a datastore to validate, copy or write: configuration, state or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// Only configuration. When you validate with this, any state data is a violation.
    Config,
    /// Only state data, with the containers and keys that lead to it.
    State,
    /// Both configuration and state data.
    All,
}

/// How default values are written. These are the with-defaults modes of RFC 6243.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Defaults {
    /// Writes every leaf that is set, even to its default, and adds nothing.
    #[default]
    Explicit,
    /// Leaves out each leaf that is set to its default.
    Trim,
    /// Adds every default that is in use.
    ReportAll,
    /// Adds every default that is in use, and marks each added value with the annotation
    /// `ietf-netconf-with-defaults:default`.
    ReportAllTagged,
}
