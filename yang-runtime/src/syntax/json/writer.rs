//! Writing JSON text.

use std::fmt::Write;

use crate::syntax::{Item, Layout, Name, Output, Room};

#[derive(Default)]
pub(crate) struct JsonText {
    pub out: Output,
    layout: Layout,
    depth: usize,
    /// Nothing has been written yet in the innermost object or array.
    is_first: bool,
}

impl JsonText {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            ..Self::default()
        }
    }

    /// The text of one item.
    pub fn of(item: &Item<'_>, layout: Layout) -> String {
        let mut text = Self::new(layout);
        text.item(item);
        text.out.into_string()
    }

    #[inline]
    pub fn open(&mut self, bracket: char) {
        self.out.push(bracket);
        self.depth += 1;
        self.is_first = true;
    }

    #[inline]
    pub fn close(&mut self, bracket: char) {
        self.depth -= 1;
        if self.is_indented() && !self.is_first {
            self.out.push_line(self.depth);
        }
        self.out.push(bracket);
        self.is_first = false;
    }

    #[inline]
    pub fn element(&mut self) {
        if !std::mem::take(&mut self.is_first) {
            self.out.push(',');
        }
        if self.is_indented() {
            self.out.push_line(self.depth);
        }
    }

    /// Starts a member whose name needs no escapes.
    #[inline(never)]
    pub fn key(&mut self, name: &str) {
        self.element();
        self.out.push('"');
        self.out.push_str(name);
        self.out.push_str("\":");
        if self.is_indented() {
            self.out.push(' ');
        }
    }

    /// The same with a prepared name.
    #[inline(always)]
    pub fn prepared_key(&mut self, name: &Name) {
        if self.compact_key(name).is_none() {
            self.key(name.as_str());
        }
    }

    /// Starts a member and gives room for its value, if the text is compact and the name short.
    #[inline(always)]
    pub fn compact_key(&mut self, name: &Name) -> Option<Room<'_>> {
        let name = name.short().filter(|_| !self.is_indented())?;
        let needs_comma = !std::mem::take(&mut self.is_first);
        let mut room = self.out.room();
        room.put(b",", needs_comma.into());
        name.write_json_key(&mut room);
        Some(room)
    }

    #[inline]
    fn is_indented(&self) -> bool {
        self.layout == Layout::Indented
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
        self.out
            .push_str(if self.is_indented() { ": " } else { ":" });
        self.item(value);
    }

    /// Writes an item that has only what JSON has.
    pub fn item(&mut self, item: &Item<'_>) {
        match item {
            Item::Text(text) => self.string(text),
            Item::Uint(number) => self.out.push_str(itoa::Buffer::new().format(*number)),
            Item::Bool(value) => self.out.push_str(if *value { "true" } else { "false" }),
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
