//! The `error-message` and `error-app-tag` of a restriction.

use crate::symbol::Symbol;

/// What a model wants reported when a restriction is broken.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ErrorInfo {
    /// The `error-message`.
    pub message: Option<Symbol>,
    /// The `error-app-tag`.
    pub app_tag: Option<Symbol>,
}
