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
    let parsed = Reader { rest: text }.input().and_then(|lexical| Atomic::parse(&lexical, AtomicType::DateTime).ok());
    Some(parsed.ok_or_else(|| {
        error!("FORG0010", "expected a date such as \"Wed, 06 Jun 1994 07:29:35 GMT\", but found \"{text}\"")
    }))
}

/// Each method reads the production of its name, and gives its part of the lexical form of an `xs:dateTime`.
#[derive(Clone, Copy)]
struct Reader<'a> {
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn eat(&mut self, token: &str) -> bool {
        let Some((start, rest)) = self.rest.split_at_checked(token.len()) else { return false };
        if !start.eq_ignore_ascii_case(token) {
            return false;
        }
        self.rest = rest;
        true
    }

    /// Takes the first of the tokens that comes next, and gives its index.
    fn eat_any<'t>(&mut self, tokens: impl IntoIterator<Item = &'t str>) -> Option<usize> {
        for (index, token) in tokens.into_iter().enumerate() {
            if self.eat(token) {
                return Some(index);
            }
        }
        None
    }

    /// Takes nothing unless the whole production is there.
    fn optional<T>(&mut self, production: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let value = production(&mut ahead)?;
        *self = ahead;
        Some(value)
    }

    fn space(&mut self) -> Option<()> {
        self.rest = self.rest.strip_prefix(lexical::is_space)?.trim_start_matches(lexical::is_space);
        Some(())
    }

    fn after_space(&mut self, token: &str) -> Option<()> {
        self.space();
        self.eat(token).then_some(())
    }

    fn digits(&mut self, lengths: std::ops::RangeInclusive<usize>) -> Option<&'a str> {
        let (digits, rest) = self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        if !lengths.contains(&digits.len()) {
            return None;
        }
        self.rest = rest;
        Some(digits)
    }

    fn input(mut self) -> Option<String> {
        self.space();
        if self.eat_any(DAYS.into_iter().flat_map(|day| [day, &day[..3]])).is_some() {
            self.eat(",");
            self.space()?;
        }
        let date_time = match self.month_name() {
            Some(month) => self.asctime(month)?,
            None => self.date_then_time()?,
        };
        lexical::is_blank(self.rest).then_some(date_time)
    }

    /// What follows the month in `Jun 6 07:29:35 1994`.
    fn asctime(&mut self, month: usize) -> Option<String> {
        self.separator()?;
        let day = self.digits(1..=2)?;
        self.space()?;
        let time = self.time()?;
        self.space()?;
        let year = self.year()?;
        Some(format!("{year}-{month:02}-{day:0>2}T{time}"))
    }

    /// `06 Jun 1994 07:29:35`
    fn date_then_time(&mut self) -> Option<String> {
        let day = self.digits(1..=2)?;
        self.separator()?;
        let month = self.month_name()?;
        self.separator()?;
        let year = self.year()?;
        self.space()?;
        let time = self.time()?;
        Some(format!("{year}-{month:02}-{day:0>2}T{time}"))
    }

    fn separator(&mut self) -> Option<()> {
        let has_space = self.space().is_some();
        let has_hyphen = self.eat("-");
        self.space();
        (has_space || has_hyphen).then_some(())
    }

    fn month_name(&mut self) -> Option<usize> {
        self.eat_any(MONTHS.map(|month| &month[..3])).map(|index| index + 1)
    }

    fn year(&mut self) -> Option<String> {
        match self.digits(2..=2) {
            Some(short) => Some(format!("19{short}")),
            None => self.digits(4..=4).map(String::from),
        }
    }

    fn time(&mut self) -> Option<String> {
        let hours = self.digits(1..=2)?;
        if !self.eat(":") {
            return None;
        }
        let minutes = self.digits(2..=2)?;
        let mut seconds = "00";
        let mut fraction = "0";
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
        let index = self.eat_any(ZONES.map(|(name, _)| name))?;
        let (_, offset) = ZONES[index];
        Some(offset)
    }

    fn zone_in_parentheses(&mut self) -> Option<()> {
        self.after_space("(")?;
        self.zone_name()?;
        self.after_space(")")
    }

    fn timezone(&mut self) -> Option<String> {
        if let Some(offset) = self.zone_name() {
            return Some(offset.into());
        }
        let signs = ["+", "-"];
        let sign = signs[self.eat_any(signs)?];
        let mut hours = self.digits(1..=4)?;
        let mut minutes = "00";
        if hours.len() > 2 {
            (hours, minutes) = hours.split_at(hours.len() - 2);
        } else if self.eat(":") {
            minutes = self.digits(2..=2).unwrap_or("00");
        }
        self.optional(Self::zone_in_parentheses);
        Some(format!("{sign}{hours:0>2}:{minutes}"))
    }
}
