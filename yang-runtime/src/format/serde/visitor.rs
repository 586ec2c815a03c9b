//! A visitor that takes the usual values as they come, and records any other.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, Visitor};

use super::tape::Recorder;

/// What to do with one value. Each method for a kind of value either takes it, or has it recorded.
pub(super) trait Take<'de>: Sized {
    type Value;

    /// Has `record` put the value on the tape, and deals with it there.
    fn recorded<E>(
        self,
        record: impl FnOnce(Recorder<'_, 'de>) -> Result<(), E>,
    ) -> Result<Self::Value, E>;

    #[inline]
    fn boolean(&mut self, _: bool) -> Option<Self::Value> {
        None
    }

    #[inline]
    fn unsigned(&mut self, _: u64) -> Option<Self::Value> {
        None
    }

    #[inline]
    fn text(&mut self, _: &str) -> Option<Self::Value> {
        None
    }

    fn map<A: MapAccess<'de>>(self, pairs: A) -> Result<Self::Value, A::Error> {
        self.recorded(|recorder| recorder.visit_map(pairs))
    }

    fn sequence<A: SeqAccess<'de>>(self, entries: A) -> Result<Self::Value, A::Error> {
        self.recorded(|recorder| recorder.visit_seq(entries))
    }
}

/// Makes a seed and a visitor of a [`Take`].
pub(super) struct Visit<T>(pub T);

impl<'de, T: Take<'de>> DeserializeSeed<'de> for Visit<T> {
    type Value = T::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! taken_or_recorded {
    ($($method:ident($ty:ty) => $take:ident,)*) => {$(
        #[inline(always)]
        fn $method<E: de::Error>(mut self, value: $ty) -> Result<T::Value, E> {
            match self.0.$take(value) {
                Some(taken) => Ok(taken),
                None => self.0.recorded(|recorder| recorder.$method(value)),
            }
        }
    )*};
}

macro_rules! recorded {
    ($($method:ident($($value:ident: $ty:ty)?),)*) => {$(
        fn $method<E: de::Error>(self, $($value: $ty)?) -> Result<T::Value, E> {
            self.0.recorded(|recorder| recorder.$method($($value)?))
        }
    )*};
}

impl<'de, T: Take<'de>> Visitor<'de> for Visit<T> {
    type Value = T::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("YANG data")
    }

    taken_or_recorded! {
        visit_bool(bool) => boolean,
        visit_u64(u64) => unsigned,
        visit_str(&str) => text,
        visit_borrowed_str(&'de str) => text,
    }

    recorded! {
        visit_i64(value: i64),
        visit_i128(value: i128),
        visit_u128(value: u128),
        visit_f64(value: f64),
        visit_bytes(value: &[u8]),
        visit_unit(),
        visit_none(),
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, pairs: A) -> Result<T::Value, A::Error> {
        self.0.map(pairs)
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, entries: A) -> Result<T::Value, A::Error> {
        self.0.sequence(entries)
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<T::Value, D::Error> {
        self.0.recorded(|recorder| recorder.visit_some(inner))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<T::Value, D::Error> {
        self.visit_some(inner)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<T::Value, A::Error> {
        self.0.recorded(|recorder| recorder.visit_enum(tagged))
    }
}
