//! Where writers gather text.

use std::fmt;

use super::Name;

/// Whether a writer puts line breaks and indentation between things.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    #[default]
    Compact,
    Indented,
}

/// A `String` in all but type. As bytes, it can take a fixed length and be cut back, with no check
/// for the boundary of a character.
#[derive(Default)]
pub(crate) struct TextBuffer {
    bytes: Vec<u8>,
    scratch: String,
}

impl TextBuffer {
    #[inline]
    pub fn push(&mut self, c: char) {
        if c.is_ascii() {
            self.bytes.push(c as u8);
        } else {
            self.push_str(c.encode_utf8(&mut [0; 4]));
        }
    }

    #[inline]
    pub fn push_str(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
    }

    /// Appends what `write` puts into a `String`, with no allocation for each call.
    #[inline]
    pub fn push_with(&mut self, write: impl FnOnce(&mut String)) {
        self.scratch.clear();
        write(&mut self.scratch);
        self.bytes.extend_from_slice(self.scratch.as_bytes());
    }

    /// Starts a line at this level of nesting.
    #[inline(never)]
    pub fn push_line(&mut self, depth: usize) {
        self.push('\n');
        self.extend(std::iter::repeat_n("  ", depth));
    }

    /// Appends `"name":`.
    #[inline]
    pub fn push_json_key(&mut self, name: &Name) {
        name.write_json_key(&mut self.bytes);
    }

    /// Appends `first`, the name, and `>`.
    #[inline]
    pub fn push_xml_tag(&mut self, first: u8, name: &Name) {
        name.write_xml_tag(&mut self.bytes, first);
    }

    /// The bytes, to append whole characters to or to drain.
    #[inline]
    pub fn bytes_mut(&mut self) -> &mut Vec<u8> {
        &mut self.bytes
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    pub fn into_string(self) -> String {
        String::from_utf8(self.bytes).expect("only text is appended")
    }
}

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
