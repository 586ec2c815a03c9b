//! The primitives of a schema image.

use std::collections::HashMap;
use std::sync::Arc;

use crate::pattern::Pattern;
use crate::symbol::Symbol;

pub(crate) trait Wire: Sized {
    fn write(&self, writer: &mut Writer);
    fn read(reader: &mut Reader) -> Option<Self>;
}

#[derive(Default)]
pub(crate) struct Writer {
    pub bytes: Vec<u8>,
    pub all_text: String,
    pub patterns: Vec<Pattern>,
    text_offsets: HashMap<String, usize>,
    pattern_numbers: HashMap<usize, usize>,
}

impl Writer {
    pub fn number(&mut self, mut number: u128) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    pub fn text(&mut self, text: &str) {
        let offset = self.text_offsets.get(text).copied().unwrap_or_else(|| {
            let offset = self.all_text.len();
            self.all_text.push_str(text);
            self.text_offsets.insert(text.to_owned(), offset);
            offset
        });
        (offset, text.len()).write(self);
    }

    /// Gives the bytes that `write` writes, rather than adding them.
    pub fn apart(&mut self, write: impl FnOnce(&mut Self)) -> Vec<u8> {
        let before = std::mem::take(&mut self.bytes);
        write(self);
        std::mem::replace(&mut self.bytes, before)
    }

    /// Adds bytes that a reader can pass over.
    pub fn section(&mut self, bytes: &[u8]) {
        bytes.len().write(self);
        self.bytes.extend(bytes);
    }
}

#[derive(Clone)]
pub(crate) struct Reader {
    bytes: &'static [u8],
    all_text: &'static str,
    pub patterns: Arc<[Pattern]>,
}

impl Reader {
    pub fn new(bytes: &'static [u8]) -> Option<Self> {
        let mut reader = Self {
            bytes,
            all_text: "",
            patterns: Arc::default(),
        };
        reader.all_text = str::from_utf8(reader.section()?.bytes).ok()?;
        Some(reader)
    }

    /// Passes over a section, and gives a reader of it.
    pub fn section(&mut self) -> Option<Self> {
        let length = usize::read(self)?;
        let bytes = self.bytes.split_off(..length)?;
        Some(Self {
            bytes,
            ..self.clone()
        })
    }

    /// A reader that starts `offset` bytes further on.
    pub fn at(&self, offset: usize) -> Option<Self> {
        Some(Self {
            bytes: self.bytes.get(offset..)?,
            ..self.clone()
        })
    }

    /// How many bytes are left.
    pub fn remaining(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub fn number(&mut self) -> Option<u128> {
        let mut number = 0;
        let mut shift = 0;
        loop {
            let byte = *self.bytes.split_off_first()?;
            number |= u128::from(byte & 0x7F).checked_shl(shift)?;
            if byte < 0x80 {
                return Some(number);
            }
            shift += 7;
        }
    }
}

macro_rules! wire_unsigned {
    ($($ty:ty),*) => {$(
        impl Wire for $ty {
            fn write(&self, writer: &mut Writer) {
                writer.number(*self as u128);
            }

            #[inline]
            fn read(reader: &mut Reader) -> Option<Self> {
                reader.number()?.try_into().ok()
            }
        }
    )*};
}

wire_unsigned!(u8, u16, u32, u64, usize);

/// The sign goes in the lowest bit, to keep small negative numbers short.
impl Wire for i128 {
    fn write(&self, writer: &mut Writer) {
        writer.number((self << 1 ^ self >> 127) as u128);
    }

    fn read(reader: &mut Reader) -> Option<Self> {
        reader
            .number()
            .map(|number| (number >> 1) as i128 ^ -((number & 1) as i128))
    }
}

impl Wire for i64 {
    fn write(&self, writer: &mut Writer) {
        i128::from(*self).write(writer);
    }

    fn read(reader: &mut Reader) -> Option<Self> {
        i128::read(reader)?.try_into().ok()
    }
}

impl Wire for bool {
    fn write(&self, writer: &mut Writer) {
        writer.bytes.push((*self).into());
    }

    #[inline]
    fn read(reader: &mut Reader) -> Option<Self> {
        reader.bytes.split_off_first().map(|&byte| byte != 0)
    }
}

impl Wire for Symbol {
    fn write(&self, writer: &mut Writer) {
        writer.text(self);
    }

    fn read(reader: &mut Reader) -> Option<Self> {
        let (offset, length): (usize, usize) = Wire::read(reader)?;
        reader
            .all_text
            .get(offset..)?
            .get(..length)
            .map(Self::from_static)
    }
}

/// Types that share a pattern still share it, and its automaton, when read back.
impl Wire for Pattern {
    fn write(&self, writer: &mut Writer) {
        let number = *writer
            .pattern_numbers
            .entry(self.address())
            .or_insert_with(|| {
                writer.patterns.push(self.clone());
                writer.patterns.len() - 1
            });
        number.write(writer);
    }

    fn read(reader: &mut Reader) -> Option<Self> {
        let number = usize::read(reader)?;
        reader.patterns.get(number).cloned()
    }
}

impl<T: Wire> Wire for Option<T> {
    fn write(&self, writer: &mut Writer) {
        self.is_some().write(writer);
        self.iter().for_each(|value| value.write(writer));
    }

    #[inline]
    fn read(reader: &mut Reader) -> Option<Self> {
        if bool::read(reader)? {
            T::read(reader).map(Some)
        } else {
            Some(None)
        }
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, writer: &mut Writer) {
        self.len().write(writer);
        self.iter().for_each(|item| item.write(writer));
    }

    #[inline]
    fn read(reader: &mut Reader) -> Option<Self> {
        let length = usize::read(reader)?;
        let mut items = Vec::with_capacity(length.min(reader.bytes.len()));
        for _ in 0..length {
            items.push(T::read(reader)?);
        }
        Some(items)
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn write(&self, writer: &mut Writer) {
        self.0.write(writer);
        self.1.write(writer);
    }

    #[inline]
    fn read(reader: &mut Reader) -> Option<Self> {
        Some((A::read(reader)?, B::read(reader)?))
    }
}
