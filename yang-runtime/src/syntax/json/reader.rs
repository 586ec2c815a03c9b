//! The tokens of JSON text.
//!
//! `serde_json` is not used here: it gives no position for a value, reads a decimal through a
//! float, and cannot go back. docs/performance.md compares the two under the same driver.

use std::borrow::Cow;

use crate::error::problem::{Malformed, Standalone};
use crate::error::{Fallible, Note};
use crate::syntax::{Collection, Found, Item, Name, Open, Token, Tokens, scan};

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
    fn unexpected(&self, expected: &'static str) -> Box<Note> {
        let after_comma = self.text[..self.at].trim_ascii_end().ends_with(',');
        let problem = match self.rest() {
            [] if self.text.trim_ascii().is_empty() => Malformed::Empty,
            [b'/', b'/' | b'*', ..] | [b'#', ..] => Malformed::JsonComment,
            [b'}' | b']', ..] if after_comma => Malformed::JsonTrailingComma,
            [b'\'', ..] => Malformed::JsonSingleQuote,
            [b'<', ..] if self.text.trim_ascii_start().starts_with('<') => Malformed::OtherText {
                expected: "JSON",
                found: "XML",
            },
            _ => match self.text[self.at..].chars().next() {
                Some(found) => Malformed::Unexpected { expected, found },
                None => Malformed::EndsEarly { expected },
            },
        };
        problem.at(self.at)
    }

    /// Reads a string whose quote is at the current place.
    #[inline]
    fn string(&mut self) -> Fallible<Cow<'a, str>> {
        let start = self.at + 1;
        self.at = literal_end(self.text.as_bytes(), start);
        if self.text.as_bytes().get(self.at) != Some(&b'"') {
            return self.escaped_string(start).map(Cow::Owned);
        }
        self.at += 1;
        Ok(Cow::Borrowed(&self.text[start..self.at - 1]))
    }

    #[cold]
    fn escaped_string(&mut self, start: usize) -> Fallible<String> {
        let mut out = self.text[start..self.at].to_owned();
        loop {
            match self.rest() {
                [b'"', ..] => break,
                [b'\\', b'u', ..] => out.push(self.unicode_escape()?),
                [b'\\', letter, ..] => {
                    out.push(match letter {
                        b'"' | b'\\' | b'/' => char::from(*letter),
                        b'b' => '\x08',
                        b'f' => '\x0C',
                        b'n' => '\n',
                        b'r' => '\r',
                        b't' => '\t',
                        _ => return Err(Malformed::JsonEscape.at(self.at)),
                    });
                    self.at += 2;
                }
                [] | [b'\\'] => return Err(Malformed::JsonUnclosedString.at(start - 1)),
                _ => {
                    return Err(Malformed::JsonControl.at(self.at));
                }
            }
            let end = literal_end(self.text.as_bytes(), self.at);
            out.push_str(&self.text[self.at..end]);
            self.at = end;
        }
        self.at += 1;
        Ok(out)
    }

    fn unicode_escape(&mut self) -> Fallible<char> {
        let unit = |at: usize| {
            let digits = self
                .text
                .get(at..at + 6)?
                .strip_prefix("\\u")
                .filter(|digits| !digits.starts_with('+'))?;
            u16::from_str_radix(digits, 16).ok()
        };
        let first = unit(self.at).ok_or_else(|| Malformed::JsonShortUnicode.at(self.at))?;
        let decoded = char::decode_utf16([first].into_iter().chain(unit(self.at + 6)))
            .next()
            .and_then(Result::ok);
        let c = decoded.ok_or_else(|| Malformed::JsonLoneSurrogate.at(self.at))?;
        self.at += 6 * c.len_utf16();
        Ok(c)
    }

    /// The offset of the next key, in an object of which `count` members have been read.
    #[inline(never)]
    fn take_blanks_before_key(&mut self, count: u64) -> Option<usize> {
        if count > 0 {
            (self.peek() == b',').then_some(())?;
            self.at += 1;
        }
        (self.peek() == b'"').then_some(self.at)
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
    fn number(&mut self) -> Fallible<Item<'a>> {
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
            Err(Malformed::JsonNumber.at(start))
        }
    }

    #[inline]
    fn word(&mut self, word: &str, item: Item<'a>) -> Fallible<Item<'a>> {
        if !self.rest().starts_with(word.as_bytes()) {
            return Err(self.unexpected("a value"));
        }
        self.at += word.len();
        Ok(item)
    }
}

/// The offset of the first quote, backslash or control character from `at` on.
#[inline]
fn literal_end(bytes: &[u8], at: usize) -> usize {
    scan::find(bytes, at, b' ', *b"\"\\")
}

impl<'a> Tokens<'a> for JsonTokens<'a> {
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
        self.peek();
        self.at
    }

    #[inline(always)]
    fn token(&mut self) -> Fallible<Token<'a>> {
        Ok(Token::Atom(match self.peek() {
            b'"' => Item::Text(self.string()?),
            b'-' | b'0'..=b'9' => self.number()?,
            b'{' => {
                self.at += 1;
                return Ok(Token::Map(Open::uncounted(Collection::Map)));
            }
            b'[' => {
                self.at += 1;
                return Ok(Token::Array(Open::uncounted(Collection::Array)));
            }
            b't' => self.word("true", Item::Bool(true))?,
            b'f' => self.word("false", Item::Bool(false))?,
            _ => self.word("null", Item::Null)?,
        }))
    }

    #[inline]
    fn more(&mut self, open: &mut Open) -> Fallible<bool> {
        let next = self.peek();
        if next == if open.is_map() { b'}' } else { b']' } {
            self.at += 1;
            return Ok(false);
        }
        if open.count > 0 {
            if next != b',' {
                return Err(self.unexpected(if open.is_map() {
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

    #[inline]
    fn key(&mut self, _: usize) -> Fallible<Item<'a>> {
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

    #[inline]
    fn take_end(&mut self, _: &Open) -> bool {
        let ends = self.text.as_bytes().get(self.at) == Some(&b'}');
        if ends {
            self.at += 1;
        }
        ends
    }

    #[inline(always)]
    fn take_name<'n>(
        &mut self,
        open: &mut Open,
        expected: impl Iterator<Item = &'n Name>,
    ) -> Option<Found> {
        let bytes = self.text.as_bytes();
        // Compact text has no blanks to look past.
        let offset = match bytes.get(self.at..)? {
            [b',', b'"', ..] if open.count > 0 => self.at + 1,
            [b'"', ..] if open.count == 0 => self.at,
            _ => self.take_blanks_before_key(open.count)?,
        };
        let rest = bytes.get(offset..)?;
        let head = rest.first_chunk()?;
        for (position, name) in expected.enumerate() {
            if let Some(length) = name.json_key_in(head, rest) {
                self.at = offset + length;
                open.count = 1;
                return Some(Found { position, offset });
            }
        }
        None
    }

    #[inline(always)]
    fn take_boolean(&mut self) -> Option<bool> {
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
    fn take_unsigned(&mut self) -> Option<u32> {
        self.peek();
        let rest = self.text.as_bytes().get(self.at..)?;
        let (number, length) = scan::unsigned(rest)?;
        self.at += length;
        (!matches!(rest.get(length), Some(b'.' | b'e' | b'E'))).then_some(number)
    }

    #[inline(always)]
    fn take_unchecked_text(&mut self) -> Option<&'a [u8]> {
        self.peek();
        let [b'"', rest @ ..] = self.text.as_bytes().get(self.at..)? else {
            return None;
        };
        let length = scan::find(rest, 0, 0, *b"\"");
        self.at += length + 2;
        (length < rest.len()).then(|| &rest[..length])
    }

    #[inline]
    fn take_array(&mut self) -> Option<Open> {
        let is_array = self.peek() == b'[';
        self.at += 1;
        is_array.then(|| Open::uncounted(Collection::Array))
    }

    #[inline(always)]
    fn take_text(&mut self) -> Option<&'a str> {
        let start = (self.peek() == b'"').then_some(self.at + 1)?;
        let end = literal_end(self.text.as_bytes(), start);
        self.at = end + 1;
        self.text
            .get(start..end)
            .filter(|_| self.text.as_bytes().get(end) == Some(&b'"'))
    }

    #[inline]
    fn take_map(&mut self) -> Option<Open> {
        let is_map = self.peek() == b'{';
        self.at += 1;
        is_map.then(|| Open::uncounted(Collection::Map))
    }

    fn end(&mut self) -> Fallible<()> {
        if self.offset() == self.text.len() {
            Ok(())
        } else {
            Err(self.unexpected("the end of the document"))
        }
    }
}
