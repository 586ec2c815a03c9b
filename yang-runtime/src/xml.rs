//! XML (RFC 7950), strict and with the default options.
//!
//! A datastore is its top-level elements, one after another. An inner struct is its own element.
//! Reading unwraps `<rpc-reply>`, `<data>` and `<config>`, and makes an `<rpc-error>` an [`Error`]
//! of kind [`Remote`](crate::ErrorKind::Remote).

use std::io;

use crate::{Decode, Decoder, Encode, Encoder, Error, Format};

/// Reads a document. No text at all is an empty tree, as [`to_string`] writes one.
pub fn from_str<T: Decode>(text: &str) -> Result<T, Error> {
    Decoder::new(Format::Xml)
        .decode_str(text)
        .map(|outcome| outcome.value)
}

/// Reads a file's bytes: UTF-8, UTF-16, or Latin-1 where the file declares that.
pub fn from_slice<T: Decode>(bytes: &[u8]) -> Result<T, Error> {
    Decoder::new(Format::Xml)
        .decode(bytes)
        .map(|outcome| outcome.value)
}

/// Reads to the end of `reader`.
pub fn from_reader<T: Decode>(reader: impl io::Read) -> Result<T, Error> {
    from_slice(&crate::Limits::DEFAULT.read(reader)?)
}

/// Writes a document on one line. What XML cannot carry is an error.
pub fn to_string(value: &impl Encode) -> Result<String, Error> {
    Encoder::lossless(Format::Xml)
        .encode_string(value)
        .map(|outcome| outcome.value)
}

/// Writes an indented document.
pub fn to_string_pretty(value: &impl Encode) -> Result<String, Error> {
    Encoder::lossless(Format::Xml)
        .pretty(true)
        .encode_string(value)
        .map(|outcome| outcome.value)
}

/// Writes a document as bytes.
pub fn to_vec(value: &impl Encode) -> Result<Vec<u8>, Error> {
    to_string(value).map(String::into_bytes)
}

/// Writes a document piece by piece. After an error, part of it may have been written.
pub fn to_writer(writer: impl io::Write, value: &impl Encode) -> Result<(), Error> {
    Encoder::lossless(Format::Xml)
        .write(writer, value)
        .map(drop)
}
