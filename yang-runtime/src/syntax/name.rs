//! A member's name, prepared for being compared and copied many times.

use std::num::NonZeroU8;

use yang_schema::__private::same_bytes;

/// The bytes that a short name takes, with its punctuation and padding.
const WIDTH: usize = 28;

pub(crate) enum Name {
    Short(Padded),
    Long(Box<str>),
}

/// `"name":` with spare room behind it. To copy or compare a fixed number of bytes needs no call,
/// and no branch on the length of the name.
pub(crate) struct Padded {
    bytes: [u8; WIDTH],
    length: NonZeroU8,
}

impl Name {
    /// `name` must need no escapes in JSON or XML, as no YANG identifier does.
    pub fn new(name: &str) -> Self {
        Padded::new(name).map_or_else(|| Self::Long(name.into()), Self::Short)
    }

    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Short(padded) => &padded.bytes[1..padded.length() - 2],
            Self::Long(name) => name.as_bytes(),
        }
    }

    #[inline]
    pub fn is(&self, written: &[u8]) -> bool {
        same_bytes(self.as_bytes(), written)
    }

    /// Appends `"name":`.
    #[inline]
    pub fn write_json_key(&self, out: &mut Vec<u8>) {
        match self {
            Self::Short(padded) => padded.write(out, padded.length()),
            Self::Long(name) => write_long(out, b'"', name, b"\":"),
        }
    }

    /// Appends `first`, the name, and `>`.
    #[inline(always)]
    pub fn write_xml_tag(&self, out: &mut Vec<u8>, first: u8) {
        match self {
            Self::Short(padded) => {
                let start = out.len();
                padded.write(out, padded.length() - 1);
                if let [before, .., after] = &mut out[start..] {
                    *before = first;
                    *after = b'>';
                }
            }
            Self::Long(name) => write_long(out, first, name, b">"),
        }
    }

    /// The length of `"name":`, if the input starts with that. `head` is the start of `input`.
    #[inline]
    pub fn json_key_in(&self, head: &[u8; WIDTH], input: &[u8]) -> Option<usize> {
        match self {
            Self::Short(padded) => padded.length_in(head),
            Self::Long(name) => long_key_in(input, name),
        }
    }
}

#[inline(never)]
fn write_long(out: &mut Vec<u8>, before: u8, name: &str, after: &[u8]) {
    out.push(before);
    out.extend_from_slice(name.as_bytes());
    out.extend_from_slice(after);
}

#[inline(never)]
fn long_key_in(input: &[u8], name: &str) -> Option<usize> {
    let length = name.len() + 3;
    let is_there = matches!(input.get(..length)?, [b'"', inside @ .., b'"', b':'] if inside == name.as_bytes());
    is_there.then_some(length)
}

impl Padded {
    /// `None` if the name is too long.
    fn new(name: &str) -> Option<Self> {
        let key = ["\"", name, "\":"].concat();
        let mut bytes = [0; WIDTH];
        bytes.get_mut(..key.len())?.copy_from_slice(key.as_bytes());
        let length = NonZeroU8::new(key.len() as u8)?;
        Some(Self { bytes, length })
    }

    /// The remainder changes nothing. It shows the compiler a bound, which spares checks.
    #[inline]
    fn length(&self) -> usize {
        usize::from(self.length.get()) % 32
    }

    #[inline]
    fn write(&self, out: &mut Vec<u8>, length: usize) {
        let end = out.len() + length;
        out.extend_from_slice(&self.bytes);
        out.truncate(end);
    }

    /// Compares eight bytes at a time, with those past the end of the key masked out.
    #[inline]
    fn length_in(&self, input: &[u8; WIDTH]) -> Option<usize> {
        const MASKS: &[u8] = [[0xFF; 32], [0; 32]].as_flattened();
        let length = self.length();
        let mask = &MASKS[32 - length..];
        let word = |bytes: &[u8], at: usize| {
            bytes[at..]
                .first_chunk()
                .map_or(0, |chunk| u64::from_ne_bytes(*chunk))
        };
        let differing = |at| (word(input, at) ^ word(&self.bytes, at)) & word(mask, at);
        let is_there = differing(0) == 0
            && differing(8) == 0
            && (length <= 16 || differing(16) | differing(WIDTH - 8) == 0);
        is_there.then_some(length)
    }
}
