//! Diagnostic notation (RFC 8949 8), with comments between slashes (RFC 8610 G.6).

use std::fmt::Write;

use super::CborTokens;
use crate::error::Fallible;
use crate::syntax::json::JsonText;
use crate::syntax::{Item, Layout, Token, Tokens};

/// `comments` are by the offset of the key that they follow, ascending.
pub(crate) fn render(bytes: &[u8], comments: &[(usize, String)]) -> Fallible<String> {
    let mut renderer = Renderer {
        tokens: CborTokens::new(bytes),
        comments,
        text: JsonText::new(Layout::Indented),
    };
    renderer.item()?;
    Ok(renderer.text.out.into_string())
}

struct Renderer<'a> {
    tokens: CborTokens<'a>,
    comments: &'a [(usize, String)],
    text: JsonText,
}

impl Renderer<'_> {
    fn item(&mut self) -> Fallible<()> {
        match self.tokens.token()? {
            Token::Atom(Item::Bytes(bytes)) => {
                self.text.out.push_str("h'");
                bytes
                    .iter()
                    .for_each(|byte| _ = write!(self.text.out, "{byte:02x}"));
                self.text.out.push('\'');
            }
            Token::Atom(item @ Item::Float(_)) => self
                .text
                .out
                .push_str(&item.brief().replace("inf", "Infinity")),
            Token::Atom(item) => self.text.item(&item),
            Token::Tag(tag) => {
                _ = write!(self.text.out, "{tag}(");
                self.item()?;
                self.text.out.push(')');
            }
            Token::Array(mut open) | Token::Map(mut open) => {
                self.text.open(if open.is_map() { '{' } else { '[' });
                while self.tokens.more(&mut open)? {
                    self.text.element();
                    if open.is_map() {
                        self.key()?;
                    }
                    self.item()?;
                }
                self.text.close(if open.is_map() { '}' } else { ']' });
            }
        }
        Ok(())
    }

    fn key(&mut self) -> Fallible<()> {
        let offset = self.tokens.offset();
        self.item()?;
        if let Ok(index) = self
            .comments
            .binary_search_by_key(&offset, |comment| comment.0)
        {
            _ = write!(self.text.out, " / {} /", self.comments[index].1);
        }
        self.text.out.push_str(": ");
        Ok(())
    }
}
