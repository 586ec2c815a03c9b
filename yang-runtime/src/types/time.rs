//! `date-and-time`.

use std::time::{SystemTime, UNIX_EPOCH};

use yang_schema::__private::{Syntax, Value, calendar};
use yang_schema::ValueError;

use super::{BuiltIn, built_in_leaf};
use crate::types::literal::Rules;

/// A `yang:date-and-time`. It keeps its text, so its offset and its precision survive.
///
/// Values compare as text. To compare instants, convert them: the features `jiff` and `chrono`
/// give `TryFrom` both ways.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DateAndTime(Box<str>);

built_in_leaf! {
    DateAndTime = BuiltIn::Parsed(Syntax::DateAndTime), Rules::parsed(Syntax::DateAndTime), Self(Box::default());
    this => Value::String(this.as_str().into());
    Value::String(text) => Self(text.into())
}

impl DateAndTime {
    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl std::ops::Deref for DateAndTime {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// In UTC. It fails outside the years 0 to 9999.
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
