//! Lenient reading through serde.

use serde::{Deserialize, Deserializer, de};

use super::{Forms, Tape};
use crate::decode::{Decode, Decoder, Input};
use crate::error::Diagnostic;

/// A wrapper that makes serde read a `T` as a [lenient decoder](Decoder::lenient) would.
///
/// Deserialize a `Lenient<Data>` in place of a `Data` for files that people write, in YAML or TOML,
/// where a 64-bit number has no quotes and a name has no module.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lenient<T> {
    /// The value that was read.
    pub value: T,
    /// A warning for each flaw that was mended or skipped.
    pub warnings: Vec<Diagnostic>,
}

impl<'de, T: Decode> Deserialize<'de> for Lenient<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let forms = Forms::of(&deserializer);
        let tape = Tape::record(deserializer)?;
        let read = |decoder: Decoder| decoder.decode_input(Input::Tape(&tape));
        // A lenient reading fits any form, so only a strict one can tell which the data has.
        let outcome = forms
            .read(|format| read(Decoder::new(format)))
            .or_else(|_| forms.read(|format| read(Decoder::new(format).lenient(true))))
            .map_err(de::Error::custom)?;
        Ok(Self {
            value: outcome.value,
            warnings: outcome.warnings,
        })
    }
}
