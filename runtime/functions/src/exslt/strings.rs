//! EXSLT strings.

use super::{Number, Text, text_of};
use crate::strings::{check_length, offset_of};
use crate::uris::escape;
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
    let (mut builder, name) = (TreeBuilder::new(None), QName::plain("token"));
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

/// At each place the longest search string wins. An empty one matches between characters.
#[builtin("str:replace($text as item()*, $search as item()*, $replace as item()*) as xs:string", usage = "AAA")]
fn replace(text: Text, search: &Sequence, replacements: &Sequence) -> Result<String> {
    let (search, replacements) = (search.items()?, replacements.items()?);
    let mut pairs = Vec::new();
    for (index, wanted) in search.iter().enumerate() {
        let replacement = replacements.get(index).map(text_of).transpose()?;
        pairs.push((text_of(wanted)?, replacement.unwrap_or_default()));
    }
    pairs.sort_by_key(|(wanted, _)| std::cmp::Reverse(wanted.len()));
    let (mut replaced, mut rest, mut follows_character) = (String::new(), text.or(""), false);
    while let Some(c) = rest.chars().next() {
        let (wanted, replacement) =
            pairs.iter().find(|(wanted, _)| rest.starts_with(&**wanted)).map_or(("", ""), |pair| (&pair.0, &pair.1));
        if follows_character || !wanted.is_empty() {
            replaced.push_str(replacement);
        }
        follows_character = wanted.is_empty();
        replaced.extend(follows_character.then_some(c));
        rest = &rest[wanted.len().max(c.len_utf8())..];
        check_length(replaced.len())?;
    }
    Ok(replaced)
}

#[builtin("str:padding($length as item()*, $characters as item()* := ()) as xs:string", usage = "AA")]
fn padding(length: Number, characters: Text) -> Result<String> {
    let (length, characters) = (length.0 as usize, Some(characters.or("")).filter(|given| !given.is_empty()));
    check_length(length)?;
    Ok(characters.unwrap_or(" ").chars().cycle().take(length).collect())
}

#[builtin("str:align($text as item()*, $padding as item()*, $alignment as item()* := ()) as xs:string", usage = "AAA")]
fn align(text: Text, padding: Text, alignment: Text) -> String {
    let (text, padding) = (text.or(""), padding.or(""));
    let (length, width) = (text.chars().count(), padding.chars().count());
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
