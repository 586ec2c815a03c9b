//! The error structure of `ietf-coreconf`.
//!
//! Its tags are identities, and there are too few of them. A tag that has none goes at the start of
//! the message, as in `[in-use] …` or `[operation-failed, outcome-unknown] …`.

use yang_device::{Error, ErrorKind};
use yang_runtime::instances::{Identifier, Target, Writer, read_identifiers, read_pairs};
use yang_runtime::schema::NodeKind;
use yang_runtime::{Diagnostic, Encoder, Format, Schema};

use crate::coap::{Code, Response};
use crate::dialect::DATA;

const ERROR: u64 = 1024;
const APP_TAG: u64 = 1025;
const DATA_NODE: u64 = 1026;
const MESSAGE: u64 = 1027;
const TAG: u64 = 1028;

const OPERATION_FAILED: u64 = 1019;

const TAGS: [(&str, u64); 7] = [
    ("bad-element", 1001),
    ("data-missing", 1002),
    ("error", 1005),
    ("invalid-value", 1011),
    ("missing-element", 1014),
    ("operation-failed", OPERATION_FAILED),
    ("unknown-element", 1023),
];

const APP_TAGS: [(&str, u64); 14] = [
    ("data-not-unique", 1003),
    ("duplicate", 1004),
    ("instance-required", 1008),
    ("invalid-datatype", 1009),
    ("invalid-length", 1010),
    ("malformed-message", 1012),
    ("missing-choice", 1013),
    ("missing-input-parameter", 1015),
    ("missing-key", 1016),
    ("must-violation", 1017),
    ("not-in-range", 1018),
    ("pattern-test-failed", 1020),
    ("too-few-elements", 1021),
    ("too-many-elements", 1022),
];

/// The most bytes in the structure besides its data node and the text of its message.
const FRAME: usize = 18;

fn sid_of(identities: &[(&str, u64)], name: &str) -> Option<u64> {
    identities.iter().find(|it| it.0 == name).map(|it| it.1)
}

fn name_of(identities: &[(&'static str, u64)], sid: u64) -> Option<&'static str> {
    identities.iter().find(|it| it.1 == sid).map(|it| it.0)
}

pub fn code_of(error: &Error) -> Code {
    let is_in_request = error.diagnostics().iter().any(|it| it.position().is_some());
    match (error.kind(), error.tag()) {
        (ErrorKind::Unsupported, _) => Code::NOT_IMPLEMENTED,
        (ErrorKind::Unreachable | ErrorKind::BadReply, _) => Code::BAD_GATEWAY,
        (ErrorKind::OutcomeUnknown, _) => Code::GATEWAY_TIMEOUT,
        (ErrorKind::Refused, "access-denied") => Code::UNAUTHORIZED,
        (ErrorKind::Refused, "lock-denied" | "in-use") => Code::CONFLICT,
        (ErrorKind::Refused, "data-exists") if !is_in_request => Code::CONFLICT,
        (ErrorKind::Refused, "too-big") => Code::TOO_LARGE,
        (ErrorKind::Refused, "resource-denied") => Code::UNAVAILABLE,
        (ErrorKind::Refused, _) => Code::BAD_REQUEST,
        _ => Code::INTERNAL_ERROR,
    }
}

/// The structure for the first of `diagnostics`, whose message tells of the others too. The message
/// is cut so that all fits in `room` bytes, as not every client fetches the blocks of an error.
pub fn write(schema: &Schema, diagnostics: &[Diagnostic], room: usize) -> Vec<u8> {
    let Some((first, others)) = diagnostics.split_first() else {
        return Vec::new();
    };
    let encoder = Encoder::new(Format::CborSid);
    let tag = sid_of(&TAGS, first.tag());
    let app_tag = match first.tag() {
        "data-exists" => Some("duplicate"),
        "malformed-message" => Some("malformed-message"),
        _ => first.app_tag(),
    };
    let app_tag = app_tag.and_then(|name| sid_of(&APP_TAGS, name));
    let node = data_node(schema, &encoder, first).filter(|node| node.len() <= room / 2);

    let mut message = match first.app_tag() {
        Some(name) if app_tag.is_none() => format!("[{}, {name}] ", first.tag()),
        _ if tag.is_none() || first.message().starts_with('[') => format!("[{}] ", first.tag()),
        _ => String::new(),
    };
    if let Some(path) = first.path().filter(|path| node.is_none() && *path != "/") {
        message += &format!("{path}: ");
    }
    message += first.message();
    let room = room.saturating_sub(FRAME + node.as_ref().map_or(0, Vec::len));
    for other in others {
        if message.len() <= room {
            message += &format!("; {other}");
        }
    }
    if message.len() > room {
        message.truncate(message.floor_char_boundary(room.saturating_sub('…'.len_utf8())));
        message.push('…');
    }

    let mut writer = Writer::new(schema, &encoder);
    let count = 2 + usize::from(app_tag.is_some()) + usize::from(node.is_some());
    writer.map(1).number(ERROR).map(count);
    writer
        .number(TAG - ERROR)
        .number(tag.unwrap_or(OPERATION_FAILED));
    if let Some(app_tag) = app_tag {
        writer.number(APP_TAG - ERROR).number(app_tag);
    }
    if let Some(node) = node {
        writer.number(DATA_NODE - ERROR).raw(&node);
    }
    writer.number(MESSAGE - ERROR).text(&message);
    writer.finish().value
}

fn data_node(schema: &Schema, encoder: &Encoder, diagnostic: &Diagnostic) -> Option<Vec<u8>> {
    let mut target = Target::at(schema, diagnostic.instance()?).ok()?;
    if schema[target.node].kind == NodeKind::LeafList {
        target = target.whole_list(schema);
    }
    let mut writer = Writer::new(schema, encoder);
    writer.identifier(&target).ok()?;
    Some(writer.finish().value)
}

/// The structure in `response`, if it has one.
pub fn read(schema: &Schema, response: &Response) -> Option<Diagnostic> {
    if response.content_format != Some(DATA) {
        return None;
    }
    let top = read_pairs(schema, &response.body).ok()?;
    let error = top.iter().find(|pair| pair.sid(0) == Some(ERROR))?;
    let members = read_pairs(schema, error.value).ok()?;
    let member = |sid| members.iter().find(|pair| pair.sid(ERROR) == Some(sid));
    let identity = |names, sid| name_of(names, member(sid)?.number()?);

    let message = member(MESSAGE).and_then(|pair| pair.text());
    let message = message.unwrap_or_else(|| format!("the device answered {}", response.code));
    let stated = identity(&TAGS, TAG).filter(|&tag| tag != "error");
    let (tag, app_tag, message) = match (split_tags(&message), identity(&APP_TAGS, APP_TAG)) {
        (Some((tag @ ("data-exists" | "malformed-message"), None, rest)), _) => (tag, None, rest),
        (Some((tag, own, rest)), app_tag) => (tag, own.or(app_tag), rest),
        (None, Some("duplicate")) => ("data-exists", None, &*message),
        (None, Some("malformed-message")) => ("malformed-message", None, &*message),
        (None, app_tag) => (stated.unwrap_or(tag_of(response.code)), app_tag, &*message),
    };
    let diagnostic = Diagnostic::stated("application", tag, message.to_owned());
    let diagnostic = diagnostic.with_app_tag(app_tag);
    let node = member(DATA_NODE).and_then(|pair| read_identifiers(schema, pair.value).ok()?.pop());
    Some(match node {
        Some(Identifier::Known(target)) => diagnostic.with_path(schema, &target.path),
        _ => diagnostic,
    })
}

/// The tag and the app-tag at the start of a message, and the rest of it.
fn split_tags(message: &str) -> Option<(&str, Option<&str>, &str)> {
    let (tags, rest) = message.strip_prefix('[')?.split_once("] ")?;
    let (tag, app_tag) = match tags.split_once(", ") {
        Some((tag, app_tag)) => (tag, Some(app_tag)),
        None => (tags, None),
    };
    // Every tag of NETCONF is lower-case words with hyphens between them.
    let is_tag = tag.contains('-') && tag.bytes().all(|it| it.is_ascii_lowercase() || it == b'-');
    is_tag.then_some((tag, app_tag, rest))
}

/// The tag for an error that has nothing but its code.
pub fn tag_of(code: Code) -> &'static str {
    match code {
        Code::UNAUTHORIZED | Code::FORBIDDEN => "access-denied",
        Code::NOT_FOUND => "invalid-value",
        Code::CONFLICT => "in-use",
        Code::TOO_LARGE => "too-big",
        Code::UNAVAILABLE => "resource-denied",
        Code::BAD_OPTION
        | Code::METHOD_NOT_ALLOWED
        | Code::NOT_ACCEPTABLE
        | Code::UNSUPPORTED_FORMAT
        | Code::NOT_IMPLEMENTED => "operation-not-supported",
        _ => "operation-failed",
    }
}
