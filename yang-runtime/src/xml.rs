//! Reads and writes XML (RFC 7950), strictly and with the default options.
//!
//! A datastore is written as its top-level elements, one after another. An inner struct, such as a
//! list entry, is written as its own element. Reading unwraps `<rpc-reply>`, `<data>` and
//! `<config>`, and turns an `<rpc-error>` into an [`Error`] of kind
//! [`Remote`](crate::ErrorKind::Remote).

use std::io;

use crate::{Decode, Decoder, Encode, Encoder, Error, Format};

/// Reads a value from XML text. An empty string gives an empty tree, because that is how
/// [`to_string`] writes one.
///
/// This checks names, values, keys and choices. For the rules across nodes, call `Tree::validate`.
pub fn from_str<T: Decode>(text: &str) -> Result<T, Error> {
    Decoder::new(Format::Xml)
        .decode_str(text)
        .map(|outcome| outcome.value)
}

/// Reads a value from the bytes of an XML document: UTF-8, UTF-16, or Latin-1 if the document
/// declares that. With the feature `code-pages`, it may declare other encodings too.
pub fn from_slice<T: Decode>(bytes: &[u8]) -> Result<T, Error> {
    Decoder::new(Format::Xml)
        .decode(bytes)
        .map(|outcome| outcome.value)
}

/// Reads all of `reader` into memory, and then reads a value from that XML document.
pub fn from_reader<T: Decode>(reader: impl io::Read) -> Result<T, Error> {
    from_slice(&crate::Limits::DEFAULT.read(reader)?)
}

/// Writes `value` as XML on one line. This fails if it holds something that XML cannot carry.
pub fn to_string(value: &impl Encode) -> Result<String, Error> {
    Encoder::lossless(Format::Xml)
        .encode_string(value)
        .map(|outcome| outcome.value)
}

/// Writes `value` as indented XML. This fails if it holds something that XML cannot carry.
pub fn to_string_pretty(value: &impl Encode) -> Result<String, Error> {
    Encoder::lossless(Format::Xml)
        .pretty(true)
        .encode_string(value)
        .map(|outcome| outcome.value)
}

/// Writes `value` as XML on one line, and returns the bytes.
pub fn to_vec(value: &impl Encode) -> Result<Vec<u8>, Error> {
    to_string(value).map(String::into_bytes)
}

/// Writes `value` as XML to `writer`, piece by piece. After an error, part of the document may have
/// been written.
pub fn to_writer(writer: impl io::Write, value: &impl Encode) -> Result<(), Error> {
    Encoder::lossless(Format::Xml)
        .write(writer, value)
        .map(drop)
}
