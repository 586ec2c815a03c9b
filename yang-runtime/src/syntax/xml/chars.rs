//! The classes of characters in XML 1.0 (2.2 and 2.3).

use crate::error::Fallible;
use crate::error::problem::{Malformed, Standalone};

pub(crate) fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Refuses a character that XML cannot hold. `text` is at `offset` in its document.
pub(super) fn check_chars(text: &str, offset: usize) -> Fallible<()> {
    match text.char_indices().find(|&(_, c)| !is_xml_char(c)) {
        Some((at, found)) => Err(Malformed::XmlCharacter { found }.at(offset + at)),
        None => Ok(()),
    }
}

#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// The offset of the first byte from `at` on that is not blank.
#[inline]
pub(super) fn skip_spaces(text: &str, mut at: usize) -> usize {
    while text.as_bytes().get(at).is_some_and(|&byte| is_space(byte)) {
        at += 1;
    }
    at
}

#[inline]
pub(crate) fn is_blank(text: &str) -> bool {
    text.bytes().all(is_space)
}

pub(crate) fn trim_blanks(text: &str) -> &str {
    text.trim_matches([' ', '\t', '\n', '\r'])
}

fn starts_name(c: char) -> bool {
    matches!(c,
        'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// Whether `c` may stand in a name that has no colon, past its start.
pub(super) fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c,
            '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// Where the name without a colon that starts at `start` ends. That is `start` if there is none.
#[inline]
pub(super) fn name_end(text: &str, start: usize) -> usize {
    const ASCII_IN_NAME: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte: u8 = 0;
        while byte < 128 {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_');
            byte += 1;
        }
        table
    };
    let Some(rest) = text
        .get(start..)
        .filter(|rest| rest.starts_with(starts_name))
    else {
        return start;
    };
    let ascii = rest
        .bytes()
        .take_while(|&byte| ASCII_IN_NAME[usize::from(byte)])
        .count();
    match rest.as_bytes().get(ascii) {
        Some(0x80..) => start + rest.find(|c| !continues_name(c)).unwrap_or(rest.len()),
        _ => start + ascii,
    }
}
