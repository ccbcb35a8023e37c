//! EXSLT strings.

use super::{Number, Text, text_of};
use crate::strings::{check_length, offset_of};
use crate::uris::escape;
use std::borrow::Cow;
use xslc_macros::{builtin, builtins};
use xslc_model::{Attributes, Namespaces, Node, QName, Receiver, Result, Sequence, StartTag, Str, TreeBuilder, uri};

builtins![
    tokenize_at_whitespace,
    tokenize,
    split_at_spaces,
    split,
    replace,
    padding,
    align,
    concat,
    encode_uri,
    decode_uri
];

/// Sibling `token` elements for the parts that are not empty.
fn tokens<'a>(parts: impl Iterator<Item = &'a str>) -> Result<Vec<Node>> {
    let name = QName::plain("token");
    let mut builder = TreeBuilder::new(None);
    builder.start_document()?;
    for part in parts.filter(|part| !part.is_empty()) {
        builder.start_element(&StartTag::new(&name, &Namespaces::NONE, &Attributes::new()))?;
        builder.text(part)?;
        builder.end_element()?;
    }
    builder.end_document()?;
    Ok(builder.build()?.children().collect())
}

#[builtin("str:tokenize($text as item()*) as element()*", usage = "A", reads = CREATES_NODES)]
fn tokenize_at_whitespace(text: Text) -> Result<Vec<Node>> {
    tokens(xslc_model::lexical::tokens(text.or("")))
}

#[builtin("str:tokenize($text as item()*, $delimiters as item()*) as element()*", usage = "AA", reads = CREATES_NODES, overload)]
fn tokenize(text: Text, delimiters: Text) -> Result<Vec<Node>> {
    match delimiters.or("") {
        "" => tokens(text.or("").split("")),
        delimiters => tokens(text.or("").split(|c| delimiters.contains(c))),
    }
}

#[builtin("str:split($text as item()*) as element()*", usage = "A", reads = CREATES_NODES)]
fn split_at_spaces(text: Text) -> Result<Vec<Node>> {
    tokens(text.or("").split(' '))
}

#[builtin("str:split($text as item()*, $separator as item()*) as element()*", usage = "AA", reads = CREATES_NODES, overload)]
fn split(text: Text, separator: Text) -> Result<Vec<Node>> {
    tokens(text.or("").split(separator.or("")))
}

struct Rule<'a> {
    wanted: Cow<'a, str>,
    replacement: Cow<'a, str>,
}

/// At each place the longest search string wins. An empty one matches between characters.
#[builtin("str:replace($text as item()*, $search as item()*, $replace as item()*) as xs:string", usage = "AAA")]
fn replace(text: Text, search: &Sequence, replacements: &Sequence) -> Result<String> {
    let search = search.items()?;
    let replacements = replacements.items()?;
    let mut rules = Vec::new();
    for (index, wanted) in search.iter().enumerate() {
        let replacement = replacements.get(index).map(text_of).transpose()?.unwrap_or_default();
        rules.push(Rule { wanted: text_of(wanted)?, replacement });
    }
    rules.sort_by_key(|rule| std::cmp::Reverse(rule.wanted.len()));
    let mut replaced = String::new();
    let mut rest = text.or("");
    let mut follows_character = false;
    while let Some(c) = rest.chars().next() {
        match rules.iter().find(|rule| rest.starts_with(&*rule.wanted)) {
            Some(rule) if !rule.wanted.is_empty() => {
                replaced.push_str(&rule.replacement);
                rest = &rest[rule.wanted.len()..];
                follows_character = false;
            }
            between_characters => {
                if follows_character && let Some(rule) = between_characters {
                    replaced.push_str(&rule.replacement);
                }
                replaced.push(c);
                rest = &rest[c.len_utf8()..];
                follows_character = true;
            }
        }
        check_length(replaced.len())?;
    }
    Ok(replaced)
}

#[builtin("str:padding($length as item()*, $characters as item()* := ()) as xs:string", usage = "AA")]
fn padding(length: Number, characters: Text) -> Result<String> {
    let length = length.0 as usize;
    let characters = Some(characters.or("")).filter(|given| !given.is_empty());
    check_length(length)?;
    Ok(characters.unwrap_or(" ").chars().cycle().take(length).collect())
}

#[builtin("str:align($text as item()*, $padding as item()*, $alignment as item()* := ()) as xs:string", usage = "AAA")]
fn align(text: Text, padding: Text, alignment: Text) -> String {
    let text = text.or("");
    let padding = padding.or("");
    let length = text.chars().count();
    let width = padding.chars().count();
    let before = match (width.checked_sub(length), alignment.or("")) {
        (None, _) => return text[..offset_of(text, width)].into(),
        (Some(spare), "right") => spare,
        (Some(spare), "center") => spare / 2,
        _ => 0,
    };
    [&padding[..offset_of(padding, before)], text, &padding[offset_of(padding, before + length)..]].concat()
}

#[builtin("str:concat($nodes as item()*) as xs:string", usage = "A")]
fn concat(nodes: &Sequence) -> Result<String> {
    nodes.items()?.iter().map(text_of).collect()
}

/// Only UTF-8 is supported, and any other encoding gives the empty string.
fn is_utf8(encoding: &Text) -> bool {
    encoding.or("UTF-8").eq_ignore_ascii_case("UTF-8")
}

#[builtin(
    "str:encode-uri($text as item()*, $escape-reserved as item()*, $encoding as item()* := ()) as xs:string",
    usage = "AIA"
)]
fn encode_uri(text: Text, escape_reserved: &Sequence, encoding: Text) -> Result<Str> {
    let reserved: &[u8] = if escape_reserved.effective_boolean()? { b"" } else { b";/?:&=+$,[]" };
    let keeps = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.!~*'()@".contains(&byte) || reserved.contains(&byte);
    Ok(if is_utf8(&encoding) { escape(&text.or("").into(), keeps) } else { Str::new() })
}

#[builtin("str:decode-uri($text as item()*, $encoding as item()* := ()) as xs:string", usage = "AA")]
fn decode_uri(text: Text, encoding: Text) -> String {
    let decoded = String::from_utf8(uri::percent_decode(text.or(""))).ok();
    decoded.filter(|text| is_utf8(&encoding) && text.chars().all(xslc_model::lexical::is_char)).unwrap_or_default()
}
