//! `date-and-time`.

use std::cmp::Ordering;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use yang_schema::__private::{Syntax, Value, calendar};
use yang_schema::ValueError;

use super::{BuiltIn, built_in_leaf};
use crate::types::literal::Rules;

/// A `yang:date-and-time`. It keeps the text that it was made from, so its offset and its precision
/// survive.
///
/// Values are ordered by their instant, and then by their text. So two spellings of one instant are
/// not equal. It converts to and from `SystemTime`. With the Cargo feature `jiff` or `chrono`, it
/// also converts to and from the types of that crate.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct DateAndTime(Box<str>);

built_in_leaf! {
    DateAndTime = BuiltIn::Parsed(Syntax::DateAndTime), Rules::parsed(Syntax::DateAndTime), Self(Box::default());
    this => Value::String(this.as_str().into());
    Value::String(text) => Self(text.into())
}

impl DateAndTime {
    /// Returns the time as text, such as `2024-05-01T12:00:00Z`.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// A time taken apart. The fields are in the order that sorts times.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Instant<'a> {
    /// Minutes since 1970, in UTC.
    minute: i64,
    /// Up to 60, for a leap second.
    second: u8,
    /// The digits after the point, less trailing zeros.
    fraction: &'a str,
}

impl DateAndTime {
    /// The instant, and the offset in minutes if it has one. With none, it is taken for UTC.
    fn parts(&self) -> Option<(Instant<'_>, Option<i64>)> {
        let second: u8 = self.get(17..19)?.parse().ok()?;
        let tail = self.get(19..)?.trim_start_matches('.');
        let (fraction, zone) = tail.split_at(tail.bytes().take_while(u8::is_ascii_digit).count());
        let offset = match zone.split_once(':') {
            Some((hours, minutes)) => {
                let sign = if hours.starts_with('-') { -1 } else { 1 };
                Some(hours.parse::<i64>().ok()? * 60 + sign * minutes.parse::<i64>().ok()?)
            }
            None => (!zone.is_empty()).then_some(0),
        };
        let instant = Instant {
            minute: (calendar::seconds_of(self)? - i64::from(second)) / 60 - offset.unwrap_or(0),
            second,
            fraction: fraction.trim_end_matches('0'),
        };
        Some((instant, offset))
    }
}

impl Ord for DateAndTime {
    fn cmp(&self, other: &Self) -> Ordering {
        let [own, theirs] =
            [self, other].map(|time| (time.parts().map(|parts| parts.0), time.as_str()));
        own.cmp(&theirs)
    }
}

impl PartialOrd for DateAndTime {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The conversion fails for a time with no offset, or a day that its month lacks. A leap second
/// becomes the first second of the next minute, and digits past the nanosecond are dropped.
impl TryFrom<&DateAndTime> for SystemTime {
    type Error = ValueError;

    fn try_from(time: &DateAndTime) -> Result<Self, ValueError> {
        let Some((instant, Some(_))) = time.parts() else {
            return Err(ValueError::new(time, "with no offset, it is no instant"));
        };
        let date = calendar::days_of(time).and_then(calendar::date_of);
        if date.is_none_or(|date| !time.starts_with(&date)) {
            return Err(ValueError::new(time, "its month has no such day"));
        }
        let seconds = instant.minute * 60 + i64::from(instant.second);
        let whole = Duration::from_secs(seconds.unsigned_abs());
        let digits = instant
            .fraction
            .bytes()
            .chain(std::iter::repeat(b'0'))
            .take(9);
        let nanoseconds = digits.fold(0, |sum, digit| sum * 10 + u64::from(digit - b'0'));
        let start = if seconds < 0 {
            UNIX_EPOCH.checked_sub(whole)
        } else {
            UNIX_EPOCH.checked_add(whole)
        };
        start
            .and_then(|start| start.checked_add(Duration::from_nanos(nanoseconds)))
            .ok_or_else(|| ValueError::new(time, "this system cannot hold such a time"))
    }
}

impl TryFrom<DateAndTime> for SystemTime {
    type Error = ValueError;

    fn try_from(time: DateAndTime) -> Result<Self, ValueError> {
        Self::try_from(&time)
    }
}

impl std::ops::Deref for DateAndTime {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// The result is in UTC. The conversion fails outside the years 0 to 9999.
impl TryFrom<SystemTime> for DateAndTime {
    type Error = ValueError;

    fn try_from(time: SystemTime) -> Result<Self, ValueError> {
        let nanoseconds = match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        let text = utc_text(nanoseconds, 9);
        text.map(|text| Self(text.into())).ok_or_else(|| {
            ValueError::new(&format!("{time:?}"), "its year needs more than four digits")
        })
    }
}

/// The time that is `units` after 1970, with ten to the `digits` of them in a second.
pub(crate) fn utc_text(units: i128, digits: u8) -> Option<String> {
    let second = 10i128.pow(digits.into());
    let whole = calendar::date_and_time_of(units.div_euclid(second).try_into().ok()?)?;
    let fraction = format!(
        ".{:0width$}",
        units.rem_euclid(second),
        width = digits.into()
    );
    Some(format!(
        "{whole}{}Z",
        fraction.trim_end_matches('0').trim_end_matches('.')
    ))
}

#[cfg(feature = "jiff")]
impl TryFrom<&DateAndTime> for jiff::Timestamp {
    type Error = jiff::Error;

    fn try_from(time: &DateAndTime) -> Result<Self, jiff::Error> {
        time.as_str().parse()
    }
}

#[cfg(feature = "jiff")]
impl TryFrom<jiff::Timestamp> for DateAndTime {
    type Error = ValueError;

    fn try_from(time: jiff::Timestamp) -> Result<Self, ValueError> {
        time.to_string().parse()
    }
}

#[cfg(feature = "chrono")]
impl TryFrom<&DateAndTime> for chrono::DateTime<chrono::FixedOffset> {
    type Error = chrono::ParseError;

    fn try_from(time: &DateAndTime) -> Result<Self, chrono::ParseError> {
        Self::parse_from_rfc3339(time)
    }
}

#[cfg(feature = "chrono")]
impl<Zone: chrono::TimeZone> TryFrom<chrono::DateTime<Zone>> for DateAndTime {
    type Error = ValueError;

    fn try_from(time: chrono::DateTime<Zone>) -> Result<Self, ValueError> {
        time.to_rfc3339_opts(chrono::SecondsFormat::AutoSi, true)
            .parse()
    }
}
