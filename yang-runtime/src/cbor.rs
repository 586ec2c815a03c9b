//! CBOR (RFC 9254), strict and with the default options.
//!
//! Reading takes names, and the SIDs that the model was generated with, in any mix.

use std::io;

use crate::{Decode, Decoder, Encode, Encoder, Error, Format};

/// Reads a document.
pub fn from_slice<T: Decode>(bytes: &[u8]) -> Result<T, Error> {
    Decoder::new(Format::Cbor)
        .decode(bytes)
        .map(|outcome| outcome.value)
}

/// Reads to the end of `reader`.
pub fn from_reader<T: Decode>(reader: impl io::Read) -> Result<T, Error> {
    from_slice(&crate::Limits::DEFAULT.read(reader)?)
}

/// Writes a document with names. What CBOR cannot carry, such as an annotation, is an error.
pub fn to_vec(value: &impl Encode) -> Result<Vec<u8>, Error> {
    Encoder::lossless(Format::Cbor)
        .encode(value)
        .map(|outcome| outcome.value)
}

/// Writes a document with SIDs. A node or identity that has none is an error.
pub fn to_vec_with_sids(value: &impl Encode) -> Result<Vec<u8>, Error> {
    Encoder::lossless(Format::CborSid)
        .encode(value)
        .map(|outcome| outcome.value)
}

/// Writes a document with names, piece by piece. After an error, part of it may have been written.
pub fn to_writer(writer: impl io::Write, value: &impl Encode) -> Result<(), Error> {
    Encoder::lossless(Format::Cbor)
        .write(writer, value)
        .map(drop)
}
