//! Files as people save them: from bytes to text, in the one place that reads input.

use std::borrow::Cow;
use std::io::{self, Read};

use super::xml::declared_encoding;
use crate::error::problem::{Excess, Malformed, Standalone};
use crate::error::{Error, Positions};
use crate::limits::Limits;

/// What windows-1252 has at 0x80 to 0x9F, where Latin-1 has controls.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

impl Limits {
    /// Reads all of `reader` into memory. This stops with an error as soon as the input is longer
    /// than [`input_size`](Self::input_size).
    pub fn read(&self, reader: impl io::Read) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        reader
            .take((self.input_size as u64).saturating_add(1))
            .read_to_end(&mut bytes)?;
        self.check_size(bytes.len())?;
        Ok(bytes)
    }

    pub(crate) fn check_size(&self, size: usize) -> Result<(), Error> {
        if size > self.input_size {
            let limit = self.input_size;
            return Err(Excess::InputSize { limit }.error());
        }
        Ok(())
    }
}

/// The text of a JSON or XML file.
pub(crate) fn text(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let text: Cow<'_, str> = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, _, ..] | [_, 0, 0, 0, ..] => {
            return Err(Malformed::Utf32.error());
        }
        [0x1F, 0x8B, ..] => return Err(Malformed::Gzip.error()),
        [0xA0..=0xBF, ..] => return Err(Malformed::CborForText.error()),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes)?.into(),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes)?.into(),
        _ => match declared_encoding(bytes) {
            Some(name) => in_code_page(bytes, name)?,
            None => utf8(bytes)?.into(),
        },
    };
    if document(&text).trim_ascii().is_empty() {
        return Err(Malformed::Empty.error());
    }
    Ok(text)
}

/// Whether a file whose declaration is in ASCII and names this encoding is in UTF-8.
pub(crate) fn means_utf8(name: &str) -> bool {
    // A file that says UTF-16 but could be read this far has been saved again as UTF-8.
    let names = [
        "utf-8", "utf8", "utf-16", "utf-16le", "utf-16be", "us-ascii", "ascii",
    ];
    names.iter().any(|known| known.eq_ignore_ascii_case(name))
}

fn in_code_page<'a>(bytes: &'a [u8], name: &str) -> Result<Cow<'a, str>, Error> {
    Ok(match name.to_ascii_lowercase().as_str() {
        _ if means_utf8(name) => utf8(bytes)?.into(),
        "iso-8859-1" | "iso8859-1" | "iso_8859-1" | "latin1" | "latin-1" => {
            bytes.iter().copied().map(char::from).collect()
        }
        "windows-1252" | "cp1252" => {
            let high = |byte: u8| WINDOWS_1252.chars().nth(byte.checked_sub(0x80)?.into());
            bytes
                .iter()
                .map(|&byte| high(byte).unwrap_or(byte.into()))
                .collect()
        }
        lower => {
            return in_other_code_page(bytes, lower).ok_or_else(|| {
                let name = name.to_owned();
                Malformed::UnknownCodePage { name }.error()
            })?;
        }
    })
}

/// `None` if the code page is unknown.
#[cfg(feature = "code-pages")]
fn in_other_code_page<'a>(bytes: &'a [u8], name: &str) -> Option<Result<Cow<'a, str>, Error>> {
    let encoding = encoding_rs::Encoding::for_label_no_replacement(name.as_bytes())?;
    // As above, for the other names of UTF-16.
    let is_utf16 = encoding == encoding_rs::UTF_16LE || encoding == encoding_rs::UTF_16BE;
    let encoding = if is_utf16 {
        encoding_rs::UTF_8
    } else {
        encoding
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    Some(text.ok_or_else(|| {
        Malformed::NotInCodePage {
            name: name.to_owned(),
        }
        .error()
    }))
}

/// `None` unless the file is all ASCII, and its code page is one that has ASCII unchanged.
#[cfg(not(feature = "code-pages"))]
fn in_other_code_page<'a>(bytes: &'a [u8], name: &str) -> Option<Result<Cow<'a, str>, Error>> {
    const FAMILIES: [&str; 9] = [
        "iso-8859-",
        "windows-",
        "cp125",
        "koi8",
        "gb",
        "big5",
        "euc-",
        "shift_jis",
        "tis-620",
    ];
    let extends_ascii = FAMILIES.iter().any(|family| name.starts_with(family));
    (extends_ascii && bytes.is_ascii()).then(|| utf8(bytes).map(Cow::Borrowed))
}

/// Whether a file starts with `<`, past a byte-order mark, the zero bytes of UTF-16, and blanks.
pub(crate) fn looks_like_xml(bytes: &[u8]) -> bool {
    bytes.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'<')
}

/// `text` without a byte-order mark and the end-of-message mark of NETCONF 1.0.
pub(crate) fn document(text: &str) -> &str {
    without_end_mark(text.trim_start_matches('\u{FEFF}'))
}

pub(crate) fn without_end_mark(text: &str) -> &str {
    text.trim_ascii_end().strip_suffix("]]>]]>").unwrap_or(text)
}

/// Refuses, by name, the things that get saved in place of a document.
pub(crate) fn refuse_lookalikes(text: &str) -> Result<(), Error> {
    let start = text.trim_ascii_start();
    // XHTML has an XML declaration first.
    let declared = start
        .strip_prefix("<?xml")
        .and_then(|rest| rest.split_once("?>"));
    let start = declared.map_or(start, |(_, rest)| rest.trim_ascii_start());
    let starts_with = |prefix: &str| {
        start
            .get(..prefix.len())
            .is_some_and(|head| head.eq_ignore_ascii_case(prefix))
    };
    let problem = match start.as_bytes() {
        [b'<', ..]
            if starts_with("<!doctype html") || starts_with("<html>") || starts_with("<html ") =>
        {
            Malformed::HtmlPage
        }
        [b'`', b'`', b'`', ..] => Malformed::CodeFence,
        [b'H', ..] if starts_with("HTTP/") => Malformed::HttpHeaders,
        [b'#', b'1'..=b'9', ..] => Malformed::ChunkFraming,
        _ => return Ok(()),
    };
    Err(problem.error())
}

pub(crate) fn utf8(bytes: &[u8]) -> Result<&str, Error> {
    str::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = bytes.split_at(error.valid_up_to());
        let position = Positions::new(&String::from_utf8_lossy(valid)).at(valid.len());
        Malformed::NotUtf8 { byte: rest[0] }
            .error()
            .at_position(position)
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| Malformed::NotUtf16.error())
}
