//! ciborium-ll in the place of the runtime's reader of CBOR, with the same shortcuts.
//!
//! It reads every head. Text is borrowed from the input, which its own `text` could not do. Strings
//! in chunks are left out, as the documents have none.

use std::io;

use ciborium_ll::{Decoder, Header, simple};
use yang_runtime::__private::tokens::{
    Collection, Fallible, Found, Item, Name, Open, Token, Tokens,
};

pub struct CiboriumTokens<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> CiboriumTokens<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    #[inline]
    fn head(&mut self) -> Option<Header> {
        let mut decoder = Decoder::from(self.bytes.get(self.at..)?);
        let header = decoder.pull().ok()?;
        self.at += decoder.offset();
        Some(header)
    }

    #[inline]
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        let taken = self.bytes.get(self.at..)?.get(..length)?;
        self.at += length;
        Some(taken)
    }

    fn any_token(&mut self) -> Option<Token<'a>> {
        Some(Token::Atom(match self.head()? {
            Header::Positive(number) => Item::Uint(number),
            Header::Negative(number) => Item::Negative(number),
            Header::Float(float) => Item::Float(float.to_bits()),
            Header::Simple(value @ (simple::FALSE | simple::TRUE)) => {
                Item::Bool(value == simple::TRUE)
            }
            Header::Simple(simple::NULL) => Item::Null,
            Header::Simple(value) => Item::Simple(value),
            Header::Bytes(length) => Item::Bytes(self.take(length?)?.into()),
            Header::Text(length) => Item::text(str::from_utf8(self.take(length?)?).ok()?),
            Header::Tag(tag) => return Some(Token::Tag(tag)),
            Header::Array(count) => return Some(Token::Array(counted(Collection::Array, count?))),
            Header::Map(count) => return Some(Token::Map(counted(Collection::Map, count?))),
            Header::Break => return None,
        }))
    }

    #[inline]
    fn take_key(
        &mut self,
        open: &mut Open,
        read: impl FnOnce(&mut Self) -> Option<usize>,
    ) -> Option<Found> {
        let offset = self.at;
        let left = open.count.checked_sub(1)?;
        let position = read(self)?;
        open.count = left;
        Some(Found { position, offset })
    }
}

#[inline]
fn counted(collection: Collection, count: usize) -> Open {
    Open {
        collection,
        is_counted: true,
        count: count as u64,
    }
}

fn refusal<T>() -> Fallible<T> {
    Err(io::Error::from(io::ErrorKind::InvalidData).into())
}

impl<'a> Tokens<'a> for CiboriumTokens<'a> {
    fn mark(&self) -> usize {
        self.at
    }

    fn rewind(&mut self, mark: usize) {
        self.at = mark;
    }

    fn offset(&mut self) -> usize {
        self.at
    }

    fn token(&mut self) -> Fallible<Token<'a>> {
        self.any_token().map_or_else(refusal, Ok)
    }

    fn more(&mut self, open: &mut Open) -> Fallible<bool> {
        let has_more = open.count > 0;
        open.count -= u64::from(has_more);
        Ok(has_more)
    }

    fn key(&mut self, depth: usize) -> Fallible<Item<'a>> {
        self.item(depth)
    }

    fn end(&mut self) -> Fallible<()> {
        if self.at == self.bytes.len() {
            Ok(())
        } else {
            refusal()
        }
    }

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

    /// This looks at the major type itself, as reading each head twice would be unfair to the crate.
    fn is_at_number(&self) -> bool {
        self.bytes.get(self.at).is_some_and(|first| first >> 5 == 0)
    }

    fn take_number_key(
        &mut self,
        open: &mut Open,
        position_of: impl FnOnce(u32) -> Option<usize>,
    ) -> Option<Found> {
        self.take_key(open, |tokens| position_of(tokens.take_unsigned()?))
    }

    fn take_boolean(&mut self) -> Option<bool> {
        match self.head()? {
            Header::Simple(simple::FALSE) => Some(false),
            Header::Simple(simple::TRUE) => Some(true),
            _ => None,
        }
    }

    fn take_unsigned(&mut self) -> Option<u32> {
        match self.head()? {
            Header::Positive(number) => number.try_into().ok(),
            _ => None,
        }
    }

    fn take_text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.take_unchecked_text()?).ok()
    }

    fn take_unchecked_text(&mut self) -> Option<&'a [u8]> {
        match self.head()? {
            Header::Text(length) => self.take(length?),
            _ => None,
        }
    }

    fn take_array(&mut self) -> Option<Open> {
        match self.head()? {
            Header::Array(count) => Some(counted(Collection::Array, count?)),
            _ => None,
        }
    }

    fn take_map(&mut self) -> Option<Open> {
        match self.head()? {
            Header::Map(count) => Some(counted(Collection::Map, count?)),
            _ => None,
        }
    }

    fn take_end(&mut self, open: &Open) -> bool {
        open.count == 0
    }
}
