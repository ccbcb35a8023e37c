//! Comparison and substring matching under a collation (Functions 3.1 §5.3 and §5.5).

use super::part_of;
use crate::collation::codepoint::find_exactly;
use std::ops::Range;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, AtomicType, Collation, Result, Str, lexical};

builtins![
    compare,
    codepoint_equal,
    collation_key,
    contains_token,
    contains,
    starts_with,
    ends_with,
    substring_before,
    substring_after
];

#[builtin(
    "fn:compare($a as xs:string?, $b as xs:string?, $collation as xs:string := default-collation()) as xs:integer?"
)]
fn compare(a: Option<&str>, b: Option<&str>, collation: Collation) -> Option<i64> {
    Some(collation.compare(a?, b?) as i64)
}

#[builtin("fn:codepoint-equal($a as xs:string?, $b as xs:string?) as xs:boolean?")]
fn codepoint_equal(a: Option<&str>, b: Option<&str>) -> Option<bool> {
    Some(a? == b?)
}

#[builtin("fn:collation-key($text as xs:string, $collation as xs:string := default-collation()) as xs:base64Binary")]
fn collation_key(text: &str, collation: Collation) -> Atomic {
    Atomic::Binary(collation.key(text).into(), AtomicType::Base64Binary)
}

#[builtin(
    "fn:contains-token($input as xs:string*, $token as xs:string,
        $collation as xs:string := default-collation()) as xs:boolean"
)]
fn contains_token(input: Vec<&str>, token: &str, collation: Collation) -> bool {
    let wanted = lexical::trim(token);
    !wanted.is_empty() && input.into_iter().flat_map(lexical::tokens).any(|token| collation.equals(token, wanted))
}

#[inline]
fn find(text: &str, part: &str, collation: &Collation) -> Result<Option<Range<usize>>> {
    match collation {
        Collation::Codepoint => Ok(find_exactly(text, part)),
        Collation::Other(collator) => collator.find(text, part),
    }
}

#[builtin(
    "fn:contains($text as xs:string?, $part as xs:string?, $collation as xs:string := default-collation()) as xs:boolean"
)]
fn contains(text: &str, part: &str, collation: Collation) -> Result<bool> {
    Ok(find(text, part, &collation)?.is_some())
}

#[builtin(
    "fn:starts-with($text as xs:string?, $prefix as xs:string?,
        $collation as xs:string := default-collation()) as xs:boolean"
)]
fn starts_with(text: &str, prefix: &str, collation: Collation) -> Result<bool> {
    match collation {
        Collation::Codepoint => Ok(text.starts_with(prefix)),
        Collation::Other(collator) => collator.starts_with(text, prefix),
    }
}

#[builtin(
    "fn:ends-with($text as xs:string?, $suffix as xs:string?,
        $collation as xs:string := default-collation()) as xs:boolean"
)]
fn ends_with(text: &str, suffix: &str, collation: Collation) -> Result<bool> {
    match collation {
        Collation::Codepoint => Ok(text.ends_with(suffix)),
        Collation::Other(collator) => collator.ends_with(text, suffix),
    }
}

#[builtin(
    "fn:substring-before($text as xs:string?, $part as xs:string?,
        $collation as xs:string := default-collation()) as xs:string"
)]
fn substring_before(text: &str, part: &str, collation: Collation) -> Result<Str> {
    Ok(find(text, part, &collation)?.map_or("", |found| &text[..found.start]).into())
}

#[builtin(
    "fn:substring-after($text as xs:string?, $part as xs:string?,
        $collation as xs:string := default-collation()) as xs:string"
)]
fn substring_after(text: &Str, part: &str, collation: Collation) -> Result<Str> {
    Ok(part_of(text, find(text, part, &collation)?.map_or("", |found| &text[found.end..])))
}
