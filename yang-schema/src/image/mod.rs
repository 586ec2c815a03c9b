//! A schema as bytes, which generated code embeds.
//!
//! Committed generated crates hold images, so every version must stay readable. To store more, add
//! a version; never change what a released one means.
//!
//! An image is `YANG`, a zero byte, the version, the length of its text, the text of all strings,
//! the patterns, and a body. Numbers are LEB128, lists have their length first, and a string is its
//! offset and length in the text. Descriptions are left out. The body of version 1 is read
//! [`whole`], and that of version 2 is [`lazy`]. If features turn nodes off, a list of those follows
//! the body, for error messages.

mod items;
mod lazy;
mod whole;
mod wire;

use std::sync::Arc;

pub(crate) use lazy::LazyArenas;
use wire::{Reader, Wire, Writer};

use crate::generated::GeneratedTypes;
use crate::pattern::{Dialect, Pattern};
use crate::schema::Schema;

/// The zero byte makes git treat the file as binary, and so leave its line ends alone.
const MAGIC: &[u8] = b"YANG\0";

/// How an image is laid out. The number is its version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageVersion {
    /// It is read all at once, and then is the quickest to look things up in.
    Whole = 1,
    /// Each part is read when it is first needed, and equal subtrees are stored once.
    Lazy = 2,
}

#[doc(hidden)]
impl Schema {
    /// The image of version 1.
    pub fn to_image(&self) -> Vec<u8> {
        let arenas = self.clone().into_arenas();
        let generated = arenas.generated.clone();
        Self::new(arenas).image(ImageVersion::Whole, &generated)
    }

    /// The image of a schema from the compiler, with what is known of its Rust types.
    pub fn image(&self, version: ImageVersion, generated: &GeneratedTypes) -> Vec<u8> {
        let mut writer = Writer::default();
        match version {
            ImageVersion::Whole => whole::write(self.arenas(), generated, &mut writer),
            ImageVersion::Lazy => lazy::write(self.arenas(), generated, &mut writer),
        }
        items::write_disabled(&self.arenas().disabled, &mut writer);
        let body = std::mem::take(&mut writer.bytes);

        let patterns = std::mem::take(&mut writer.patterns);
        writer.number(patterns.len() as u128);
        for pattern in patterns {
            writer.text(pattern.source());
            (pattern.dialect() == Dialect::Posix, pattern.is_inverted()).write(&mut writer);
            pattern.error().write(&mut writer);
        }
        let patterns = std::mem::take(&mut writer.bytes);

        writer.number(writer.all_text.len() as u128);
        [
            MAGIC,
            &[version as u8],
            &writer.bytes,
            writer.all_text.as_bytes(),
            &patterns,
            &body,
        ]
        .concat()
    }

    /// `None` if the bytes are not an image of a version that this release knows.
    pub fn from_image(image: &'static [u8]) -> Option<Self> {
        let (&version, bytes) = image.strip_prefix(MAGIC)?.split_first()?;
        let mut reader = Reader::new(bytes)?;
        let mut patterns = Vec::new();
        for _ in 0..usize::read(&mut reader)? {
            let (source, (posix, inverted)) = Wire::read(&mut reader)?;
            let dialect = if posix { Dialect::Posix } else { Dialect::Xsd };
            let error = Wire::read(&mut reader)?;
            patterns.push(Pattern::unchecked(source, dialect, inverted, error));
        }
        reader.patterns = Arc::from(patterns);
        let mut schema = match version {
            1 => Self::new(whole::read(&mut reader)?),
            2 => {
                let (arenas, lazy) = lazy::read(&mut reader)?;
                Self::with_lazy(arenas, Some(Arc::new(lazy)))
            }
            _ => return None,
        };
        if reader.remaining() > 0 {
            schema.arenas.disabled = items::read_disabled(&mut reader)?;
        }
        (reader.remaining() == 0).then_some(schema)
    }
}
