//! Values of leaves, independent of any encoding.

mod instance;
mod path_serde;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::net::IpAddr;
use std::sync::Arc;

use base64::Engine;
pub use instance::{InstanceIdentifier, Selector, Step};

use crate::symbol::Symbol;
use crate::syntax::{address, number};

/// A value of one built-in type. It needs no schema to be compared or written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Value<'a> {
    Empty,
    Bool(bool),
    /// A value of a signed type.
    Int(i64),
    /// A value of an unsigned type.
    Uint(u64),
    Decimal {
        units: i64,
        fraction_digits: u8,
    },
    String(Cow<'a, str>),
    Binary(Cow<'a, [u8]>),
    Enum {
        name: Symbol,
        value: i32,
    },
    /// Positions and names, ascending.
    Bits(Vec<(u32, Symbol)>),
    /// `module:name`.
    Identity(Symbol),
    Instance(InstanceIdentifier),
    Ip(Ip),
    Mac([u8; 6]),
    Uuid([u8; 16]),
}

/// An address or a prefix.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub struct Ip {
    pub address: IpAddr,
    pub length: Option<u8>,
    pub zone: Option<Zone>,
    pub notation: Notation,
}

/// How an address is written where its type is not at hand, as in a path. It is no part of the
/// value, so all notations are equal.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    pub(crate) hex_only: bool,
}

impl Notation {
    /// That of RFC 5952, unless the type says otherwise.
    pub const USUAL: Self = Self { hex_only: false };
}

impl PartialEq for Notation {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Notation {}

impl PartialOrd for Notation {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Notation {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for Notation {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// The zone of an address. Zones are rare, so it takes one pointer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Zone(pub Arc<String>);

/// A value, and the member of its union that it belongs to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Scalar<'a> {
    /// The value.
    pub value: Value<'a>,
    /// Its position in the flattened union, or 0 outside a union.
    pub member: u16,
}

impl<'a> From<Value<'a>> for Scalar<'a> {
    #[inline]
    fn from(value: Value<'a>) -> Self {
        Self { value, member: 0 }
    }
}

impl Scalar<'_> {
    /// The same value, borrowing nothing.
    #[inline]
    pub fn into_owned(self) -> Scalar<'static> {
        Scalar {
            value: self.value.into_owned(),
            member: self.member,
        }
    }

    /// The same value, borrowing its text.
    #[inline]
    pub fn reborrow(&self) -> Scalar<'_> {
        let value = match &self.value {
            Value::String(text) => Value::String(Cow::Borrowed(text)),
            Value::Binary(bytes) => Value::Binary(Cow::Borrowed(bytes)),
            other => other.clone(),
        };
        Scalar {
            value,
            member: self.member,
        }
    }
}

impl Value<'_> {
    /// The same value, borrowing nothing.
    #[inline]
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Self::Empty => Value::Empty,
            Self::Bool(value) => Value::Bool(value),
            Self::Int(value) => Value::Int(value),
            Self::Uint(value) => Value::Uint(value),
            Self::Decimal {
                units,
                fraction_digits,
            } => Value::Decimal {
                units,
                fraction_digits,
            },
            Self::String(text) => Value::String(text.into_owned().into()),
            Self::Binary(bytes) => Value::Binary(bytes.into_owned().into()),
            Self::Enum { name, value } => Value::Enum { name, value },
            Self::Bits(bits) => Value::Bits(bits),
            Self::Identity(name) => Value::Identity(name),
            Self::Instance(path) => Value::Instance(path),
            Self::Ip(ip) => Value::Ip(ip),
            Self::Mac(bytes) => Value::Mac(bytes),
            Self::Uuid(bytes) => Value::Uuid(bytes),
        }
    }

    /// The canonical text, with names as RFC 7951 writes them.
    #[inline]
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::String(text) => Cow::Borrowed(text),
            Self::Enum { name, .. } | Self::Identity(name) => Cow::Borrowed(name),
            Self::Bool(value) => Cow::Borrowed(if *value { "true" } else { "false" }),
            _ => {
                let mut text = String::new();
                self.write(&mut text, false);
                text.into()
            }
        }
    }

    /// Whether its text may hold characters that an encoding must escape.
    #[inline]
    pub fn has_free_text(&self) -> bool {
        matches!(
            self,
            Self::String(_)
                | Self::Enum { .. }
                | Self::Instance(_)
                | Self::Ip(Ip { zone: Some(_), .. })
        )
    }

    /// Appends the canonical text. `hex_only` is that of the value's string type.
    pub fn write(&self, out: &mut String, hex_only: bool) {
        match self {
            Self::Empty => {}
            Self::Bool(_) | Self::String(_) | Self::Enum { .. } | Self::Identity(_) => {
                out.push_str(&self.text());
            }
            Self::Int(value) => out.push_str(itoa::Buffer::new().format(*value)),
            Self::Uint(value) => out.push_str(itoa::Buffer::new().format(*value)),
            Self::Decimal {
                units,
                fraction_digits,
            } => {
                number::write_decimal(out, *units, *fraction_digits);
            }
            Self::Binary(bytes) => write_base64(out, bytes),
            Self::Bits(bits) => {
                for (index, (_, name)) in bits.iter().enumerate() {
                    if index > 0 {
                        out.push(' ');
                    }
                    out.push_str(name);
                }
            }
            Self::Instance(path) => out.push_str(&path.to_string()),
            Self::Ip(ip) => ip.write(out, hex_only || ip.notation.hex_only),
            Self::Mac(bytes) => address::write_shaped(out, bytes, address::MAC_SHAPE),
            Self::Uuid(bytes) => address::write_shaped(out, bytes, address::UUID_SHAPE),
        }
    }
}

impl Ip {
    fn write(&self, out: &mut String, hex_only: bool) {
        let mut room = [0; address::IP_ROOM];
        let length = address::write_ip(&mut room, self.address, self.length, hex_only);
        out.extend(room[..length].iter().copied().map(char::from));
        if let Some(zone) = &self.zone {
            out.extend(["%", &zone.0]);
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text())
    }
}

/// Appends `bytes` in the base64 of RFC 4648 section 4.
pub fn write_base64(out: &mut String, bytes: &[u8]) {
    base64::engine::general_purpose::STANDARD.encode_string(bytes, out);
}
