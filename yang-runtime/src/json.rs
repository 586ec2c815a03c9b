//! Reads and writes JSON (RFC 7951), strictly and with the default options.
//!
//! `serde_json` reads and writes generated types too. These functions are faster, and their
//! errors have the exact position.

use std::io;

use crate::{Decode, Decoder, Encode, Encoder, Error, Format};

/// Reads a value from JSON text.
///
/// This checks names, values, keys and choices. For the rules across nodes, call `Tree::validate`.
pub fn from_str<T: Decode>(text: &str) -> Result<T, Error> {
    Decoder::new(Format::Json)
        .decode_str(text)
        .map(|outcome| outcome.value)
}

/// Reads a value from the bytes of a JSON document: UTF-8 or UTF-16, with or without a byte-order
/// mark.
pub fn from_slice<T: Decode>(bytes: &[u8]) -> Result<T, Error> {
    Decoder::new(Format::Json)
        .decode(bytes)
        .map(|outcome| outcome.value)
}

/// Reads all of `reader` into memory, and then reads a value from that JSON document.
pub fn from_reader<T: Decode>(reader: impl io::Read) -> Result<T, Error> {
    from_slice(&crate::Limits::DEFAULT.read(reader)?)
}

/// Writes `value` as JSON on one line. This fails if it holds something that JSON cannot carry.
pub fn to_string(value: &impl Encode) -> Result<String, Error> {
    Encoder::lossless(Format::Json)
        .encode_string(value)
        .map(|outcome| outcome.value)
}

/// Writes `value` as indented JSON. This fails if it holds something that JSON cannot carry.
pub fn to_string_pretty(value: &impl Encode) -> Result<String, Error> {
    Encoder::lossless(Format::Json)
        .pretty(true)
        .encode_string(value)
        .map(|outcome| outcome.value)
}

/// Writes `value` as JSON on one line, and returns the bytes.
pub fn to_vec(value: &impl Encode) -> Result<Vec<u8>, Error> {
    to_string(value).map(String::into_bytes)
}

/// Writes `value` as JSON to `writer`, piece by piece. After an error, part of the document may
/// have been written.
pub fn to_writer(writer: impl io::Write, value: &impl Encode) -> Result<(), Error> {
    Encoder::lossless(Format::Json)
        .write(writer, value)
        .map(drop)
}

/// A serde adapter that carries a struct as one string of JSON. Use it with
/// `#[serde(with = "yang_runtime::json::as_text")]`.
///
/// A serde format that does not describe itself, such as postcard, can carry a generated struct
/// only in this way.
pub mod as_text {
    use serde::{Deserialize, Deserializer, Serializer, de, ser};

    use crate::{Decode, Encode};

    /// Serializes `value` as a string that holds its JSON.
    pub fn serialize<S: Serializer>(value: &impl Encode, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&super::to_string(value).map_err(ser::Error::custom)?)
    }

    /// Deserializes a value from a string that holds its JSON.
    pub fn deserialize<'de, T: Decode, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<T, D::Error> {
        super::from_str(&String::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
