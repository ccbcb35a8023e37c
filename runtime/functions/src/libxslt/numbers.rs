//! Numbers as libxslt writes them.

use crate::Call;
use crate::numbering::digits::in_family;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, DecimalFormat, Item, Result, Sequence, Str, error, lexical};

builtins![string, format_number];

const SIGNIFICANT_DIGITS: i32 = 15;

fn without_trailing_zeros(digits: &str) -> &str {
    digits.trim_end_matches('0').trim_end_matches('.')
}

fn number_text(number: f64) -> String {
    let size = number.abs();
    if number.is_nan() {
        "NaN".into()
    } else if number.is_infinite() {
        if number > 0.0 { "Infinity" } else { "-Infinity" }.into()
    } else if number.fract() == 0.0 && number > f64::from(i32::MIN) && number < f64::from(i32::MAX) {
        (number as i32).to_string()
    } else if (1e-5..=1e9).contains(&size) {
        let exponent = size.log10() as i32;
        let places = SIGNIFICANT_DIGITS - exponent - i32::from(exponent > 0);
        without_trailing_zeros(&format!("{number:.0$}", places as usize)).into()
    } else {
        let scientific = format!("{number:.0$e}", SIGNIFICANT_DIGITS as usize - 1);
        let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
        format!("{}e{:+03}", without_trailing_zeros(mantissa), exponent.parse().unwrap_or(0))
    }
}

pub(crate) fn text_of(value: &Atomic) -> Str {
    if value.is_numeric() { number_text(value.number()).into() } else { value.to_str() }
}

/// The `string` function of XPath 1.0.
#[builtin("xslc:string($object as item()*) as xs:string", usage = "A")]
fn string(object: &Sequence) -> Result<Str> {
    Ok(match object.get(0).as_deref() {
        None => Str::new(),
        Some(Item::Atomic(value)) => text_of(value),
        Some(other) => other.string_value()?.into(),
    })
}

/// One side of a picture's pattern separator.
#[derive(Default)]
struct Pattern {
    prefix: String,
    suffix: String,
    /// For a percent or per-mille sign.
    multiplier: Option<f64>,
    least_integer: usize,
    has_optional_integer: bool,
    /// The digits after the last grouping separator.
    group: Option<usize>,
    has_point: bool,
    least_fraction: usize,
    most_fraction: usize,
}

impl Pattern {
    /// What stands in for a picture that is not valid.
    fn fallback() -> Pattern {
        Pattern { least_integer: 1, least_fraction: 1, most_fraction: 5, ..Pattern::default() }
    }

    /// Reads a prefix or suffix, up to the next character with a meaning. An apostrophe quotes what follows it.
    fn affix(&mut self, rest: &mut &str, format: &DecimalFormat) -> Option<String> {
        let signs = [&format.zero_digit, &format.digit, &format.decimal_separator, &format.grouping_separator];
        let mut affix = String::new();
        while !rest.is_empty() && !signs.iter().any(|sign| rest.starts_with(sign.as_str())) {
            let mut characters = rest.chars();
            match characters.next()? {
                '\'' => {
                    if let Some(quoted) = characters.next() {
                        affix.push(quoted);
                    }
                }
                c if format.percent.starts_with(c) || format.per_mille.starts_with(c) => {
                    if self.multiplier.is_some() {
                        return None;
                    }
                    self.multiplier = Some(if format.percent.starts_with(c) { 100.0 } else { 1000.0 });
                    affix.push(c);
                }
                c => affix.push(c),
            }
            *rest = characters.as_str();
        }
        Some(affix)
    }

    fn parse(mut rest: &str, format: &DecimalFormat) -> Option<Pattern> {
        let mut pattern = Pattern::default();
        pattern.prefix = pattern.affix(&mut rest, format)?;
        while let Some(c) = rest.chars().next() {
            let is_zero = format.zero_digit.starts_with(c);
            let is_optional = format.digit.starts_with(c);
            match (pattern.has_point, is_zero || is_optional) {
                (false, true) if is_optional && pattern.least_integer > 0 => return None,
                (false, true) => {
                    pattern.least_integer += usize::from(is_zero);
                    pattern.has_optional_integer |= is_optional;
                    pattern.group = pattern.group.map(|digits| digits + 1);
                }
                (true, true) if is_zero && pattern.most_fraction > pattern.least_fraction => return None,
                (true, true) => {
                    pattern.least_fraction += usize::from(is_zero);
                    pattern.most_fraction += 1;
                }
                (false, _) if format.decimal_separator.starts_with(c) => pattern.has_point = true,
                (false, _) if format.grouping_separator.starts_with(c) => pattern.group = Some(0),
                (true, _) if format.grouping_separator.starts_with(c) => {}
                _ => break,
            }
            rest = &rest[c.len_utf8()..];
        }
        // `.#` is taken for `.0`.
        if pattern.least_integer + pattern.least_fraction == 0 && !pattern.has_optional_integer {
            pattern.least_fraction = pattern.most_fraction.min(1);
        }
        pattern.suffix = pattern.affix(&mut rest, format)?;
        rest.is_empty().then_some(pattern)
    }

    /// Halves round up, in binary arithmetic.
    fn digits(&self, size: f64, format: &DecimalFormat) -> String {
        let places = self.most_fraction.min(f64::MAX_10_EXP as usize);
        let scale = 10_f64.powi(places as i32);
        let rounded = Some((size * scale + 0.5).floor() / scale).filter(|it| it.is_finite()).unwrap_or(size);
        let least = self.least_integer.max(usize::from(self.least_fraction == 0));
        let integer = format!("{:.0}", rounded.floor());
        let integer = integer.trim_start_matches('0');
        let integer = "0".repeat(least.saturating_sub(integer.len())) + integer;
        let fraction = format!("{:0places$.0}", (rounded.fract() * scale + 0.5).floor());
        let fraction = fraction.trim_end_matches('0');
        let fraction = fraction.to_owned() + &"0".repeat(self.least_fraction.saturating_sub(fraction.len()));

        let zero = format.zero_digit.chars().next().unwrap_or('0');
        let mut out = String::new();
        for (index, digit) in integer.bytes().enumerate() {
            if index > 0 && self.group.is_some_and(|group| (integer.len() - index).is_multiple_of(group)) {
                out.push_str(&format.grouping_separator);
            }
            out.push(in_family(zero, digit));
        }
        if !fraction.is_empty() || (self.has_point && self.most_fraction == 0) {
            out.push_str(&format.decimal_separator);
        }
        out.extend(fraction.bytes().map(|digit| in_family(zero, digit)));
        out
    }
}

/// The patterns for positive and negative numbers. The second gives only a prefix, a suffix and a multiplier.
struct Picture {
    format: DecimalFormat,
    positive: Pattern,
    /// It gives only a prefix, a suffix and a multiplier.
    negative: Option<Pattern>,
}

impl Picture {
    /// `None` if the picture is not valid.
    fn parse(picture: &str, format: &DecimalFormat) -> Option<Picture> {
        let mut patterns = picture.splitn(2, format.pattern_separator.as_str());
        let positive = Pattern::parse(patterns.next()?, format)?;
        let negative = match patterns.next() {
            Some(second) => Some(Pattern::parse(second, format)?),
            None => None,
        };
        Some(Picture { format: format.clone(), positive, negative })
    }

    fn compile(call: &Call, picture: &str, format_name: Option<&str>) -> Result<Picture> {
        let unknown = || error!("FODF1280", "there is no decimal format named \"{}\"", format_name.unwrap_or_default());
        let name = format_name.map(|name| lexical::resolve_eqname(name, &call.scope.namespaces, ""));
        let name = name.transpose().map_err(|_| unknown())?;
        let format = call.context.decimal_format(name.as_ref(), call.scope)?.ok_or_else(unknown)?;
        if let Some(parsed) = Picture::parse(picture, &format) {
            return Ok(parsed);
        }
        call.context.host().warn(&error!("FODF1310", "the picture \"{picture}\" is invalid, so 0.0#### is used"));
        Ok(Picture { format, positive: Pattern::fallback(), negative: None })
    }
}

#[builtin(
    "xslc:format-number($value as xs:numeric?, $picture as xs:string, $format as xs:string? := ()) as xs:string",
    reads = RUN | NAMESPACES
)]
fn format_number(call: &Call, value: Option<&Atomic>, picture: &str, name: Option<&str>) -> Result<String> {
    let compiled = call.cached([picture, name.unwrap_or_default()], || Picture::compile(call, picture, name))?;
    let Picture { format, positive, negative } = &*compiled;
    let number = value.map_or(f64::NAN, Atomic::number);
    let negative = negative.as_ref().filter(|_| number < 0.0 && number.is_finite());
    let sign = if number < 0.0 && negative.is_none() { format.minus_sign.as_str() } else { "" };
    let Pattern { prefix, suffix, multiplier, .. } = negative.unwrap_or(positive);
    Ok(match number.abs() * multiplier.unwrap_or(1.0) {
        size if size.is_nan() => format.nan.to_string(),
        size if size.is_infinite() => format!("{sign}{}", format.infinity),
        size => format!("{sign}{prefix}{}{suffix}", positive.digits(size, format)),
    })
}
