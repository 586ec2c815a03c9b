//! The rules across nodes (RFC 7950 8.1), and the defaults that they are checked with.

mod baseline;
mod checker;
mod hidden_state;
mod reshape;

pub(crate) use baseline::new_violations;
pub(crate) use checker::{validate, validate_message};
pub(crate) use reshape::reshape;

/// Which part of a datastore is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// Configuration. To `validate`, state data is then a violation.
    Config,
    /// State data, with the containers and keys that lead to it.
    State,
    /// Both.
    All,
}

/// What to do about default values (RFC 6243).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Defaults {
    /// Write what is set, even to its default, and nothing else.
    #[default]
    Explicit,
    /// Leave out what is set to its default.
    Trim,
    /// Add every default that is in use.
    ReportAll,
    /// Add them, and mark them with the annotation `ietf-netconf-with-defaults:default`.
    ReportAllTagged,
}
