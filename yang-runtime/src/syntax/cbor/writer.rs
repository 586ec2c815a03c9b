//! Writing CBOR items, each in its shortest form and with a definite length.

use crate::syntax::Item;

pub(super) const BREAK: u8 = 0xFF;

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

#[inline]
pub(crate) fn write_head(out: &mut Vec<u8>, major: u8, argument: u64) {
    match argument {
        0..24 => out.push(major << 5 | argument as u8),
        24..=0xFF => out.extend_from_slice(&[major << 5 | 24, argument as u8]),
        _ => write_long_head(out, major, argument),
    }
}

fn write_long_head(out: &mut Vec<u8>, major: u8, argument: u64) {
    let [.., a, b, c, d] = argument.to_be_bytes();
    match argument {
        ..=0xFFFF => out.extend_from_slice(&[major << 5 | 25, c, d]),
        0x1_0000..=0xFFFF_FFFF => out.extend_from_slice(&[major << 5 | 26, a, b, c, d]),
        _ => {
            out.push(major << 5 | 27);
            out.extend_from_slice(&argument.to_be_bytes());
        }
    }
}

#[inline]
pub(crate) fn write_integer(out: &mut Vec<u8>, number: i64) {
    write_head(out, u8::from(number < 0), (number ^ number >> 63) as u64);
}

#[inline]
pub(crate) fn write_text(out: &mut Vec<u8>, text: &str) {
    write_bytes(out, Major::TEXT, text.as_bytes());
}

/// Writes a string of either kind.
#[inline]
pub(crate) fn write_bytes(out: &mut Vec<u8>, major: u8, bytes: &[u8]) {
    write_head(out, major, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

pub(crate) fn write_item(out: &mut Vec<u8>, item: &Item<'_>) {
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

fn write_float(out: &mut Vec<u8>, float: f64) {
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
        out.extend([0xF9].into_iter().chain(half.to_be_bytes()));
    } else if is_exactly((float as f32).into()) {
        out.extend([0xFA].into_iter().chain((float as f32).to_be_bytes()));
    } else {
        out.extend([0xFB].into_iter().chain(float.to_be_bytes()));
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
