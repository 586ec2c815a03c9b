//! The tokens of CBOR.

use std::borrow::Cow;

use super::items::{BREAK, Major, half_to_float};
use crate::codec::notes::{Note, Step};
use crate::codec::tokens::{Open, Token, Tokens};
use crate::reflect::raw::Item;

/// The tag that only says "this is CBOR" (RFC 8949 3.4.6).
const SELF_DESCRIBED: &[u8] = &[0xD9, 0xD9, 0xF7];

#[derive(Clone)]
pub(crate) struct CborTokens<'a> {
    bytes: &'a [u8],
    at: usize,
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
        }
    }

    #[cold]
    fn cut_short(&self) -> Box<Note> {
        self.refusal(self.at, "the input ends before its last item does")
    }

    /// An error at `offset`, unless the whole input is plainly something else.
    fn refusal(&self, offset: usize, message: &str) -> Box<Note> {
        match self.bytes {
            [] => Note::syntax(0, "the input is empty"),
            [b'{', ..] => Note::syntax(0, "the input is not CBOR; it looks like JSON"),
            [b'<', ..] => Note::syntax(0, "the input is not CBOR; it looks like XML"),
            _ => Note::syntax(offset, message),
        }
    }

    /// A declared length takes nothing but bytes that are there.
    #[inline]
    fn take(&mut self, length: u64) -> Step<&'a [u8]> {
        let rest = &self.bytes[self.at..];
        let taken = usize::try_from(length)
            .ok()
            .and_then(|length| rest.get(..length))
            .ok_or_else(|| self.cut_short())?;
        self.at += taken.len();
        Ok(taken)
    }

    /// The first byte of an item, and its argument unless its length is indefinite.
    #[inline(always)]
    fn head(&mut self) -> Step<(u8, Option<u64>)> {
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

    /// Takes the next head if it is of this major type.
    #[inline(always)]
    fn argument_of(&mut self, major: u8) -> Option<u64> {
        self.bytes
            .get(self.at)
            .filter(|first| *first >> 5 == major)?;
        self.head().ok()?.1
    }

    #[cold]
    fn malformed(&self, first: u8) -> Box<Note> {
        self.refusal(
            self.at - 1,
            &format!("no CBOR item starts with the byte 0x{first:02X} here"),
        )
    }

    #[inline]
    fn text(&mut self, length: u64) -> Step<&'a str> {
        let start = self.at;
        str::from_utf8(self.take(length)?)
            .map_err(|_| Note::syntax(start, "a text string is not valid UTF-8"))
    }

    #[cold]
    fn chunks(&mut self, major: u8) -> Step<Item<'a>> {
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
    fn open(&self, is_map: bool, count: Option<u64>) -> Step<Open> {
        match count {
            Some(count) if count > (self.bytes.len() - self.at) as u64 => Err(self.cut_short()),
            Some(count) => Ok(Open {
                is_map,
                is_counted: true,
                count,
            }),
            None => Ok(Open::uncounted(is_map)),
        }
    }
}

impl<'a> Tokens<'a> for CborTokens<'a> {
    #[inline(always)]
    fn mark(&self) -> usize {
        self.at
    }

    #[inline(always)]
    fn rewind(&mut self, mark: usize) {
        self.at = mark;
    }

    #[inline]
    fn offset(&mut self) -> usize {
        self.at
    }

    #[inline(always)]
    fn token(&mut self) -> Step<Token<'a>> {
        let (first, argument) = self.head()?;
        Ok(Token::Simple(match (first >> 5, argument) {
            (Major::UINT, Some(number)) => Item::Uint(number),
            (Major::NEGATIVE, Some(number)) => Item::Negative(number),
            (Major::BYTES, Some(length)) => Item::Bytes(Cow::Borrowed(self.take(length)?)),
            (Major::TEXT, Some(length)) => Item::Text(Cow::Borrowed(self.text(length)?)),
            (major @ (Major::BYTES | Major::TEXT), None) => self.chunks(major)?,
            (Major::ARRAY, count) => return self.open(false, count).map(Token::Array),
            (Major::MAP, count) => return self.open(true, count).map(Token::Map),
            (Major::TAG, Some(tag)) => return Ok(Token::Tag(tag)),
            (Major::SIMPLE, Some(argument)) => match (first & 31, argument) {
                (20 | 21, _) => Item::Bool(argument == 21),
                (22, _) => Item::Null,
                (0..24, _) | (24, 32..) => Item::Simple(argument as u8),
                (25, _) => Item::Float(half_to_float(argument as u16).to_bits()),
                (26, _) => Item::Float(f64::from(f32::from_bits(argument as u32)).to_bits()),
                (27, _) => Item::Float(argument),
                _ => {
                    return Err(Note::syntax(
                        self.at - 2,
                        "a simple value below 32 takes one byte",
                    ));
                }
            },
            _ => return Err(self.malformed(first)),
        }))
    }

    #[inline(always)]
    fn more(&mut self, open: &mut Open) -> Step<bool> {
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

    #[inline(always)]
    fn key(&mut self, depth: usize) -> Step<Item<'a>> {
        self.item(depth)
    }

    #[inline(always)]
    fn boolean(&mut self) -> Option<bool> {
        let first = *self.bytes.get(self.at)?;
        self.at += 1;
        matches!(first, 0xF4 | 0xF5).then_some(first == 0xF5)
    }

    #[inline(always)]
    fn unsigned(&mut self) -> Option<u32> {
        self.argument_of(Major::UINT)?.try_into().ok()
    }

    #[inline(always)]
    fn plain_text(&mut self) -> Option<&'a str> {
        let length = self.argument_of(Major::TEXT)?;
        self.text(length).ok()
    }

    #[inline(always)]
    fn map(&mut self) -> Option<Open> {
        let count = self.argument_of(Major::MAP)?;
        self.open(true, Some(count)).ok()
    }

    #[inline(always)]
    fn delta(&mut self) -> Option<u32> {
        self.unsigned()
    }

    fn end(&mut self) -> Step<()> {
        if self.at == self.bytes.len() {
            Ok(())
        } else {
            Err(Note::syntax(
                self.at,
                "there are bytes after the end of the document",
            ))
        }
    }
}
