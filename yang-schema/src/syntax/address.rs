//! IP addresses, MAC addresses and UUIDs in text.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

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
#[inline]
pub const fn parse_ip(text: &str, syntax: Syntax) -> Option<ParsedIp<'_>> {
    let (address, rest, mut unusual) = if syntax.is_ipv6() {
        let Some((groups, rest, dotted)) = ipv6(text.as_bytes()) else { return None };
        let [a, b, c, d, e, f, g, h] = groups;
        (IpAddr::V6(Ipv6Addr::new(a, b, c, d, e, f, g, h)), rest, dotted)
    } else {
        let Some(([a, b, c, d], rest)) = quad(text.as_bytes(), false) else { return None };
        (IpAddr::V4(Ipv4Addr::new(a, b, c, d)), rest, false)
    };
    let (mut length, mut zone) = (None, None);
    match rest {
        [] if !syntax.has_length() => {}
        [b'/', digits @ ..] if syntax.has_length() => {
            let Some((bits, [])) = octet(digits, syntax.is_ipv6()) else { return None };
            if bits > if syntax.is_ipv6() { 128 } else { 32 } {
                return None;
            }
            unusual |= matches!(digits, [b'0', _, ..]);
            length = Some(bits);
        }
        [b'%', name @ ..] if syntax.has_zone() && !name.is_empty() => {
            unusual = true;
            zone = Some(text.split_at(text.len() - name.len()).1);
        }
        _ => return None,
    }
    Some(ParsedIp { address, length, zone, unusual })
}

#[inline]
const fn octet(bytes: &[u8], padded: bool) -> Option<(u8, &[u8])> {
    let (mut value, mut count) = (0u32, 0);
    while count < bytes.len() && count < 3 && bytes[count].is_ascii_digit() {
        value = value * 10 + (bytes[count] - b'0') as u32;
        count += 1;
    }
    if count == 0 || value > 255 || (count > 1 && bytes[0] == b'0' && !padded) {
        return None;
    }
    Some((value as u8, bytes.split_at(count).1))
}

#[inline]
const fn quad(mut bytes: &[u8], padded: bool) -> Option<([u8; 4], &[u8])> {
    let mut octets = [0; 4];
    let mut index = 0;
    loop {
        let Some((value, rest)) = octet(bytes, padded) else { return None };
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
    let (mut count, mut gap, mut dotted) = (0, None, false);
    if let [b':', b':', rest @ ..] = bytes {
        (gap, bytes) = (Some(0), rest);
    }
    while count < 8 {
        let (mut value, mut digits) = (0u16, 0);
        while digits < 4 && digits < bytes.len() {
            let Some(digit) = hex_digit(bytes[digits]) else { break };
            value = value << 4 | digit as u16;
            digits += 1;
        }
        if digits == 0 {
            match gap {
                Some(at) if at == count => break,
                _ => return None,
            }
        }
        let rest = bytes.split_at(digits).1;
        if count <= 6 && matches!(rest, [b'.', ..]) {
            let Some(([a, b, c, d], rest)) = quad(bytes, true) else { return None };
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

#[inline]
const fn hex_digit(byte: u8) -> Option<u8> {
    match byte {
        b'0'..=b'9' => Some(byte - b'0'),
        b'a'..=b'f' => Some(byte - b'a' + 10),
        b'A'..=b'F' => Some(byte - b'A' + 10),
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
    let (mut bytes, mut digits, mut at) = ([0; N], 0, 0);
    while at < text.len() {
        if shape[at] == b'x' {
            let Some(digit) = hex_digit(text[at]) else { return None };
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

/// Writes a byte in decimal.
#[inline]
pub fn write_octet(out: &mut String, octet: u8) {
    write_dotted(out, octet);
    out.pop();
}

/// Writes a byte in decimal and a dot. Copying four bytes and cutting back needs no branch.
#[inline(always)]
fn write_dotted(out: &mut String, octet: u8) {
    const BYTES: [[u8; 4]; 256] = {
        let (mut table, mut octet) = ([[b'.'; 4]; 256], 0);
        while octet < 256 {
            let (mut rest, mut digits) = (octet, digits_of(octet as u8));
            while digits > 0 {
                digits -= 1;
                table[octet][digits] = b'0' + (rest % 10) as u8;
                rest /= 10;
            }
            octet += 1;
        }
        table
    };
    const TEXT: &str = match str::from_utf8(BYTES.as_flattened()) {
        Ok(text) => text,
        Err(_) => panic!("digits and dots are UTF-8"),
    };
    let (start, end) = (4 * usize::from(octet), out.len() + digits_of(octet) + 1);
    out.push_str(&TEXT[start..start + 4]);
    out.truncate(end);
}

const fn digits_of(octet: u8) -> usize {
    1 + (octet >= 10) as usize + (octet >= 100) as usize
}

/// Writes the form of RFC 5952. A mapped IPv4 address ends in a dotted quad unless `hex_only`.
///
/// This is what `std` writes, without the cost of `fmt`.
pub fn write_ip(out: &mut String, address: IpAddr, hex_only: bool) {
    match address {
        IpAddr::V4(address) => {
            address.octets().into_iter().for_each(|octet| write_dotted(out, octet));
            out.pop();
        }
        IpAddr::V6(address) => match address.to_ipv4_mapped() {
            Some(mapped) if !hex_only => {
                out.push_str("::ffff:");
                write_ip(out, mapped.into(), false);
            }
            _ => write_ipv6(out, address.segments()),
        },
    }
}

fn write_ipv6(out: &mut String, groups: [u16; 8]) {
    let (mut longest, mut run) = (0..0, 0..0);
    for (index, &group) in groups.iter().enumerate() {
        run = if group == 0 { run.start..index + 1 } else { index + 1..index + 1 };
        if run.len() > longest.len() {
            longest = run.clone();
        }
    }
    if longest.len() < 2 {
        return write_groups(out, &groups);
    }
    write_groups(out, &groups[..longest.start]);
    out.push_str("::");
    write_groups(out, &groups[longest.end..]);
}

fn write_groups(out: &mut String, groups: &[u16]) {
    for (index, &group) in groups.iter().enumerate() {
        if index > 0 {
            out.push(':');
        }
        let digits = (4 - group.leading_zeros() / 4).max(1);
        for digit in (0..digits).rev() {
            out.push(char::from(HEX[usize::from(group >> (4 * digit) & 15)] & 0x7F));
        }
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
            assert_eq!(ours, text.parse::<Ipv6Addr>().ok().map(IpAddr::V6), "{text}");
            if let Some(address) = ours {
                let mut written = String::new();
                write_ip(&mut written, address, false);
                assert_eq!(written, address.to_string());
                valid += 1;
            }
        }
        assert!(valid > 1000);
    }

    #[test]
    fn zones_and_lengths_belong_to_their_syntax() {
        assert_eq!(parse_ip("fe80::1%eth0", Syntax::Ipv6Address).unwrap().zone, Some("eth0"));
        assert_eq!(parse_ip("fe80::1%eth0", Syntax::Ipv6AddressNoZone), None);
        assert_eq!(parse_ip("10.0.0.0/8", Syntax::Ipv4Prefix).unwrap().length, Some(8));
        for text in ["10.0.0.0", "10.0.0.0/33", "10.0.0.0/08", "10.0.0.01/8", "10.0.0.256/8"] {
            assert_eq!(parse_ip(text, Syntax::Ipv4Prefix), None, "{text}");
        }
    }
}
