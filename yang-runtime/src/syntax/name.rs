//! A member's name, prepared for being compared and copied many times.

use yang_schema::__private::same_bytes;
use yang_schema::Symbol;

use super::{Output, Room};

/// How many bytes of `"name":` are copied or compared at once.
pub(super) const WIDTH: usize = 32;

#[derive(Clone)]
pub struct Name {
    /// The start of `"name":`, with zeros behind it. To copy or compare a fixed number of bytes
    /// needs no call, and no branch on the length of the name.
    padded: [u8; WIDTH],
    /// The length of `"name":` if that is less than `WIDTH`, and else `WIDTH`.
    length: u8,
    text: Symbol,
}

impl Name {
    /// `name` must need no escapes in JSON or XML, as no YANG identifier does.
    pub(crate) fn new(text: Symbol) -> Self {
        let key = ["\"", &text, "\":"].concat();
        let length = key.len().min(WIDTH);
        let mut padded = [0; WIDTH];
        padded[..length].copy_from_slice(&key.as_bytes()[..length]);
        Self {
            padded,
            length: length as u8,
            text,
        }
    }

    #[inline]
    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    #[inline(always)]
    pub fn is(&self, written: &[u8]) -> bool {
        let length = usize::from(self.length);
        if length < WIDTH {
            written.len() + 3 == length && same_bytes(&self.padded[1..][..written.len()], written)
        } else {
            self.text.as_bytes() == written
        }
    }

    /// The name, if it is short enough to be put into a [`Room`].
    #[inline(always)]
    pub(crate) fn short(&self) -> Option<ShortName<'_>> {
        let length = usize::from(self.length);
        (3..WIDTH).contains(&length).then_some(ShortName {
            padded: &self.padded,
            length,
        })
    }

    /// Appends `before`, the name, and `after`.
    #[inline(never)]
    pub(crate) fn write_between(&self, out: &mut Output, before: &str, after: &str) {
        out.extend([before, &self.text, after]);
    }

    /// The length of `"name":`, if the input starts with that. `head` is the start of `input`.
    #[inline(always)]
    pub(super) fn json_key_in(&self, head: &[u8; WIDTH], input: &[u8]) -> Option<usize> {
        // Eight bytes are compared at a time, with those past the end of the key masked out.
        const MASKS: &[u8] = [[0xFF; 64], [0; 64]].as_flattened();
        let length = usize::from(self.length) % 64;
        let mask = &MASKS[64 - length..];
        let word = |bytes: &[u8], at: usize| {
            bytes[at..]
                .first_chunk()
                .map_or(0, |chunk| u64::from_ne_bytes(*chunk))
        };
        let differing = |at| (word(head, at) ^ word(&self.padded, at)) & word(mask, at);
        if differing(0) != 0 || differing(8) != 0 {
            None
        } else if length <= 16 {
            Some(length)
        } else if differing(16) | differing(24) != 0 {
            None
        } else if length < WIDTH {
            Some(length)
        } else {
            self.long_key_in(input)
        }
    }

    #[inline(never)]
    fn long_key_in(&self, input: &[u8]) -> Option<usize> {
        let length = self.text.len() + 3;
        let is_there =
            matches!(input.get(..length)?, [b'"', inside @ .., b'"', b':'] if self.is(inside));
        is_there.then_some(length)
    }
}

/// A name whose padded form is whole.
#[derive(Clone, Copy)]
pub(crate) struct ShortName<'n> {
    padded: &'n [u8; WIDTH],
    /// That of `"name":`.
    length: usize,
}

impl ShortName<'_> {
    /// The length of the name alone.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.length - 3
    }

    /// Appends the name alone.
    #[inline(always)]
    pub fn write(self, room: &mut Room<'_>) {
        let [_, name @ ..] = self.padded;
        room.put(name, self.len());
    }

    /// Appends `"name":`.
    #[inline(always)]
    pub fn write_json_key(self, room: &mut Room<'_>) {
        room.put(self.padded, self.length);
    }

    /// Appends `first`, the name, and `>`.
    #[inline(always)]
    pub fn write_xml_tag(self, room: &mut Room<'_>, first: u8) {
        let start = room.len();
        room.put(self.padded, self.length - 2);
        room.set(start, first);
        room.byte(b'>');
    }
}
