//! `xsl:number` as libxslt formats it: in digits, Latin letters or Roman numerals.

use crate::numbering::digits::{in_family, is_alphanumeric, zero_of};
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Item, Result, Sequence, lexical};

builtins![format_numbers];

const LARGEST_ROMAN: f64 = 5000.0;

#[derive(Clone, Copy)]
enum Style {
    Digits { zero: char, width: usize },
    Letters { first: u8 },
    Roman { is_upper: bool },
}

const PLAIN: Style = Style::Digits { zero: '0', width: 1 };

impl Style {
    /// Only the start of a format token counts.
    fn of(token: &str) -> Style {
        let first = token.chars().next().unwrap_or('1');
        match (first, zero_of(first)) {
            ('a' | 'A', _) => Style::Letters { first: first as u8 },
            ('i' | 'I', _) => Style::Roman { is_upper: first == 'I' },
            (_, Some(zero)) => {
                let zeros = token.chars().take_while(|c| *c == zero).count();
                let ends_in_one = token.chars().nth(zeros) == Some(in_family(zero, b'1'));
                if ends_in_one { Style::Digits { zero, width: zeros + 1 } } else { PLAIN }
            }
            _ => PLAIN,
        }
    }
}

#[derive(Clone, Copy)]
struct Token<'a> {
    /// What stands before it, unless it is the first.
    separator: &'a str,
    style: Style,
}

struct Format<'a> {
    prefix: &'a str,
    tokens: Vec<Token<'a>>,
    suffix: &'a str,
}

fn split_before(text: &str, ends: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(ends).unwrap_or(text.len()))
}

impl<'a> Format<'a> {
    fn parse(text: &'a str) -> Format<'a> {
        let (prefix, mut rest) = split_before(text, is_alphanumeric);
        let mut format = Format { prefix, tokens: Vec::new(), suffix: "" };
        while !rest.is_empty() {
            let (token, after) = split_before(rest, |c| !is_alphanumeric(c));
            let separator = if format.tokens.is_empty() { "." } else { format.suffix };
            format.tokens.push(Token { separator, style: Style::of(token) });
            let (punctuation, from_next_token) = split_before(after, is_alphanumeric);
            format.suffix = punctuation;
            rest = from_next_token;
        }
        format
    }

    fn token(&self, index: usize) -> Token<'a> {
        let token = self.tokens.get(index).or(self.tokens.last());
        token.copied().unwrap_or(Token { separator: ".", style: PLAIN })
    }
}

struct Grouping {
    separator: char,
    size: usize,
}

fn write_digits(number: f64, zero: char, width: usize, grouping: Option<&Grouping>, out: &mut String) {
    let digits = format!("{number:.0}");
    let digits = "0".repeat(width.saturating_sub(digits.len())) + &digits;
    for (index, digit) in digits.bytes().enumerate() {
        let remaining = digits.len() - index;
        if let Some(grouping) = grouping.filter(|it| index > 0 && remaining.is_multiple_of(it.size)) {
            out.push(grouping.separator);
        }
        out.push(in_family(zero, digit));
    }
}

fn write_letters(mut number: f64, first: u8, out: &mut String) {
    let start = out.len();
    while number >= 1.0 {
        number -= 1.0;
        out.insert(start, char::from(first + (number % 26.0) as u8));
        number = (number / 26.0).floor();
    }
}

fn write_roman(mut number: u32, is_upper: bool, out: &mut String) {
    const VALUES: [u32; 13] = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    let numerals = if is_upper { "M CM D CD C XC L XL X IX V IV I" } else { "m cm d cd c xc l xl x ix v iv i" };
    for (value, numeral) in VALUES.into_iter().zip(numerals.split(' ')) {
        while number >= value {
            out.push_str(numeral);
            number -= value;
        }
    }
}

fn write_number(number: f64, style: Style, grouping: Option<&Grouping>, out: &mut String) {
    if number.is_nan() {
        return out.push_str("NaN");
    }
    let number = (number.max(0.0) + 0.5).floor();
    match style {
        _ if number.is_infinite() => out.push_str("Infinity"),
        Style::Digits { zero, width } => write_digits(number, zero, width, grouping, out),
        Style::Letters { first } if number >= 1.0 => write_letters(number, first, out),
        Style::Roman { is_upper } if (1.0..=LARGEST_ROMAN).contains(&number) => {
            write_roman(number as u32, is_upper, out)
        }
        _ => write_digits(number, '0', 1, grouping, out),
    }
}

/// No numbers give not even the punctuation.
#[builtin(
    "xslc:format-numbers($numbers as item()*, $format as xs:string, $separator as xs:string, $size as xs:string) as xs:string",
    usage = "AAAA"
)]
fn format_numbers(numbers: &Sequence, format: &str, separator: &str, size: &str) -> Result<String> {
    if numbers.is_empty() {
        return Ok(String::new());
    }
    let format = Format::parse(format);
    let size = lexical::trim(size).parse().ok().filter(|size| *size > 0);
    let grouping = separator.chars().next().zip(size).map(|(separator, size)| Grouping { separator, size });
    let mut out = String::from(format.prefix);
    for (index, number) in numbers.items()?.iter().filter_map(Item::as_atomic).map(Atomic::number).enumerate() {
        let token = format.token(index);
        if index > 0 {
            out.push_str(token.separator);
        }
        write_number(number, token.style, grouping.as_ref(), &mut out);
    }
    Ok(out + format.suffix)
}
