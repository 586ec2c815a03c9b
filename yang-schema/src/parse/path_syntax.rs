//! The three syntaxes of a path, read without a schema.

use std::borrow::Cow;
use std::str::Chars;

use percent_encoding::percent_decode_str;

use crate::text::{is_identifier, quoted, split_prefix};

/// A step as written.
pub(super) struct WrittenStep<'a> {
    pub name: Cow<'a, str>,
    pub predicates: Vec<Predicate<'a>>,
}

#[derive(Clone)]
pub(super) enum Predicate<'a> {
    /// A key, or the value of a leaf-list entry if the name is `.`.
    Named(&'a str, Cow<'a, str>),
    /// A key or value known by its place, as in RESTCONF.
    Unnamed(Cow<'a, str>),
    Position(u64),
    /// gNMI's `[name=*]`.
    Any(&'a str),
}

type Steps<'a> = Result<Vec<WrittenStep<'a>>, String>;

fn checked_name(name: &str) -> Result<&str, String> {
    let (prefix, local) = split_prefix(name);
    if prefix.is_none_or(is_identifier) && is_identifier(local) {
        Ok(name)
    } else {
        Err(format!("{} is no node name", quoted(name)))
    }
}

/// Reads `/name[…][…]/name…`, leaving what is after each `[` to `predicate`. Any of `wildcards`
/// may stand for a name.
fn bracketed<'a>(
    mut rest: &'a str,
    wildcards: &[&str],
    predicate: impl Fn(&'a str) -> Result<(Predicate<'a>, &'a str), String>,
) -> Steps<'a> {
    let mut steps = Vec::new();
    if rest == "/" {
        return Ok(steps);
    }
    while !rest.is_empty() || steps.is_empty() {
        rest = rest
            .strip_prefix('/')
            .ok_or("expected a path with \"/\" before each node")?;
        let name;
        (name, rest) = rest.split_at(rest.find(['/', '[']).unwrap_or(rest.len()));
        let mut predicates = Vec::new();
        while let Some(inside) = rest.strip_prefix('[') {
            let found;
            (found, rest) = predicate(inside)?;
            predicates.push(found);
        }
        if !wildcards.contains(&name) {
            checked_name(name)?;
        }
        steps.push(WrittenStep {
            name: name.into(),
            predicates,
        });
    }
    Ok(steps)
}

/// Reads an instance-identifier (RFC 7950 9.13).
pub(super) fn instance_identifier(text: &str) -> Steps<'_> {
    const UNCLOSED: &str = "a predicate lacks its \"]\"";
    bracketed(text, &[], |inside| {
        let (name, rest) = inside.split_at(inside.find(['=', ']']).ok_or(UNCLOSED)?);
        let name = name.trim_ascii();
        let Some(rest) = rest.strip_prefix('=').map(str::trim_ascii_start) else {
            let position = name.parse().ok().filter(|_| !name.starts_with(['0', '+']));
            let position = position.ok_or("a position is a number from 1 up")?;
            return Ok((Predicate::Position(position), &rest[1..]));
        };
        let quote = rest.chars().next().filter(|c| matches!(c, '\'' | '"'));
        let quote = quote.ok_or("the value of a key needs quotes")?;
        let (value, rest) = rest[1..].split_once(quote).ok_or("a quote is not closed")?;
        let rest = rest.trim_ascii_start().strip_prefix(']').ok_or(UNCLOSED)?;
        let name = if name == "." {
            name
        } else {
            checked_name(name)?
        };
        Ok((Predicate::Named(name, value.into()), rest))
    })
}

/// Reads a gNMI path string that names one node.
pub(super) fn gnmi(text: &str) -> Steps<'_> {
    let steps = gnmi_with_wildcards(text)?;
    let has_wildcard = |step: &WrittenStep<'_>| {
        GNMI_WILDCARDS.contains(&&*step.name)
            || step
                .predicates
                .iter()
                .any(|key| matches!(key, Predicate::Any(_)))
    };
    if steps.iter().any(has_wildcard) {
        return Err("a wildcard names no single node".to_owned());
    }
    Ok(steps)
}

const GNMI_WILDCARDS: &[&str] = &["*", "..."];

/// Reads any gNMI path string.
pub(super) fn gnmi_with_wildcards(text: &str) -> Steps<'_> {
    bracketed(text, GNMI_WILDCARDS, |inside| {
        let (name, rest) = inside.split_once('=').ok_or("a key lacks its \"=\"")?;
        let name = checked_name(name)?;
        if let Some(rest) = rest.strip_prefix("*]") {
            return Ok((Predicate::Any(name), rest));
        }
        let mut value = String::new();
        let mut chars = rest.chars();
        loop {
            match chars.next().ok_or(UNCLOSED_KEY)? {
                ']' => return Ok((Predicate::Named(name, value.into()), chars.as_str())),
                '\\' => value.push(gnmi_escape(&mut chars)?),
                c => value.push(c),
            }
        }
    })
}

const UNCLOSED_KEY: &str = "a key lacks its \"]\"";

/// Reads what follows a backslash.
fn gnmi_escape(chars: &mut Chars<'_>) -> Result<char, &'static str> {
    let code = match chars.next().ok_or(UNCLOSED_KEY)? {
        'n' => return Ok('\n'),
        'r' => return Ok('\r'),
        // The specification shows `\U` with four digits, and Go, its language, writes eight.
        'U' => hex_digits(chars, 8, 0x10_FFFF).or_else(|| hex_digits(chars, 4, 0xFFFF)),
        'u' => hex_digits(chars, 4, 0xFFFF),
        other => return Ok(other),
    };
    let code = code.ok_or("\\u must be followed by four hexadecimal digits")?;
    let mut low_surrogate = || {
        *chars = chars.as_str().strip_prefix("\\u")?.chars();
        let units = [code as u16, hex_digits(chars, 4, 0xFFFF)? as u16];
        char::decode_utf16(units).next()?.ok()
    };
    char::from_u32(code)
        .or_else(&mut low_surrogate)
        .ok_or("\\u gives half of a surrogate pair")
}

/// Takes `count` digits, if they are there and their value is at most `most`.
fn hex_digits(chars: &mut Chars<'_>, count: usize, most: u32) -> Option<u32> {
    let (digits, rest) = chars.as_str().split_at_checked(count)?;
    let value = digits
        .chars()
        .try_fold(0, |value, digit| Some(value << 4 | digit.to_digit(16)?));
    value
        .filter(|&value| value <= most)
        .inspect(|_| *chars = rest.chars())
}

/// Reads a RESTCONF resource path (RFC 8040 3.5.3).
pub(super) fn restconf(text: &str) -> Steps<'_> {
    let text = text.strip_prefix('/').unwrap_or(text);
    if text.is_empty() {
        return Ok(Vec::new());
    }
    let step = |segment| {
        let (name, keys) = str::split_once(segment, '=').unzip();
        let name = percent_decoded(name.unwrap_or(segment))?;
        checked_name(&name)?;
        let keys = keys.into_iter().flat_map(|keys| keys.split(','));
        let predicates = keys.map(|key| percent_decoded(key).map(Predicate::Unnamed));
        Ok(WrittenStep {
            name,
            predicates: predicates.collect::<Result<_, _>>()?,
        })
    };
    text.split('/').map(step).collect()
}

fn percent_decoded(text: &str) -> Result<Cow<'_, str>, String> {
    let is_escape = |after: &str| {
        after
            .as_bytes()
            .get(..2)
            .is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit))
    };
    if !text.split('%').skip(1).all(is_escape) {
        return Err("a \"%\" must be followed by two hexadecimal digits".to_owned());
    }
    percent_decode_str(text)
        .decode_utf8()
        .map_err(|_| "the escaped bytes are not UTF-8".to_owned())
}
