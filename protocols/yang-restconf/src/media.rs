//! Media types, and choosing one.

use yang_runtime::Format;

pub const JSON: &str = "application/yang-data+json";
pub const XML: &str = "application/yang-data+xml";
pub const CBOR: &str = "application/yang-data+cbor";
const CBOR_WITH_SIDS: &str = "application/yang-data+cbor; id=sid";
pub const JSON_PATCH: &str = "application/yang-patch+json";
pub const XML_PATCH: &str = "application/yang-patch+xml";
pub const EVENT_STREAM: &str = "text/event-stream";
pub const XRD: &str = "application/xrd+xml";
pub const YANG: &str = "application/yang";

/// What a body is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Media {
    Data(Format),
    Patch(Format),
}

impl Media {
    /// Reads a `Content-Type`, or one entry of an `Accept`.
    pub fn parse(text: &str) -> Option<Self> {
        let name = essence(text);
        let is = |other: &str| name.eq_ignore_ascii_case(other);
        let has_sids = || parameter(text, "id") == Some("sid");
        Some(match () {
            () if is(JSON) || is("application/json") => Self::Data(Format::Json),
            () if is(XML) || is("application/xml") || is("text/xml") => Self::Data(Format::Xml),
            () if is(CBOR) && has_sids() => Self::Data(Format::CborSid),
            () if is(CBOR) => Self::Data(Format::Cbor),
            () if is(JSON_PATCH) => Self::Patch(Format::Json),
            () if is(XML_PATCH) => Self::Patch(Format::Xml),
            () => return None,
        })
    }

    pub fn format(self) -> Format {
        match self {
            Self::Data(format) | Self::Patch(format) => format,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Data(Format::Json) => JSON,
            Self::Data(Format::Xml) => XML,
            Self::Data(Format::CborSid) => CBOR_WITH_SIDS,
            Self::Data(_) => CBOR,
            Self::Patch(Format::Xml) => XML_PATCH,
            Self::Patch(_) => JSON_PATCH,
        }
    }
}

/// A media type without its parameters.
pub fn essence(text: &str) -> &str {
    text.split_once(';').map_or(text, |(name, _)| name).trim()
}

fn parameter<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let mut pairs = text.split(';').filter_map(|pair| pair.split_once('='));
    let (_, value) = pairs.find(|(own, _)| own.trim().eq_ignore_ascii_case(name))?;
    Some(value.trim().trim_matches('"'))
}

/// The format that the entries of an `Accept` like best. A wildcard, or no entry at all, gives `usual`
/// unless that is ruled out.
pub fn negotiate<'a>(entries: impl Iterator<Item = &'a str>, usual: Format) -> Option<Format> {
    let mut named = Vec::new();
    let mut wildcard = None;
    let mut is_empty = true;
    for entry in entries.filter(|entry| !entry.is_empty()) {
        is_empty = false;
        let weight = parameter(entry, "q").and_then(|text| text.parse::<f32>().ok());
        let weight = weight.unwrap_or(1.0);
        match Media::parse(entry) {
            Some(media) => named.push((media.format(), weight)),
            None if matches!(essence(entry), "*/*" | "application/*") => wildcard = Some(weight),
            None => {}
        }
    }
    let is_unnamed = |format: &Format| named.iter().all(|(own, _)| own != format);
    let other = [usual, Format::Json, Format::Xml]
        .into_iter()
        .find(is_unnamed);
    let candidates = named.iter().copied();
    let candidates = candidates.chain(other.zip(wildcard.or(is_empty.then_some(1.0))));
    let best = candidates
        .filter(|(_, weight)| *weight > 0.0)
        .reduce(|best, next| if next.1 > best.1 { next } else { best });
    best.map(|(format, _)| format)
}
