//! Warnings in HTTP's `Warning` header. RESTCONF has no place for them in an answer that succeeds.
//!
//! Each is `299 - "TAG at PATH: MESSAGE"`, or the same with no path. The path is that of a URL.

use http::header::{HeaderMap, HeaderValue, WARNING};
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use yang_runtime::{Diagnostic, InstanceIdentifier, Schema};

const START: &str = "299 - \"";
const ESCAPED: &AsciiSet = &CONTROLS.add(b'%').add(b'\\');

/// Clients refuse an answer with too many headers, or too long ones.
const MAX_WARNINGS: usize = 16;
const MAX_CHARACTERS: usize = 300;

/// Adds a header for each of the first warnings, and one that counts the rest.
pub fn write(headers: &mut HeaderMap, warnings: &[Diagnostic]) {
    let (first, rest) = warnings.split_at(warnings.len().min(MAX_WARNINGS));
    let more = rest.first().map(|next| {
        let count = rest.len();
        format!("{}: and {count} more warnings", escaped(next.tag()))
    });
    for text in first.iter().map(describe).chain(more) {
        if let Ok(value) = HeaderValue::try_from(format!("{START}{text}\"")) {
            headers.append(WARNING, value);
        }
    }
}

fn describe(warning: &Diagnostic) -> String {
    let path = warning.instance().and_then(|path| path.to_restconf().ok());
    let path = path.filter(|path| path.len() <= MAX_CHARACTERS);
    let place = path.map_or_else(String::new, |path| format!(" at {path}"));
    let message = escaped(warning.message());
    format!("{}{place}: {message}", escaped(warning.tag()))
}

fn escaped(text: &str) -> String {
    let start: String = text.chars().take(MAX_CHARACTERS).collect();
    let encoded = utf8_percent_encode(&start, ESCAPED).to_string();
    encoded.replace('"', "\\\"")
}

/// The warnings that are written in this way.
pub fn read(headers: &HeaderMap, schema: &Schema) -> Vec<Diagnostic> {
    let parse = |value: &HeaderValue| {
        let text = value.to_str().ok()?;
        let (about, message) = text
            .strip_prefix(START)?
            .strip_suffix('"')?
            .split_once(": ")?;
        let (tag, path) = about.split_once(" at ").unwrap_or((about, ""));
        let message = message.replace("\\\"", "\"");
        let message = percent_decode_str(&message).decode_utf8_lossy();
        let warning = Diagnostic::stated("application", tag, message.into_owned()).into_warning();
        Some(match InstanceIdentifier::from_restconf(schema, path) {
            Ok(path) if !path.steps().is_empty() => {
                let warning = warning.with_path(schema, &path);
                let shown = warning.path().unwrap_or_default().to_owned();
                warning.with_info("bad-element", &shown)
            }
            _ => warning,
        })
    };
    headers.get_all(WARNING).iter().filter_map(parse).collect()
}
