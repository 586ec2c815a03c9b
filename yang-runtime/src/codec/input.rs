//! Files as people save them: from bytes to text, in the one place that reads input.

use std::borrow::Cow;
use std::io::{self, Read};

use yang_schema::__private::quoted;

use super::notes::Positions;
use crate::error::Error;
use crate::limits::Limits;

/// What windows-1252 has at 0x80 to 0x9F, where Latin-1 has controls.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

impl Limits {
    /// Reads to the end of `reader`, but stops with an error once past
    /// [`input_size`](Self::input_size).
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
            return Err(Error::limit(format!(
                "the input is larger than the limit of {} bytes",
                self.input_size
            )));
        }
        Ok(())
    }
}

/// The text of a JSON or XML file.
pub(crate) fn text(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let text: Cow<'_, str> = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, _, ..] | [_, 0, 0, 0, ..] => {
            return Err(Error::syntax(
                "the input looks like UTF-32; save it as UTF-8",
            ));
        }
        [0x1F, 0x8B, ..] => return Err(Error::syntax("the input is compressed with gzip")),
        [0xA0..=0xBF, ..] => {
            return Err(Error::syntax("the input is not text; it looks like CBOR"));
        }
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes)?.into(),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes)?.into(),
        _ => match declared_encoding(bytes).as_deref() {
            // A file that says UTF-16 but could be read this far has been saved again as UTF-8.
            None
            | Some("utf-8" | "utf8" | "utf-16" | "utf-16le" | "utf-16be" | "us-ascii" | "ascii") => {
                utf8(bytes)?.into()
            }
            Some("iso-8859-1" | "iso8859-1" | "iso_8859-1" | "latin1" | "latin-1") => {
                bytes.iter().copied().map(char::from).collect()
            }
            Some("windows-1252" | "cp1252") => {
                let high = |byte: u8| WINDOWS_1252.chars().nth(byte.checked_sub(0x80)?.into());
                bytes
                    .iter()
                    .map(|&byte| high(byte).unwrap_or(byte.into()))
                    .collect()
            }
            Some(_) if bytes.is_ascii() => utf8(bytes)?.into(),
            Some(other) => {
                return Err(Error::syntax(format!(
                    "the encoding {} is not supported; save the file as UTF-8",
                    quoted(other)
                )));
            }
        },
    };
    if document(&text).trim_ascii().is_empty() {
        return Err(Error::syntax("the input is empty"));
    }
    Ok(text)
}

/// `text` without a byte-order mark and the end-of-message mark of NETCONF 1.0.
pub(crate) fn document(text: &str) -> &str {
    let text = text.trim_start_matches('\u{FEFF}');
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
    let what = match start.as_bytes() {
        [b'<', ..]
            if starts_with("<!doctype html") || starts_with("<html>") || starts_with("<html ") =>
        {
            "is an HTML page, perhaps a server's error page"
        }
        [b'`', b'`', b'`', ..] => "starts with a Markdown code fence",
        [b'H', ..] if starts_with("HTTP/") => "starts with HTTP headers",
        [b'#', b'1'..=b'9', ..] => "still has the chunk framing of NETCONF 1.1",
        _ => return Ok(()),
    };
    Err(Error::syntax(format!("the input {what}")))
}

fn utf8(bytes: &[u8]) -> Result<&str, Error> {
    str::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = bytes.split_at(error.valid_up_to());
        let message = format!("the byte 0x{:02X} is not valid UTF-8; if the file is in a legacy code page, save it as UTF-8", rest[0]);
        Error::syntax(message).at_position(Positions::new(&String::from_utf8_lossy(valid)).at(valid.len()))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| Error::syntax("the input starts as UTF-16, but is not valid UTF-16"))
}

/// The `encoding` of an XML declaration, in lower case.
fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let declaration = bytes
        .trim_ascii_start()
        .strip_prefix(b"<?xml")?
        .split(|&byte| byte == b'>')
        .next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    rest.split(['"', '\'']).nth(1).map(str::to_ascii_lowercase)
}
