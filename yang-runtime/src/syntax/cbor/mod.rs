//! CBOR items (RFC 8949).
//!
//! `ciborium` is not used here: it cannot borrow text from its input or go back, and it would put
//! `syn` into every application (docs/architecture.md). The tests check both against each other.

pub(crate) mod diagnostic;
mod reader;
mod writer;

pub(crate) use reader::CborTokens;
pub(crate) use writer::{Major, write_bytes, write_head, write_integer, write_item, write_text};
