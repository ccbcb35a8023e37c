//! The character classes and name syntax of XML 1.0, fifth edition.

#[inline]
pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

#[inline]
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'))
}

#[inline]
pub fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// The whitespace-separated words.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split(is_space).filter(|token| !token.is_empty())
}

#[inline]
pub fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{D7FF}' | '\u{E000}'..='\u{FFFD}' | '\u{10000}'..)
}

/// NameStartChar without the colon.
#[inline]
pub fn is_name_start(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphabetic() || c == '_';
    }
    matches!(c, '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// NameChar without the colon.
#[inline]
pub fn is_name_char(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.');
    }
    is_name_start(c) || matches!(c, '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

pub fn is_ncname(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(is_name_start) && chars.all(is_name_char)
}

/// The prefix (empty if absent) and local part of a lexical QName.
pub fn split_qname(text: &str) -> Option<(&str, &str)> {
    match text.split_once(':') {
        Some((prefix, local)) => (is_ncname(prefix) && is_ncname(local)).then_some((prefix, local)),
        None => is_ncname(text).then_some(("", text)),
    }
}

/// Why a string is not a usable name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameError {
    Malformed,
    UnboundPrefix,
}

/// Resolves a lexical QName. A name with no prefix takes `default_uri`.
pub fn resolve_qname(text: &str, namespaces: &crate::Namespaces, default_uri: &str) -> Result<crate::QName, NameError> {
    let (prefix, local) = split_qname(text).ok_or(NameError::Malformed)?;
    let uri = if prefix.is_empty() { default_uri } else { namespaces.uri(prefix).ok_or(NameError::UnboundPrefix)? };
    Ok(crate::QName::new(prefix, uri, local))
}

/// As [`resolve_qname`], but it also takes `Q{uri}local` and surrounding whitespace.
pub fn resolve_eqname(
    text: &str,
    namespaces: &crate::Namespaces,
    default_uri: &str,
) -> Result<crate::QName, NameError> {
    let text = trim(text);
    match text.strip_prefix("Q{").and_then(|rest| rest.split_once('}')) {
        Some((uri, local)) if is_ncname(local) && !uri.contains('{') => Ok(crate::QName::new("", trim(uri), local)),
        Some(_) => Err(NameError::Malformed),
        None => resolve_qname(text, namespaces, default_uri),
    }
}
