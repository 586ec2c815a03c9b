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

/// The usual items have marks of their own, which cost nothing to drop.
#[derive(Clone, Copy)]
enum Mark<'de> {
    Text(&'de str),
    Uint(u64),
    Bool(bool),
    /// The position of any other item that is no array, map or tag.
    Other(usize),
    Tag(u64),
    Array,
    Map,
    End,
}

#[derive(Default)]
pub(crate) struct Tape<'de> {
    marks: Vec<Mark<'de>>,
    others: Vec<Item<'de>>,
}

impl<'de> Tape<'de> {
    pub fn record<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut tape = Self::default();
        // A list takes two levels for each that the decoder counts.
        Recorder { tape: &mut tape, depth: 2 * Limits::DEFAULT.depth }.deserialize(deserializer)?;
        Ok(tape)
    }

    /// The digits, if the map at `start` is how `serde_json` hands over a number.
    #[inline]
    fn number_at(&self, start: usize) -> Option<String> {
        let mut pair = TapeTokens { marks: &self.marks[start + 1..], others: &self.others };
        pair.name().filter(|key| *key == JSON_NUMBER)?;
        pair.plain_text().map(str::to_owned)
    }

    pub fn tokens(&self) -> TapeTokens<'_> {
        TapeTokens { marks: &self.marks, others: &self.others }
    }
}

struct Recorder<'t, 'de> {
    tape: &'t mut Tape<'de>,
    depth: usize,
}

impl<'de> Recorder<'_, 'de> {
    #[inline(always)]
    fn simple<E>(self, item: Item<'de>) -> Result<(), E> {
        self.tape.marks.push(match item {
            Item::Text(Cow::Borrowed(text)) => Mark::Text(text),
            Item::Uint(number) => Mark::Uint(number),
            Item::Bool(value) => Mark::Bool(value),
            other => {
                self.tape.others.push(other);
                Mark::Other(self.tape.others.len() - 1)
            }
        });
        Ok(())
    }

    #[inline]
    fn inner<E: de::Error>(&mut self) -> Result<Recorder<'_, 'de>, E> {
        let depth = self
            .depth
            .checked_sub(1)
            .ok_or_else(|| E::custom("the document is nested past the depth limit"))?;
        Ok(Recorder { tape: self.tape, depth })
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
        self.tape.marks.push(Mark::Array);
        while items.next_element_seed(self.inner()?)?.is_some() {}
        self.tape.marks.push(Mark::End);
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut pairs: A) -> Result<(), A::Error> {
        let start = self.tape.marks.len();
        self.tape.marks.push(Mark::Map);
        while pairs.next_key_seed(self.inner()?)?.is_some() {
            pairs.next_value_seed(self.inner()?)?;
        }
        if self.tape.marks.len() == start + 3
            && let Some(digits) = self.tape.number_at(start)
        {
            self.tape.marks.truncate(start);
            return self.simple(Item::Number(digits.into()));
        }
        self.tape.marks.push(Mark::End);
        Ok(())
    }

    /// `ciborium` hands over a tag as a variant that holds its number and its content.
    fn visit_enum<A: EnumAccess<'de>>(mut self, tagged: A) -> Result<(), A::Error> {
        let start = self.tape.marks.len();
        let (de::IgnoredAny, variant) = tagged.variant()?;
        variant.tuple_variant(2, self.inner()?)?;
        let [Mark::Array, Mark::Uint(tag), _, .., Mark::End] = self.tape.marks[start..] else {
            return Err(de::Error::custom("expected a CBOR tag"));
        };
        self.tape.marks.pop();
        self.tape.marks.splice(start..start + 2, [Mark::Tag(tag)]);
        Ok(())
    }
}

#[derive(Clone)]
pub(crate) struct TapeTokens<'a> {
    marks: &'a [Mark<'a>],
    others: &'a [Item<'a>],
}

impl<'a> Tokens<'a> for TapeTokens<'a> {
    #[inline]
    fn offset(&mut self) -> usize {
        0
    }

    #[inline(always)]
    fn token(&mut self) -> Step<Token<'a>> {
        Ok(match self.marks.split_off_first() {
            Some(Mark::Text(text)) => Token::Simple(Item::text(*text)),
            Some(Mark::Uint(number)) => Token::Simple(Item::Uint(*number)),
            Some(Mark::Bool(value)) => Token::Simple(Item::Bool(*value)),
            Some(Mark::Other(position)) => Token::Simple(self.others[*position].clone()),
            Some(Mark::Tag(tag)) => Token::Tag(*tag),
            Some(Mark::Array) => Token::Array(Open::uncounted(false)),
            Some(Mark::Map) => Token::Map(Open::uncounted(true)),
            Some(Mark::End) | None => return Err(Note::syntax(0, "expected a value")),
        })
    }

    #[inline]
    fn more(&mut self, _: &mut Open) -> Step<bool> {
        let [Mark::End, rest @ ..] = self.marks else { return Ok(true) };
        self.marks = rest;
        Ok(false)
    }

    #[inline]
    fn key(&mut self, depth: usize) -> Step<Item<'a>> {
        self.item(depth)
    }

    #[inline(always)]
    fn boolean(&mut self) -> Option<bool> {
        let Mark::Bool(value) = self.marks.split_off_first()? else { return None };
        Some(*value)
    }

    #[inline(always)]
    fn unsigned(&mut self) -> Option<u32> {
        let Mark::Uint(number) = self.marks.split_off_first()? else { return None };
        (*number).try_into().ok()
    }

    #[inline(always)]
    fn plain_text(&mut self) -> Option<&'a str> {
        match *self.marks.split_off_first()? {
            Mark::Text(text) => Some(text),
            Mark::Other(position) => self.others[position].as_text(),
            _ => None,
        }
    }

    #[inline(always)]
    fn map(&mut self) -> Option<Open> {
        matches!(self.marks.split_off_first()?, Mark::Map).then(|| Open::uncounted(true))
    }

    fn end(&mut self) -> Step<()> {
        Ok(())
    }
}
