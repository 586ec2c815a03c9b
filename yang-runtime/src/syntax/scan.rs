//! Scanning short runs of text, for which `memchr` or `str::parse` cost more to call than to do.

/// The offset from `at` on of the first byte that is below `limit` or one of `wanted`, or else the
/// length. `limit` is ASCII.
#[inline(always)]
pub(crate) fn find<const N: usize>(
    bytes: &[u8],
    mut at: usize,
    limit: u8,
    wanted: [u8; N],
) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word;
    let mut rest = bytes.get(at..).unwrap_or_default();
    while let Some((chunk, after)) = rest.split_first_chunk() {
        let word = u64::from_le_bytes(*chunk);
        let equal = wanted.map(|byte| below(word ^ (ONES * u64::from(byte)), 1));
        // A borrow can mark a wrong byte, but only after a right one.
        let found = equal.iter().fold(below(word, limit), |all, one| all | one) & (ONES << 7);
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
        rest = after;
    }
    at + rest
        .iter()
        .take_while(|byte| **byte >= limit && !wanted.contains(byte))
        .count()
}

/// The number that `bytes` start with and its length, if it is written in the canonical way.
#[inline]
pub(crate) fn unsigned(bytes: &[u8]) -> Option<(u32, usize)> {
    let digit = |byte: u8| byte.is_ascii_digit().then(|| u64::from(byte - b'0'));
    let mut number = digit(*bytes.first()?)?;
    let mut length = 1;
    while let Some(next) = bytes.get(length).copied().and_then(digit) {
        if number == 0 || length == 10 {
            return None;
        }
        number = number * 10 + next;
        length += 1;
    }
    Some((number.try_into().ok()?, length))
}
