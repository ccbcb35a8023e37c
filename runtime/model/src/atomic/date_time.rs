//! Dates and times, in the proleptic Gregorian calendar with a year 0.

use super::duration::{NANOS_PER_DAY, NANOS_PER_SECOND};
use crate::host::Instant;
use crate::{AtomicType, Error, Result, error};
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

/// Whether a type has a year, a month, a day and a time.
fn parts_of(own: AtomicType) -> [bool; 4] {
    match own {
        AtomicType::Date => [true, true, true, false],
        AtomicType::Time => [false, false, false, true],
        AtomicType::GYearMonth => [true, true, false, false],
        AtomicType::GYear => [true, false, false, false],
        AtomicType::GMonthDay => [false, true, true, false],
        AtomicType::GMonth => [false, true, false, false],
        AtomicType::GDay => [false, false, true, false],
        _ => [true; 4],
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

#[cold]
fn overflow() -> Error {
    error!("FODT0001", "a date is beyond the range of years from -2^31 to 2^31")
}

impl DateTime {
    const REFERENCE: DateTime =
        DateTime { year: 1972, month: 12, day: 1, hour: 0, minute: 0, second: 0, nanosecond: 0, timezone: None };

    /// From the nanoseconds since 1970-01-01T00:00:00 on the local clock.
    pub fn from_local(nanoseconds: i128, timezone: Option<i16>) -> Result<DateTime> {
        let days = Some(nanoseconds.div_euclid(NANOS_PER_DAY)).filter(|days| days.abs() < 1 << 42);
        let (year, month, day) = civil_from_days(days.ok_or_else(overflow)? as i64);
        let in_day = nanoseconds.rem_euclid(NANOS_PER_DAY) as u64;
        let (seconds, nanosecond) = (in_day / 1_000_000_000, (in_day % 1_000_000_000) as u32);
        let [hour, minute, second] = [seconds / 3600, seconds / 60 % 60, seconds % 60].map(|part| part as u8);
        let year = year.try_into().map_err(|_| overflow())?;
        Ok(DateTime { year, month, day, hour, minute, second, nanosecond, timezone })
    }

    pub fn from_instant(instant: Instant) -> Result<DateTime> {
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

    pub fn plus_nanoseconds(&self, nanoseconds: i128) -> Result<DateTime> {
        DateTime::from_local(self.local() + nanoseconds, self.timezone)
    }

    /// A day that the new month lacks becomes its last.
    pub fn plus_months(&self, months: i128) -> Result<DateTime> {
        let months = i128::from(self.year) * 12 + i128::from(self.month) - 1 + months;
        let year = i32::try_from(months.div_euclid(12)).map_err(|_| overflow())?;
        let month = months.rem_euclid(12) as u8 + 1;
        Ok(DateTime { year, month, day: self.day.min(days_in_month(year.into(), month)), ..*self })
    }

    /// The same instant in another time zone. A value that has none keeps its clock time.
    pub fn in_timezone(&self, timezone: i16) -> Result<DateTime> {
        let minutes = timezone - self.timezone.unwrap_or(timezone);
        DateTime::from_local(self.local() + i128::from(minutes) * 60 * NANOS_PER_SECOND, Some(timezone))
    }

    /// Only the parts that the type has.
    pub fn restricted_to(&self, target: AtomicType) -> DateTime {
        let [has_year, has_month, has_day, has_time] = parts_of(target);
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
    pub(super) fn parse(text: &str, target: AtomicType) -> Option<Result<DateTime>> {
        let [has_year, has_month, has_day, has_time] = parts_of(target);
        let (mut rest, mut value, mut year) = (text, DateTime::REFERENCE, Ok(DateTime::REFERENCE.year));
        if has_year {
            let unsigned = rest.strip_prefix('-').unwrap_or(rest);
            let (digits, after) = split_digits(unsigned);
            if digits.len() < 4 || digits.len() > 4 && digits.starts_with('0') {
                return None;
            }
            (year, rest) = (rest[..rest.len() - after.len()].parse(), after);
            value.year = *year.as_ref().unwrap_or(&0);
        }
        if has_month {
            value.month = two_digits(&mut rest, if has_year { "-" } else { "--" }).filter(|n| (1..=12).contains(n))?;
        }
        if has_day {
            let last = days_in_month(value.year.into(), value.month);
            value.day =
                two_digits(&mut rest, if has_month { "-" } else { "---" }).filter(|n| (1..=last).contains(n))?;
        }
        if has_time {
            value.hour = two_digits(&mut rest, if has_day { "T" } else { "" })?;
            (value.minute, value.second) = (two_digits(&mut rest, ":")?, two_digits(&mut rest, ":")?);
            if let Some((digits, after)) = rest.strip_prefix('.').map(split_digits) {
                (value.nanosecond, rest) = (parse_fraction(digits)?, after);
            }
            let time = (value.hour, value.minute, value.second, value.nanosecond);
            if value.minute > 59 || value.second > 59 || time > (24, 0, 0, 0) {
                return None;
            }
        }
        if !rest.is_empty() || target == AtomicType::DateTimeStamp {
            value.timezone = Some(parse_timezone(rest)?);
        }
        Some(match year {
            Err(_) => Err(overflow()),
            Ok(_) if value.hour == 24 => value.plus_nanoseconds(0).map(|value| value.restricted_to(target)),
            Ok(_) => Ok(value),
        })
    }

    pub(super) fn write(&self, own: AtomicType, out: &mut impl Write) -> fmt::Result {
        let [has_year, has_month, has_day, has_time] = parts_of(own);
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
    let (prefix, sign) = if text.starts_with('-') { ("-", -1) } else { ("+", 1) };
    let (hours, minutes) = (two_digits(&mut text, prefix)?, two_digits(&mut text, ":")?);
    let offset = i16::from(hours) * 60 + i16::from(minutes);
    (text.is_empty() && minutes < 60 && offset <= 14 * 60).then_some(sign * offset)
}

/// The nanoseconds that the digits after a decimal point stand for. Digits beyond the ninth are dropped.
pub(super) fn parse_fraction(digits: &str) -> Option<u32> {
    let padded = digits.bytes().chain(std::iter::repeat(b'0')).take(9);
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| padded.fold(0, |sum, byte| sum * 10 + u32::from(byte - b'0')))
}

pub(super) fn write_fraction(nanoseconds: u32, out: &mut impl Write) -> fmt::Result {
    if nanoseconds == 0 { Ok(()) } else { out.write_str(format!(".{nanoseconds:09}").trim_end_matches('0')) }
}
