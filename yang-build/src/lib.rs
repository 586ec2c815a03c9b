//! Generates typed Rust from YANG modules.
//!
//! ```no_run
//! // build.rs
//! fn main() -> Result<(), yang_build::Error> {
//!     yang_build::Config::new()
//!         .search_dir("yang")
//!         .module("ietf-interfaces")
//!         .module("ietf-ip")
//!         .features("ietf-interfaces", ["if-mib"])
//!         .generate()
//! }
//! ```
//!
//! The program then says `mod model { yang_runtime::include_model!(); }`.
#![allow(clippy::needless_doctest_main)]

mod config;
mod emit;
mod library;
mod load;
mod manifest;
mod names;
mod output;
mod oversize;
mod package;
mod plan;
mod prune;

pub use config::Config;
pub use output::Bindings;
pub use yang_compiler::{Compiled, Diagnostic, Error, Limits};

/// What the other crates of the toolkit share with this one. It may change in any release, but
/// `fingerprint` must always give the same number: published generated crates hold it.
#[doc(hidden)]
pub mod __private {
    pub use crate::emit::modules_and_features;
    pub use crate::library::read as read_library;
    pub use crate::names::{escape_field, field_names};
    pub use crate::plan::{StringRules, built_in_type_name, fingerprint, string_rules};
}
