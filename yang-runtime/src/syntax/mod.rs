//! Well-formed JSON, XML and CBOR: readers and writers that know no schema.

#![allow(missing_docs, reason = "what is public here is only for the benchmark")]

pub(crate) mod cbor;
pub(crate) mod document;
pub(crate) mod input;
mod item;
pub(crate) mod json;
mod name;
mod output;
mod raw;
pub(crate) mod scan;

mod tokens;
pub(crate) mod xml;

pub use item::Item;
pub use name::Name;
pub(crate) use output::{Layout, Output, Room};
pub(crate) use raw::Raw;
pub use tokens::{Collection, Found, Open, Token, Tokens};
