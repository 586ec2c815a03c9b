//! The values that can be written with no check and no look at their type.
//!
//! A property test writes each tree with and without this shortcut.

use yang_schema::__private::{Ip, Value};

use crate::prepared::Shape;
use crate::syntax::TextBuffer;

#[derive(Clone, Copy)]
pub(crate) enum Simple<'v> {
    Bool(bool),
    Number(u32),
    /// Text that needs no escapes in any encoding.
    Text(&'v str),
    /// An enum whose name is such text.
    Enum {
        name: &'v str,
        value: i32,
    },
    /// An address with no zone.
    Address {
        ip: &'v Ip,
        hex_only: bool,
    },
}

impl<'v> Simple<'v> {
    #[inline]
    pub fn of(shape: Shape, value: &'v Value<'_>) -> Option<Self> {
        match (shape, value) {
            (Shape::Boolean, Value::Bool(value)) => Some(Self::Bool(*value)),
            (Shape::Unsigned { .. }, Value::Uint(number)) => Some(Self::Number(*number as u32)),
            (Shape::Text(_), Value::String(text)) if needs_no_escape(text) => {
                Some(Self::Text(text))
            }
            (Shape::Enumeration(_), Value::Enum { name, value }) if needs_no_escape(name) => {
                Some(Self::Enum {
                    name,
                    value: *value,
                })
            }
            (Shape::Address { hex_only, .. }, Value::Ip(ip)) if ip.zone.is_none() => {
                Some(Self::Address { ip, hex_only })
            }
            _ => None,
        }
    }

    /// Writes its text, with `quote` around it unless it is a number or a boolean.
    #[inline(always)]
    pub fn write(self, out: &mut TextBuffer, quote: &str) {
        match self {
            Self::Bool(true) => out.push_str("true"),
            Self::Bool(false) => out.push_str("false"),
            Self::Number(digit @ 0..10) => out.push((b'0' + digit as u8).into()),
            Self::Number(number @ 10..100) => {
                out.push((b'0' + (number / 10) as u8).into());
                out.push((b'0' + (number % 10) as u8).into());
            }
            Self::Number(number) => out.push_str(itoa::Buffer::new().format(number)),
            Self::Text(text) | Self::Enum { name: text, .. } => {
                out.push_str(quote);
                out.push_str(text);
                out.push_str(quote);
            }
            Self::Address { ip, hex_only } => {
                out.push_str(quote);
                ip.write_without_zone(out.bytes_mut(), hex_only);
                out.push_str(quote);
            }
        }
    }
}

#[inline]
fn needs_no_escape(text: &str) -> bool {
    const SAFE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = b' ';
        while byte <= b'~' {
            table[byte as usize] = !matches!(byte, b'"' | b'\\' | b'<' | b'>' | b'&');
            byte += 1;
        }
        table
    };
    !text.is_empty() && text.bytes().all(|byte| SAFE[usize::from(byte)])
}
