//! What generated code implements and calls.
//!
//! The generator writes each type's definition and one macro call that lists its parts. The
//! macros write the rest, so a committed generated crate gains whatever a later runtime adds.
#![allow(missing_docs)]

pub mod construct;
pub mod kinds;
mod leaf_macros;
mod object_macros;
pub mod projection;
mod runtime_types;
pub mod support;
