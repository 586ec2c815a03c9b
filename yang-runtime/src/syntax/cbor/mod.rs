//! CBOR items (RFC 8949).
//!
//! `ciborium` is not used here: it cannot borrow text from its input or go back, and it would put
//! `syn` into every application (docs/architecture.md). The tests check both against each other.

pub(crate) mod diagnostic;
mod reader;
mod writer;

pub(crate) use reader::CborTokens;
pub(crate) use writer::{
    BREAK, Major, UNCOUNTED_ARRAY, encode_item, put_head, put_integer, write_bytes, write_head,
    write_item, write_text,
};
