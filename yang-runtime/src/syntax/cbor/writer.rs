//! Writing CBOR items, each in its shortest form.

use crate::syntax::{Item, Output, Room};

pub(crate) const BREAK: u8 = 0xFF;

/// The first byte of an array that ends at a [`BREAK`].
pub(crate) const UNCOUNTED_ARRAY: u8 = Major::ARRAY << 5 | 31;

/// The major types.
pub(crate) struct Major;

impl Major {
    pub const UINT: u8 = 0;
    pub const NEGATIVE: u8 = 1;
    pub const BYTES: u8 = 2;
    pub const TEXT: u8 = 3;
    pub const ARRAY: u8 = 4;
    pub const MAP: u8 = 5;
    pub const TAG: u8 = 6;
    pub const SIMPLE: u8 = 7;
}

#[inline(always)]
pub(crate) fn put_head(room: &mut Room<'_>, major: u8, argument: u64) {
    let first = major << 5;
    let [a, b, c, d, e, f, g, h] = argument.to_be_bytes();
    match argument {
        0..24 => room.byte(first | h),
        24..=0xFF => room.put(&[first | 24, h], 2),
        0x100..=0xFFFF => room.put(&[first | 25, g, h], 3),
        0x1_0000..=0xFFFF_FFFF => room.put(&[first | 26, e, f, g, h], 5),
        _ => room.put(&[first | 27, a, b, c, d, e, f, g, h], 9),
    }
}

#[inline(always)]
pub(crate) fn put_integer(room: &mut Room<'_>, number: i64) {
    match u8::try_from(number) {
        Ok(small @ 0..24) => room.byte(small),
        _ => put_head(room, u8::from(number < 0), (number ^ number >> 63) as u64),
    }
}

#[inline]
pub(crate) fn write_head(out: &mut Output, major: u8, argument: u64) {
    match argument {
        0..24 => out.push_byte(major << 5 | argument as u8),
        _ => write_long_head(out, major, argument),
    }
}

fn write_long_head(out: &mut Output, major: u8, argument: u64) {
    put_head(&mut out.room(), major, argument);
}

#[inline]
pub(crate) fn write_text(out: &mut Output, text: &str) {
    write_bytes(out, Major::TEXT, text.as_bytes());
}

/// Writes a string of either kind.
#[inline]
pub(crate) fn write_bytes(out: &mut Output, major: u8, bytes: &[u8]) {
    write_head(out, major, bytes.len() as u64);
    out.push_bytes(bytes);
}

/// The bytes of one item.
pub(crate) fn encode_item(item: &Item<'_>) -> Vec<u8> {
    let mut out = Output::default();
    write_item(&mut out, item);
    out.into_bytes()
}

pub(crate) fn write_item(out: &mut Output, item: &Item<'_>) {
    match item {
        Item::Null => write_head(out, Major::SIMPLE, 22),
        Item::Bool(value) => write_head(out, Major::SIMPLE, 20 + u64::from(*value)),
        Item::Simple(number) => write_head(out, Major::SIMPLE, (*number).into()),
        Item::Uint(number) => write_head(out, Major::UINT, *number),
        Item::Negative(number) => write_head(out, Major::NEGATIVE, *number),
        Item::Float(bits) => write_float(out, f64::from_bits(*bits)),
        Item::Text(text) | Item::Number(text) => write_text(out, text),
        Item::Bytes(bytes) => write_bytes(out, Major::BYTES, bytes),
        Item::Tagged(tag, inner) => {
            write_head(out, Major::TAG, *tag);
            write_item(out, inner);
        }
        Item::Array(items) => {
            write_head(out, Major::ARRAY, items.len() as u64);
            items.iter().for_each(|item| write_item(out, item));
        }
        Item::Map(pairs) => {
            write_head(out, Major::MAP, pairs.len() as u64);
            pairs
                .iter()
                .flat_map(|(key, value)| [key, value])
                .for_each(|item| write_item(out, item));
        }
    }
}

fn write_float(out: &mut Output, float: f64) {
    let is_exactly = |other: f64| other.to_bits() == float.to_bits();
    // Halves ascend with their bits, so the one that could be equal is found by halving.
    let magnitude = (0..15).rev().fold(0, |bits, place| {
        Some(bits | 1 << place)
            .filter(|&larger| half_to_float(larger) <= float.abs())
            .unwrap_or(bits)
    });
    let half =
        if float.is_nan() { 0x7E00 } else { magnitude } | u16::from(float.is_sign_negative()) << 15;
    if is_exactly(half_to_float(half)) {
        out.push_byte(0xF9);
        out.push_bytes(&half.to_be_bytes());
    } else if is_exactly((float as f32).into()) {
        out.push_byte(0xFA);
        out.push_bytes(&(float as f32).to_be_bytes());
    } else {
        out.push_byte(0xFB);
        out.push_bytes(&float.to_be_bytes());
    }
}

pub(super) fn half_to_float(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3FF);
    let magnitude = match i32::from(bits >> 10 & 31) {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (fraction + 1024.0) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 {
        -magnitude
    } else {
        magnitude
    }
}
