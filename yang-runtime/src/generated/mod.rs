//! What generated code implements and calls.
//!
//! The generator writes each type's definition and one macro call that lists its parts. The
//! macros write the rest, so a committed generated crate gains whatever a later runtime adds.
#![allow(missing_docs)]

pub mod construct;
mod leaf_macros;
pub mod literal;
mod object_macros;
pub mod projection;
pub mod support;
#[warn(missing_docs)]
mod traits;

pub use traits::{Action, Body, Entry, Generated, Key, KeyPart, Notification, Operation, Rpc};
