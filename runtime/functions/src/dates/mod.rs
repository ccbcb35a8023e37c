//! Functions on durations, dates and times (Functions 3.1 §8.3 and §9).

pub(crate) mod calendar;
pub(crate) mod format;
pub(crate) mod ietf;
mod picture;

use crate::Call;
use xslc_macros::{builtin, builtins};
use xslc_model::atomic::{DateTime, Decimal, Duration, NANOS_PER_DAY, NANOS_PER_SECOND};
use xslc_model::{Atomic, AtomicType, Result, bail};

builtins![
    years_of_duration,
    months_of_duration,
    days_of_duration,
    hours_of_duration,
    minutes_of_duration,
    seconds_of_duration,
    date_time,
    year,
    month,
    day,
    hours,
    minutes,
    seconds,
    timezone,
    adjust_to_implicit_timezone,
    adjust_to_timezone
];

const NANOS_PER_MINUTE: i128 = 60 * NANOS_PER_SECOND;

#[builtin("fn:years-from-duration($value as xs:duration?) as xs:integer?")]
fn years_of_duration(value: Option<Duration>) -> Option<i64> {
    Some((value?.months() / 12) as i64)
}

#[builtin("fn:months-from-duration($value as xs:duration?) as xs:integer?")]
fn months_of_duration(value: Option<Duration>) -> Option<i64> {
    Some((value?.months() % 12) as i64)
}

#[builtin("fn:days-from-duration($value as xs:duration?) as xs:integer?")]
fn days_of_duration(value: Option<Duration>) -> Option<i64> {
    Some((value?.nanoseconds() / NANOS_PER_DAY) as i64)
}

#[builtin("fn:hours-from-duration($value as xs:duration?) as xs:integer?")]
fn hours_of_duration(value: Option<Duration>) -> Option<i64> {
    Some((value?.nanoseconds() / NANOS_PER_MINUTE / 60 % 24) as i64)
}

#[builtin("fn:minutes-from-duration($value as xs:duration?) as xs:integer?")]
fn minutes_of_duration(value: Option<Duration>) -> Option<i64> {
    Some((value?.nanoseconds() / NANOS_PER_MINUTE % 60) as i64)
}

#[builtin("fn:seconds-from-duration($value as xs:duration?) as xs:decimal?")]
fn seconds_of_duration(value: Option<Duration>) -> Option<Decimal> {
    Some(Decimal::from_scaled(value?.nanoseconds() % NANOS_PER_MINUTE, 9))
}

#[builtin("fn:dateTime($date as xs:date?, $time as xs:time?) as xs:dateTime?")]
fn date_time(date: Option<DateTime>, time: Option<DateTime>) -> Result<Option<Atomic>> {
    let Some(DateTime { year, month, day, timezone, .. }) = date else { return Ok(None) };
    let Some(time) = time else { return Ok(None) };
    if timezone.zip(time.timezone).is_some_and(|(one, other)| one != other) {
        bail!("FORG0008", "the date and the time are in different time zones");
    }
    let timezone = timezone.or(time.timezone);
    Ok(Some(Atomic::DateTime(DateTime { year, month, day, timezone, ..time }, AtomicType::DateTime)))
}

#[builtin(
    "fn:year-from-dateTime($value as xs:dateTime?) as xs:integer?",
    "fn:year-from-date($value as xs:date?) as xs:integer?"
)]
fn year(value: Option<DateTime>) -> Option<i64> {
    Some(value?.year.into())
}

#[builtin(
    "fn:month-from-dateTime($value as xs:dateTime?) as xs:integer?",
    "fn:month-from-date($value as xs:date?) as xs:integer?"
)]
fn month(value: Option<DateTime>) -> Option<i64> {
    Some(value?.month.into())
}

#[builtin(
    "fn:day-from-dateTime($value as xs:dateTime?) as xs:integer?",
    "fn:day-from-date($value as xs:date?) as xs:integer?"
)]
fn day(value: Option<DateTime>) -> Option<i64> {
    Some(value?.day.into())
}

#[builtin(
    "fn:hours-from-dateTime($value as xs:dateTime?) as xs:integer?",
    "fn:hours-from-time($value as xs:time?) as xs:integer?"
)]
fn hours(value: Option<DateTime>) -> Option<i64> {
    Some(value?.hour.into())
}

#[builtin(
    "fn:minutes-from-dateTime($value as xs:dateTime?) as xs:integer?",
    "fn:minutes-from-time($value as xs:time?) as xs:integer?"
)]
fn minutes(value: Option<DateTime>) -> Option<i64> {
    Some(value?.minute.into())
}

#[builtin(
    "fn:seconds-from-dateTime($value as xs:dateTime?) as xs:decimal?",
    "fn:seconds-from-time($value as xs:time?) as xs:decimal?"
)]
fn seconds(value: Option<DateTime>) -> Option<Decimal> {
    let value = value?;
    Some(Decimal::from_scaled(i128::from(value.second) * NANOS_PER_SECOND + i128::from(value.nanosecond), 9))
}

#[builtin(
    "fn:timezone-from-dateTime($value as xs:dateTime?) as xs:dayTimeDuration?",
    "fn:timezone-from-date($value as xs:date?) as xs:dayTimeDuration?",
    "fn:timezone-from-time($value as xs:time?) as xs:dayTimeDuration?"
)]
fn timezone(value: Option<DateTime>) -> Option<Atomic> {
    Some(Atomic::Duration(Duration::from_minutes(value?.timezone?), AtomicType::DayTimeDuration))
}

#[builtin(
    "fn:adjust-dateTime-to-timezone($value as xs:dateTime?) as xs:dateTime?",
    "fn:adjust-date-to-timezone($value as xs:date?) as xs:date?",
    "fn:adjust-time-to-timezone($value as xs:time?) as xs:time?",
    reads = RUN
)]
fn adjust_to_implicit_timezone(call: &Call, value: Option<&Atomic>) -> Result<Option<Atomic>> {
    adjust_to_timezone(value, Some(Duration::from_minutes(call.timezone())))
}

#[builtin(
    "fn:adjust-dateTime-to-timezone($value as xs:dateTime?, $timezone as xs:dayTimeDuration?) as xs:dateTime?",
    "fn:adjust-date-to-timezone($value as xs:date?, $timezone as xs:dayTimeDuration?) as xs:date?",
    "fn:adjust-time-to-timezone($value as xs:time?, $timezone as xs:dayTimeDuration?) as xs:time?",
    overload
)]
fn adjust_to_timezone(value: Option<&Atomic>, timezone: Option<Duration>) -> Result<Option<Atomic>> {
    let Some(&Atomic::DateTime(value, own)) = value else { return Ok(None) };
    let own = if own == AtomicType::DateTimeStamp { AtomicType::DateTime } else { own };
    let adjusted = match timezone {
        None => DateTime { timezone: None, ..value },
        Some(offset) => value.in_timezone(whole_minutes(offset)?)?.restricted_to(own),
    };
    Ok(Some(Atomic::DateTime(adjusted, own)))
}

fn whole_minutes(offset: Duration) -> Result<i16> {
    let minutes = offset.nanoseconds() / NANOS_PER_MINUTE;
    if minutes * NANOS_PER_MINUTE != offset.nanoseconds() || minutes.abs() > 14 * 60 {
        let found = Atomic::Duration(offset, AtomicType::DayTimeDuration).to_str();
        bail!("FODT0003", "a time zone must be whole minutes from -PT14H to PT14H, but this is {found}");
    }
    Ok(minutes as i16)
}
