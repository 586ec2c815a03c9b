//! The values that can be written with no check and no look at their type.
//!
//! A property test writes each tree with and without this shortcut.

use yang_schema::__private::{Ip, Scalar, Value};
use yang_schema::{IdentityId, Schema};

use crate::prepared::Shape;
use crate::syntax::Room;

#[derive(Clone, Copy)]
pub(crate) enum Simple<'v> {
    Bool(bool),
    Number(u32),
    /// Short text that needs no escapes in any encoding.
    Text(&'v str),
    /// An enum whose name is such text.
    Enum {
        name: &'v str,
        value: i32,
    },
    /// An identity that the schema has, and its qualified name, which is short.
    Identity {
        name: &'v str,
        id: IdentityId,
    },
    /// An address with no zone.
    Address {
        ip: &'v Ip,
        hex_only: bool,
    },
}

impl<'v> Simple<'v> {
    #[inline(always)]
    pub fn of(schema: &Schema, shape: Shape, scalar: &'v Scalar<'_>) -> Option<Self> {
        if !shape.covers(scalar.member) {
            return None;
        }
        match (shape, &scalar.value) {
            (Shape::Boolean, Value::Bool(value)) => Some(Self::Bool(*value)),
            (Shape::Unsigned { .. }, Value::Uint(number)) => Some(Self::Number(*number as u32)),
            (Shape::Text(_), Value::String(text)) if is_short_and_safe(text) => {
                Some(Self::Text(text))
            }
            (Shape::Enumeration(_), Value::Enum { name, value }) if is_short_and_safe(name) => {
                Some(Self::Enum {
                    name,
                    value: *value,
                })
            }
            (Shape::Address { hex_only, .. }, Value::Ip(ip)) if ip.zone.is_none() => {
                Some(Self::Address { ip, hex_only })
            }
            (Shape::Identity(_), Value::Identity(name)) if name.len() <= Room::MOST_TEXT => {
                Some(Self::Identity {
                    name,
                    id: schema.identity(name)?,
                })
            }
            _ => None,
        }
    }

    /// Writes its text, with `quote` around it unless it is a number or a boolean.
    #[inline(always)]
    pub fn write<const N: usize>(self, room: &mut Room<'_>, quote: &[u8; N]) {
        match self {
            Self::Bool(true) => room.put(b"true", 4),
            Self::Bool(false) => room.put(b"false", 5),
            Self::Number(number) => room.number(number),
            Self::Text(text)
            | Self::Enum { name: text, .. }
            | Self::Identity { name: text, .. } => {
                room.put(quote, N);
                room.text(text);
                room.put(quote, N);
            }
            Self::Address { ip, hex_only } => {
                room.put(quote, N);
                room.address(ip, hex_only);
                room.put(quote, N);
            }
        }
    }
}

#[inline]
fn is_short_and_safe(text: &str) -> bool {
    const SAFE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = b' ';
        while byte <= b'~' {
            table[byte as usize] = !matches!(byte, b'"' | b'\\' | b'<' | b'>' | b'&');
            byte += 1;
        }
        table
    };
    (1..=Room::MOST_TEXT).contains(&text.len()) && text.bytes().all(|byte| SAFE[usize::from(byte)])
}
