//! Durations.

use super::date_time::{parse_fraction, write_fraction};
use crate::{AtomicType, Error, Result, error};
use std::fmt::{self, Write};

pub const NANOS_PER_SECOND: i128 = 1_000_000_000;
pub const NANOS_PER_DAY: i128 = 86_400 * NANOS_PER_SECOND;

/// Months and seconds. No two parts have opposite signs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Duration {
    months: i32,
    seconds: i64,
    nanoseconds: i32,
}

impl Duration {
    pub fn new(months: i128, nanoseconds: i128) -> Result<Duration> {
        Ok(Duration {
            months: months.try_into().map_err(|_| Duration::overflow())?,
            seconds: (nanoseconds / NANOS_PER_SECOND).try_into().map_err(|_| Duration::overflow())?,
            nanoseconds: (nanoseconds % NANOS_PER_SECOND) as i32,
        })
    }

    pub fn from_minutes(minutes: i16) -> Duration {
        Duration { seconds: i64::from(minutes) * 60, ..Duration::default() }
    }

    #[cold]
    pub(super) fn overflow() -> Error {
        error!("FODT0002", "a duration is beyond the range of 2^31 months or 2^63 seconds")
    }

    pub fn months(self) -> i128 {
        self.months.into()
    }

    /// The days, hours, minutes and seconds together.
    pub fn nanoseconds(self) -> i128 {
        i128::from(self.seconds) * NANOS_PER_SECOND + i128::from(self.nanoseconds)
    }

    /// Only the parts that the type has.
    pub(super) fn restricted_to(self, target: AtomicType) -> Duration {
        match target {
            AtomicType::YearMonthDuration => Duration { months: self.months, ..Duration::default() },
            AtomicType::DayTimeDuration => Duration { months: 0, ..self },
            _ => self,
        }
    }

    /// `None` if the text is malformed, and an error if its value is out of range.
    pub(super) fn parse(text: &str, target: AtomicType) -> Option<Result<Duration>> {
        let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        let text = text.strip_prefix('P').filter(|rest| !rest.is_empty() && !rest.ends_with('T'))?;
        let (mut date, mut time) = text.split_once('T').unwrap_or((text, ""));
        let (years, months, days) = (field(&mut date, 'Y'), field(&mut date, 'M'), field(&mut date, 'D'));
        let allowed = match target {
            AtomicType::YearMonthDuration => days.is_none() && time.is_empty(),
            AtomicType::DayTimeDuration => years.is_none() && months.is_none(),
            _ => true,
        };
        let (hours, minutes) = (field(&mut time, 'H'), field(&mut time, 'M'));
        let (seconds, fraction) = match field(&mut time, '.') {
            Some(seconds) => (Some(seconds), parse_fraction(std::mem::take(&mut time).strip_suffix('S')?)?),
            None => (field(&mut time, 'S'), 0),
        };
        let [years, months, days, hours, minutes, seconds] =
            [years, months, days, hours, minutes, seconds].map(Option::unwrap_or_default);
        let nanoseconds = (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * NANOS_PER_SECOND;
        (allowed && date.is_empty() && time.is_empty())
            .then(|| Duration::new(sign * (years * 12 + months), sign * (nanoseconds + i128::from(fraction))))
    }

    pub(super) fn write(self, own: AtomicType, out: &mut impl Write) -> fmt::Result {
        if self == Duration::default() {
            return out.write_str(if own == AtomicType::YearMonthDuration { "P0M" } else { "PT0S" });
        }
        out.write_str(if self.months < 0 || self.nanoseconds() < 0 { "-P" } else { "P" })?;
        let (months, seconds) = (u64::from(self.months.unsigned_abs()), self.seconds.unsigned_abs());
        let part = |out: &mut dyn Write, value: u64, unit: char| match value {
            0 => Ok(()),
            _ => write!(out, "{value}{unit}"),
        };
        part(out, months / 12, 'Y')?;
        part(out, months % 12, 'M')?;
        part(out, seconds / 86_400, 'D')?;
        if seconds % 86_400 != 0 || self.nanoseconds != 0 {
            out.write_char('T')?;
        }
        part(out, seconds / 3600 % 24, 'H')?;
        part(out, seconds / 60 % 60, 'M')?;
        if seconds % 60 != 0 || self.nanoseconds != 0 {
            write!(out, "{}", seconds % 60)?;
            write_fraction(self.nanoseconds.unsigned_abs(), out)?;
            out.write_char('S')?;
        }
        Ok(())
    }
}

/// Takes digits and their unit from the front. A number too large for any duration is capped, but stays too large.
fn field(text: &mut &str, unit: char) -> Option<i128> {
    let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).filter(|end| *end > 0)?);
    *text = rest.strip_prefix(unit)?;
    Some(digits.parse().unwrap_or(u64::MAX).into())
}
