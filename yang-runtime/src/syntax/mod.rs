//! Well-formed JSON, XML and CBOR: readers and writers that know no schema.

pub(crate) mod cbor;
pub(crate) mod document;
pub(crate) mod input;
mod item;
pub(crate) mod json;
mod name;
mod raw;
pub(crate) mod scan;
mod text_buffer;
mod tokens;
pub(crate) mod xml;

pub(crate) use item::Item;
pub(crate) use name::Name;
pub(crate) use raw::Raw;
pub(crate) use text_buffer::{Layout, TextBuffer};
pub(crate) use tokens::{Collection, Found, Open, Token, Tokens};
