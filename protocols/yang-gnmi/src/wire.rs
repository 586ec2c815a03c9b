//! Looking into an encoded `SubscribeResponse` without copying it.
//!
//! Decoding a path allocates for each step, and takes longer than applying its update does. These
//! shortcuts know only the usual layout of a message. For any other they give `None`, and prost
//! decodes it.

use prost::Message;

use crate::proto::{Notification, TypedValue};

// The first byte of a field: its number, and in the low three bits its wire type.
const RESPONSE_UPDATE: u8 = (1 << 3) | BYTES;
const NOTIFICATION_UPDATE: u8 = (4 << 3) | BYTES;
const UPDATE_PATH: u8 = (1 << 3) | BYTES;
const UPDATE_VAL: u8 = (3 << 3) | BYTES;
const PATH_ELEM: u8 = (3 << 3) | BYTES;
const ELEM_NAME: u8 = (1 << 3) | BYTES;
const VARINT: u8 = 0;
const BYTES: u8 = 2;

/// Takes the next field off `bytes`, and gives its first byte and its content.
fn take_field<'a>(bytes: &mut &'a [u8]) -> Option<(u8, &'a [u8])> {
    let key = *bytes.split_off_first().filter(|&&key| key < 0x80)?;
    let length = match key & 7 {
        VARINT => bytes.iter().position(|&byte| byte < 0x80)? + 1,
        BYTES => prost::decode_length_delimiter(&mut *bytes).ok()?,
        _ => return None,
    };
    Some((key, bytes.split_off(..length)?))
}

/// The content of the field `key`, if there is nothing else in `bytes`.
fn only_field(mut bytes: &[u8], key: u8) -> Option<&[u8]> {
    let (found, content) = take_field(&mut bytes)?;
    (found == key && bytes.is_empty()).then_some(content)
}

/// The notification in a response without its updates, and each of those as it is encoded.
pub(crate) fn split_response(response: &[u8]) -> Option<(Notification, Vec<&[u8]>)> {
    let mut rest = only_field(response, RESPONSE_UPDATE)?;
    let mut head = Notification::default();
    let mut updates = Vec::new();
    while !rest.is_empty() {
        let start = rest;
        match take_field(&mut rest)? {
            (NOTIFICATION_UPDATE, update) => updates.push(update),
            _ => head.merge(&start[..start.len() - rest.len()]).ok()?,
        }
    }
    Some((head, updates))
}

/// An update whose last step has no keys.
pub(crate) struct PlainUpdate<'a> {
    /// Its encoded path without the last step.
    pub parent: &'a [u8],
    pub name: &'a str,
    pub value: TypedValue,
}

impl<'a> PlainUpdate<'a> {
    pub fn of(mut update: &'a [u8]) -> Option<Self> {
        let (UPDATE_PATH, path) = take_field(&mut update)? else {
            return None;
        };
        let mut rest = path;
        let (parent, last) = loop {
            let parent = &path[..path.len() - rest.len()];
            match take_field(&mut rest)? {
                (PATH_ELEM, last) if rest.is_empty() => break (parent, last),
                _ => {}
            }
        };
        Some(Self {
            parent,
            name: str::from_utf8(only_field(last, ELEM_NAME)?).ok()?,
            value: TypedValue::decode(only_field(update, UPDATE_VAL)?).ok()?,
        })
    }
}
