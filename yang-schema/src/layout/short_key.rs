//! A member's name in the form that is compared and copied most.

use std::num::NonZeroU8;

const WIDTH: usize = 28;

/// `"name":` with spare room behind it. To copy or compare a fixed length needs no call, and no
/// branch on the length of the name.
#[derive(Clone, Debug)]
pub struct ShortKey {
    bytes: [u8; WIDTH],
    length: NonZeroU8,
}

impl ShortKey {
    /// `None` if the name is too long.
    pub(crate) fn new(name: &str) -> Option<Self> {
        let key = ["\"", name, "\":"].concat();
        let mut bytes = [0; WIDTH];
        bytes.get_mut(..key.len())?.copy_from_slice(key.as_bytes());
        Some(Self {
            bytes,
            length: NonZeroU8::new(key.len() as u8)?,
        })
    }

    /// The remainder changes nothing, but shows the compiler a bound.
    #[inline(always)]
    fn length(&self) -> usize {
        usize::from(self.length.get()) % 32
    }

    #[inline(always)]
    pub(super) fn name(&self) -> &[u8] {
        &self.bytes[1..self.length() - 2]
    }

    /// Appends it.
    #[inline(always)]
    pub fn write(&self, out: &mut Vec<u8>) {
        let end = out.len() + self.length();
        out.extend_from_slice(&self.bytes);
        out.truncate(end);
    }

    /// Appends the name alone, between two other bytes.
    #[inline(always)]
    pub fn write_name_between(&self, out: &mut Vec<u8>, first: u8, last: u8) {
        let start = out.len();
        let length = self.length() - 1;
        out.extend_from_slice(&self.bytes);
        out.truncate(start + length);
        if let [before, .., after] = &mut out[start..] {
            (*before, *after) = (first, last);
        }
    }

    /// Its length, if `input` starts with it.
    #[inline(always)]
    pub fn length_in(&self, input: &[u8; WIDTH]) -> Option<usize> {
        const MASKS: &[u8] = [[0xFF; 32], [0; 32]].as_flattened();
        let length = self.length();
        let mask = &MASKS[32 - self.length()..];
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
