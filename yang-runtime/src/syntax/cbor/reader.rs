//! The tokens of CBOR.

use std::borrow::Cow;

use super::writer::{BREAK, Major, half_to_float};
use crate::error::problem::{Malformed, Standalone};
use crate::error::{Fallible, Note};
use crate::syntax::{Collection, Found, Item, Name, Open, Token, Tokens};

/// The tag that only says "this is CBOR" (RFC 8949 3.4.6).
const SELF_DESCRIBED: &[u8] = &[0xD9, 0xD9, 0xF7];

pub(crate) struct CborTokens<'a> {
    bytes: &'a [u8],
    at: usize,
    /// How many bytes the document may have in all.
    most: usize,
}

impl<'a> CborTokens<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            at: if bytes.starts_with(SELF_DESCRIBED) {
                SELF_DESCRIBED.len()
            } else {
                0
            },
            most: bytes.len(),
        }
    }

    /// Tokens of which more may follow `bytes`.
    pub fn part(bytes: &'a [u8]) -> Self {
        Self {
            most: usize::MAX,
            ..Self::new(bytes)
        }
    }

    #[cold]
    fn cut_short(&self) -> Box<Note> {
        self.refusal(self.at, Malformed::CborCutShort)
    }

    /// An error at `offset`, unless the whole input is clearly something else.
    fn refusal(&self, offset: usize, problem: Malformed) -> Box<Note> {
        match self.bytes {
            [] => Malformed::Empty.at(0),
            [b'{', ..] => Malformed::TextForCbor { found: "JSON" }.at(0),
            [b'<', ..] => Malformed::TextForCbor { found: "XML" }.at(0),
            _ => problem.at(offset),
        }
    }

    /// A declared length takes nothing but bytes that are there.
    #[inline]
    fn take(&mut self, length: u64) -> Fallible<&'a [u8]> {
        let rest = &self.bytes[self.at..];
        let taken = usize::try_from(length)
            .ok()
            .and_then(|length| rest.get(..length))
            .ok_or_else(|| self.cut_short())?;
        self.at += taken.len();
        Ok(taken)
    }

    /// The first byte of an item, and its argument unless its length is indefinite.
    #[inline]
    fn head(&mut self) -> Fallible<(u8, Option<u64>)> {
        let first = *self.bytes.get(self.at).ok_or_else(|| self.cut_short())?;
        self.at += 1;
        let argument = match first & 31 {
            small @ 0..24 => small.into(),
            size @ 24..28 => self
                .take(1 << (size - 24))?
                .iter()
                .fold(0, |number, &byte| number << 8 | u64::from(byte)),
            31 => return Ok((first, None)),
            _ => return Err(self.malformed(first)),
        };
        Ok((first, Some(argument)))
    }

    /// Takes the next head if it is of this major type, and its argument has up to 32 bits.
    #[inline(always)]
    fn argument_of(&mut self, major: u8) -> Option<u64> {
        let (first, rest) = self.bytes.get(self.at..)?.split_first()?;
        let (argument, length) = match first ^ (major << 5) {
            small @ 0..24 => (small.into(), 1),
            24 => ((*rest.first()?).into(), 2),
            25 => (u16::from_be_bytes(*rest.first_chunk()?).into(), 3),
            26 => (u32::from_be_bytes(*rest.first_chunk()?).into(), 5),
            _ => return None,
        };
        self.at += length;
        Some(argument)
    }

    /// Takes the next key of a map whose length was given, if `read` gives it a position.
    #[inline(always)]
    fn take_key(
        &mut self,
        open: &mut Open,
        read: impl FnOnce(&mut Self) -> Option<usize>,
    ) -> Option<Found> {
        // The count of a map whose length was not given stays zero.
        let left = open.count.checked_sub(1)?;
        let offset = self.at;
        let position = read(self)?;
        open.count = left;
        Some(Found { position, offset })
    }

    #[cold]
    fn malformed(&self, first: u8) -> Box<Note> {
        self.refusal(self.at - 1, Malformed::CborHead { byte: first })
    }

    #[inline]
    fn text(&mut self, length: u64) -> Fallible<&'a str> {
        let start = self.at;
        str::from_utf8(self.take(length)?).map_err(|_| Malformed::CborText.at(start))
    }

    #[cold]
    fn chunks(&mut self, major: u8) -> Fallible<Item<'a>> {
        let mut text = String::new();
        let mut bytes = Vec::new();
        loop {
            let start = self.at;
            match self.head()? {
                (BREAK, _) if major == Major::TEXT => return Ok(Item::Text(text.into())),
                (BREAK, _) => return Ok(Item::Bytes(bytes.into())),
                (first, Some(length)) if first >> 5 == major && major == Major::TEXT => {
                    text += self.text(length)?
                }
                (first, Some(length)) if first >> 5 == major => bytes.extend(self.take(length)?),
                (first, _) => return Err(self.malformed(first).at(start)),
            }
        }
    }

    #[inline]
    fn open(&self, collection: Collection, count: Option<u64>) -> Fallible<Open> {
        match count {
            Some(count) => self
                .counted(collection, count)
                .ok_or_else(|| self.cut_short()),
            None => Ok(Open::uncounted(collection)),
        }
    }

    /// `None` if the rest of the document is too short for so many entries.
    #[inline(always)]
    fn counted(&self, collection: Collection, count: u64) -> Option<Open> {
        (count <= (self.most - self.at) as u64).then_some(Open {
            collection,
            is_counted: true,
            count,
        })
    }
}

impl<'a> Tokens<'a> for CborTokens<'a> {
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
        self.at
    }

    #[inline(always)]
    fn token(&mut self) -> Fallible<Token<'a>> {
        let (first, argument) = self.head()?;
        Ok(Token::Atom(match (first >> 5, argument) {
            (Major::UINT, Some(number)) => Item::Uint(number),
            (Major::NEGATIVE, Some(number)) => Item::Negative(number),
            (Major::BYTES, Some(length)) => Item::Bytes(Cow::Borrowed(self.take(length)?)),
            (Major::TEXT, Some(length)) => Item::Text(Cow::Borrowed(self.text(length)?)),
            (major @ (Major::BYTES | Major::TEXT), None) => self.chunks(major)?,
            (Major::ARRAY, count) => return self.open(Collection::Array, count).map(Token::Array),
            (Major::MAP, count) => return self.open(Collection::Map, count).map(Token::Map),
            (Major::TAG, Some(tag)) => return Ok(Token::Tag(tag)),
            (Major::SIMPLE, Some(argument)) => match (first & 31, argument) {
                (20 | 21, _) => Item::Bool(argument == 21),
                (22, _) => Item::Null,
                (0..24, _) | (24, 32..) => Item::Simple(argument as u8),
                (25, _) => Item::Float(half_to_float(argument as u16).to_bits()),
                (26, _) => Item::Float(f64::from(f32::from_bits(argument as u32)).to_bits()),
                (27, _) => Item::Float(argument),
                _ => {
                    return Err(Malformed::CborLongSimple.at(self.at - 2));
                }
            },
            _ => return Err(self.malformed(first)),
        }))
    }

    #[inline]
    fn more(&mut self, open: &mut Open) -> Fallible<bool> {
        if open.is_counted {
            return Ok(open
                .count
                .checked_sub(1)
                .map(|left| open.count = left)
                .is_some());
        }
        let ends = self.bytes.get(self.at) == Some(&BREAK);
        self.at += usize::from(ends);
        Ok(!ends)
    }

    #[inline]
    fn key(&mut self, depth: usize) -> Fallible<Item<'a>> {
        self.item(depth)
    }

    #[inline]
    fn take_boolean(&mut self) -> Option<bool> {
        let first = *self.bytes.get(self.at)?;
        self.at += 1;
        matches!(first, 0xF4 | 0xF5).then_some(first == 0xF5)
    }

    #[inline(always)]
    fn take_unsigned(&mut self) -> Option<u32> {
        self.argument_of(Major::UINT)?.try_into().ok()
    }

    #[inline(always)]
    fn take_text(&mut self) -> Option<&'a str> {
        let length = self.argument_of(Major::TEXT)?;
        self.text(length).ok()
    }

    #[inline(always)]
    fn take_unchecked_text(&mut self) -> Option<&'a [u8]> {
        let length = self.argument_of(Major::TEXT)? as usize;
        let text = self.bytes.get(self.at..)?.get(..length)?;
        self.at += length;
        Some(text)
    }

    #[inline(always)]
    fn take_array(&mut self) -> Option<Open> {
        let count = self.argument_of(Major::ARRAY)?;
        self.counted(Collection::Array, count)
    }

    #[inline(always)]
    fn take_map(&mut self) -> Option<Open> {
        let count = self.argument_of(Major::MAP)?;
        self.counted(Collection::Map, count)
    }

    #[inline]
    fn take_end(&mut self, open: &Open) -> bool {
        open.count == 0 && open.is_counted
    }

    #[inline]
    fn take_name<'n>(
        &mut self,
        open: &mut Open,
        mut expected: impl Iterator<Item = &'n Name>,
    ) -> Option<Found> {
        self.take_key(open, |tokens| {
            let written = tokens.take_unchecked_text()?;
            expected.position(|name| name.is(written))
        })
    }

    #[inline]
    fn is_at_number(&self) -> bool {
        self.bytes
            .get(self.at)
            .is_some_and(|first| first >> 5 == Major::UINT)
    }

    #[inline]
    fn take_number_key(
        &mut self,
        open: &mut Open,
        position_of: impl FnOnce(u32) -> Option<usize>,
    ) -> Option<Found> {
        self.take_key(open, |tokens| position_of(tokens.take_unsigned()?))
    }

    fn end(&mut self) -> Fallible<()> {
        if self.at == self.bytes.len() {
            Ok(())
        } else {
            Err(Malformed::CborTrailingBytes.at(self.at))
        }
    }
}
