//! JSON text (RFC 8259).

mod reader;
mod writer;

pub(crate) use reader::JsonTokens;
pub(crate) use writer::JsonText;
