//! JSON and CBOR as one stream of tokens.

use yang_schema::__private::Member;

use super::notes::{Note, Step};
use crate::reflect::raw::Item;

pub(crate) enum Token<'a> {
    /// Anything but an array, a map or a tag.
    Simple(Item<'a>),
    Array(Open),
    Map(Open),
    Tag(u64),
}

/// An array or a map whose end has not been read.
#[derive(Clone, Copy)]
pub(crate) struct Open {
    pub is_map: bool,
    /// Whether the number of entries was given. If so `count` goes down; if not, up.
    pub is_counted: bool,
    pub count: u64,
}

impl Open {
    #[inline]
    pub fn uncounted(is_map: bool) -> Self {
        Self {
            is_map,
            is_counted: false,
            count: 0,
        }
    }
}

/// Some members, with their positions.
pub(crate) trait Likely<'m>: Iterator<Item = (usize, &'m Member)> {}

impl<'m, I: Iterator<Item = (usize, &'m Member)>> Likely<'m> for I {}

/// A place in a document that is all in memory. A clone is a bookmark to come back to.
pub(crate) trait Tokens<'a>: Clone {
    /// The place as a number, which costs less to keep than a clone.
    fn mark(&self) -> usize;
    fn rewind(&mut self, mark: usize);

    /// What `read` gives. After `None`, the place is as it was.
    #[inline(always)]
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mark = self.mark();
        let result = read(self);
        if result.is_none() {
            self.rewind(mark);
        }
        result
    }

    /// Where the next token starts.
    fn offset(&mut self) -> usize;
    fn token(&mut self) -> Step<Token<'a>>;
    /// Moves to the next entry of `open`, or past its end.
    fn more(&mut self, open: &mut Open) -> Step<bool>;
    fn key(&mut self, depth: usize) -> Step<Item<'a>>;
    /// Checks that nothing is left.
    fn end(&mut self) -> Step<()>;

    /// Takes the next key if it names one of the `likely` members, where that can be told faster than
    /// by reading it, and gives that one's position.
    #[inline]
    fn take_key<'m>(&mut self, _likely: impl Likely<'m>) -> Option<usize> {
        None
    }

    /// `more` and `take_key` in one, where nothing stands between the two. It also gives the
    /// key's offset.
    #[inline]
    fn take_entry<'m>(
        &mut self,
        _open: &mut Open,
        _likely: impl Likely<'m>,
    ) -> Option<(usize, usize)> {
        None
    }

    /// This and the next five read the usual form of one kind of token. After `None` the place is
    /// lost, so call them in an `attempt`.
    fn boolean(&mut self) -> Option<bool>;
    fn unsigned(&mut self) -> Option<u32>;
    fn plain_text(&mut self) -> Option<&'a str>;

    /// The start of a map.
    fn map(&mut self) -> Option<Open>;

    /// A key that is a name.
    #[inline(always)]
    fn name(&mut self) -> Option<&'a str> {
        self.plain_text()
    }

    /// A key that is a SID's distance up from its parent's.
    #[inline(always)]
    fn delta(&mut self) -> Option<u32> {
        None
    }

    /// Reads a whole item, which may nest `depth` levels.
    #[inline(always)]
    fn item(&mut self, depth: usize) -> Step<Item<'a>> {
        match self.token()? {
            Token::Simple(item) => Ok(item),
            token => self.rest_of(token, depth),
        }
    }

    /// Reads the item that starts with `token`.
    #[inline(never)]
    fn rest_of(&mut self, token: Token<'a>, depth: usize) -> Step<Item<'a>> {
        let depth = match token {
            Token::Simple(item) => return Ok(item),
            _ => depth
                .checked_sub(1)
                .ok_or_else(|| Note::too_deep(self.offset()))?,
        };
        Ok(match token {
            Token::Simple(item) => item,
            Token::Tag(tag) => self.item(depth)?.tagged(tag),
            Token::Array(mut open) => {
                let mut items = Vec::new();
                while self.more(&mut open)? {
                    items.push(self.item(depth)?);
                }
                Item::Array(items)
            }
            Token::Map(mut open) => {
                let mut pairs = Vec::new();
                while self.more(&mut open)? {
                    pairs.push((self.key(depth)?, self.item(depth)?));
                }
                Item::Map(pairs)
            }
        })
    }

    /// Passes over the item that starts with `token`, and gives what a message shows of it.
    fn skip_rest(&mut self, token: Token<'a>, depth: usize) -> Step<Item<'a>> {
        let depth = match token {
            Token::Simple(item) => return Ok(item),
            _ => depth
                .checked_sub(1)
                .ok_or_else(|| Note::too_deep(self.offset()))?,
        };
        let (Token::Array(mut open) | Token::Map(mut open)) = token else {
            return self.skip(depth);
        };
        while self.more(&mut open)? {
            if open.is_map {
                self.key(depth)?;
            }
            self.skip(depth)?;
        }
        Ok(if open.is_map {
            Item::Map(Vec::new())
        } else {
            Item::Array(vec![Item::Bool(true)])
        })
    }

    fn skip(&mut self, depth: usize) -> Step<Item<'a>> {
        let token = self.token()?;
        self.skip_rest(token, depth)
    }
}
