//! The `error-message` and `error-app-tag` of a restriction.

use crate::symbol::Symbol;

/// The `error-message` and `error-app-tag` that a model gives for a broken restriction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ErrorInfo {
    /// The `error-message`.
    pub message: Option<Symbol>,
    /// The `error-app-tag`.
    pub app_tag: Option<Symbol>,
}
