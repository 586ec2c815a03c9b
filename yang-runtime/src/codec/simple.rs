//! The values that an encoder can write with no check and no look at their type.

use yang_schema::__private::{Ip, Member, Shape, Value};

use super::text_buffer::TextBuffer;
use crate::reflect::Field;

pub(crate) enum Simple<'v> {
    Bool(bool),
    Number(u32),
    /// Text that needs no escapes in any encoding.
    Text(&'v str),
    /// An enum, with such a name.
    Enum(&'v str, i32),
    /// An address with no zone, and whether it is written in hexadecimal only.
    Address(&'v Ip, bool),
}

impl<'v> Simple<'v> {
    #[inline(always)]
    pub fn of(member: &Member, field: &'v Field<'_>) -> Option<Self> {
        let Field::Leaf(scalar) = field else {
            return None;
        };
        match (member.shape, &scalar.value) {
            (Shape::Boolean, Value::Bool(value)) => Some(Self::Bool(*value)),
            (Shape::Unsigned(..), Value::Uint(number)) => Some(Self::Number(*number as u32)),
            (Shape::Text(_), Value::String(text)) if is_plain(text) => Some(Self::Text(text)),
            (Shape::Name(_), Value::Enum { name, value }) if is_plain(name) => {
                Some(Self::Enum(name, *value))
            }
            (Shape::Address { hex_only, .. }, Value::Ip(ip)) if ip.zone.is_none() => {
                Some(Self::Address(ip, hex_only))
            }
            _ => None,
        }
    }

    /// Writes its text, in double quotes if `quotes_text` and it is no number or boolean.
    #[inline(always)]
    pub fn write(&self, out: &mut TextBuffer, quotes_text: bool) {
        let quote = if quotes_text { "\"" } else { "" };
        match *self {
            Self::Bool(true) => out.push_str("true"),
            Self::Bool(false) => out.push_str("false"),
            Self::Number(digit @ 0..10) => out.push((b'0' + digit as u8).into()),
            Self::Number(number @ 10..100) => {
                out.push((b'0' + (number / 10) as u8).into());
                out.push((b'0' + (number % 10) as u8).into());
            }
            Self::Number(number) => out.push_str(itoa::Buffer::new().format(number)),
            Self::Text(text) | Self::Enum(text, _) => {
                out.push_str(quote);
                out.push_str(text);
                out.push_str(quote);
            }
            Self::Address(ip, hex_only) => {
                out.push_str(quote);
                out.push_address(ip, hex_only);
                out.push_str(quote);
            }
        }
    }
}

#[inline(always)]
fn is_plain(text: &str) -> bool {
    const PLAIN: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = b' ';
        while byte <= b'~' {
            table[byte as usize] = !matches!(byte, b'"' | b'\\' | b'<' | b'>' | b'&');
            byte += 1;
        }
        table
    };
    !text.is_empty() && text.bytes().all(|byte| PLAIN[usize::from(byte)])
}
