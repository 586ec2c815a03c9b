//! Where encoders gather text.

use std::fmt;

use yang_schema::__private::{Ip, ShortKey, Value};

/// A `String` in all but type. As bytes, it can take a fixed length and be cut back, with no check
/// for the boundary of a character.
#[derive(Default)]
pub(crate) struct TextBuffer {
    bytes: Vec<u8>,
    scratch: String,
}

impl TextBuffer {
    #[inline(always)]
    pub fn push(&mut self, c: char) {
        match c.is_ascii() {
            true => self.bytes.push(c as u8),
            false => self.push_str(c.encode_utf8(&mut [0; 4])),
        }
    }

    #[inline(always)]
    pub fn push_str(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
    }

    #[inline(always)]
    pub fn push_key(&mut self, key: &ShortKey) {
        key.write(&mut self.bytes);
    }

    /// Appends `first`, the name in `key`, and `>`.
    #[inline(always)]
    pub fn push_tag(&mut self, first: u8, key: &ShortKey) {
        key.write_name_between(&mut self.bytes, first, b'>');
    }

    /// Appends an address that has no zone.
    #[inline(always)]
    pub fn push_address(&mut self, ip: &Ip, hex_only: bool) {
        ip.write_without_zone(&mut self.bytes, hex_only);
    }

    /// Appends the canonical text of a value.
    pub fn push_value(&mut self, value: &Value<'_>, hex_only: bool) {
        match value {
            Value::Identity(name) => self.push_str(name),
            Value::Uint(number) => self.push_str(itoa::Buffer::new().format(*number)),
            Value::Ip(ip) if ip.zone.is_none() => self.push_address(ip, hex_only),
            _ => {
                self.scratch.clear();
                value.write(&mut self.scratch, hex_only);
                self.bytes.extend_from_slice(self.scratch.as_bytes());
            }
        }
    }

    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The text from `start`, an earlier length, on.
    pub fn since(&self, start: usize) -> &str {
        str::from_utf8(&self.bytes[start..]).expect(ONLY_TEXT)
    }

    /// Goes back to an earlier length.
    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.bytes.truncate(length);
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    pub fn into_string(self) -> String {
        String::from_utf8(self.bytes).expect(ONLY_TEXT)
    }
}

const ONLY_TEXT: &str = "only text is appended";

impl fmt::Write for TextBuffer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text);
        Ok(())
    }
}

impl<'a> Extend<&'a str> for TextBuffer {
    fn extend<I: IntoIterator<Item = &'a str>>(&mut self, parts: I) {
        parts.into_iter().for_each(|part| self.push_str(part));
    }
}
