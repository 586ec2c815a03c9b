//! Data in CBOR (RFC 9254). It is read by `format::maps`.

mod bits;
#[cfg(feature = "cbor-draft01")]
mod draft01;
mod sink;
mod stand_ins;
mod values;

#[cfg(feature = "cbor-draft01")]
pub(crate) use draft01::Hashes;
pub(crate) use sink::CborSink;
pub(crate) use values::CborValues;

/// The tag of a SID that is not relative to its parent's (RFC 9254 3.2).
pub(crate) const ABSOLUTE_SID: u64 = 47;
