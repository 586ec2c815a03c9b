//! Which form of the data a serde format carries: that of RFC 7951 if people read the format, and
//! that of RFC 9254 with names if not.

use std::any::type_name;

use serde::{Deserializer, Serializer};

use crate::error::Error;
use crate::format::Format;

pub(super) fn written_form(serializer: &impl Serializer) -> Format {
    if serializer.is_human_readable() {
        Format::Json
    } else {
        Format::Cbor
    }
}

/// The forms that the data in a deserializer may have.
#[derive(Clone, Copy)]
pub(super) enum Forms {
    One(Format),
    Either,
}

impl Forms {
    /// For a tagged or untagged enum and for a flattened field, serde reads the data into a buffer
    /// first. The buffer says that people read it, whatever format it came from. Only its type's
    /// name gives it away, and that holds the error type of the real format.
    pub fn of<'de, D: Deserializer<'de>>(deserializer: &D) -> Self {
        let name = type_name::<D>();
        let is_buffer = ["ContentDeserializer<", "ContentRefDeserializer<"]
            .iter()
            .any(|buffer| name.contains(buffer));
        match deserializer.is_human_readable() {
            false => Self::One(Format::Cbor),
            true if is_buffer && !type_name::<D::Error>().starts_with("serde_json::") => {
                Self::Either
            }
            true => Self::One(Format::Json),
        }
    }

    /// What `read` gives for the first form that fits. The error is that of the first form.
    pub fn read<T>(self, read: impl Fn(Format) -> Result<T, Error>) -> Result<T, Error> {
        match self {
            Self::One(format) => read(format),
            Self::Either => {
                read(Format::Json).or_else(|error| read(Format::Cbor).map_err(|_| error))
            }
        }
    }
}
