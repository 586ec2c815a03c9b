//! Values that came through serde, recorded so that the decoder can go back and forth in them.

use std::fmt;

use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use crate::error::Fallible;
use crate::error::problem::{Excess, Malformed, Standalone};
use crate::limits::Limits;
use crate::syntax::{Collection, Found, Item, Name, Open, Token, Tokens};

/// How `serde_json` hands over a number when its feature `arbitrary_precision` is on.
const JSON_NUMBER: &str = "$serde_json::private::Number";

/// The variant as which `ciborium` takes a tag. Other formats write it as a map with this key.
pub(super) const TAGGED: &str = "@@TAGGED@@";

/// Room to start a map with, as each doubling copies the tape.
const FIRST_MARKS: usize = 2048;

/// The usual items have marks of their own, which cost nothing to drop.
#[derive(Clone, Copy)]
enum Mark<'de> {
    Text(&'de str),
    /// Where a text that could not be borrowed starts and ends among the copies.
    Copied(usize, usize),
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
    copies: String,
}

/// How much a tape held at some time.
#[derive(Clone, Copy)]
pub(super) struct Length {
    pub marks: usize,
    others: usize,
    copies: usize,
}

impl<'de> Tape<'de> {
    pub fn record<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut tape = Self::default();
        tape.recorder().deserialize(deserializer)?;
        Ok(tape)
    }

    /// Appends the one value that it is given.
    #[inline]
    pub(super) fn recorder(&mut self) -> Recorder<'_, 'de> {
        // A list takes two levels for each that the decoder counts.
        Recorder {
            tape: self,
            depth: 2 * Limits::DEFAULT.depth,
        }
    }

    /// Appends the remaining members of a map, and its end.
    pub(super) fn record_rest<A: MapAccess<'de>>(&mut self, mut pairs: A) -> Result<(), A::Error> {
        while pairs.next_key_seed(self.recorder())?.is_some() {
            pairs.next_value_seed(self.recorder())?;
        }
        self.marks.push(Mark::End);
        Ok(())
    }

    #[inline]
    pub(super) fn record_name(&mut self, name: &str) {
        let mark = self.copy(name);
        self.marks.push(mark);
    }

    #[inline]
    fn copy(&mut self, text: &str) -> Mark<'de> {
        let start = self.copies.len();
        self.copies.push_str(text);
        Mark::Copied(start, self.copies.len())
    }

    #[inline]
    pub(super) fn len(&self) -> Length {
        Length {
            marks: self.marks.len(),
            others: self.others.len(),
            copies: self.copies.len(),
        }
    }

    #[inline]
    pub(super) fn truncate(&mut self, length: Length) {
        if self.marks.len() > length.marks {
            self.marks.truncate(length.marks);
            self.others.truncate(length.others);
            self.copies.truncate(length.copies);
        }
    }

    /// The digits, if the map at `start` is how `serde_json` hands over a number.
    #[inline]
    fn number_at(&self, start: usize) -> Option<String> {
        let mut pair = TapeTokens {
            at: start + 1,
            ..self.tokens()
        };
        pair.take_text().filter(|key| *key == JSON_NUMBER)?;
        pair.take_text().map(str::to_owned)
    }

    /// Whether the marks from `start` on are a map with only the key [`TAGGED`].
    fn is_tag_as_map(&self, start: usize) -> bool {
        let mut tokens = TapeTokens {
            at: start + 1,
            ..self.tokens()
        };
        tokens.take_text() == Some(TAGGED)
            && tokens.skip(usize::MAX).is_ok()
            && tokens.at == self.marks.len()
    }

    /// Turns the array of a number and an item at `array`, the last thing recorded, into a tag
    /// that takes the place of the marks from `start` on.
    fn make_tag<E: de::Error>(&mut self, start: usize, array: usize) -> Result<(), E> {
        let [Mark::Array, Mark::Uint(tag), _, .., Mark::End] = self.marks[array..] else {
            return Err(E::custom("expected a CBOR tag"));
        };
        self.marks.pop();
        self.marks.splice(start..array + 2, [Mark::Tag(tag)]);
        Ok(())
    }

    pub fn tokens(&self) -> TapeTokens<'_> {
        TapeTokens {
            marks: &self.marks,
            others: &self.others,
            copies: &self.copies,
            at: 0,
        }
    }
}

pub(super) struct Recorder<'t, 'de> {
    tape: &'t mut Tape<'de>,
    depth: usize,
}

impl<'de> Recorder<'_, 'de> {
    #[inline]
    fn other(&mut self, item: Item<'de>) -> Mark<'de> {
        self.tape.others.push(item);
        Mark::Other(self.tape.others.len() - 1)
    }

    fn integer(&mut self, number: impl TryInto<i128> + Copy + ToString) -> Mark<'de> {
        match number.try_into().ok().and_then(Item::integer) {
            Some(Item::Uint(number)) => Mark::Uint(number),
            item => self.other(item.unwrap_or_else(|| Item::Number(number.to_string().into()))),
        }
    }

    #[inline]
    fn inner<E: de::Error>(&mut self) -> Result<Recorder<'_, 'de>, E> {
        let depth = self
            .depth
            .checked_sub(1)
            .ok_or_else(|| E::custom(Excess::Depth.error()))?;
        Ok(Recorder {
            tape: self.tape,
            depth,
        })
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
    ($this:ident: $($method:ident($($value:ident: $ty:ty)?) => $mark:expr,)*) => {$(
        #[inline]
        #[allow(unused_mut)]
        fn $method<E: de::Error>(self, $($value: $ty)?) -> Result<(), E> {
            let mut $this = self;
            let mark = $mark;
            $this.tape.marks.push(mark);
            Ok(())
        }
    )*};
}

impl<'de> Visitor<'de> for Recorder<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("YANG data")
    }

    visit! {
        this:
        visit_bool(value: bool) => Mark::Bool(value),
        visit_u64(value: u64) => Mark::Uint(value),
        visit_borrowed_str(value: &'de str) => Mark::Text(value),
        visit_i64(value: i64) => this.integer(value),
        visit_i128(value: i128) => this.integer(value),
        visit_u128(value: u128) => this.integer(value),
        visit_unit() => this.other(Item::Null),
        visit_none() => this.other(Item::Null),
        visit_f64(value: f64) => this.other(Item::Float(value.to_bits())),
        visit_str(value: &str) => this.tape.copy(value),
        visit_bytes(value: &[u8]) => this.other(Item::Bytes(value.to_vec().into())),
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
        if start == 0 {
            self.tape.marks.reserve(FIRST_MARKS);
        }
        self.tape.marks.push(Mark::Map);
        while pairs.next_key_seed(self.inner()?)?.is_some() {
            pairs.next_value_seed(self.inner()?)?;
        }
        // Looking only at maps whose first value is an array keeps this off the usual path.
        if matches!(self.tape.marks.get(start + 2), Some(Mark::Array))
            && self.tape.is_tag_as_map(start)
        {
            return self.tape.make_tag(start, start + 2);
        }
        let mut last = Mark::End;
        if self.tape.marks.len() == start + 3
            && let Some(digits) = self.tape.number_at(start)
        {
            self.tape.marks.truncate(start);
            last = self.other(Item::Number(digits.into()));
        }
        self.tape.marks.push(last);
        Ok(())
    }

    /// `ciborium` hands over a tag as a variant that holds its number and its content.
    fn visit_enum<A: EnumAccess<'de>>(mut self, tagged: A) -> Result<(), A::Error> {
        let start = self.tape.marks.len();
        let (de::IgnoredAny, variant) = tagged.variant()?;
        variant.tuple_variant(2, self.inner()?)?;
        self.tape.make_tag(start, start)
    }
}

pub(crate) struct TapeTokens<'a> {
    marks: &'a [Mark<'a>],
    others: &'a [Item<'a>],
    copies: &'a str,
    at: usize,
}

impl<'a> TapeTokens<'a> {
    #[inline]
    fn next(&mut self) -> Option<&'a Mark<'a>> {
        self.at += 1;
        self.marks.get(self.at - 1)
    }
}

impl<'a> Tokens<'a> for TapeTokens<'a> {
    #[inline]
    fn mark(&self) -> usize {
        self.at
    }

    #[inline]
    fn rewind(&mut self, mark: usize) {
        self.at = mark;
    }

    #[inline]
    fn offset(&mut self) -> usize {
        0
    }

    #[inline]
    fn token(&mut self) -> Fallible<Token<'a>> {
        Ok(match self.next() {
            Some(Mark::Text(text)) => Token::Atom(Item::text(*text)),
            Some(&Mark::Copied(start, end)) => Token::Atom(Item::text(&self.copies[start..end])),
            Some(Mark::Uint(number)) => Token::Atom(Item::Uint(*number)),
            Some(Mark::Bool(value)) => Token::Atom(Item::Bool(*value)),
            Some(Mark::Other(position)) => Token::Atom(self.others[*position].clone()),
            Some(Mark::Tag(tag)) => Token::Tag(*tag),
            Some(Mark::Array) => Token::Array(Open::uncounted(Collection::Array)),
            Some(Mark::Map) => Token::Map(Open::uncounted(Collection::Map)),
            Some(Mark::End) | None => {
                return Err(Malformed::EndsEarly {
                    expected: "a value",
                }
                .at(0));
            }
        })
    }

    #[inline]
    fn more(&mut self, _: &mut Open) -> Fallible<bool> {
        let ends = matches!(self.marks.get(self.at), Some(Mark::End));
        self.at += usize::from(ends);
        Ok(!ends)
    }

    #[inline]
    fn key(&mut self, depth: usize) -> Fallible<Item<'a>> {
        self.item(depth)
    }

    #[inline]
    fn take_name<'n>(
        &mut self,
        _: &mut Open,
        expected: impl Iterator<Item = &'n Name>,
    ) -> Option<Found> {
        let written = self.take_text()?.as_bytes();
        for (position, name) in expected.enumerate() {
            if name.is(written) {
                return Some(Found {
                    position,
                    offset: 0,
                });
            }
        }
        None
    }

    #[inline]
    fn take_boolean(&mut self) -> Option<bool> {
        let Mark::Bool(value) = self.next()? else {
            return None;
        };
        Some(*value)
    }

    #[inline]
    fn take_unsigned(&mut self) -> Option<u32> {
        let Mark::Uint(number) = self.next()? else {
            return None;
        };
        (*number).try_into().ok()
    }

    #[inline]
    fn take_text(&mut self) -> Option<&'a str> {
        match *self.next()? {
            Mark::Text(text) => Some(text),
            Mark::Copied(start, end) => self.copies.get(start..end),
            _ => None,
        }
    }

    #[inline]
    fn take_map(&mut self) -> Option<Open> {
        matches!(self.next()?, Mark::Map).then(|| Open::uncounted(Collection::Map))
    }

    #[inline]
    fn take_array(&mut self) -> Option<Open> {
        matches!(self.next()?, Mark::Array).then(|| Open::uncounted(Collection::Array))
    }

    fn end(&mut self) -> Fallible<()> {
        Ok(())
    }
}
