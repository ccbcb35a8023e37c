//! The date formatting functions (Functions 3.1 §9.8), in English and the Gregorian calendar.

use super::calendar;
use super::picture::{self, Marker, Part, Presentation, Width};
use crate::Call;
use crate::numbering::digits::{DigitPattern, Grouping, in_family};
use crate::numbering::sequences::Numbering;
use xslc_macros::{builtin, builtins};
use xslc_model::atomic::{DateTime, NANOS_PER_SECOND};
use xslc_model::{Atomic, AtomicType, Result, bail, error, lexical};

builtins![format_plainly, format_for];

const CALENDARS: &str = "AD AH AME AM AP AS BE CB CE CL CS EE FE ISO JE KE KY ME MS NS OS RS SE SH SS TE VE VS";

/// The names that offsets take when no place is given.
const ZONE_NAMES: [(i16, &str); 8] = [
    (0, "GMT"),
    (-240, "EDT"),
    (-300, "EST"),
    (-360, "CST"),
    (-420, "MST"),
    (-480, "PST"),
    (-600, "HST"),
    (330, "IST"),
];

#[builtin(
    "fn:format-dateTime($value as xs:dateTime?, $picture as xs:string) as xs:string?",
    "fn:format-date($value as xs:date?, $picture as xs:string) as xs:string?",
    "fn:format-time($value as xs:time?, $picture as xs:string) as xs:string?"
)]
fn format_plainly(call: &Call, value: Option<&Atomic>, picture: &str) -> Result<Option<String>> {
    format_for(call, value, picture, "", None, "")
}

#[builtin(
    "fn:format-dateTime($value as xs:dateTime?, $picture as xs:string, $language as xs:string?,
        $calendar as xs:string?, $place as xs:string?) as xs:string?",
    "fn:format-date($value as xs:date?, $picture as xs:string, $language as xs:string?,
        $calendar as xs:string?, $place as xs:string?) as xs:string?",
    "fn:format-time($value as xs:time?, $picture as xs:string, $language as xs:string?,
        $calendar as xs:string?, $place as xs:string?) as xs:string?",
    reads = NAMESPACES,
    overload
)]
fn format_for(
    call: &Call,
    value: Option<&Atomic>,
    picture: &str,
    language: &str,
    calendar: Option<&str>,
    place: &str,
) -> Result<Option<String>> {
    let Some(&Atomic::DateTime(value, own)) = value else { return Ok(None) };
    let invalid = |why| error!("FOFD1340", "the picture \"{picture}\" is invalid: {why}");
    let parts = call.cached([picture, ""], || picture::parse(picture).map_err(invalid))?;
    let mut out = String::new();
    let supported = match calendar {
        Some(name) => supported_calendar(call, name)?,
        None => Some("AD"),
    };
    if supported.is_none() {
        out.push_str("[Calendar: AD]");
    }
    let calendar = supported.unwrap_or("AD");
    if !language.is_empty() && !language.split('-').next().is_some_and(|main| main.eq_ignore_ascii_case("en")) {
        out.push_str("[Language: en]");
    }
    let mut moment = Moment { value, calendar, zone_name: None };
    if place.contains('/') {
        moment.move_to(place, own)?;
    }
    for part in &*parts {
        match part {
            Part::Literal(text) => out.push_str(text),
            Part::Marker(Marker { component, .. }) if !has_component(own, *component) => {
                bail!("FOFD1350", "the picture \"{picture}\" asks for `[{component}]`, which an {own} does not have")
            }
            Part::Marker(marker) => moment.write(marker, &mut out),
        }
    }
    Ok(Some(out))
}

fn supported_calendar(call: &Call, written: &str) -> Result<Option<&'static str>> {
    match lexical::resolve_eqname(written, &call.scope.namespaces, "") {
        Ok(name) if name.has_uri() => Ok(None),
        Ok(name) if CALENDARS.split(' ').any(|known| known == name.local()) => {
            Ok(["AD", "CE", "ISO"].into_iter().find(|supported| *supported == name.local()))
        }
        _ => bail!(
            "FOFD1340",
            "expected a calendar such as AD or ISO, or a name in a namespace, but found \"{written}\""
        ),
    }
}

fn has_component(own: AtomicType, component: char) -> bool {
    match own {
        AtomicType::Date => !"HhPmsf".contains(component),
        AtomicType::Time => !"YMDdFWwE".contains(component),
        _ => true,
    }
}

fn abbreviated(name: &str, width: Width) -> &str {
    let min = width.min.unwrap_or(1);
    let max = width.max.unwrap_or(usize::MAX);
    let conventional = ["Tues", "Weds", "Thurs", "Sept"].into_iter().find(|short| name.starts_with(&short[..3]));
    match conventional {
        _ if name.len() <= max => name,
        Some(short) if (min..=max).contains(&short.len()) => short,
        _ => &name[..3.clamp(min, max)],
    }
}

struct Moment {
    value: DateTime,
    calendar: &'static str,
    zone_name: Option<String>,
}

impl Moment {
    /// Adjusts to an IANA time zone, if it is known and the value has a zone of its own.
    fn move_to(&mut self, place: &str, own: AtomicType) -> Result<()> {
        let seconds = self.value.instant(&|| 0).div_euclid(NANOS_PER_SECOND) as i64;
        // The bundled database gives the same result on every machine.
        if let Ok(zone) = jiff::tz::TimeZoneDatabase::bundled().get(place)
            && let Ok(instant) = jiff::Timestamp::from_second(seconds)
            && self.value.timezone.is_some()
        {
            let there = zone.to_offset_info(instant);
            self.value = self.value.in_timezone((there.offset().seconds() / 60) as i16)?.restricted_to(own);
            self.zone_name = Some(there.abbreviation().into());
        }
        Ok(())
    }

    fn write(&self, marker: &Marker, out: &mut String) {
        let start = out.len();
        let width = marker.width.unwrap_or_default();
        match (marker.component, &marker.presentation) {
            ('Z' | 'z', _) => self.write_timezone(marker, out),
            ('f', Presentation::Number(Numbering::Digits(reversed))) => self.write_fraction(marker, reversed, out),
            (_, Presentation::Number(numbering)) => self.write_number(marker, numbering, out),
            (component, Presentation::Name(case)) => {
                out.push_str(&case.apply(abbreviated(self.name(component, width), width)));
            }
            (_, Presentation::Military) => {}
        }
        if let Some(min) = width.min.filter(|_| out.len() > start && marker.component != 'P') {
            out.extend(std::iter::repeat_n(' ', min.saturating_sub(out[start..].chars().count())));
        }
    }

    fn name(&self, component: char, width: Width) -> &'static str {
        match (component, self.calendar, self.value.year) {
            ('M', ..) => calendar::month_name(&self.value),
            ('F', ..) => calendar::day_name(&self.value),
            ('P', ..) if width.min >= Some(4) => ["A.M.", "P.M."][usize::from(self.value.hour / 12)],
            ('P', ..) => ["Am", "Pm"][usize::from(self.value.hour / 12)],
            ('E', "ISO", ..0) => "-",
            ('E', "ISO", _) => "",
            ('E', "CE", ..1) => "BCE",
            ('E', _, ..1) => "BC",
            _ => self.calendar,
        }
    }

    fn write_number(&self, marker: &Marker, numbering: &Numbering, out: &mut String) {
        let value = &self.value;
        let width = marker.width.unwrap_or_default();
        let number = match marker.component {
            'Y' => {
                let pattern = if let Numbering::Digits(pattern) = numbering { pattern.digit_signs() } else { 0 };
                let places = width.max.or(Some(pattern).filter(|signs| *signs > 1));
                let modulus = places.and_then(|places| 10_i64.checked_pow(places.try_into().ok()?));
                i64::from(value.year).abs() % modulus.unwrap_or(i64::MAX)
            }
            'M' => value.month.into(),
            'D' => value.day.into(),
            'd' => calendar::day_of_year(value),
            'F' => calendar::day_of_week(value),
            'W' => calendar::week_of_year(value),
            'w' => calendar::week_of_month(value),
            'H' => value.hour.into(),
            'h' => i64::from((value.hour + 11) % 12 + 1),
            'm' => value.minute.into(),
            _ => value.second.into(),
        };
        let digits = Atomic::from(number).to_str();
        match (numbering, width.min) {
            (Numbering::Digits(pattern), Some(min)) if min > pattern.mandatory => {
                let padded = Numbering::Digits(DigitPattern { mandatory: min, ..pattern.clone() });
                padded.write(&digits, marker.is_ordinal, out)
            }
            _ => numbering.write(&digits, marker.is_ordinal, out),
        }
    }

    /// §9.8.4.5
    fn write_fraction(&self, marker: &Marker, reversed: &DigitPattern, out: &mut String) {
        let width = marker.width.unwrap_or_default();
        let signs = reversed.digit_signs();
        let min = reversed.mandatory.max(width.min.unwrap_or(0));
        let is_open = signs == 1 || marker.width.is_some();
        let max = width.max.unwrap_or(if is_open { usize::MAX } else { signs }).max(signs).max(min);
        let all = format!("{:09}", self.value.nanosecond);
        let significant = all[..max.min(all.len())].trim_end_matches('0');
        let padded = significant.bytes().chain(std::iter::repeat(b'0')).take(min.max(significant.len()));
        for (position, digit) in padded.enumerate() {
            out.push_str(if position > 0 { reversed.grouping.at(position) } else { "" });
            out.push(in_family(reversed.zero, digit));
        }
    }

    /// §9.8.4.6
    fn write_timezone(&self, marker: &Marker, out: &mut String) {
        let Some(offset) = self.value.timezone else {
            return out.push_str(if matches!(marker.presentation, Presentation::Military) { "J" } else { "" });
        };
        let conventional = || ZONE_NAMES.into_iter().find(|(known, _)| *known == offset).map(|(_, name)| name);
        let pattern = match &marker.presentation {
            Presentation::Military if offset % 60 == 0 && offset.abs() <= 12 * 60 => {
                return out.push(b"YXWVUTSRQPONZABCDEFGHIKLM"[(offset / 60 + 12) as usize].into());
            }
            Presentation::Name(case) if let Some(name) = self.zone_name.as_deref().or_else(conventional) => {
                return out.push_str(&case.apply(name));
            }
            _ if offset == 0 && marker.is_traditional => return out.push('Z'),
            Presentation::Number(Numbering::Digits(pattern)) => pattern,
            _ => &DigitPattern::hours_and_minutes(),
        };
        out.push_str(if marker.component == 'z' { "GMT" } else { "" });
        write_offset(offset, pattern, out);
    }
}

/// Writes an offset in minutes, such as `+01:00`, `+0100` or `+1`, as the pattern has it.
fn write_offset(offset: i16, pattern: &DigitPattern, out: &mut String) {
    out.push(if offset < 0 { '-' } else { '+' });
    let hours = offset.abs() / 60;
    let minutes = offset.abs() % 60;
    let write = |number: i16, digits: usize, out: &mut String| {
        DigitPattern::padded(pattern.zero, digits).write(&number.to_string(), out)
    };
    match &pattern.grouping {
        Grouping::None if pattern.digit_signs() <= 2 => {
            write(hours, pattern.mandatory, out);
            if minutes == 0 {
                return;
            }
            out.push(':');
        }
        Grouping::None => write(hours, pattern.mandatory.saturating_sub(2), out),
        grouped => {
            let (position, separator) = grouped.rightmost();
            write(hours, pattern.mandatory.saturating_sub(position), out);
            out.push_str(separator);
        }
    }
    write(minutes, 2, out);
}
