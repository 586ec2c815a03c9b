//! Which revision stands in for one that is not there.

use std::cmp::Reverse;

/// Orders the revisions of a module: the nearest to `wanted` first, and of two the newer. If
/// `wanted` is no date at all, that is the newest.
pub fn distance<'a>(wanted: &str, revision: Option<&'a str>) -> impl Ord + use<'a> {
    let days = rough_days(wanted).zip(revision.and_then(rough_days));
    let apart = days.map_or(u32::MAX, |(wanted, days)| wanted.abs_diff(days));
    (apart, Reverse(revision))
}

/// A count of days that also places a date in quotes, and one such as 2021-02-30.
fn rough_days(date: &str) -> Option<u32> {
    let date = date.trim_matches(|c: char| !c.is_ascii_digit());
    let mut parts = date
        .split('-')
        .map(|part| part.parse::<u16>().ok().map(u32::from));
    let year = parts.next()??;
    let month = parts.next()??;
    let day = parts.next()??;
    Some((year * 12 + month) * 31 + day)
}
