//! Functions on strings (Functions 3.1 §5.2 and §5.4).

pub(crate) mod comparison;
pub(crate) mod normalization;
pub(crate) mod translate;

use crate::Call;
use crate::declaration::argument::item_as;
use crate::numbers::round_half_up;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Error, Flow, Fold, Item, Result, Sequence, Str, bail, lexical};

builtins![
    codepoints_to_string,
    string_to_codepoints,
    concat,
    string_join,
    substring,
    string_length,
    context_string_length,
    upper_case,
    lower_case
];

/// The most bytes that a function may put in one string. Without a limit, repeated doubling would end in an abort.
pub(crate) const MAX_LENGTH: usize = 1 << 31;

/// Fails if a string of this size would be over the limit.
#[inline]
pub fn check_length(bytes: usize) -> Result<()> {
    if bytes > MAX_LENGTH { Err(Error::limit("a string would be over the limit of 2 GB")) } else { Ok(()) }
}

struct Codepoints(String);

impl Fold for Codepoints {
    fn push(&mut self, item: &Item) -> Result<Flow> {
        let c = u32::try_from(item_as::<i64>(item)?).ok().and_then(char::from_u32).filter(|c| lexical::is_char(*c));
        let Some(c) = c else { bail!("FOCH0001", "{} is not the code point of an XML character", item.describe()) };
        self.0.push(c);
        Ok(Flow::Continue)
    }

    fn finish(&mut self) -> Result<Sequence> {
        Ok(Sequence::one(&*self.0))
    }
}

#[builtin("fn:codepoints-to-string($codepoints as xs:integer*) as xs:string", fold)]
fn codepoints_to_string() -> Result<Codepoints> {
    Ok(Codepoints(String::new()))
}

#[builtin("fn:string-to-codepoints($text as xs:string?) as xs:integer*")]
fn string_to_codepoints(text: &str) -> Sequence {
    text.chars().map(|c| i64::from(u32::from(c))).collect()
}

#[builtin("fn:concat($first as xs:anyAtomicType?, $second as xs:anyAtomicType?, ...) as xs:string")]
fn concat(arguments: &[Sequence]) -> Result<Str> {
    let values = || arguments.iter().filter_map(|argument| argument.as_one());
    let known_length = values().filter_map(|item| item.as_atomic()?.as_str()).map(|text| text.len()).sum();
    check_length(known_length)?;
    let mut joined = Str::with_capacity(known_length);
    for item in values() {
        let value: &Atomic = item_as(item)?;
        match value.as_str() {
            Some(text) => joined.push_str(text),
            None => joined.push_str(&value.to_str()),
        }
    }
    Ok(joined)
}

struct Join {
    joined: String,
    separator: Str,
    has_started: bool,
}

impl Fold for Join {
    fn push(&mut self, item: &Item) -> Result<Flow> {
        if self.has_started {
            self.joined.push_str(&self.separator);
        }
        self.has_started = true;
        match item {
            Item::Node(node) => self.joined.push_str(node.string_value()),
            _ => item_as::<&Atomic>(item)?.append_to(&mut self.joined),
        }
        check_length(self.joined.len())?;
        Ok(Flow::Continue)
    }

    fn finish(&mut self) -> Result<Sequence> {
        Ok(Sequence::one(&*self.joined))
    }
}

#[builtin("fn:string-join($values as xs:anyAtomicType*, $separator as xs:string := ()) as xs:string", fold)]
fn string_join(separator: &Str) -> Result<Join> {
    Ok(Join { joined: String::new(), separator: separator.clone(), has_started: false })
}

/// The indexes from 0 that `fn:substring` and `fn:subsequence` select. The end may be past that of the input.
#[inline]
pub(crate) fn selected_range(start: f64, length: Option<f64>) -> std::ops::Range<usize> {
    let start = round_half_up(start);
    let end = length.map_or(f64::INFINITY, |length| start + round_half_up(length));
    if start < end { (start as usize).saturating_sub(1)..(end as usize).saturating_sub(1) } else { 0..0 }
}

/// The length in bytes of the first characters, or of the whole text if it has no more.
#[inline]
pub(crate) fn offset_of(text: &str, characters: usize) -> usize {
    match text.as_bytes().get(..characters) {
        None => text.len(),
        Some(start) if start.is_ascii() => characters,
        Some(_) => text.char_indices().nth(characters).map_or(text.len(), |(offset, _)| offset),
    }
}

/// A part of a string, which shares its memory if it is the whole.
#[inline]
pub(crate) fn part_of(whole: &Str, part: &str) -> Str {
    if part.len() == whole.len() { whole.clone() } else { part.into() }
}

#[builtin("fn:substring($text as xs:string?, $start as xs:double, $length as xs:double := ()) as xs:string")]
fn substring(text: &Str, start: f64, length: Option<f64>) -> Str {
    let range = selected_range(start, length);
    let rest = &text[offset_of(text, range.start)..];
    part_of(text, &rest[..offset_of(rest, range.len())])
}

#[builtin("fn:string-length($text as xs:string?) as xs:integer")]
fn string_length(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

#[builtin("fn:string-length() as xs:integer", reads = FOCUS, overload)]
fn context_string_length(call: &Call) -> Result<usize> {
    Ok(string_length(&call.context.item()?.string_value()?))
}

#[builtin("fn:upper-case($text as xs:string?) as xs:string")]
fn upper_case(text: &Str) -> Str {
    if text.is_ascii() { text.to_ascii_uppercase() } else { text.as_str().to_uppercase().into() }
}

#[builtin("fn:lower-case($text as xs:string?) as xs:string")]
fn lower_case(text: &Str) -> Str {
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.as_str().to_lowercase().into() }
}
