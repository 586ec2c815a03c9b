//! Tags that stand in for text (draft-bormann-cbor-yang-standin, RFC 9164).

use std::net::IpAddr;

use yang_schema::__private::{Ip, Notation, Syntax, Value, calendar, number};

use crate::syntax::Item;
use crate::types::utc_text;

const TIME: u64 = 1;
const UUID: u64 = 37;
const IPV4: u64 = 52;
const IPV6: u64 = 54;
const DATE: u64 = 100;

/// The text that a tag stands for in a value of this syntax.
pub(super) fn read(syntax: Syntax, hex_only: bool, tag: u64, content: &Item<'_>) -> Option<String> {
    let value = match (tag, syntax, content) {
        (TIME, Syntax::DateAndTime, Item::Float(bits)) => {
            return utc_text(
                number::parse_decimal(&f64::from_bits(*bits).to_string(), 18).ok()?,
                18,
            );
        }
        (TIME, Syntax::DateAndTime, _) => return utc_text(content.as_integer()?, 0),
        (DATE, Syntax::DateNoZone, _) => {
            return calendar::date_of(content.as_integer()?.try_into().ok()?);
        }
        (UUID, Syntax::Uuid, Item::Bytes(bytes)) => Value::Uuid(bytes[..].try_into().ok()?),
        (IPV4 | IPV6, _, _) if stands_for_ip(syntax) => {
            return read_ip(tag == IPV6, content, hex_only);
        }
        _ => return None,
    };
    Some(value.to_string())
}

/// A dotted quad has a tag of its own in the draft, which has no number yet.
fn stands_for_ip(syntax: Syntax) -> bool {
    syntax.is_ip() && syntax != Syntax::DottedQuad
}

/// The bytes of a prefix have no bit set past its length, and no zero byte at their end
/// (RFC 9164 4.2 and 4.3). The stand-in draft's example has all `size` bytes, so that passes too.
fn is_prefix(bytes: &[u8], length: u64, size: usize) -> bool {
    let last_set = bytes.iter().rposition(|&byte| byte != 0);
    let used = last_set.map_or(0, |at| {
        8 * (at as u64 + 1) - u64::from(bytes[at].trailing_zeros())
    });
    used <= length && (bytes.last() != Some(&0) || bytes.len() == size)
}

fn read_ip(is_ipv6: bool, content: &Item<'_>, hex_only: bool) -> Option<String> {
    let size = if is_ipv6 { 16 } else { 4 };
    let (bytes, length, zone) = match content {
        Item::Bytes(bytes) if bytes.len() == size => (bytes, &Item::Null, None),
        Item::Array(parts) => match &parts[..] {
            [length @ Item::Uint(bits), Item::Bytes(bytes)]
                if bytes.len() <= size && is_prefix(bytes, *bits, size) =>
            {
                (bytes, length, None)
            }
            [Item::Bytes(bytes), length, zone @ ..] if bytes.len() == size && zone.len() <= 1 => {
                (bytes, length, zone.first())
            }
            _ => return None,
        },
        _ => return None,
    };
    let mut octets = [0; 16];
    octets[..bytes.len()].copy_from_slice(bytes);
    let address = if is_ipv6 {
        IpAddr::from(octets)
    } else {
        IpAddr::from(*octets.first_chunk::<4>()?)
    };
    let length = if *length == Item::Null {
        None
    } else {
        Some(length.as_integer()?.try_into().ok()?)
    };
    let mut text = String::new();
    Value::Ip(Ip {
        address,
        length,
        zone: None,
        notation: Notation::USUAL,
    })
    .write(&mut text, hex_only);
    match zone {
        None => Some(text),
        Some(Item::Bytes(zone)) => Some(format!("{text}%{}", str::from_utf8(zone).ok()?)),
        Some(zone @ (Item::Text(_) | Item::Uint(_))) => Some(format!("{text}%{}", zone.brief())),
        Some(_) => None,
    }
}

/// The stand-in for a value, if it has one that gives its text back exactly.
pub(super) fn write<'a>(syntax: Syntax, value: &'a Value<'_>) -> Option<Item<'a>> {
    let (tag, content) = match (value, syntax) {
        (Value::Uuid(bytes), _) => (UUID, Item::Bytes(bytes[..].into())),
        (Value::Ip(ip), _) if stands_for_ip(syntax) => (
            if ip.address.is_ipv6() { IPV6 } else { IPV4 },
            write_ip(ip, syntax),
        ),
        (Value::String(text), Syntax::DateNoZone) => {
            (DATE, Item::integer(calendar::days_of(text)?.into())?)
        }
        (Value::String(text), Syntax::DateAndTime) => {
            let seconds = calendar::seconds_of(text)?;
            match text.get(19..)?.strip_suffix('Z')? {
                "" => (TIME, Item::integer(seconds.into())?),
                fraction => (
                    TIME,
                    Item::Float((seconds as f64 + fraction.parse::<f64>().ok()?).to_bits()),
                ),
            }
        }
        _ => return None,
    };
    (read(syntax, false, tag, &content)? == value.text()).then(|| content.tagged(tag))
}

fn write_ip(ip: &Ip, syntax: Syntax) -> Item<'_> {
    let mut octets = match ip.address {
        IpAddr::V4(address) => address.octets().to_vec(),
        IpAddr::V6(address) => address.octets().to_vec(),
    };
    match (ip.length, &ip.zone) {
        (Some(length), _) if syntax.clears_host_bits() => {
            while octets.pop_if(|octet| *octet == 0).is_some() {}
            Item::Array(vec![Item::Uint(length.into()), Item::Bytes(octets.into())])
        }
        (Some(length), _) => {
            Item::Array(vec![Item::Bytes(octets.into()), Item::Uint(length.into())])
        }
        (None, Some(zone)) => Item::Array(vec![
            Item::Bytes(octets.into()),
            Item::Null,
            Item::text(zone.0.as_str()),
        ]),
        (None, None) => Item::Bytes(octets.into()),
    }
}
