//! The encodings.
//!
//! A decoder turns its syntax into calls on a `Session`, which holds the rules that all share. An
//! encoder walks the tree with a `Pass`, which holds the checks that all share. JSON and CBOR have
//! one data model, so one decoder reads both, from any `Tokens`.

pub(crate) mod annotations;
pub(crate) mod cbor;
mod content;
mod decoder;
pub(crate) mod document;
mod encoder;
mod format;
pub(crate) mod input;
pub(crate) mod json;
mod mend;
pub(crate) mod notes;
pub(crate) mod pass;
pub(crate) mod remote;
mod scan;
pub mod serde_bridge;
pub(crate) mod session;
mod simple;
mod tape;
mod text_buffer;
mod token_decoder;
pub(crate) mod tokens;
pub(crate) mod xml;

pub use decoder::{Decode, Decoder, Read};
pub(crate) use decoder::{Input, Request, depth_of, resolve};
pub(crate) use encoder::write_top;
pub use encoder::{Encode, Encoder, Source};
pub use format::{Format, Outcome};
