//! JSON (RFC 7951), strict and with the default options.
//!
//! `serde_json` reads and writes generated types too. These functions are faster, and their
//! errors have the exact position.

use std::io;

use crate::{Decode, Decoder, Encode, Encoder, Error, Format};

/// Reads a document.
pub fn from_str<T: Decode>(text: &str) -> Result<T, Error> {
    Decoder::new(Format::Json)
        .decode_str(text)
        .map(|outcome| outcome.value)
}

/// Reads a file's bytes: UTF-8 or UTF-16, with or without a byte-order mark.
pub fn from_slice<T: Decode>(bytes: &[u8]) -> Result<T, Error> {
    Decoder::new(Format::Json)
        .decode(bytes)
        .map(|outcome| outcome.value)
}

/// Reads to the end of `reader`.
pub fn from_reader<T: Decode>(reader: impl io::Read) -> Result<T, Error> {
    from_slice(&crate::Limits::DEFAULT.read(reader)?)
}

/// Writes a document on one line. What JSON cannot carry is an error.
pub fn to_string(value: &impl Encode) -> Result<String, Error> {
    Encoder::lossless(Format::Json)
        .encode_string(value)
        .map(|outcome| outcome.value)
}

/// Writes an indented document.
pub fn to_string_pretty(value: &impl Encode) -> Result<String, Error> {
    Encoder::lossless(Format::Json)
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
    Encoder::lossless(Format::Json)
        .write(writer, value)
        .map(drop)
}

/// For `#[serde(with = "yang_runtime::json::as_text")]`: a struct as one string of JSON.
///
/// A serde format that does not describe itself, such as postcard, can carry a struct only in this
/// way.
pub mod as_text {
    use serde::{Deserialize, Deserializer, Serializer, de, ser};

    use crate::{Decode, Encode};

    /// Writes `value` as a string.
    pub fn serialize<S: Serializer>(value: &impl Encode, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&super::to_string(value).map_err(ser::Error::custom)?)
    }

    /// Reads a value from a string.
    pub fn deserialize<'de, T: Decode, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<T, D::Error> {
        super::from_str(&String::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
