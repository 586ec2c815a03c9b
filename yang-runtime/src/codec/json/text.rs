//! Writing JSON text.

use std::fmt::Write;

use yang_schema::__private::Member;

use crate::codec::text_buffer::TextBuffer;
use crate::reflect::raw::Item;

#[derive(Default)]
pub(crate) struct JsonText {
    pub out: TextBuffer,
    pretty: bool,
    depth: usize,
    /// Nothing has been written yet in the innermost object or array.
    is_first: bool,
}

impl JsonText {
    pub fn new(pretty: bool) -> Self {
        Self {
            pretty,
            ..Self::default()
        }
    }

    /// The text of one item.
    pub fn of(item: &Item<'_>, pretty: bool) -> String {
        let mut text = Self::new(pretty);
        text.item(item);
        text.out.into_string()
    }

    #[inline]
    pub fn open(&mut self, bracket: char) {
        self.out.push(bracket);
        (self.depth, self.is_first) = (self.depth + 1, true);
    }

    #[inline]
    pub fn close(&mut self, bracket: char) {
        self.depth -= 1;
        if self.pretty && !self.is_first {
            self.new_line();
        }
        self.out.push(bracket);
        self.is_first = false;
    }

    #[inline(always)]
    pub fn element(&mut self) {
        if !std::mem::take(&mut self.is_first) {
            self.out.push(',');
        }
        if self.pretty {
            self.new_line();
        }
    }

    #[inline(never)]
    fn new_line(&mut self) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", self.depth));
    }

    /// Starts a member whose name needs no escapes.
    pub fn key(&mut self, name: &str) {
        self.element();
        self.out.push('"');
        self.out.push_str(name);
        self.out.push_str("\":");
        if self.pretty {
            self.out.push(' ');
        }
    }

    /// The same for a member under its usual name.
    #[inline(always)]
    pub fn key_of(&mut self, member: &Member) {
        match &member.short_key {
            Some(key) if !self.pretty => {
                if !std::mem::take(&mut self.is_first) {
                    self.out.push(',');
                }
                self.out.push_key(key);
            }
            _ => self.key(member.name()),
        }
    }

    #[inline]
    pub fn string(&mut self, text: &str) {
        self.out.push('"');
        if text.bytes().fold(false, |found, byte| {
            found | matches!(byte, b'"' | b'\\' | ..b' ')
        }) {
            self.escape(text);
        } else {
            self.out.push_str(text);
        }
        self.out.push('"');
    }

    #[cold]
    fn escape(&mut self, text: &str) {
        for c in text.chars() {
            match "\"\\\x08\x0C\n\r\t".find(c) {
                Some(index) => self.out.extend(["\\", &r#""\bfnrt"#[index..=index]]),
                None if c < ' ' => _ = write!(self.out, "\\u{:04x}", u32::from(c)),
                None => self.out.push(c),
            }
        }
    }

    pub fn pair(&mut self, key: &Item<'_>, value: &Item<'_>) {
        self.element();
        self.string(&key.brief());
        self.out.push_str(if self.pretty { ": " } else { ":" });
        self.item(value);
    }

    /// Writes an item that has only what JSON has.
    pub fn item(&mut self, item: &Item<'_>) {
        match item {
            Item::Text(text) => self.string(text),
            Item::Array(items) if items[..] != [Item::Null] => {
                self.open('[');
                for item in items {
                    self.element();
                    self.item(item);
                }
                self.close(']');
            }
            Item::Map(pairs) => {
                self.open('{');
                pairs.iter().for_each(|(key, value)| self.pair(key, value));
                self.close('}');
            }
            other => self.out.push_str(&other.brief()),
        }
    }
}
