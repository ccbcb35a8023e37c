//! Functions on URIs (Functions 3.1 §6).

use crate::Call;
use std::fmt::Write;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Result, StaticContext, Str, bail, lexical, uri};

builtins![resolve_uri, resolve_uri_against, encode_for_uri, iri_to_uri, escape_html_uri];

/// Whether escaping the characters that a URI cannot hold would make this a URI reference.
fn is_reference(text: &str) -> bool {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let has_bare_colon = text.split(['/', '?', '#']).next().is_some_and(|first| first.contains(':'));
    text.split('%').skip(1).all(is_escape)
        && text.matches('#').count() < 2
        && (!has_bare_colon || uri::is_absolute(text))
}

/// The absolute URI that `fn:doc` would read: `FODC0005` if the reference is invalid, `FODC0002` if it is relative
/// and there is no base URI.
pub fn resolve_against_base(reference: &str, scope: &StaticContext) -> Result<String> {
    let reference = lexical::trim(reference);
    match &scope.base_uri {
        _ if !is_reference(reference) => bail!("FODC0005", "\"{reference}\" is not a valid URI reference"),
        Some(base) => Ok(uri::resolve(reference, base)),
        None if uri::is_absolute(reference) => Ok(uri::resolve(reference, "")),
        None => bail!("FODC0002", "\"{reference}\" is relative, and there is no base URI to resolve it against"),
    }
}

#[builtin("fn:resolve-uri($reference as xs:string?) as xs:anyURI?", reads = BASE_URI | RUN)]
fn resolve_uri(call: &Call, reference: Option<&str>) -> Option<Result<Atomic>> {
    Some(resolved(reference?, call.scope.base_uri.as_deref()))
}

#[builtin("fn:resolve-uri($reference as xs:string?, $base as xs:string) as xs:anyURI?", overload)]
fn resolve_uri_against(reference: Option<&str>, base: &str) -> Option<Result<Atomic>> {
    Some(resolved(reference?, Some(base)))
}

fn resolved(reference: &str, base: Option<&str>) -> Result<Atomic> {
    if !is_reference(reference) {
        bail!("FORG0002", "\"{reference}\" is not a valid URI reference");
    }
    if uri::is_absolute(reference) {
        return Ok(Atomic::AnyUri(reference.into()));
    }
    let Some(base) = base else { bail!("FONS0005", "there is no base URI to resolve \"{reference}\" against") };
    let is_hierarchical = uri::is_absolute(base) && base.contains(":/");
    if !is_reference(base) || !is_hierarchical || base.contains('#') {
        bail!("FORG0002", "a base URI must be absolute, hierarchical and without a fragment, unlike \"{base}\"");
    }
    Ok(Atomic::AnyUri(uri::resolve(reference, base).into()))
}

/// Percent-encodes the UTF-8 of all but the ASCII characters that `keeps` accepts.
pub(crate) fn escape(text: &Str, keeps: impl Fn(u8) -> bool) -> Str {
    if text.bytes().all(&keeps) {
        return text.clone();
    }
    let mut escaped = String::with_capacity(text.len() + 16);
    for byte in text.bytes() {
        if keeps(byte) {
            escaped.push(byte.into());
        } else {
            write!(escaped, "%{byte:02X}").ok();
        }
    }
    escaped.into()
}

#[builtin("fn:encode-for-uri($text as xs:string?) as xs:string")]
fn encode_for_uri(text: &Str) -> Str {
    escape(text, |byte| byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte))
}

#[builtin("fn:iri-to-uri($iri as xs:string?) as xs:string")]
fn iri_to_uri(iri: &Str) -> Str {
    escape(iri, |byte| byte.is_ascii_graphic() && !b"<>\"{}|\\^`".contains(&byte))
}

#[builtin("fn:escape-html-uri($uri as xs:string?) as xs:string")]
fn escape_html_uri(text: &Str) -> Str {
    escape(text, |byte| (32..=126).contains(&byte))
}
