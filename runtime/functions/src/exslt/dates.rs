//! EXSLT dates and times. An argument of the wrong form gives NaN or the empty string, never an error.

use super::{Number, Text};
use crate::Call;
use crate::dates::calendar;
use xslc_macros::{builtin, builtins};
use xslc_model::AtomicType::{self, Date, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time};
use xslc_model::atomic::{DateTime, Decimal, Duration, NANOS_PER_DAY, NANOS_PER_SECOND, days_in_month};
use xslc_model::{Atomic, Result, Sequence, Str};

builtins![
    date_time,
    date,
    time,
    year,
    leap_year,
    month_in_year,
    month_name,
    month_abbreviation,
    week_in_year,
    week_in_month,
    day_in_year,
    day_in_month,
    day_of_week_in_month,
    day_in_week,
    day_name,
    day_abbreviation,
    hour_in_day,
    minute_in_hour,
    second_in_minute,
    seconds,
    duration,
    add,
    add_duration,
    sum,
    difference
];

const FULL: AtomicType = AtomicType::DateTime;

/// From the least precise to the most.
const WITH_YEAR: &[AtomicType] = &[GYear, GYearMonth, Date, FULL];
const WITH_MONTH: &[AtomicType] = &[FULL, Date, GYearMonth, GMonthDay, GMonth];
const WITH_DAY: &[AtomicType] = &[FULL, Date, GMonthDay, GDay];
const WITH_DATE: &[AtomicType] = &[FULL, Date];
const WITH_TIME: &[AtomicType] = &[FULL, Time];

/// The value, and the index of its form.
fn parse(text: &str, forms: &[AtomicType]) -> Option<(DateTime, usize)> {
    // The first edition of XSD 1.0 wrote a month as `--02--`.
    let text = text.strip_suffix("--").filter(|month| month.len() == 4 && month.starts_with("--")).unwrap_or(text);
    forms.iter().enumerate().find_map(|(index, form)| match Atomic::parse(text, *form) {
        Ok(Atomic::DateTime(value, GYear)) => Some((DateTime { month: 1, ..value }, index)),
        Ok(Atomic::DateTime(value, _)) => Some((value, index)),
        _ => None,
    })
}

fn parse_duration(text: &str) -> Option<Duration> {
    if let Ok(Atomic::Duration(value, _)) = Atomic::parse(text, AtomicType::Duration) { Some(value) } else { None }
}

fn now(call: &Call) -> Option<DateTime> {
    DateTime::from_instant(call.context.now()).ok().map(|now| DateTime { nanosecond: 0, ..now })
}

/// The first argument, or the present if there is none.
fn given_or_now(call: &Call, arguments: &[Sequence], forms: &[AtomicType]) -> Option<DateTime> {
    match arguments.first() {
        Some(given) => parse(&given.get(0)?.string_value().ok()?, forms).map(|(value, _)| value),
        None => now(call),
    }
}

fn written(value: DateTime, form: AtomicType) -> Str {
    Atomic::DateTime(value.restricted_to(form), form).to_str()
}

/// The empty string if the parts have opposite signs, or are too large.
fn written_duration(months: i128, nanoseconds: i128) -> Str {
    match Duration::new(months, nanoseconds) {
        Ok(_) if months == 0 && nanoseconds == 0 => "P0D".into(),
        Ok(value) if months.signum() * nanoseconds.signum() >= 0 => {
            Atomic::Duration(value, AtomicType::Duration).to_str()
        }
        _ => Str::new(),
    }
}

#[builtin("date:date-time() as xs:string", reads = RUN)]
fn date_time(call: &Call) -> Str {
    now(call).map(|now| written(now, FULL)).unwrap_or_default()
}

macro_rules! parts {
    ($result:ty, $invalid:expr; $($name:ident: $signature:literal, $forms:ident => $part:expr,)*) => {$(
        #[builtin($signature, usage = "A", reads = RUN)]
        fn $name(call: &Call, arguments: &[Sequence]) -> $result {
            given_or_now(call, arguments, $forms).map_or($invalid, $part)
        }
    )*};
}

parts! {
    Str, Str::new();
    date: "date:date($date as item()* := ()) as xs:string", WITH_DATE => |it| written(it, Date),
    time: "date:time($date as item()* := ()) as xs:string", WITH_TIME => |it| written(it, Time),
    month_name: "date:month-name($date as item()* := ()) as xs:string", WITH_MONTH
        => |it| calendar::month_name(&it).into(),
    month_abbreviation: "date:month-abbreviation($date as item()* := ()) as xs:string", WITH_MONTH
        => |it| calendar::month_name(&it)[..3].into(),
    day_name: "date:day-name($date as item()* := ()) as xs:string", WITH_DATE => |it| calendar::day_name(&it).into(),
    day_abbreviation: "date:day-abbreviation($date as item()* := ()) as xs:string", WITH_DATE
        => |it| calendar::day_name(&it)[..3].into(),
}

parts! {
    f64, f64::NAN;
    year: "date:year($date as item()* := ()) as xs:double", WITH_YEAR => |it| it.year.into(),
    month_in_year: "date:month-in-year($date as item()* := ()) as xs:double", WITH_MONTH => |it| it.month.into(),
    week_in_year: "date:week-in-year($date as item()* := ()) as xs:double", WITH_DATE
        => |it| calendar::week_of_year(&it) as f64,
    // Here a week starts on a Monday, and the first has the first day of the month.
    week_in_month: "date:week-in-month($date as item()* := ()) as xs:double", WITH_DATE
        => |it| ((i64::from(it.day) + 13 - calendar::day_of_week(&it)) / 7) as f64,
    day_in_year: "date:day-in-year($date as item()* := ()) as xs:double", WITH_DATE
        => |it| calendar::day_of_year(&it) as f64,
    day_in_month: "date:day-in-month($date as item()* := ()) as xs:double", WITH_DAY => |it| it.day.into(),
    day_of_week_in_month: "date:day-of-week-in-month($date as item()* := ()) as xs:double", WITH_DATE
        => |it| it.day.div_ceil(7).into(),
    day_in_week: "date:day-in-week($date as item()* := ()) as xs:double", WITH_DATE
        => |it| (calendar::day_of_week(&it) % 7 + 1) as f64,
    hour_in_day: "date:hour-in-day($date as item()* := ()) as xs:double", WITH_TIME => |it| it.hour.into(),
    minute_in_hour: "date:minute-in-hour($date as item()* := ()) as xs:double", WITH_TIME => |it| it.minute.into(),
    second_in_minute: "date:second-in-minute($date as item()* := ()) as xs:double", WITH_TIME
        => |it| (f64::from(it.second) * 1e9 + f64::from(it.nanosecond)) / 1e9,
}

parts! {
    Atomic, Atomic::Double(f64::NAN);
    leap_year: "date:leap-year($date as item()* := ()) as xs:anyAtomicType", WITH_YEAR
        => |it| (days_in_month(it.year.into(), 2) == 29).into(),
}

/// A decimal, which is never written with an exponent, or else NaN.
#[builtin("date:seconds($value as item()* := ()) as xs:numeric", usage = "A", reads = RUN)]
fn seconds(call: &Call, arguments: &[Sequence], value: Text) -> Atomic {
    let nanoseconds = match parse_duration(value.or("")) {
        Some(duration) => (duration.months() == 0).then(|| duration.nanoseconds()),
        None => given_or_now(call, arguments, WITH_YEAR).map(|moment| moment.instant(&|| 0)),
    };
    nanoseconds.map_or(f64::NAN.into(), |nanoseconds| Decimal::from_scaled(nanoseconds, 9).into())
}

#[builtin("date:duration($seconds as item()* := ()) as xs:string", usage = "A", reads = RUN)]
fn duration(call: &Call, arguments: &[Sequence], given: Number) -> Str {
    let seconds = if arguments.is_empty() { call.context.now().unix_seconds as f64 } else { given.0 };
    if seconds.abs() < 1e19 {
        written_duration(0, seconds as i128 * NANOS_PER_SECOND + (seconds.fract() * 1e9).round() as i128)
    } else {
        Str::new()
    }
}

/// The result has the form of the date, or a more precise one if it needs that. One with a time has a time zone.
#[builtin("date:add($date as item()*, $duration as item()*) as xs:string", usage = "AA")]
fn add(date: Text, duration: Text) -> Str {
    add_to_date(date.or(""), duration.or("")).unwrap_or_default()
}

fn add_to_date(date: &str, duration: &str) -> Option<Str> {
    let (start, given_form) = parse(date, WITH_YEAR)?;
    let length = parse_duration(duration)?;
    let mut end = start.plus_months(length.months()).ok()?.plus_nanoseconds(length.nanoseconds()).ok()?;
    // For each form of `WITH_YEAR`, whether those before it would lose something.
    let is_needed = [true, end.month != 1, end.day != 1, end.local() % NANOS_PER_DAY != 0];
    let needed_form = is_needed.iter().rposition(|is_needed| *is_needed)?;
    let form = WITH_YEAR[given_form.max(needed_form)];
    if form == FULL && end.timezone.is_none() {
        end.timezone = Some(0);
    }
    Some(written(end, form))
}

/// The empty string if there are no durations, or one is not valid.
fn total(durations: impl IntoIterator<Item = Option<Duration>>) -> Str {
    let mut months = 0;
    let mut nanoseconds = 0;
    let mut has_any = false;
    for duration in durations {
        let Some(duration) = duration else { return Str::new() };
        months += duration.months();
        nanoseconds += duration.nanoseconds();
        has_any = true;
    }
    if has_any { written_duration(months, nanoseconds) } else { Str::new() }
}

#[builtin("date:add-duration($first as item()*, $second as item()*) as xs:string", usage = "AA")]
fn add_duration(first: Text, second: Text) -> Str {
    total([first, second].map(|text| parse_duration(text.or(""))))
}

#[builtin("date:sum($durations as item()*) as xs:string", usage = "A")]
fn sum(durations: &Sequence) -> Result<Str> {
    Ok(total(durations.items()?.iter().map(|item| parse_duration(&item.string_value().ok()?))))
}

/// The more precise date is cut to the form of the other.
#[builtin("date:difference($start as item()*, $end as item()*) as xs:string", usage = "AA")]
fn difference(start: Text, end: Text) -> Str {
    let Some((start, start_form)) = parse(start.or(""), WITH_YEAR) else { return Str::new() };
    let Some((end, end_form)) = parse(end.or(""), WITH_YEAR) else { return Str::new() };
    let form = WITH_YEAR[start_form.min(end_form)];
    let years = i128::from(end.year) - i128::from(start.year);
    match form {
        GYear => written_duration(years * 12, 0),
        GYearMonth => written_duration(years * 12 + i128::from(end.month) - i128::from(start.month), 0),
        _ => written_duration(0, end.restricted_to(form).since(&start.restricted_to(form), &|| 0)),
    }
}
