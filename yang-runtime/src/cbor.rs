//! Reads and writes CBOR (RFC 9254), strictly and with the default options.
//!
//! A document that is read may identify its nodes by name, by the SIDs that the model was generated
//! with, or by any mix of the two.

use std::io;

use crate::{Decode, Decoder, Encode, Encoder, Error, Format};

/// Reads a value from a CBOR document.
///
/// This checks names, values, keys and choices. For the rules across nodes, call `Tree::validate`.
pub fn from_slice<T: Decode>(bytes: &[u8]) -> Result<T, Error> {
    Decoder::new(Format::Cbor)
        .decode(bytes)
        .map(|outcome| outcome.value)
}

/// Reads all of `reader` into memory, and then reads a value from that CBOR document.
pub fn from_reader<T: Decode>(reader: impl io::Read) -> Result<T, Error> {
    from_slice(&crate::Limits::DEFAULT.read(reader)?)
}

/// Writes `value` as CBOR with names as keys. This fails if it holds something that CBOR cannot
/// carry, such as an annotation.
pub fn to_vec(value: &impl Encode) -> Result<Vec<u8>, Error> {
    Encoder::lossless(Format::Cbor)
        .encode(value)
        .map(|outcome| outcome.value)
}

/// Writes `value` as CBOR with SIDs as keys. This fails if a node or identity in it has no SID.
pub fn to_vec_with_sids(value: &impl Encode) -> Result<Vec<u8>, Error> {
    Encoder::lossless(Format::CborSid)
        .encode(value)
        .map(|outcome| outcome.value)
}

/// Writes `value` to `writer` as CBOR with names as keys, piece by piece. After an error, part of
/// the document may have been written.
pub fn to_writer(writer: impl io::Write, value: &impl Encode) -> Result<(), Error> {
    Encoder::lossless(Format::Cbor)
        .write(writer, value)
        .map(drop)
}
