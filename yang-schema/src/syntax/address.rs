//! IP addresses, MAC addresses and UUIDs in text.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::ops::Range;

use super::Syntax;

/// An address with what follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParsedIp<'a> {
    /// The address as written, host bits and all.
    pub address: IpAddr,
    /// The prefix length.
    pub length: Option<u8>,
    /// The zone, without its `%`.
    pub zone: Option<&'a str>,
    /// It has a zone, a dotted tail or a padded length. The standard patterns differ on those, so
    /// only they can tell whether it is valid.
    pub unusual: bool,
}

impl ParsedIp<'_> {
    /// The address that a value of this syntax holds.
    #[inline]
    pub const fn held(&self, syntax: Syntax) -> IpAddr {
        match self.length {
            Some(length) if syntax.clears_host_bits() => network(self.address, length),
            _ => self.address,
        }
    }
}

/// Reads an address or prefix of the given syntax.
#[inline(always)]
pub const fn parse_ip(text: &str, syntax: Syntax) -> Option<ParsedIp<'_>> {
    let Some((mut parsed, zone)) = parse_ip_bytes(text.as_bytes(), syntax) else {
        return None;
    };
    if !zone.is_empty() {
        parsed.zone = Some(text.split_at(text.len() - zone.len()).1);
    }
    Some(parsed)
}

/// The same for bytes that need not be UTF-8. The zone comes apart, and is empty if there is none.
#[inline(always)]
pub const fn parse_ip_bytes(text: &[u8], syntax: Syntax) -> Option<(ParsedIp<'static>, &[u8])> {
    let (address, rest, mut unusual) = if syntax.is_ipv6() {
        let Some((groups, rest, dotted)) = ipv6(text) else {
            return None;
        };
        let [a, b, c, d, e, f, g, h] = groups;
        (
            IpAddr::V6(Ipv6Addr::new(a, b, c, d, e, f, g, h)),
            rest,
            dotted,
        )
    } else {
        let Some(([a, b, c, d], rest)) = quad(text, false) else {
            return None;
        };
        (IpAddr::V4(Ipv4Addr::new(a, b, c, d)), rest, false)
    };
    let mut length = None;
    let mut zone: &[u8] = &[];
    match rest {
        [] if !syntax.has_length() => {}
        [b'/', digits @ ..] if syntax.has_length() => {
            let Some((bits, [])) = octet(digits, syntax.is_ipv6()) else {
                return None;
            };
            if bits > if syntax.is_ipv6() { 128 } else { 32 } {
                return None;
            }
            unusual |= matches!(digits, [b'0', _, ..]);
            length = Some(bits);
        }
        [b'%', name @ ..] if syntax.has_zone() && !name.is_empty() => {
            unusual = true;
            zone = name;
        }
        _ => return None,
    }
    let parsed = ParsedIp {
        address,
        length,
        zone: None,
        unusual,
    };
    Some((parsed, zone))
}

#[inline]
const fn octet(bytes: &[u8], padded: bool) -> Option<(u8, &[u8])> {
    const fn digit(byte: &u8) -> u32 {
        (*byte - b'0') as u32
    }
    let [first @ b'0'..=b'9', rest @ ..] = bytes else {
        return None;
    };
    let [second @ b'0'..=b'9', rest @ ..] = rest else {
        return Some((digit(first) as u8, rest));
    };
    let tens = digit(first) * 10 + digit(second);
    let (value, rest) = match rest {
        [third @ b'0'..=b'9', rest @ ..] => (tens * 10 + digit(third), rest),
        _ => (tens, rest),
    };
    if value > 255 || (*first == b'0' && !padded) {
        None
    } else {
        Some((value as u8, rest))
    }
}

#[inline(always)]
const fn quad(mut bytes: &[u8], padded: bool) -> Option<([u8; 4], &[u8])> {
    let mut octets = [0; 4];
    let mut index = 0;
    loop {
        let Some((value, rest)) = octet(bytes, padded) else {
            return None;
        };
        octets[index] = value;
        index += 1;
        match rest {
            _ if index == 4 => return Some((octets, rest)),
            [b'.', rest @ ..] => bytes = rest,
            _ => return None,
        }
    }
}

/// The groups, the text after them, and whether they ended in a dotted quad.
const fn ipv6(mut bytes: &[u8]) -> Option<([u16; 8], &[u8], bool)> {
    let mut groups = [0u16; 8];
    let mut count = 0;
    let mut gap = None;
    let mut dotted = false;
    if let [b':', b':', rest @ ..] = bytes {
        (gap, bytes) = (Some(0), rest);
    }
    while count < 8 {
        let (value, digits, rest) = hex_group(bytes);
        if digits == 0 {
            match gap {
                Some(at) if at == count => break,
                _ => return None,
            }
        }

        if count <= 6 && matches!(rest, [b'.', ..]) {
            let Some(([a, b, c, d], rest)) = quad(bytes, true) else {
                return None;
            };
            groups[count] = u16::from_be_bytes([a, b]);
            groups[count + 1] = u16::from_be_bytes([c, d]);
            (count, bytes, dotted) = (count + 2, rest, true);
            break;
        }
        groups[count] = value;
        (count, bytes) = (count + 1, rest);
        match rest {
            [b':', b':', rest @ ..] if gap.is_none() => (gap, bytes) = (Some(count), rest),
            [b':', rest @ ..] if count < 8 => bytes = rest,
            _ => break,
        }
    }
    match gap {
        None if count == 8 => {}
        Some(at) if count < 8 => {
            let missing = 8 - count;
            while count > at {
                count -= 1;
                groups[count + missing] = groups[count];
                groups[count] = 0;
            }
        }
        _ => return None,
    }
    Some((groups, bytes, dotted))
}

/// The value of the up to four digits that `bytes` start with, their number, and what follows.
#[inline]
const fn hex_group(mut bytes: &[u8]) -> (u16, usize, &[u8]) {
    let mut value = 0;
    let mut digits = 0;
    while digits < 4
        && let [first, rest @ ..] = bytes
        && let Some(digit) = hex_digit(*first)
    {
        value = value << 4 | digit as u16;
        digits += 1;
        bytes = rest;
    }
    (value, digits, bytes)
}

#[inline]
const fn hex_digit(byte: u8) -> Option<u8> {
    const VALUES: &[u8; 256] = &{
        let mut table = [u8::MAX; 256];
        let mut value = 0;
        while value < 16 {
            table[HEX[value] as usize] = value as u8;
            table[HEX[value].to_ascii_uppercase() as usize] = value as u8;
            value += 1;
        }
        table
    };
    match VALUES[byte as usize] {
        value @ ..16 => Some(value),
        _ => None,
    }
}

/// Where a MAC address has digits (`x`) and punctuation.
pub const MAC_SHAPE: &str = "xx:xx:xx:xx:xx:xx";
/// Where a UUID has digits (`x`) and punctuation.
pub const UUID_SHAPE: &str = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";

/// Reads a MAC address.
pub const fn parse_mac(text: &str) -> Option<[u8; 6]> {
    parse_shaped(text.as_bytes(), MAC_SHAPE.as_bytes())
}

/// Reads a UUID.
pub const fn parse_uuid(text: &str) -> Option<[u8; 16]> {
    parse_shaped(text.as_bytes(), UUID_SHAPE.as_bytes())
}

const fn parse_shaped<const N: usize>(text: &[u8], shape: &[u8]) -> Option<[u8; N]> {
    if text.len() != shape.len() {
        return None;
    }
    let mut bytes = [0; N];
    let mut digits = 0;
    let mut at = 0;
    while at < text.len() {
        if shape[at] == b'x' {
            let Some(digit) = hex_digit(text[at]) else {
                return None;
            };
            bytes[digits / 2] = bytes[digits / 2] << 4 | digit;
            digits += 1;
        } else if text[at] != shape[at] {
            return None;
        }
        at += 1;
    }
    Some(bytes)
}

const HEX: &[u8; 16] = b"0123456789abcdef";

/// Writes `bytes` in lower-case hexadecimal, punctuated like `shape`.
pub fn write_shaped(out: &mut String, bytes: &[u8], shape: &str) {
    let mut digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    for place in shape.chars() {
        let digit = if place == 'x' { digits.next() } else { None };
        out.push(digit.map_or(place, |digit| HEX[usize::from(digit)].into()));
    }
}

/// `address` with every bit past `length` cleared.
#[inline]
pub const fn network(address: IpAddr, length: u8) -> IpAddr {
    match address {
        IpAddr::V4(address) => {
            let host = if length < 32 { u32::MAX >> length } else { 0 };
            IpAddr::V4(Ipv4Addr::from_bits(address.to_bits() & !host))
        }
        IpAddr::V6(address) => {
            let host = if length < 128 { u128::MAX >> length } else { 0 };
            IpAddr::V6(Ipv6Addr::from_bits(address.to_bits() & !host))
        }
    }
}

/// The text of an address, as it is written into room of a fixed size.
struct Room<'a> {
    bytes: &'a mut [u8; IP_ROOM],
    length: usize,
}

/// Enough for the longest prefix, and for a fixed-length copy to reach past its end.
pub const IP_ROOM: usize = 48;

/// Writes the form of RFC 5952 and any prefix length, and returns the length of that text. A mapped
/// IPv4 address ends in a dotted quad unless `hex_only`.
///
/// This is what `std` writes, without the cost of `fmt`.
#[inline(always)]
pub fn write_ip(
    bytes: &mut [u8; IP_ROOM],
    address: IpAddr,
    length: Option<u8>,
    hex_only: bool,
) -> usize {
    let mut room = Room { bytes, length: 0 };
    match address {
        IpAddr::V4(address) => room.quad(address),
        IpAddr::V6(address) => room.length = write_ipv6(room.bytes, address, hex_only),
    }
    if let Some(length) = length {
        room.put(*b"/", 1);
        room.dotted(length);
        room.length -= 1;
    }
    room.length
}

/// Apart from `write_ip`, so that the place in the room stays in a register there.
#[inline(never)]
fn write_ipv6(bytes: &mut [u8; IP_ROOM], address: Ipv6Addr, hex_only: bool) -> usize {
    let mut room = Room { bytes, length: 0 };
    room.ipv6(address, hex_only);
    room.length
}

/// The first of the longest runs of groups that are zero.
#[inline]
fn longest_zeros(groups: &[u16; 8]) -> Range<usize> {
    let mut starts = (0..8).fold(0u32, |zeros, at| zeros | u32::from(groups[at] == 0) << at);
    let mut longest = 0..0;
    // Each round keeps the bits at which a run starts that is one group longer.
    while starts != 0 {
        let start = starts.trailing_zeros() as usize;
        longest = start..start + longest.len() + 1;
        starts &= starts >> 1;
    }
    longest
}

impl Room<'_> {
    /// Appends the first `count` of `bytes`. Copying them all needs no branch.
    #[inline(always)]
    fn put<const N: usize>(&mut self, bytes: [u8; N], count: usize) {
        self.bytes[self.length..][..N].copy_from_slice(&bytes);
        self.length += count;
    }

    /// Writes a byte in decimal, and a dot.
    #[inline(always)]
    fn dotted(&mut self, octet: u8) {
        const TEXTS: [([u8; 4], u8); 256] = {
            let mut table = [([b'.'; 4], 0); 256];
            let mut octet = 0;
            while octet < 256 {
                let mut digits = 1 + (octet >= 10) as usize + (octet >= 100) as usize;
                table[octet].1 = digits as u8 + 1;
                let mut rest = octet;
                while digits > 0 {
                    digits -= 1;
                    table[octet].0[digits] = b'0' + (rest % 10) as u8;
                    rest /= 10;
                }
                octet += 1;
            }
            table
        };
        let (text, count) = TEXTS[usize::from(octet)];
        self.put(text, usize::from(count % 8));
    }

    #[inline(always)]
    fn quad(&mut self, address: Ipv4Addr) {
        let [a, b, c, d] = address.octets();
        self.dotted(a);
        self.dotted(b);
        self.dotted(c);
        self.dotted(d);
        self.length -= 1;
    }

    #[inline]
    fn ipv6(&mut self, address: Ipv6Addr, hex_only: bool) {
        if let Some(mapped) = address.to_ipv4_mapped().filter(|_| !hex_only) {
            self.put(*b"::ffff:", 7);
            return self.quad(mapped);
        }
        let groups = address.segments();
        let longest = longest_zeros(&groups);
        if longest.len() < 2 {
            return self.groups(&groups);
        }
        self.groups(&groups[..longest.start]);
        self.put(*b"::", 2);
        self.groups(&groups[longest.end..]);
    }

    #[inline]
    fn groups(&mut self, groups: &[u16]) {
        const PAIRS: [u16; 256] = {
            let mut table = [0; 256];
            let mut byte = 0;
            while byte < 256 {
                table[byte] = u16::from_le_bytes([HEX[byte / 16], HEX[byte % 16]]);
                byte += 1;
            }
            table
        };
        for &group in groups {
            // Four digits and a colon in one word. The shift drops the leading zeros.
            let [high, low] = group
                .to_be_bytes()
                .map(|byte| u64::from(PAIRS[usize::from(byte)]));
            let text = high | low << 16 | u64::from(b':') << 32;
            let zeros = (group | 1).leading_zeros() / 4;
            self.put((text >> (8 * zeros)).to_le_bytes(), 5 - zeros as usize);
        }
        self.length -= usize::from(!groups.is_empty());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every text of up to seven of these pieces, against the standard library.
    #[test]
    fn ipv6_agrees_with_std() {
        let pieces = ["::", ":", "0:0:", "aB1", "ffff:", "1:2:3:", "1.2.3.4"];
        let mut valid = 0;
        for mut number in 1..8usize.pow(6) {
            let mut text = String::new();
            while number > 0 {
                text += pieces.get(number % 8).unwrap_or(&"");
                number /= 8;
            }
            let ours = parse_ip(&text, Syntax::Ipv6AddressNoZone).map(|ip| ip.address);
            assert_eq!(
                ours,
                text.parse::<Ipv6Addr>().ok().map(IpAddr::V6),
                "{text}"
            );
            if let Some(address) = ours {
                let mut room = [0; IP_ROOM];
                let length = write_ip(&mut room, address, Some(128), false);
                assert_eq!(room[..length], *format!("{address}/128").as_bytes());
                valid += 1;
            }
        }
        assert!(valid > 1000);
    }

    #[test]
    fn the_longest_text_has_room() {
        let address = Ipv6Addr::from_bits(u128::MAX).into();
        assert_eq!(write_ip(&mut [0; IP_ROOM], address, Some(128), false), 43);
    }

    #[test]
    fn zones_and_lengths_belong_to_their_syntax() {
        assert_eq!(
            parse_ip("fe80::1%eth0", Syntax::Ipv6Address).unwrap().zone,
            Some("eth0")
        );
        assert_eq!(parse_ip("fe80::1%eth0", Syntax::Ipv6AddressNoZone), None);
        assert_eq!(
            parse_ip("10.0.0.0/8", Syntax::Ipv4Prefix).unwrap().length,
            Some(8)
        );
        for text in [
            "10.0.0.0",
            "10.0.0.0/33",
            "10.0.0.0/08",
            "10.0.0.01/8",
            "10.0.0.256/8",
        ] {
            assert_eq!(parse_ip(text, Syntax::Ipv4Prefix), None, "{text}");
        }
    }
}
