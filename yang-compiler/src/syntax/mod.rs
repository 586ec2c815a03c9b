//! From the bytes of a file to a tree of statements.

mod arguments;
pub mod check;
pub mod grammar;
mod statement;
mod yang;
mod yin;

use std::path::Path;

pub use statement::{File, Repair, Stmt, StmtId};

use crate::report::{Report, Span};

/// Parses a file. `None` after reporting why it cannot be.
pub fn parse(path: &Path, bytes: Vec<u8>, report: &Report) -> Option<File> {
    let text = decode(bytes);
    match if is_yin(&text) {
        yin::parse(&text)
    } else {
        yang::parse(&text)
    } {
        Ok(parsed) => Some(File::new(path, text, parsed)),
        Err((offset, message)) => {
            let span = Span {
                file: path,
                text: &text,
                range: offset..offset + 1,
            };
            report.doubt(span, message, "this file");
            None
        }
    }
}

/// The namespace of the module in a file, at far less cost than parsing it all.
pub fn namespace_of(bytes: Vec<u8>) -> Option<String> {
    let text = decode(bytes);
    if !is_yin(&text) {
        return yang::namespace_of(&text);
    }
    let parsed = yin::parse(&text).ok()?;
    let file = File::new(Path::new(""), text, parsed);
    file.root().value_of("namespace").map(str::to_owned)
}

fn is_yin(text: &str) -> bool {
    text.trim_ascii_start().starts_with('<')
}

/// A byte of Windows-1252, which is Latin-1 with punctuation where that has control characters.
fn legacy_char(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    let index = byte.checked_sub(0x80).map(usize::from);
    index
        .and_then(|index| FROM_0X80.chars().nth(index))
        .unwrap_or(byte.into())
}

/// Reads UTF-8 or UTF-16, with line feeds for line ends. A byte that is not UTF-8 is taken for
/// Windows-1252, which is how such bytes get into descriptions.
fn decode(bytes: Vec<u8>) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let mut text = match bytes[..] {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            let chunks = error.as_bytes().utf8_chunks();
            chunks
                .flat_map(|chunk| {
                    chunk
                        .valid()
                        .chars()
                        .chain(chunk.invalid().iter().copied().map(legacy_char))
                })
                .collect()
        }),
    };
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n");
        if !text.contains('\n') {
            text = text.replace('\r', "\n");
        }
    }
    text
}
