//! Integers and decimals in text (RFC 7950 9.2 and 9.3).

/// Why text is no `decimal64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalFault {
    /// It is not digits with an optional sign and fraction.
    Malformed,
    /// It needs more fraction digits than the type has.
    TooPrecise,
}

/// Larger than any YANG number. Longer digit strings stop here, and so fall outside every range.
const HUGE: i128 = 1 << 100;

const fn split_sign(bytes: &[u8]) -> (i128, &[u8]) {
    match bytes {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] => (1, rest),
        _ => (1, bytes),
    }
}

const fn push_digit(value: i128, digit: u8) -> i128 {
    if value < HUGE {
        value * 10 + digit as i128
    } else {
        value
    }
}

/// Reads decimal digits after an optional sign.
#[inline]
pub const fn parse_integer(text: &str) -> Option<i128> {
    let (sign, mut digits) = split_sign(text.as_bytes());
    if digits.is_empty() {
        return None;
    }
    let mut value = 0;
    while let [digit @ b'0'..=b'9', rest @ ..] = digits {
        value = push_digit(value, *digit - b'0');
        digits = rest;
    }
    if digits.is_empty() {
        Some(sign * value)
    } else {
        None
    }
}

/// Reads a decimal, in units of the last of `fraction_digits`.
pub const fn parse_decimal(text: &str, fraction_digits: u8) -> Result<i128, DecimalFault> {
    let (sign, mut bytes) = split_sign(text.as_bytes());
    if !matches!(bytes, [b'0'..=b'9', ..]) {
        return Err(DecimalFault::Malformed);
    }
    let mut value = 0;
    while let [digit @ b'0'..=b'9', rest @ ..] = bytes {
        value = push_digit(value, *digit - b'0');
        bytes = rest;
    }
    let mut missing = fraction_digits;
    let mut too_precise = false;
    if let [b'.', fraction @ ..] = bytes
        && !fraction.is_empty()
    {
        bytes = fraction;
        while let [digit @ b'0'..=b'9', rest @ ..] = bytes {
            if missing > 0 {
                value = push_digit(value, *digit - b'0');
                missing -= 1;
            } else {
                too_precise |= *digit != b'0';
            }
            bytes = rest;
        }
    }
    if !bytes.is_empty() {
        return Err(DecimalFault::Malformed);
    }
    if too_precise {
        return Err(DecimalFault::TooPrecise);
    }
    while missing > 0 {
        value = push_digit(value, 0);
        missing -= 1;
    }
    Ok(sign * value)
}

/// `mantissa` times ten to the `exponent`, if that is a whole number.
pub fn scale(mut mantissa: i128, exponent: i128) -> Option<i128> {
    // After 128 steps either way nothing changes any more.
    for _ in 0..exponent.unsigned_abs().min(128) {
        if exponent > 0 {
            mantissa = mantissa.signum() * push_digit(mantissa.saturating_abs(), 0);
        } else if mantissa % 10 == 0 {
            mantissa /= 10;
        } else {
            return None;
        }
    }
    Some(mantissa)
}

/// Whether `value` is within one of the inclusive `ranges`.
#[inline]
pub const fn within(mut ranges: &[(i128, i128)], value: i128) -> bool {
    while let [(low, high), rest @ ..] = ranges {
        if value <= *high {
            return value >= *low;
        }
        ranges = rest;
    }
    false
}

/// Writes the canonical form of a decimal: at least one digit on each side of the point.
pub fn write_decimal(out: &mut String, units: i64, fraction_digits: u8) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(units.unsigned_abs());
    let places = usize::from(fraction_digits);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
    if units < 0 {
        out.push('-');
    }
    out.push_str(if whole.is_empty() { "0" } else { whole });
    out.push('.');
    match fraction.trim_end_matches('0') {
        "" => out.push('0'),
        significant => {
            out.extend(std::iter::repeat_n('0', places - fraction.len()));
            out.push_str(significant);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_decimal_only() {
        assert_eq!(parse_integer("+010"), Some(10));
        assert_eq!(parse_integer("-0"), Some(0));
        for text in ["", "-", "0x10", "1 ", "1e2", "--1"] {
            assert_eq!(parse_integer(text), None, "{text}");
        }
        assert!(parse_integer(&"9".repeat(200)).unwrap() > u64::MAX.into());
    }

    #[test]
    fn decimals_are_exact() {
        assert_eq!(parse_decimal("+02.5", 2), Ok(250));
        assert_eq!(parse_decimal("2.5700", 2), Ok(257));
        assert_eq!(parse_decimal("2.571", 2), Err(DecimalFault::TooPrecise));
        for text in [".5", "5.", "1e1", "1.2.3", ""] {
            assert_eq!(
                parse_decimal(text, 2),
                Err(DecimalFault::Malformed),
                "{text}"
            );
        }
    }

    #[test]
    fn decimals_are_written_canonically() {
        let cases = [
            (-5, 2, "-0.05"),
            (300, 2, "3.0"),
            (0, 3, "0.0"),
            (50, 3, "0.05"),
        ];
        for (units, digits, text) in cases {
            let mut out = String::new();
            write_decimal(&mut out, units, digits);
            assert_eq!(out, text);
        }
    }
}
