//! The syntax of CBOR (RFC 8949, RFC 9254).
//!
//! `ciborium` is not used here: it cannot borrow text from its input or go back, and it would put
//! `syn` into every application (docs/architecture.md). The tests check both against each other.

mod bits;
mod diagnostic;
#[cfg(feature = "cbor-draft01")]
mod draft01;
mod items;
mod reader;
mod stand_ins;
mod values;
mod writer;

pub(crate) use items::write_item;
pub(crate) use reader::CborTokens;
pub(crate) use values::CborValues;
pub(crate) use writer::CborWriter;
