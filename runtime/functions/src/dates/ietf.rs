//! `fn:parse-ietf-date` (Functions 3.1 §9.9.1).

use super::calendar::{DAYS, MONTHS};
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, AtomicType, Result, error, lexical};

builtins![parse_ietf_date];

#[rustfmt::skip]
const ZONES: [(&str, &str); 11] = [
    ("UTC", "Z"), ("UT", "Z"), ("GMT", "Z"), ("EST", "-05:00"), ("EDT", "-04:00"), ("CST", "-06:00"), ("CDT", "-05:00"),
    ("MST", "-07:00"), ("MDT", "-06:00"), ("PST", "-08:00"), ("PDT", "-07:00"),
];

#[builtin("fn:parse-ietf-date($text as xs:string?) as xs:dateTime?")]
fn parse_ietf_date(text: Option<&str>) -> Option<Result<Atomic>> {
    let text = text?;
    let parsed = Reader(text).input().and_then(|lexical| Atomic::parse(&lexical, AtomicType::DateTime).ok());
    Some(parsed.ok_or_else(|| {
        error!("FORG0010", "expected a date such as \"Wed, 06 Jun 1994 07:29:35 GMT\", but found \"{text}\"")
    }))
}

/// Each method reads the production of its name, and gives its part of the lexical form of an `xs:dateTime`.
#[derive(Clone, Copy)]
struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn eat(&mut self, token: &str) -> bool {
        let found = self.0.split_at_checked(token.len()).filter(|(start, _)| start.eq_ignore_ascii_case(token));
        found.map(|(_, rest)| self.0 = rest).is_some()
    }

    /// Takes nothing unless the whole production is there.
    fn optional<T>(&mut self, production: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        production(&mut ahead).inspect(|_| *self = ahead)
    }

    fn space(&mut self) -> Option<()> {
        self.0.strip_prefix(lexical::is_space).map(|rest| self.0 = rest.trim_start_matches(lexical::is_space))
    }

    fn after_space(&mut self, token: &str) -> Option<()> {
        self.space();
        self.eat(token).then_some(())
    }

    fn digits(&mut self, lengths: std::ops::RangeInclusive<usize>) -> Option<&'a str> {
        let (digits, rest) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
        lengths.contains(&digits.len()).then(|| self.0 = rest).map(|()| digits)
    }

    fn input(mut self) -> Option<String> {
        self.space();
        if DAYS.iter().any(|day| self.eat(day) || self.eat(&day[..3])) {
            self.eat(",");
            self.space()?;
        }
        let (year, month, day, time);
        if let Some(first) = self.month_name() {
            (month, (), day, ()) = (first, self.separator()?, self.digits(1..=2)?, self.space()?);
            (time, (), year) = (self.time()?, self.space()?, self.year()?);
        } else {
            (day, (), month, ()) = (self.digits(1..=2)?, self.separator()?, self.month_name()?, self.separator()?);
            (year, (), time) = (self.year()?, self.space()?, self.time()?);
        }
        lexical::is_blank(self.0).then(|| format!("{year}-{month:02}-{day:0>2}T{time}"))
    }

    fn separator(&mut self) -> Option<()> {
        let has_space = self.space().is_some();
        let has_hyphen = self.eat("-");
        self.space();
        (has_space || has_hyphen).then_some(())
    }

    fn month_name(&mut self) -> Option<usize> {
        MONTHS.iter().position(|month| self.eat(&month[..3])).map(|index| index + 1)
    }

    fn year(&mut self) -> Option<String> {
        self.digits(2..=2).map(|short| format!("19{short}")).or_else(|| self.digits(4..=4).map(String::from))
    }

    fn time(&mut self) -> Option<String> {
        let hours = self.digits(1..=2)?;
        let minutes = self.eat(":").then(|| self.digits(2..=2))??;
        let (mut seconds, mut fraction) = ("00", "0");
        if self.eat(":") {
            seconds = self.digits(2..=2)?;
            if self.eat(".") {
                fraction = self.digits(1..=usize::MAX)?;
            }
        }
        let zone = self.optional(Self::timezone).unwrap_or_else(|| "Z".into());
        Some(format!("{hours:0>2}:{minutes}:{seconds}.{fraction}{zone}"))
    }

    fn zone_name(&mut self) -> Option<&'static str> {
        self.space();
        ZONES.into_iter().find(|(name, _)| self.eat(name)).map(|(_, offset)| offset)
    }

    fn timezone(&mut self) -> Option<String> {
        if let Some(offset) = self.zone_name() {
            return Some(offset.into());
        }
        let sign = ["+", "-"].into_iter().find(|sign| self.eat(sign))?;
        let (hours, minutes) = match self.digits(1..=4)? {
            hours if hours.len() <= 2 => (hours, self.eat(":").then(|| self.digits(2..=2)).flatten().unwrap_or("00")),
            both => both.split_at(both.len() - 2),
        };
        self.optional(|ahead| ahead.after_space("(").and(ahead.zone_name()).and(ahead.after_space(")")));
        Some(format!("{sign}{hours:0>2}:{minutes}"))
    }
}
