//! The markup that is not a tag: references, comments, CDATA sections, processing instructions
//! and the XML declaration.
//!
//! Each function is given the offset at which its markup starts, and returns the one after it.

use std::borrow::Cow;

use super::chars::{check_chars, is_space, is_xml_char, name_end, skip_spaces};
use crate::error::Fallible;
use crate::error::problem::{Malformed, Standalone};

/// Reads `&name;` or `&#number;` (XML 1.0 4.1).
pub(super) fn reference(text: &str, at: usize) -> Fallible<(char, usize)> {
    let rest = &text[at + 1..];
    let length = rest
        .bytes()
        .take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'#')
        .count();
    let (name, after) = rest.split_at(length);
    let number =
        |digits: &str, radix: u32| char::from_u32(u32::from_str_radix(digits, radix).ok()?);
    let found = match name {
        _ if !after.starts_with(';') => None,
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "apos" => Some('\''),
        "quot" => Some('"'),
        _ => match name.strip_prefix("#x") {
            Some(digits) => number(digits, 16),
            None => name.strip_prefix('#').and_then(|digits| number(digits, 10)),
        },
    };
    match found {
        Some(found) if is_xml_char(found) => Ok((found, at + length + 2)),
        Some(found) => Err(Malformed::XmlCharacter { found }.at(at)),
        None => Err(Malformed::XmlReference.at(at)),
    }
}

/// The text from `start` up to `end_mark`, with its line ends made line feeds (XML 1.0 2.11).
fn up_to<'a>(
    text: &'a str,
    start: usize,
    end_mark: &str,
    what: &'static str,
) -> Fallible<(Cow<'a, str>, usize)> {
    let Some((inside, _)) = text[start..].split_once(end_mark) else {
        return Err(Malformed::XmlUnclosed { what }.at(start));
    };
    check_chars(inside, start)?;
    let end = start + inside.len() + end_mark.len();
    if inside.contains('\r') {
        return Ok((inside.replace("\r\n", "\n").replace('\r', "\n").into(), end));
    }
    Ok((inside.into(), end))
}

/// Reads `<!--…-->` (XML 1.0 2.5).
pub(super) fn comment(text: &str, at: usize) -> Fallible<(Cow<'_, str>, usize)> {
    let (inside, end) = up_to(text, at + "<!--".len(), "--", "comment")?;
    if text[end..].starts_with('>') {
        Ok((inside, end + 1))
    } else {
        Err(Malformed::XmlDashesInComment.at(end - 2))
    }
}

/// Reads `<![CDATA[…]]>` (XML 1.0 2.7).
pub(super) fn cdata(text: &str, at: usize) -> Fallible<(Cow<'_, str>, usize)> {
    up_to(text, at + "<![CDATA[".len(), "]]>", "CDATA section")
}

/// Reads `<?target …?>` (XML 1.0 2.6), and gives all that is between the question marks.
pub(super) fn instruction(text: &str, at: usize) -> Fallible<(Cow<'_, str>, usize)> {
    let (inside, end) = up_to(text, at + 2, "?>", "processing instruction")?;
    let (target, data) = inside.split_at(name_end(&inside, 0));
    if target.eq_ignore_ascii_case("xml") {
        return Err(Malformed::XmlLateDeclaration.at(at));
    }
    if target.is_empty() || !data.bytes().next().is_none_or(is_space) {
        let written = inside
            .split([' ', '\t', '\n'])
            .next()
            .unwrap_or("")
            .to_owned();
        return Err(Malformed::XmlName { written }.at(at + 2));
    }
    Ok((inside, end))
}

/// An XML declaration (XML 1.0 2.8).
pub(super) struct Declaration<'a> {
    encoding: Option<&'a str>,
    pub end: usize,
}

/// Reads the XML declaration at the start of `text`, if there is one.
///
/// Blank space may come first, though XML forbids it: NETCONF servers send a line feed between
/// messages, and files are saved with it.
pub(super) fn declaration(text: &str) -> Fallible<Option<Declaration<'_>>> {
    let start = skip_spaces(text, 0);
    let mut at = start + "<?xml".len();
    if !text[start..].starts_with("<?xml") || name_end(text, start + 2) != at {
        return Ok(None);
    }
    let version = pseudo_attribute(text, &mut at, "version");
    let encoding = pseudo_attribute(text, &mut at, "encoding");
    let standalone = pseudo_attribute(text, &mut at, "standalone");
    at = skip_spaces(text, at);

    let minor = version.and_then(|version| version.strip_prefix("1."));
    let is_minor =
        |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let is_encoding = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.is_ascii()
            && name_end(name, 0) == name.len()
    };
    if minor.is_some_and(is_minor)
        && encoding.is_none_or(is_encoding)
        && matches!(standalone, None | Some("yes" | "no"))
        && text[at..].starts_with("?>")
    {
        Ok(Some(Declaration {
            encoding,
            end: at + 2,
        }))
    } else {
        Err(Malformed::XmlDeclaration.at(start))
    }
}

/// Takes ` name="value"` if that is next.
fn pseudo_attribute<'a>(text: &'a str, at: &mut usize, name: &str) -> Option<&'a str> {
    let start = skip_spaces(text, *at);
    (start > *at && text[start..].starts_with(name)).then_some(())?;
    let equals = skip_spaces(text, start + name.len());
    text[equals..].strip_prefix('=')?;
    let opening = skip_spaces(text, equals + 1);
    let quote = text[opening..]
        .chars()
        .next()
        .filter(|c| matches!(c, '"' | '\''))?;
    let (value, _) = text[opening + 1..].split_once(quote)?;
    *at = opening + value.len() + 2;
    Some(value)
}

/// The `encoding` that a file declares, if the declaration itself is in ASCII.
pub(crate) fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let start = bytes.trim_ascii_start();
    start.strip_prefix(b"<?xml")?;
    let head = start.split_inclusive(|&byte| byte == b'>').next()?;
    declaration(str::from_utf8(head).ok()?).ok()??.encoding
}
