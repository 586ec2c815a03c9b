//! A document that came through serde, recorded so that the decoder can read it like any other.
//!
//! Driving the decoder from serde's callbacks would compile it once more for every format, and
//! could not go back as anydata and `original-type` need to.

use std::borrow::Cow;
use std::fmt;

use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::notes::{Note, Step};
use super::tokens::{Open, Token, Tokens};
use crate::limits::Limits;
use crate::reflect::raw::Item;

/// How `serde_json` hands over a number when its feature `arbitrary_precision` is on.
const JSON_NUMBER: &str = "$serde_json::private::Number";

enum Mark<'de> {
    Simple(Item<'de>),
    Tag(u64),
    Array,
    Map,
    End,
}

pub(crate) struct Tape<'de>(Vec<Mark<'de>>);

impl<'de> Tape<'de> {
    pub fn record<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut marks = Vec::new();
        // A list takes two levels for each that the decoder counts.
        Recorder { marks: &mut marks, depth: 2 * Limits::DEFAULT.depth }
            .deserialize(deserializer)?;
        Ok(Self(marks))
    }

    pub fn tokens(&self) -> TapeTokens<'_> {
        TapeTokens(&self.0)
    }
}

struct Recorder<'t, 'de> {
    marks: &'t mut Vec<Mark<'de>>,
    depth: usize,
}

impl<'de> Recorder<'_, 'de> {
    #[inline]
    fn simple<E>(self, item: Item<'de>) -> Result<(), E> {
        self.marks.push(Mark::Simple(item));
        Ok(())
    }

    #[inline]
    fn inner<E: de::Error>(&mut self) -> Result<Recorder<'_, 'de>, E> {
        let depth = self
            .depth
            .checked_sub(1)
            .ok_or_else(|| E::custom("the document is nested past the depth limit"))?;
        Ok(Recorder { marks: self.marks, depth })
    }
}

impl<'de> DeserializeSeed<'de> for Recorder<'_, 'de> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit {
    ($($method:ident($($value:ident: $ty:ty)?) => $item:expr,)*) => {$(
        #[inline]
        fn $method<E: de::Error>(self, $($value: $ty)?) -> Result<(), E> {
            self.simple($item)
        }
    )*};
}

impl<'de> Visitor<'de> for Recorder<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("YANG data")
    }

    visit! {
        visit_unit() => Item::Null,
        visit_none() => Item::Null,
        visit_bool(value: bool) => Item::Bool(value),
        visit_u64(value: u64) => Item::Uint(value),
        visit_i64(value: i64) => if value < 0 { Item::Negative(!value as u64) } else { Item::Uint(value as u64) },
        visit_i128(value: i128) => Item::integer(value).unwrap_or_else(|| Item::Number(value.to_string().into())),
        visit_u128(value: u128) => value.try_into().map_or_else(|_| Item::Number(value.to_string().into()), Item::Uint),
        visit_f64(value: f64) => Item::Float(value.to_bits()),
        visit_borrowed_str(value: &'de str) => Item::text(value),
        visit_str(value: &str) => Item::text(value.to_owned()),
        visit_string(value: String) => Item::text(value),
        visit_bytes(value: &[u8]) => Item::Bytes(value.to_vec().into()),
    }

    fn visit_some<D: Deserializer<'de>>(mut self, deserializer: D) -> Result<(), D::Error> {
        self.inner()?.deserialize(deserializer)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.visit_some(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        self.marks.push(Mark::Array);
        while items.next_element_seed(self.inner()?)?.is_some() {}
        self.marks.push(Mark::End);
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut pairs: A) -> Result<(), A::Error> {
        let start = self.marks.len();
        self.marks.push(Mark::Map);
        while pairs.next_key_seed(self.inner()?)?.is_some() {
            pairs.next_value_seed(self.inner()?)?;
        }
        if let [_, Mark::Simple(Item::Text(key)), Mark::Simple(Item::Text(digits))] =
            &mut self.marks[start..]
            && key == JSON_NUMBER
        {
            let number = Item::Number(std::mem::take(digits));
            self.marks.truncate(start);
            return self.simple(number);
        }
        self.marks.push(Mark::End);
        Ok(())
    }

    /// `ciborium` hands over a tag as a variant that holds its number and its content.
    fn visit_enum<A: EnumAccess<'de>>(mut self, tagged: A) -> Result<(), A::Error> {
        let start = self.marks.len();
        let (de::IgnoredAny, variant) = tagged.variant()?;
        variant.tuple_variant(2, self.inner()?)?;
        let [Mark::Array, Mark::Simple(Item::Uint(tag)), _, .., Mark::End] = self.marks[start..]
        else {
            return Err(de::Error::custom("expected a CBOR tag"));
        };
        self.marks.pop();
        self.marks.splice(start..start + 2, [Mark::Tag(tag)]);
        Ok(())
    }
}

#[derive(Clone)]
pub(crate) struct TapeTokens<'a>(&'a [Mark<'a>]);

impl<'a> Tokens<'a> for TapeTokens<'a> {
    #[inline]
    fn offset(&mut self) -> usize {
        0
    }

    #[inline(always)]
    fn token(&mut self) -> Step<Token<'a>> {
        Ok(match self.0.split_off_first() {
            Some(Mark::Simple(Item::Text(text))) => Token::Simple(Item::Text(Cow::Borrowed(text))),
            Some(Mark::Simple(Item::Uint(number))) => Token::Simple(Item::Uint(*number)),
            Some(Mark::Simple(item)) => Token::Simple(item.clone()),
            Some(Mark::Tag(tag)) => Token::Tag(*tag),
            Some(Mark::Array) => Token::Array(Open::uncounted(false)),
            Some(Mark::Map) => Token::Map(Open::uncounted(true)),
            Some(Mark::End) | None => return Err(Note::syntax(0, "expected a value")),
        })
    }

    #[inline]
    fn more(&mut self, _: &mut Open) -> Step<bool> {
        let [Mark::End, rest @ ..] = self.0 else { return Ok(true) };
        self.0 = rest;
        Ok(false)
    }

    #[inline]
    fn key(&mut self, depth: usize) -> Step<Item<'a>> {
        self.item(depth)
    }

    fn end(&mut self) -> Step<()> {
        Ok(())
    }
}
