//! Where writers gather their bytes.

use std::fmt;

use yang_schema::__private::{Ip, address};

/// Whether a writer puts line breaks and indentation between things.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    #[default]
    Compact,
    Indented,
}

/// The bytes of a [`Room`]: enough for two short names and a text of [`Room::MOST_TEXT`].
const ROOM: usize = 512;

/// How many bytes are made ready at a time.
const STEP: usize = 1536;

/// A `Vec<u8>` that keeps zeros ready past its end. A writer can then put several small things
/// there after one check, and copy a fixed length where fewer bytes count.
#[derive(Default)]
pub(crate) struct Output {
    bytes: Vec<u8>,
    end: usize,
}

impl Output {
    #[inline]
    pub fn len(&self) -> usize {
        self.end
    }

    /// What has been written.
    #[inline]
    pub fn written(&self) -> &[u8] {
        &self.bytes[..self.end]
    }

    #[inline]
    pub fn written_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[..self.end]
    }

    pub fn clear(&mut self) {
        self.end = 0;
    }

    /// The space past the end. What is put there is appended when the room is dropped.
    #[inline(always)]
    pub fn room(&mut self) -> Room<'_> {
        let start = self.end;
        let bytes = if self
            .bytes
            .get(start..)
            .is_some_and(|spare| spare.len() >= ROOM)
        {
            &mut self.bytes[start..]
        } else {
            grow(&mut self.bytes, start, ROOM)
        };
        Room {
            bytes: bytes
                .first_chunk_mut()
                .expect("the room has just been made"),
            length: 0,
            end: &mut self.end,
        }
    }

    #[inline]
    pub fn push_byte(&mut self, byte: u8) {
        match self.bytes.get_mut(self.end) {
            Some(place) => *place = byte,
            None => grow(&mut self.bytes, self.end, 1)[0] = byte,
        }
        self.end += 1;
    }

    #[inline]
    pub fn push_bytes(&mut self, more: &[u8]) {
        let start = self.end;
        self.end += more.len();
        let place = match self.bytes.get_mut(start..self.end) {
            Some(place) => place,
            None => &mut grow(&mut self.bytes, start, more.len())[..more.len()],
        };
        place.copy_from_slice(more);
    }

    #[inline]
    pub fn push(&mut self, c: char) {
        if c.is_ascii() {
            self.push_byte(c as u8);
        } else {
            self.push_str(c.encode_utf8(&mut [0; 4]));
        }
    }

    #[inline]
    pub fn push_str(&mut self, text: &str) {
        self.push_bytes(text.as_bytes());
    }

    /// Starts a line at this level of nesting.
    #[inline(never)]
    pub fn push_line(&mut self, depth: usize) {
        self.push('\n');
        self.extend(std::iter::repeat_n("  ", depth));
    }

    /// Puts `bytes` in the place of the one byte at `offset`.
    #[cold]
    pub fn widen(&mut self, offset: usize, bytes: &[u8]) {
        self.bytes.splice(offset..=offset, bytes.iter().copied());
        self.end += bytes.len() - 1;
    }

    pub fn into_bytes(mut self) -> Vec<u8> {
        self.bytes.truncate(self.end);
        // A program may keep many small documents.
        if self.end < ROOM {
            self.bytes.shrink_to_fit();
        }
        self.bytes
    }

    pub fn into_string(self) -> String {
        String::from_utf8(self.into_bytes()).expect("only text is appended")
    }
}

/// The bytes from `start` on, once they are at least `needed`.
#[cold]
fn grow(bytes: &mut Vec<u8>, start: usize, needed: usize) -> &mut [u8] {
    bytes.resize(start + needed + STEP.min(start + ROOM / 2), 0);
    &mut bytes[start..]
}

impl fmt::Write for Output {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text);
        Ok(())
    }
}

impl<'a> Extend<&'a str> for Output {
    fn extend<I: IntoIterator<Item = &'a str>>(&mut self, parts: I) {
        parts.into_iter().for_each(|part| self.push_str(part));
    }
}

/// Space for a few short things. Each length is a `u8` or is masked, so the compiler can tell that
/// they fit, and checks no bounds.
pub(crate) struct Room<'o> {
    bytes: &'o mut [u8; ROOM],
    length: usize,
    end: &'o mut usize,
}

impl Drop for Room<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.end += self.length;
    }
}

impl Room<'_> {
    /// The longest text that `text` takes.
    pub const MOST_TEXT: usize = u8::MAX as usize;

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length
    }

    /// Appends the first `count` of `bytes`. Copying them all needs no call and no branch.
    #[inline(always)]
    pub fn put<const N: usize>(&mut self, bytes: &[u8; N], count: usize) {
        self.bytes[self.length..][..N].copy_from_slice(bytes);
        self.length += count;
    }

    #[inline(always)]
    pub fn byte(&mut self, byte: u8) {
        self.put(&[byte], 1);
    }

    /// Changes a byte that has been put here.
    #[inline(always)]
    pub fn set(&mut self, offset: usize, byte: u8) {
        self.bytes[offset] = byte;
    }

    /// Puts a byte before those from `offset` on.
    #[inline(always)]
    pub fn insert(&mut self, offset: usize, byte: u8) {
        self.bytes.copy_within(offset..self.length, offset + 1);
        self.bytes[offset] = byte;
        self.length += 1;
    }

    #[inline(always)]
    pub fn text(&mut self, text: &str) {
        self.bytes[self.length..][..text.len()].copy_from_slice(text.as_bytes());
        self.length += text.len();
    }

    /// Appends a number in decimal.
    #[inline(always)]
    pub fn number(&mut self, number: u32) {
        if number < 100 {
            let is_long = number >= 10;
            let pair = u16::from_le_bytes([b'0' + (number / 10) as u8, b'0' + (number % 10) as u8]);
            let digits = if is_long { pair } else { pair >> 8 };
            self.put(&digits.to_le_bytes(), 1 + usize::from(is_long));
        } else {
            self.length += write_long_number(&mut self.bytes[self.length..], number) % 16;
        }
    }

    /// Appends the text of an address, up to its zone.
    #[inline(always)]
    pub fn address(&mut self, ip: &Ip, hex_only: bool) {
        let place = self.bytes[self.length..].first_chunk_mut();
        let place = place.expect("a room has space for an address");
        self.length += address::write_ip(place, ip.address, ip.length, hex_only) % 64;
    }
}

#[inline(never)]
fn write_long_number(place: &mut [u8], number: u32) -> usize {
    let mut digits = itoa::Buffer::new();
    let digits = digits.format(number).as_bytes();
    place[..digits.len()].copy_from_slice(digits);
    digits.len()
}
