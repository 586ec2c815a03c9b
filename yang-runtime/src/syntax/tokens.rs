//! JSON and CBOR as one stream of tokens.

use super::{Item, Name};
use crate::error::Fallible;
use crate::error::problem::{Excess, Standalone};

pub enum Token<'a> {
    /// Anything but an array, a map or a tag.
    Atom(Item<'a>),
    Array(Open),
    Map(Open),
    Tag(u64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collection {
    Array,
    Map,
}

/// An array or a map whose end has not been read.
#[derive(Clone, Copy)]
pub struct Open {
    pub collection: Collection,
    /// Whether the number of entries was given. If so `count` goes down; if not, up.
    pub is_counted: bool,
    pub count: u64,
}

impl Open {
    #[inline]
    pub fn uncounted(collection: Collection) -> Self {
        Self {
            collection,
            is_counted: false,
            count: 0,
        }
    }

    #[inline]
    pub fn is_map(&self) -> bool {
        self.collection == Collection::Map
    }
}

/// A key that was among those expected.
pub struct Found {
    /// Which of them it is.
    pub position: usize,
    pub offset: usize,
}

/// A place in a document that is all in memory.
pub trait Tokens<'a> {
    /// The place, to come back to.
    fn mark(&self) -> usize;

    fn rewind(&mut self, mark: usize);

    /// Where the next token starts.
    fn offset(&mut self) -> usize;

    fn token(&mut self) -> Fallible<Token<'a>>;

    /// Moves to the next entry of `open`, or past its end.
    fn more(&mut self, open: &mut Open) -> Fallible<bool>;

    fn key(&mut self, depth: usize) -> Fallible<Item<'a>>;

    /// Checks that nothing is left.
    fn end(&mut self) -> Fallible<()>;

    // Each `take_…` reads the usual form of one thing faster than `token` would. It gives `None`
    // for anything else, errors included, and the caller must then rewind.

    /// The next entry's key, if it is one of `expected`.
    fn take_name<'n>(
        &mut self,
        open: &mut Open,
        expected: impl Iterator<Item = &'n Name>,
    ) -> Option<Found>;

    /// Whether an unsigned number is next, in an encoding where one can be a key.
    #[inline]
    fn is_at_number(&self) -> bool {
        false
    }

    /// The next entry's key, if it is a number to which `position_of` gives a position.
    #[inline]
    fn take_number_key(
        &mut self,
        _open: &mut Open,
        _position_of: impl FnOnce(u32) -> Option<usize>,
    ) -> Option<Found> {
        None
    }

    fn take_boolean(&mut self) -> Option<bool>;

    fn take_unsigned(&mut self) -> Option<u32>;

    fn take_text(&mut self) -> Option<&'a str>;

    /// The bytes of a text, for a caller that takes only plain ASCII and so checks them itself.
    #[inline]
    fn take_unchecked_text(&mut self) -> Option<&'a [u8]> {
        self.take_text().map(str::as_bytes)
    }

    /// The start of an array.
    #[inline]
    fn take_array(&mut self) -> Option<Open> {
        None
    }

    /// The start of a map.
    fn take_map(&mut self) -> Option<Open>;

    /// The end of a map. This one reads nothing when it fails.
    fn take_end(&mut self, _: &Open) -> bool {
        false
    }

    /// Reads a whole item, which may nest `depth` levels.
    #[inline]
    fn item(&mut self, depth: usize) -> Fallible<Item<'a>> {
        match self.token()? {
            Token::Atom(item) => Ok(item),
            token => self.rest_of(token, depth),
        }
    }

    /// Reads the item that starts with `token`.
    #[inline(never)]
    fn rest_of(&mut self, token: Token<'a>, depth: usize) -> Fallible<Item<'a>> {
        match token {
            Token::Atom(item) => Ok(item),
            _ if depth == 0 => Err(Excess::Depth.at(self.offset())),
            Token::Tag(tag) => Ok(self.item(depth - 1)?.tagged(tag)),
            Token::Array(mut open) => {
                let mut items = Vec::new();
                while self.more(&mut open)? {
                    items.push(self.item(depth - 1)?);
                }
                Ok(Item::Array(items))
            }
            Token::Map(mut open) => {
                let mut pairs = Vec::new();
                while self.more(&mut open)? {
                    pairs.push((self.key(depth - 1)?, self.item(depth - 1)?));
                }
                Ok(Item::Map(pairs))
            }
        }
    }

    /// Passes over an item. What it gives is enough for a message: an array or map comes empty.
    fn skip(&mut self, depth: usize) -> Fallible<Item<'a>> {
        match self.token()? {
            Token::Atom(item) => Ok(item),
            _ if depth == 0 => Err(Excess::Depth.at(self.offset())),
            Token::Tag(_) => self.skip(depth - 1),
            Token::Array(mut open) => {
                while self.more(&mut open)? {
                    self.skip(depth - 1)?;
                }
                Ok(Item::Array(Vec::new()))
            }
            Token::Map(mut open) => {
                while self.more(&mut open)? {
                    self.key(depth - 1)?;
                    self.skip(depth - 1)?;
                }
                Ok(Item::Map(Vec::new()))
            }
        }
    }
}
