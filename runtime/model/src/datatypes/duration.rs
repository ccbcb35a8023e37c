//! Durations (Functions 3.1 §8).

use super::seconds::{NANOS_PER_SECOND, Overflow, parse_fraction, write_fraction};
use crate::AtomicType;
use std::fmt::{self, Write};

/// Months and seconds. No two parts have opposite signs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Duration {
    months: i32,
    seconds: i64,
    nanoseconds: i32,
}

impl Duration {
    pub fn new(months: i128, nanoseconds: i128) -> Result<Duration, Overflow> {
        Ok(Duration {
            months: months.try_into().map_err(|_| Overflow::Duration)?,
            seconds: (nanoseconds / NANOS_PER_SECOND).try_into().map_err(|_| Overflow::Duration)?,
            nanoseconds: (nanoseconds % NANOS_PER_SECOND) as i32,
        })
    }

    pub fn from_minutes(minutes: i16) -> Duration {
        Duration { seconds: i64::from(minutes) * 60, ..Duration::default() }
    }

    pub fn months(self) -> i128 {
        self.months.into()
    }

    /// The days, hours, minutes and seconds together.
    pub fn nanoseconds(self) -> i128 {
        i128::from(self.seconds) * NANOS_PER_SECOND + i128::from(self.nanoseconds)
    }

    /// Only the parts that the type has.
    pub(crate) fn restricted_to(self, target: AtomicType) -> Duration {
        match target {
            AtomicType::YearMonthDuration => Duration { months: self.months, ..Duration::default() },
            AtomicType::DayTimeDuration => Duration { months: 0, ..self },
            _ => self,
        }
    }

    /// `None` if the text is malformed, and an error if its value is out of range.
    pub(crate) fn parse(text: &str, target: AtomicType) -> Option<Result<Duration, Overflow>> {
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let text = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
        if text.is_empty() || text.ends_with('T') {
            return None;
        }
        let (mut date, mut time) = text.split_once('T').unwrap_or((text, ""));
        let years = field(&mut date, 'Y');
        let months = field(&mut date, 'M');
        let days = field(&mut date, 'D');
        let is_allowed = match target {
            AtomicType::YearMonthDuration => days.is_none() && time.is_empty(),
            AtomicType::DayTimeDuration => years.is_none() && months.is_none(),
            _ => true,
        };
        let hours = field(&mut time, 'H').unwrap_or(0);
        let minutes = field(&mut time, 'M').unwrap_or(0);
        let mut fraction = 0;
        let seconds = match field(&mut time, '.') {
            Some(seconds) => {
                fraction = parse_fraction(time.strip_suffix('S')?)?;
                time = "";
                seconds
            }
            None => field(&mut time, 'S').unwrap_or(0),
        };
        if !is_allowed || !date.is_empty() || !time.is_empty() {
            return None;
        }
        let all_months = years.unwrap_or(0) * 12 + months.unwrap_or(0);
        let all_seconds = ((days.unwrap_or(0) * 24 + hours) * 60 + minutes) * 60 + seconds;
        let nanoseconds = all_seconds * NANOS_PER_SECOND + i128::from(fraction);
        Some(Duration::new(sign * all_months, sign * nanoseconds))
    }

    pub(super) fn write(self, own: AtomicType, out: &mut impl Write) -> fmt::Result {
        if self == Duration::default() {
            return out.write_str(if own == AtomicType::YearMonthDuration { "P0M" } else { "PT0S" });
        }
        out.write_str(if self.months < 0 || self.nanoseconds() < 0 { "-P" } else { "P" })?;
        let months = u64::from(self.months.unsigned_abs());
        let seconds = self.seconds.unsigned_abs();
        let part = |out: &mut dyn Write, value: u64, unit: char| match value {
            0 => Ok(()),
            _ => write!(out, "{value}{unit}"),
        };
        part(out, months / 12, 'Y')?;
        part(out, months % 12, 'M')?;
        part(out, seconds / 86_400, 'D')?;
        if !seconds.is_multiple_of(86_400) || self.nanoseconds != 0 {
            out.write_char('T')?;
        }
        part(out, seconds / 3600 % 24, 'H')?;
        part(out, seconds / 60 % 60, 'M')?;
        if !seconds.is_multiple_of(60) || self.nanoseconds != 0 {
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
