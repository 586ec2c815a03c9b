//! What generated code and the macros call, under the path `yang_runtime::__private`.
//!
//! The generator writes each type's definition and one macro call that lists its parts. The
//! macros write the rest, so a committed generated crate gains whatever a later runtime adds.
//!
//! That divides the items in two. Those that stand in the text of a generated crate are in [`v1`]
//! and [`v2`], and never change. Those that only the expansion of a macro names are in [`unstable`].
#![allow(missing_docs)]

mod blanket;
mod construct;
mod embed;
mod identity_macros;
mod kinds;
mod leaf_macros;
mod object_macros;
mod offer;
mod projection;
mod runtime_types;
mod support;
pub mod unstable;
pub mod v1;
pub mod v2;
