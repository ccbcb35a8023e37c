//! Dates and times, in the proleptic Gregorian calendar with a year 0 (Functions 3.1 §9).

use super::seconds::{NANOS_PER_DAY, NANOS_PER_SECOND, Overflow, parse_fraction, write_fraction};
use crate::AtomicType;
use std::fmt::{self, Write};

/// A value of any date or time type. The parts that its type lacks are those of the reference dates by which
/// Functions 3.1 §9.4 compares such values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateTime {
    pub year: i32,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    pub nanosecond: u32,
    /// In minutes east of UTC.
    pub timezone: Option<i16>,
}

/// An instant, and the offset of the local time zone at it.
#[derive(Clone, Copy, Debug)]
pub struct Instant {
    pub unix_seconds: i64,
    pub nanoseconds: u32,
    pub offset_minutes: i16,
}

/// Which parts the values of a type have.
struct Parts {
    has_year: bool,
    has_month: bool,
    has_day: bool,
    has_time: bool,
}

impl Parts {
    fn of(own: AtomicType) -> Parts {
        use AtomicType::{Date, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time};
        Parts {
            has_year: !matches!(own, Time | GMonthDay | GMonth | GDay),
            has_month: !matches!(own, Time | GYear | GDay),
            has_day: !matches!(own, Time | GYearMonth | GYear | GMonth),
            has_time: !matches!(own, Date | GYearMonth | GYear | GMonthDay | GMonth | GDay),
        }
    }
}

pub fn days_in_month(year: i64, month: u8) -> u8 {
    match month {
        2 => 28 + u8::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The days from 1 March of the year 0 to 1 March of this year. Such years end with the leap day.
fn days_to_march(year: i64) -> i64 {
    year * 365 + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400)
}

const DAYS_TO_1970: i64 = 719_468;
const MONTH_STARTS_FROM_MARCH: [i64; 12] = [0, 31, 61, 92, 122, 153, 184, 214, 245, 275, 306, 337];

/// The days since 1970-01-01.
pub fn days_from_civil(year: i64, month: u8, day: u8) -> i64 {
    let in_year = MONTH_STARTS_FROM_MARCH[(usize::from(month) + 9) % 12] + i64::from(day) - 1;
    days_to_march(year - i64::from(month < 3)) + in_year - DAYS_TO_1970
}

/// The year, month and day.
fn civil_from_days(days: i64) -> (i64, u8, u8) {
    let days = days + DAYS_TO_1970;
    let mut year = (days * 400).div_euclid(146_097) + 1;
    while days_to_march(year) > days {
        year -= 1;
    }
    let in_year = days - days_to_march(year);
    let index = MONTH_STARTS_FROM_MARCH.partition_point(|start| *start <= in_year) - 1;
    let month = (index as u8 + 2) % 12 + 1;
    (year + i64::from(month < 3), month, (in_year - MONTH_STARTS_FROM_MARCH[index] + 1) as u8)
}

impl DateTime {
    const REFERENCE: DateTime =
        DateTime { year: 1972, month: 12, day: 1, hour: 0, minute: 0, second: 0, nanosecond: 0, timezone: None };

    /// From the nanoseconds since 1970-01-01T00:00:00 on the local clock.
    pub fn from_local(nanoseconds: i128, timezone: Option<i16>) -> Result<DateTime, Overflow> {
        let days = nanoseconds.div_euclid(NANOS_PER_DAY);
        if days.abs() >= 1 << 42 {
            return Err(Overflow::Date);
        }
        let (year, month, day) = civil_from_days(days as i64);
        let in_day = nanoseconds.rem_euclid(NANOS_PER_DAY) as u64;
        let seconds = in_day / 1_000_000_000;
        Ok(DateTime {
            year: year.try_into().map_err(|_| Overflow::Date)?,
            month,
            day,
            hour: (seconds / 3600) as u8,
            minute: (seconds / 60 % 60) as u8,
            second: (seconds % 60) as u8,
            nanosecond: (in_day % 1_000_000_000) as u32,
            timezone,
        })
    }

    pub fn from_instant(instant: Instant) -> Result<DateTime, Overflow> {
        let seconds = i128::from(instant.unix_seconds) + i128::from(instant.offset_minutes) * 60;
        DateTime::from_local(seconds * NANOS_PER_SECOND + i128::from(instant.nanoseconds), Some(instant.offset_minutes))
    }

    /// The days since 1970-01-01.
    pub fn days(&self) -> i64 {
        days_from_civil(self.year.into(), self.month, self.day)
    }

    /// The nanoseconds since 1970-01-01T00:00:00 on the local clock.
    pub fn local(&self) -> i128 {
        let seconds = ((self.days() * 24 + i64::from(self.hour)) * 60 + i64::from(self.minute)) * 60;
        i128::from(seconds + i64::from(self.second)) * NANOS_PER_SECOND + i128::from(self.nanosecond)
    }

    /// The nanoseconds since 1970-01-01T00:00:00Z.
    pub fn instant(&self, implicit_timezone: &dyn Fn() -> i16) -> i128 {
        self.local() - i128::from(self.timezone.unwrap_or_else(implicit_timezone)) * 60 * NANOS_PER_SECOND
    }

    /// The nanoseconds from `other` to this. The implicit time zone is asked for only if it matters.
    pub fn since(&self, other: &DateTime, implicit_timezone: &dyn Fn() -> i16) -> i128 {
        if self.timezone == other.timezone {
            return self.local() - other.local();
        }
        self.instant(implicit_timezone) - other.instant(implicit_timezone)
    }

    pub fn plus_nanoseconds(&self, nanoseconds: i128) -> Result<DateTime, Overflow> {
        DateTime::from_local(self.local() + nanoseconds, self.timezone)
    }

    /// A day that the new month lacks becomes its last.
    pub fn plus_months(&self, months: i128) -> Result<DateTime, Overflow> {
        let months = i128::from(self.year) * 12 + i128::from(self.month) - 1 + months;
        let year = i32::try_from(months.div_euclid(12)).map_err(|_| Overflow::Date)?;
        let month = months.rem_euclid(12) as u8 + 1;
        Ok(DateTime { year, month, day: self.day.min(days_in_month(year.into(), month)), ..*self })
    }

    /// The same instant in another time zone. A value that has none keeps its clock time.
    pub fn in_timezone(&self, timezone: i16) -> Result<DateTime, Overflow> {
        let minutes = timezone - self.timezone.unwrap_or(timezone);
        DateTime::from_local(self.local() + i128::from(minutes) * 60 * NANOS_PER_SECOND, Some(timezone))
    }

    /// Only the parts that the type has.
    pub fn restricted_to(&self, target: AtomicType) -> DateTime {
        let Parts { has_year, has_month, has_day, has_time } = Parts::of(target);
        let base = if has_time { *self } else { DateTime::REFERENCE };
        DateTime {
            year: if has_year { self.year } else { DateTime::REFERENCE.year },
            month: if has_month { self.month } else { DateTime::REFERENCE.month },
            day: if has_day { self.day } else { DateTime::REFERENCE.day },
            timezone: self.timezone,
            ..base
        }
    }

    /// `None` if the text is malformed, and an error if its value is out of range.
    pub(crate) fn parse(text: &str, target: AtomicType) -> Option<Result<DateTime, Overflow>> {
        let Parts { has_year, has_month, has_day, has_time } = Parts::of(target);
        let mut rest = text;
        let mut value = DateTime::REFERENCE;
        let mut is_in_range = true;
        if has_year {
            let year = take_year(&mut rest)?.parse().ok();
            is_in_range = year.is_some();
            value.year = year.unwrap_or(0);
        }
        if has_month {
            let prefix = if has_year { "-" } else { "--" };
            value.month = two_digits(&mut rest, prefix).filter(|month| (1..=12).contains(month))?;
        }
        if has_day {
            let prefix = if has_month { "-" } else { "---" };
            let last = days_in_month(value.year.into(), value.month);
            value.day = two_digits(&mut rest, prefix).filter(|day| (1..=last).contains(day))?;
        }
        if has_time {
            value.take_time(&mut rest, if has_day { "T" } else { "" })?;
        }
        if !rest.is_empty() || target == AtomicType::DateTimeStamp {
            value.timezone = Some(parse_timezone(rest)?);
        }
        if !is_in_range {
            return Some(Err(Overflow::Date));
        }
        if value.hour == 24 {
            // 24:00:00 is the start of the next day.
            return Some(value.plus_nanoseconds(0).map(|value| value.restricted_to(target)));
        }
        Some(Ok(value))
    }

    /// Sets the time of day from the front of the text.
    fn take_time(&mut self, text: &mut &str, prefix: &str) -> Option<()> {
        self.hour = two_digits(text, prefix)?;
        self.minute = two_digits(text, ":")?;
        self.second = two_digits(text, ":")?;
        if let Some((digits, after)) = text.strip_prefix('.').map(split_digits) {
            self.nanosecond = parse_fraction(digits)?;
            *text = after;
        }
        let is_on_the_hour = self.minute == 0 && self.second == 0 && self.nanosecond == 0;
        let is_in_day = self.hour < 24 || self.hour == 24 && is_on_the_hour;
        (is_in_day && self.minute < 60 && self.second < 60).then_some(())
    }

    pub(super) fn write(&self, own: AtomicType, out: &mut impl Write) -> fmt::Result {
        let Parts { has_year, has_month, has_day, has_time } = Parts::of(own);
        if has_year {
            write!(out, "{}{:04}", if self.year < 0 { "-" } else { "" }, self.year.unsigned_abs())?;
        }
        if has_month {
            write!(out, "{}{:02}", if has_year { "-" } else { "--" }, self.month)?;
        }
        if has_day {
            write!(out, "{}{:02}", if has_month { "-" } else { "---" }, self.day)?;
        }
        if has_time {
            write!(out, "{}{:02}:{:02}:{:02}", if has_day { "T" } else { "" }, self.hour, self.minute, self.second)?;
            write_fraction(self.nanosecond, out)?;
        }
        match self.timezone {
            None => Ok(()),
            Some(0) => out.write_char('Z'),
            Some(zone) => {
                write!(out, "{}{:02}:{:02}", if zone < 0 { '-' } else { '+' }, zone.abs() / 60, zone.abs() % 60)
            }
        }
    }
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// Takes the sign and digits of a year from the front of the text.
fn take_year<'t>(text: &mut &'t str) -> Option<&'t str> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (digits, after) = split_digits(unsigned);
    if digits.len() < 4 || digits.len() > 4 && digits.starts_with('0') {
        return None;
    }
    let year = &text[..text.len() - after.len()];
    *text = after;
    Some(year)
}

fn two_digits(text: &mut &str, prefix: &str) -> Option<u8> {
    let rest = text.strip_prefix(prefix)?;
    let [tens @ b'0'..=b'9', units @ b'0'..=b'9', ..] = rest.as_bytes() else { return None };
    *text = &rest[2..];
    Some((tens - b'0') * 10 + (units - b'0'))
}

fn parse_timezone(mut text: &str) -> Option<i16> {
    if text == "Z" {
        return Some(0);
    }
    let is_negative = text.starts_with('-');
    let hours = two_digits(&mut text, if is_negative { "-" } else { "+" })?;
    let minutes = two_digits(&mut text, ":")?;
    let offset = i16::from(hours) * 60 + i16::from(minutes);
    (text.is_empty() && minutes < 60 && offset <= 14 * 60).then_some(if is_negative { -offset } else { offset })
}
