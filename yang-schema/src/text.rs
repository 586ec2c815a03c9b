//! Small rules of text: identifiers, legal characters, and how messages quote input.

/// How many characters of a value a message shows.
const QUOTED_CHARS: usize = 80;

/// Whether `text` is a YANG identifier (RFC 7950 6.2).
pub fn is_identifier(text: &str) -> bool {
    const MAY_FOLLOW: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0u8;
        while byte.is_ascii() {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    let mut bytes = text.bytes();
    bytes
        .next()
        .is_some_and(|first| first.is_ascii_alphabetic() || first == b'_')
        && bytes.all(|byte| MAY_FOLLOW[usize::from(byte)])
}

/// Splits `prefix:name`.
#[inline]
pub fn split_prefix(text: &str) -> (Option<&str>, &str) {
    match text.bytes().position(|byte| byte == b':') {
        Some(colon) => (Some(&text[..colon]), &text[colon + 1..]),
        None => (None, text),
    }
}

/// The first character that no YANG string may hold (RFC 7950 9.4): a C0 control other than tab,
/// line feed and carriage return, or a noncharacter.
#[inline]
pub const fn forbidden_char(text: &str) -> Option<char> {
    let bytes = text.as_bytes();
    let mut at = 0;
    while at < bytes.len() {
        // Every noncharacter starts with a byte from 0xEF up.
        if bytes[at] < 0x20 || bytes[at] >= 0xEF {
            let code = char_at(bytes, at).0;
            let control = code < 0x20 && !matches!(code, 0x09 | 0x0A | 0x0D);
            if control || matches!(code, 0xFDD0..=0xFDEF) || code & 0xFFFE == 0xFFFE {
                return char::from_u32(code);
            }
        }
        at += 1;
    }
    None
}

/// `a == b`, without the call that costs more than comparing a name does.
#[inline]
pub fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    fn same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        (a.first_chunk::<N>() == b.first_chunk()) & (a.last_chunk::<N>() == b.last_chunk())
    }
    a.len() == b.len()
        && match a.len() {
            4..8 => same_ends::<4>(a, b),
            8..16 => same_ends::<8>(a, b),
            16..=32 => same_ends::<16>(a, b),
            _ => a == b,
        }
}

/// The code point that starts at `at` in valid UTF-8, and its length. `str::chars` is not `const`.
pub(crate) const fn char_at(bytes: &[u8], at: usize) -> (u32, usize) {
    let length = bytes[at].leading_ones() as usize;
    if length == 0 {
        return (bytes[at] as u32, 1);
    }
    let mut code = (bytes[at] & (0x7F >> length)) as u32;
    let mut next = 1;
    while next < length {
        code = code << 6 | (bytes[at + next] & 0x3F) as u32;
        next += 1;
    }
    (code, length)
}

/// `text` made safe for a message: cut after `limit` characters, with what cannot be seen escaped.
pub fn shortened(text: &str, limit: usize) -> String {
    let mut out = String::new();
    for (count, c) in text.chars().enumerate() {
        if count == limit {
            out.push('…');
            break;
        }
        let reorders_text = matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        let passes_for_blank =
            (c.is_whitespace() && c != ' ') || matches!(c, '\u{200B}' | '\u{FEFF}');
        if c.is_control() || reorders_text || passes_for_blank {
            out.extend(c.escape_default());
        } else {
            out.push(c);
        }
    }
    out
}

/// `text` as a message shows input: in quotes, short, and with controls escaped.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text, QUOTED_CHARS))
}

/// The candidate that `name` most likely is a typo of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > QUOTED_CHARS {
        return None;
    }
    let name = name.to_lowercase();
    let allowed = (split_prefix(&name).1.len() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| {
            (
                strsim::osa_distance(&name, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The tail of a message about an unknown `name`; empty if no candidate is near.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, candidates)
        .map(|near| format!("; did you mean {}?", quoted(near)))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_and_noncharacters_are_forbidden() {
        assert_eq!(forbidden_char("a\t\r\né😀\u{FFFD}\u{7F}"), None);
        for c in ['\0', '\u{1B}', '\u{FDD0}', '\u{FFFE}', '\u{10FFFF}'] {
            assert_eq!(forbidden_char(&format!("é{c}")), Some(c));
        }
    }

    #[test]
    fn quoting_shortens_and_escapes() {
        assert_eq!(quoted("a\u{1B}[0m\n"), r#""a\u{1b}[0m\n""#);
        assert_eq!(quoted(&"é".repeat(500)).chars().count(), QUOTED_CHARS + 3);
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(nearest("txet", ["flag", "text"]), Some("text"));
        assert_eq!(nearest("speed", ["flag", "text"]), None);
    }
}
