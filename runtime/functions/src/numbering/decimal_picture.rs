//! `fn:format-number` (Functions 3.1 §4.7).

use super::digits::{DigitPattern, Grouping, Separator, in_family};
use crate::Call;
use xslc_macros::{builtin, builtins};
use xslc_model::atomic::{Decimal, Rounding};
use xslc_model::{Atomic, DecimalFormat, QName, Result, Str, error, lexical};

builtins![format_number, format_number_with];

#[builtin("fn:format-number($value as xs:numeric?, $picture as xs:string) as xs:string", reads = RUN)]
fn format_number(call: &Call, value: Option<&Atomic>, picture: &str) -> Result<String> {
    format_number_with(call, value, picture, None)
}

#[builtin(
    "fn:format-number($value as xs:numeric?, $picture as xs:string, $format as xs:string?) as xs:string",
    reads = RUN | NAMESPACES,
    overload
)]
fn format_number_with(call: &Call, value: Option<&Atomic>, picture: &str, name: Option<&str>) -> Result<String> {
    let unknown = || error!("FODF1280", "there is no decimal format named \"{}\"", name.unwrap_or(""));
    let name = name.map(|name| lexical::resolve_eqname(name, &call.scope.namespaces, ""));
    let name: Option<QName> = name.transpose().map_err(|_| unknown())?;
    // Each package has its own formats.
    let key = match (&name, call.scope.package) {
        (None, 0) => String::new(),
        (_, package) => format!("{package} {}", name.as_ref().map(QName::expanded).unwrap_or_default()),
    };
    let compiled = call.cached([picture, &key], || {
        let declared = call.context.decimal_format(name.as_ref(), call.scope)?;
        let format = declared.or_else(|| name.is_none().then(DecimalFormat::default)).ok_or_else(unknown)?;
        Picture::parse(picture, format).map_err(|why| error!("FODF1310", "the picture \"{picture}\" is invalid: {why}"))
    })?;
    Ok(compiled.format(value.unwrap_or(&Atomic::Double(f64::NAN))))
}

struct Picture {
    format: DecimalFormat,
    positive: SubPicture,
    negative: SubPicture,
}

/// The variables of §4.7.4.
#[derive(Clone)]
struct SubPicture {
    prefix: String,
    suffix: String,
    integer: DigitPattern,
    scaling_factor: usize,
    min_fraction: usize,
    max_fraction: usize,
    /// By the number of digits to their left.
    fraction_separators: Vec<usize>,
    /// 0 if there is no exponent.
    min_exponent: usize,
    /// The power of ten by which a percent or per-mille sign multiplies.
    shift: i32,
}

/// The meaning of a character of a picture.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Digit,
    Optional,
    Point,
    Separator,
    Exponent,
    Passive,
}

fn first_char(property: &Str) -> char {
    property.chars().next().unwrap_or('0')
}

fn sign_of(c: char, format: &DecimalFormat) -> Sign {
    match c {
        _ if u32::from(c).wrapping_sub(first_char(&format.zero_digit).into()) < 10 => Sign::Digit,
        _ if format.digit.starts_with(c) => Sign::Optional,
        _ if format.decimal_separator.starts_with(c) => Sign::Point,
        _ if format.grouping_separator.starts_with(c) => Sign::Separator,
        _ if format.exponent_separator.starts_with(c) => Sign::Exponent,
        _ => Sign::Passive,
    }
}

fn count(signs: &[Sign], wanted: Sign) -> usize {
    signs.iter().filter(|sign| **sign == wanted).count()
}

fn split_at_sign(signs: &[Sign], wanted: Sign) -> (&[Sign], Option<&[Sign]>) {
    signs.iter().position(|sign| *sign == wanted).map_or((signs, None), |at| (&signs[..at], Some(&signs[at + 1..])))
}

/// Checks the integer or fractional part, read away from the decimal separator, and gives the positions of its
/// grouping separators.
fn separator_positions<'a>(outwards: impl Iterator<Item = &'a Sign>) -> Result<Vec<usize>, &'static str> {
    let mut positions = Vec::new();
    let mut digit_signs = 0;
    let mut has_optional = false;
    for sign in outwards {
        match sign {
            Sign::Separator if positions.last().unwrap_or(&0) == &digit_signs => {
                return Err("a grouping separator is next to another, or to the decimal separator or its place");
            }
            Sign::Separator => positions.push(digit_signs),
            Sign::Digit if has_optional => {
                return Err("an optional digit is nearer the decimal separator than a digit");
            }
            Sign::Digit | Sign::Optional => {
                digit_signs += 1;
                has_optional = *sign == Sign::Optional;
            }
            Sign::Point => return Err("it has two decimal separators"),
            Sign::Exponent | Sign::Passive => return Err("it has a passive character between active ones"),
        }
    }
    Ok(positions)
}

impl SubPicture {
    fn parse(text: &str, format: &DecimalFormat) -> Result<SubPicture, &'static str> {
        let is_passive = |c: char| matches!(sign_of(c, format), Sign::Passive | Sign::Exponent);
        let after_prefix = text.trim_start_matches(is_passive);
        let active = after_prefix.trim_end_matches(is_passive);
        let signs: Vec<Sign> = active.chars().map(|c| sign_of(c, format)).collect();
        let (mantissa, exponent) = split_at_sign(&signs, Sign::Exponent);
        let (integer, fraction) = split_at_sign(mantissa, Sign::Point);
        let fraction = fraction.unwrap_or_default();
        if count(mantissa, Sign::Digit) + count(mantissa, Sign::Optional) == 0 {
            return Err("it needs a digit or an optional digit");
        }
        if exponent.is_some_and(|signs| count(signs, Sign::Digit) != signs.len()) {
            return Err("its exponent must be digits alone");
        }
        let shift = match [&format.percent, &format.per_mille].map(|sign| text.matches(sign.as_str()).count()) {
            [0, 0] => 0,
            _ if exponent.is_some() => return Err("it has both an exponent and a percent or per-mille sign"),
            [1, 0] => 2,
            [0, 1] => 3,
            _ => return Err("it has more than one percent or per-mille sign"),
        };

        let scaling_factor = count(integer, Sign::Digit);
        let optional = count(integer, Sign::Optional);
        let separators = separator_positions(integer.iter().rev())?;
        let separators = separators
            .into_iter()
            .map(|position| Separator { position, sign: format.grouping_separator.clone() })
            .collect();
        let grouping = Grouping::new(separators, scaling_factor + optional);
        let mut min_integer = scaling_factor;
        let mut min_fraction = count(fraction, Sign::Digit);
        let mut max_fraction = min_fraction + count(fraction, Sign::Optional);
        match (min_integer, max_fraction, exponent) {
            (0, 0, Some(_)) => {
                min_fraction = 1;
                max_fraction = 1;
            }
            (0, 0, None) => min_integer = 1,
            _ => {}
        }
        if exponent.is_some() && optional > 0 {
            min_integer = min_integer.max(1);
        }
        Ok(SubPicture {
            prefix: text[..text.len() - after_prefix.len()].into(),
            suffix: after_prefix[active.len()..].into(),
            integer: DigitPattern { zero: first_char(&format.zero_digit), mandatory: min_integer, optional, grouping },
            scaling_factor,
            min_fraction: min_fraction.max(usize::from(min_integer == 0)),
            max_fraction,
            fraction_separators: separator_positions(fraction.iter())?,
            min_exponent: exponent.map_or(0, <[Sign]>::len),
            shift,
        })
    }

    /// The adjusted number of §4.7.5 without its sign; `None` if it is infinite.
    fn adjusted(&self, value: &Atomic) -> Option<Decimal> {
        let factor = 10_i16.pow(self.shift as u32);
        match value {
            Atomic::Double(value) => {
                Decimal::shortest(Some(value.abs() * f64::from(factor)).filter(|it| it.is_finite())?)
            }
            Atomic::Float(value) => {
                Decimal::shortest(Some(value.abs() * f32::from(factor)).filter(|it| it.is_finite())?)
            }
            _ => Some(value.to_decimal()?.abs().shift(self.shift)),
        }
    }

    fn write(&self, mut number: Decimal, format: &DecimalFormat, out: &mut String) {
        let mut exponent = 0;
        if self.min_exponent > 0 && !number.is_zero() {
            exponent = number.magnitude() - self.scaling_factor as i64;
            number = number.shift(-exponent as i32);
        }
        let text = Atomic::Decimal(number.round(self.max_fraction as i64, Rounding::HalfEven)).to_str();
        let (integer, fraction) = text.split_once('.').unwrap_or((&text, ""));
        self.integer.write(integer.trim_start_matches('0'), out);
        let padding = std::iter::repeat_n(b'0', self.min_fraction.saturating_sub(fraction.len()));
        for (position, digit) in fraction.bytes().chain(padding).enumerate() {
            if position == 0 {
                out.push_str(&format.decimal_separator);
            } else if self.fraction_separators.binary_search(&position).is_ok() {
                out.push_str(&format.grouping_separator);
            }
            out.push(in_family(self.integer.zero, digit));
        }
        if self.min_exponent > 0 {
            out.push_str(&format.exponent_separator);
            out.push_str(if exponent < 0 { &format.minus_sign } else { "" });
            DigitPattern::padded(self.integer.zero, self.min_exponent).write(&exponent.unsigned_abs().to_string(), out);
        }
    }
}

impl Picture {
    fn parse(text: &str, format: DecimalFormat) -> Result<Picture, &'static str> {
        let mut parts = text.split(first_char(&format.pattern_separator));
        let positive = SubPicture::parse(parts.next().unwrap_or(""), &format)?;
        let negative = match (parts.next(), parts.next()) {
            (None, _) => SubPicture { prefix: format!("{}{}", format.minus_sign, positive.prefix), ..positive.clone() },
            (Some(second), None) => SubPicture::parse(second, &format)?,
            _ => return Err("it has more than two sub-pictures"),
        };
        Ok(Picture { format, positive, negative })
    }

    fn format(&self, value: &Atomic) -> String {
        let is_negative = match value {
            _ if value.is_nan() => return self.format.nan.as_str().into(),
            Atomic::Double(value) => value.is_sign_negative(),
            Atomic::Float(value) => value.is_sign_negative(),
            _ => value.to_decimal().is_some_and(|value| value.is_negative()),
        };
        let picture = if is_negative { &self.negative } else { &self.positive };
        let mut out = String::with_capacity(24) + &picture.prefix;
        match picture.adjusted(value) {
            Some(number) => picture.write(number, &self.format, &mut out),
            None => out.push_str(&self.format.infinity),
        }
        out + &picture.suffix
    }
}
