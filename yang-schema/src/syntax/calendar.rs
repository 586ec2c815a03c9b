//! Dates and times in text (RFC 3339).

const SECONDS_PER_DAY: i64 = 86_400;
/// Days from 0000-03-01 to 1970-01-01.
const EPOCH: i64 = 719_468;
/// Days in the 400 years after which the calendar repeats.
const ERA: i64 = 146_097;

/// Whether two digits at `at` are within `low..=high`.
const fn field_within(bytes: &[u8], at: usize, low: u8, high: u8) -> bool {
    if !bytes[at].is_ascii_digit() || !bytes[at + 1].is_ascii_digit() {
        return false;
    }
    let value = (bytes[at] - b'0') * 10 + (bytes[at + 1] - b'0');
    low <= value && value <= high
}

/// Whether `text` is a date and time, with or without an offset.
pub const fn is_date_and_time(text: &str) -> bool {
    let bytes = text.as_bytes();
    let [
        _,
        _,
        _,
        _,
        b'-',
        _,
        _,
        b'-',
        _,
        _,
        b'T' | b't',
        _,
        _,
        b':',
        _,
        _,
        b':',
        _,
        _,
        tail @ ..,
    ] = bytes
    else {
        return false;
    };
    let mut tail = tail;
    if let [b'.', b'0'..=b'9', ..] = tail {
        tail = tail.split_at(1).1;
        while let [b'0'..=b'9', rest @ ..] = tail {
            tail = rest;
        }
    }
    let offset = match tail {
        [] | [b'Z' | b'z'] => true,
        [b'+' | b'-', _, _, b':', _, _] => {
            field_within(tail, 1, 0, 23) && field_within(tail, 4, 0, 59)
        }
        _ => false,
    };
    offset
        && field_within(bytes, 0, 0, 99)
        && field_within(bytes, 2, 0, 99)
        && field_within(bytes, 5, 1, 12)
        && field_within(bytes, 8, 1, 31)
        && field_within(bytes, 11, 0, 23)
        && field_within(bytes, 14, 0, 59)
        && field_within(bytes, 17, 0, 60)
}

/// Days since 1970 of the `YYYY-MM-DD` that `text` starts with. The 31st of a short month runs
/// over into the next.
pub fn days_of(text: &str) -> Option<i64> {
    let field = |range| {
        text.get(range)
            .and_then(|digits: &str| digits.parse::<i64>().ok())
    };
    let year = field(0..4)?;
    let month = field(5..7)?;
    let day = field(8..10)?;
    // Years are counted from March, which puts the leap day last.
    let (year, month) = if month <= 2 {
        (year - 1, month + 9)
    } else {
        (year, month - 3)
    };
    let era = year.div_euclid(400);
    let year = year.rem_euclid(400);
    Some(era * ERA + year * 365 + year / 4 - year / 100 + (153 * month + 2) / 5 + day - 1 - EPOCH)
}

/// Seconds since 1970 of the `YYYY-MM-DDThh:mm:ss` that `text` starts with.
pub fn seconds_of(text: &str) -> Option<i64> {
    let field = |at: usize| {
        text.get(at..at + 2)
            .and_then(|digits| digits.parse::<i64>().ok())
    };
    Some(days_of(text)? * SECONDS_PER_DAY + field(11)? * 3600 + field(14)? * 60 + field(17)?)
}

/// `YYYY-MM-DD` for a count of days since 1970, if the year has four digits.
pub fn date_of(days: i64) -> Option<String> {
    let days = days.checked_add(EPOCH)?;
    let era = days.div_euclid(ERA);
    let day = days.rem_euclid(ERA);
    let year = (day - day / 1460 + day / 36_524 - day / (ERA - 1)) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let day = day - (153 * month + 2) / 5 + 1;
    let (year, month) = if month < 10 {
        (year, month + 3)
    } else {
        (year + 1, month - 9)
    };
    let year = era * 400 + year;
    (0..=9999)
        .contains(&year)
        .then(|| format!("{year:04}-{month:02}-{day:02}"))
}

/// `YYYY-MM-DDThh:mm:ss` for a count of seconds since 1970, if the year has four digits.
pub fn date_and_time_of(seconds: i64) -> Option<String> {
    let date = date_of(seconds.div_euclid(SECONDS_PER_DAY))?;
    let time = seconds.rem_euclid(SECONDS_PER_DAY);
    Some(format!(
        "{date}T{:02}:{:02}:{:02}",
        time / 3600,
        time / 60 % 60,
        time % 60
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn epoch_counts_convert_both_ways() {
        assert_eq!(seconds_of("2013-03-21T20:04:00Z"), Some(1_363_896_240));
        assert_eq!(date_and_time_of(-1).as_deref(), Some("1969-12-31T23:59:59"));
        assert_eq!(date_of(11_016).as_deref(), Some("2000-02-29"));
        assert_eq!(date_of(i64::MAX), None);
        for days in (-719_528..2_932_897).step_by(97) {
            assert_eq!(days_of(&date_of(days).unwrap()), Some(days));
        }
    }
}
