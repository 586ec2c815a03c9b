//! The tokens of JSON text.
//!
//! `serde_json` is not used here: it gives no position for a value, reads a decimal through a
//! float, cannot go back, and measures slower (docs/performance.md).

use std::borrow::Cow;

use yang_schema::__private::quoted;

use crate::codec::notes::{Note, Step};
use crate::codec::scan;
use crate::codec::tokens::{Likely, Open, Token, Tokens};
use crate::reflect::raw::Item;

#[derive(Clone)]
pub(crate) struct JsonTokens<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> JsonTokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or(&[])
    }

    /// Skips blank space, and peeks at the byte after it. Zero stands for the end.
    #[inline]
    fn peek(&mut self) -> u8 {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(&byte) if byte > b' ' => return byte,
                Some(b' ' | b'\n' | b'\t' | b'\r') => self.at += 1,
                _ => return 0,
            }
        }
    }

    #[cold]
    fn unexpected(&self, expected: &str) -> Box<Note> {
        let after_comma = self.text[..self.at].trim_ascii_end().ends_with(',');
        let message = match self.rest() {
            [] if self.text.trim_ascii().is_empty() => "the input is empty".to_owned(),
            [] => format!("the document ends where {expected} should be"),
            [b'/', b'/' | b'*', ..] | [b'#', ..] => "JSON allows no comments".to_owned(),
            [b'}' | b']', ..] if after_comma => "JSON allows no trailing comma".to_owned(),
            [b'\'', ..] => "JSON strings need double quotes".to_owned(),
            [b'<', ..] if self.text.trim_ascii_start().starts_with('<') => {
                "expected JSON, but this looks like XML".to_owned()
            }
            // One character only: what follows may be a secret that has lost its quotes.
            _ => format!(
                "expected {expected}, found {}",
                quoted(&self.text[self.at..self.text.ceil_char_boundary(self.at + 1)])
            ),
        };
        Note::syntax(self.at, message)
    }

    /// Reads a string whose quote is at the current place.
    #[inline]
    fn string(&mut self) -> Step<Cow<'a, str>> {
        let start = self.at + 1;
        self.at = plain_end(self.text.as_bytes(), start);
        if self.text.as_bytes().get(self.at) != Some(&b'"') {
            return self.escaped_string(start).map(Cow::Owned);
        }
        self.at += 1;
        Ok(Cow::Borrowed(&self.text[start..self.at - 1]))
    }

    #[cold]
    fn escaped_string(&mut self, start: usize) -> Step<String> {
        let mut out = self.text[start..self.at].to_owned();
        loop {
            match self.rest() {
                [b'"', ..] => break,
                [b'\\', b'u', ..] => out.push(self.unicode_escape()?),
                [b'\\', letter, ..] => {
                    let index = br#""\/bfnrt"#.iter().position(|known| known == letter);
                    out.push(
                        b"\"\\/\x08\x0C\n\r\t"[index
                            .ok_or_else(|| Note::syntax(self.at, "JSON has no such escape"))?]
                        .into(),
                    );
                    self.at += 2;
                }
                [] | [b'\\'] => return Err(Note::syntax(start - 1, "this string is never closed")),
                _ => {
                    return Err(Note::syntax(
                        self.at,
                        "a control character in a string must be escaped",
                    ));
                }
            }
            let end = plain_end(self.text.as_bytes(), self.at);
            out.push_str(&self.text[self.at..end]);
            self.at = end;
        }
        self.at += 1;
        Ok(out)
    }

    fn unicode_escape(&mut self) -> Step<char> {
        let unit = |at: usize| {
            let digits = self
                .text
                .get(at..at + 6)?
                .strip_prefix("\\u")
                .filter(|digits| !digits.starts_with('+'))?;
            u16::from_str_radix(digits, 16).ok()
        };
        let first = unit(self.at)
            .ok_or_else(|| Note::syntax(self.at, "\\u needs four hexadecimal digits"))?;
        let decoded = char::decode_utf16([first].into_iter().chain(unit(self.at + 6)))
            .next()
            .and_then(Result::ok);
        let c = decoded
            .ok_or_else(|| Note::syntax(self.at, "this escape is half of a surrogate pair"))?;
        self.at += 6 * c.len_utf16();
        Ok(c)
    }

    #[inline(always)]
    fn take_key_at<'m>(&mut self, start: usize, likely: impl Likely<'m>) -> Option<usize> {
        let rest = self.text.as_bytes().get(start..)?;
        let input = rest.first_chunk().filter(|input| input[0] == b'"')?;
        for (position, member) in likely {
            let length = match &member.short_key {
                Some(key) => key.length_in(input),
                None => long_key_length(rest, member.name()),
            };
            if let Some(length) = length {
                self.at = start + length;
                return Some(position);
            }
        }
        None
    }

    #[inline]
    fn digits(&mut self) -> usize {
        let count = self
            .rest()
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        self.at += count;
        count
    }

    #[inline]
    fn number(&mut self) -> Step<Item<'a>> {
        let start = self.at;
        self.at += usize::from(self.rest().starts_with(b"-"));
        let has_leading_zero = matches!(self.rest(), [b'0', b'0'..=b'9', ..]);
        let mut is_valid = self.digits() > 0 && !has_leading_zero;
        if let [b'.', ..] = self.rest() {
            self.at += 1;
            is_valid &= self.digits() > 0;
        }
        if let [b'e' | b'E', after @ ..] = self.rest() {
            self.at += 1 + usize::from(matches!(after, [b'+' | b'-', ..]));
            is_valid &= self.digits() > 0;
        }
        if is_valid {
            Ok(Item::Number(self.text[start..self.at].into()))
        } else {
            Err(Note::syntax(start, "this is no JSON number"))
        }
    }

    #[inline]
    fn word(&mut self, word: &str, item: Item<'a>) -> Step<Item<'a>> {
        if !self.rest().starts_with(word.as_bytes()) {
            return Err(self.unexpected("a value"));
        }
        self.at += word.len();
        Ok(item)
    }
}

/// The length of `"name":`, if `input`, which starts with a quote, starts with all of that.
#[inline(never)]
fn long_key_length(input: &[u8], name: &str) -> Option<usize> {
    let [_, inside @ .., b'"', b':'] = input.get(..name.len() + 3)? else {
        return None;
    };
    (inside == name.as_bytes()).then_some(name.len() + 3)
}

/// The offset of the first quote, backslash or control character from `at` on.
#[inline]
fn plain_end(bytes: &[u8], at: usize) -> usize {
    scan::find(bytes, at, b' ', *b"\"\\")
}

impl<'a> Tokens<'a> for JsonTokens<'a> {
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
        self.peek();
        self.at
    }

    #[inline(always)]
    fn token(&mut self) -> Step<Token<'a>> {
        Ok(Token::Simple(match self.peek() {
            b'"' => Item::Text(self.string()?),
            b'-' | b'0'..=b'9' => self.number()?,
            b'{' => {
                self.at += 1;
                return Ok(Token::Map(Open::uncounted(true)));
            }
            b'[' => {
                self.at += 1;
                return Ok(Token::Array(Open::uncounted(false)));
            }
            b't' => self.word("true", Item::Bool(true))?,
            b'f' => self.word("false", Item::Bool(false))?,
            _ => self.word("null", Item::Null)?,
        }))
    }

    #[inline(always)]
    fn more(&mut self, open: &mut Open) -> Step<bool> {
        let next = self.peek();
        if next == if open.is_map { b'}' } else { b']' } {
            self.at += 1;
            return Ok(false);
        }
        if open.count > 0 {
            if next != b',' {
                return Err(self.unexpected(if open.is_map {
                    "\",\" or \"}\""
                } else {
                    "\",\" or \"]\""
                }));
            }
            self.at += 1;
        }
        open.count += 1;
        Ok(true)
    }

    #[inline(always)]
    fn key(&mut self, _: usize) -> Step<Item<'a>> {
        if self.peek() != b'"' {
            return Err(self.unexpected("a member's name in double quotes"));
        }
        let name = self.string()?;
        if self.peek() != b':' {
            return Err(self.unexpected("\":\""));
        }
        self.at += 1;
        Ok(Item::Text(name))
    }

    #[inline(always)]
    fn take_key<'m>(&mut self, likely: impl Likely<'m>) -> Option<usize> {
        self.take_key_at(self.at, likely)
    }

    #[inline(always)]
    fn take_entry<'m>(
        &mut self,
        open: &mut Open,
        likely: impl Likely<'m>,
    ) -> Option<(usize, usize)> {
        let has_comma = *self.text.as_bytes().get(self.at)? == b',';
        let start = (has_comma == (open.count > 0)).then_some(self.at + usize::from(has_comma))?;
        let position = self.take_key_at(start, likely)?;
        open.count += 1;
        Some((position, start))
    }

    #[inline(always)]
    fn boolean(&mut self) -> Option<bool> {
        self.peek();
        let (value, length) = match self.rest() {
            [b't', b'r', b'u', b'e', ..] => (true, 4),
            [b'f', b'a', b'l', b's', b'e', ..] => (false, 5),
            _ => return None,
        };
        self.at += length;
        Some(value)
    }

    #[inline(always)]
    fn unsigned(&mut self) -> Option<u32> {
        self.peek();
        let (number, length) = scan::unsigned(self.rest())?;
        self.at += length;
        (!matches!(self.rest(), [b'.' | b'e' | b'E', ..])).then_some(number)
    }

    #[inline(always)]
    fn plain_text(&mut self) -> Option<&'a str> {
        let start = (self.peek() == b'"').then_some(self.at + 1)?;
        let end = plain_end(self.text.as_bytes(), start);
        self.at = end + 1;
        self.text
            .get(start..end)
            .filter(|_| self.text.as_bytes().get(end) == Some(&b'"'))
    }

    #[inline(always)]
    fn map(&mut self) -> Option<Open> {
        let is_map = self.peek() == b'{';
        self.at += 1;
        is_map.then(|| Open::uncounted(true))
    }

    #[inline(always)]
    fn name(&mut self) -> Option<&'a str> {
        let name = self.plain_text().filter(|_| self.peek() == b':');
        self.at += 1;
        name
    }

    fn end(&mut self) -> Step<()> {
        if self.offset() == self.text.len() {
            Ok(())
        } else {
            Err(self.unexpected("the end of the document"))
        }
    }
}
