//! Numbers as text: `fn:format-integer`, `fn:format-number`, and the conversion that `xsl:number` does.

pub(crate) mod decimal_picture;
pub(crate) mod digits;
mod english;
pub(crate) mod sequences;

use crate::Call;
use digits::{DigitPattern, Grouping, is_alphanumeric, zero_of};
use sequences::Numbering;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Result, error};

builtins![format_integer];

pub fn is_zero_digit(c: char) -> bool {
    zero_of(c) == Some(c)
}

/// The effective values of the attributes of `xsl:number` (XSLT 3.0 §12.4). The only language is English.
#[derive(Clone, Copy, Debug, Default)]
pub struct NumberingOptions<'a> {
    /// An empty format means `1`.
    pub format: &'a str,
    pub ordinal: Option<&'a str>,
    pub letter_value: Option<&'a str>,
    pub grouping_separator: Option<&'a str>,
    pub grouping_size: Option<i64>,
}

/// Formats integers as `xsl:number` does. Any other value, such as the NaN of XSLT 1.0, is written as it is.
pub fn format_numbers(numbers: &[Atomic], options: &NumberingOptions) -> String {
    let format = options.format;
    let from_first_token = format.trim_start_matches(|c| !is_alphanumeric(c));
    let tokens = from_first_token.trim_end_matches(|c| !is_alphanumeric(c));
    let suffix = if tokens.is_empty() { format } else { &from_first_token[tokens.len()..] };
    let is_ordinal = options.ordinal.is_some_and(|value| !matches!(value.trim(), "" | "no" | "0" | "false"));

    let mut out = String::from(&format[..format.len() - from_first_token.len()]);
    let mut rest = tokens;
    let mut separator = ".";
    let mut numbering = options.numbering("1");
    for (index, number) in numbers.iter().enumerate() {
        if let Some(start) = rest.find(is_alphanumeric) {
            let end = rest[start..].find(|c| !is_alphanumeric(c)).map_or(rest.len(), |length| start + length);
            separator = if start > 0 { &rest[..start] } else { separator };
            numbering = options.numbering(&rest[start..end]);
            rest = &rest[end..];
        }
        out.push_str(if index > 0 { separator } else { "" });
        write_integer(number, &numbering, is_ordinal, &mut out);
    }
    out + suffix
}

impl NumberingOptions<'_> {
    fn numbering(&self, token: &str) -> Numbering {
        let zero = token.chars().next().and_then(zero_of);
        let mut pattern = match zero.filter(|zero| token.chars().all(|c| zero_of(c) == Some(*zero))) {
            Some(zero) => DigitPattern::padded(zero, token.chars().count()),
            None => match Numbering::named(token, self.letter_value == Some("traditional")) {
                Some(named) => return named,
                None => DigitPattern::padded('0', 1),
            },
        };
        if let (Some(separator), Some(size @ 1..)) = (self.grouping_separator, self.grouping_size) {
            pattern.grouping = Grouping::Regular(size.try_into().unwrap_or(usize::MAX), separator.into());
        }
        Numbering::Digits(pattern)
    }
}

fn write_integer(number: &Atomic, numbering: &Numbering, is_ordinal: bool, out: &mut String) {
    let text = number.to_str();
    let digits = text.strip_prefix('-').unwrap_or(&text);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return out.push_str(&text);
    }
    out.push_str(&text[..text.len() - digits.len()]);
    numbering.write(digits, is_ordinal, out);
}

struct IntegerPicture {
    numbering: Numbering,
    is_ordinal: bool,
}

impl IntegerPicture {
    fn parse(picture: &str) -> Result<IntegerPicture, &'static str> {
        let (token, modifier) = picture.rsplit_once(';').unwrap_or((picture, ""));
        if token.is_empty() {
            return Err("it has no format token");
        }
        let kind = modifier.strip_suffix(['a', 't']).unwrap_or(modifier);
        let is_variation =
            |rest: &str| rest.is_empty() || rest.len() > 2 && rest.starts_with('(') && rest.ends_with(')');
        if !kind.is_empty() && !kind.strip_prefix(['c', 'o']).is_some_and(is_variation) {
            return Err("after `;` come `c` or `o`, perhaps a variation in parentheses, and `a` or `t`");
        }
        let numbering = match DigitPattern::parse(token) {
            Some(pattern) => Numbering::Digits(pattern?),
            None => Numbering::named(token, modifier.ends_with('t')).unwrap_or(Numbering::DECIMAL),
        };
        Ok(IntegerPicture { numbering, is_ordinal: kind.starts_with('o') })
    }
}

#[builtin(
    "fn:format-integer($value as xs:integer?, $picture as xs:string, $language as xs:string? := ()) as xs:string"
)]
fn format_integer(call: &Call, value: Option<&Atomic>, picture: &str) -> Result<String> {
    let mut out = String::new();
    if let Some(value) = value {
        let invalid = |why| error!("FODF1310", "the picture \"{picture}\" is invalid: {why}");
        let picture = call.cached([picture, ""], || IntegerPicture::parse(picture).map_err(invalid))?;
        write_integer(value, &picture.numbering, picture.is_ordinal, &mut out);
    }
    Ok(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn formatted(numbers: &[i64], options: NumberingOptions) -> String {
        format_numbers(&numbers.iter().map(|number| Atomic::from(*number)).collect::<Vec<_>>(), &options)
    }

    #[test]
    fn a_format_is_tokens_between_punctuation() {
        for (format, numbers, expected) in [
            ("A-001(i)", &[5, 13, 7][..], "E-013(vii)"),
            ("(a)", &[27, 2], "(aa.b)"),
            ("1.a:I ", &[1, 2, 1999, 0], "1.b:MCMXCIX:0 "),
            ("*", &[3], "*3*"),
            ("", &[3, 4], "3.4"),
            ("[1]", &[], "[]"),
            ("٠١ ① 一 x", &[7, 21, 10_203, 4], "٠٧ ㉑ 一万二百三 4"),
            ("w", &[1_002_021], "one million two thousand and twenty-one"),
        ] {
            assert_eq!(formatted(numbers, NumberingOptions { format, ..Default::default() }), expected);
        }
    }

    #[test]
    fn ordinals_and_groups() {
        let ordinal = NumberingOptions { format: "Ww, 1", ordinal: Some("yes"), ..Default::default() };
        assert_eq!(formatted(&[40, 112, 23], ordinal), "Fortieth, 112th, 23rd");
        let grouped = NumberingOptions { grouping_separator: Some("."), grouping_size: Some(2), ..Default::default() };
        assert_eq!(formatted(&[1_000_000], grouped), "1.00.00.00");
    }
}
