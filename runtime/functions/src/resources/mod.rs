//! Documents, from a URI or from a string (Functions 3.1 §14.6 and §14.7).

pub(crate) mod archives;
pub(crate) mod schemes;
pub(crate) mod serialize;
pub(crate) mod text;

use crate::{Call, resolve_against_base};
use xslc_macros::{builtin, builtins};
use xslc_model::{Node, Result, TreeBuilder, bail, uri};
use xslc_xml::{ParseOptions, Parser};

builtins![doc, doc_available, parse_xml, parse_xml_fragment];

/// What an `-available` function answers. A limit or a refusal still ends the run.
fn is_available<T>(attempt: Result<T>) -> Result<bool> {
    match attempt {
        Err(error) if !error.is_catchable() => Err(error),
        _ => Ok(attempt.is_ok()),
    }
}

#[builtin("fn:doc($uri as xs:string?) as document-node()?", reads = BASE_URI | RUN)]
pub(crate) fn doc(call: &Call, reference: Option<&str>) -> Result<Option<Node>> {
    let Some(reference) = reference else { return Ok(None) };
    let absolute = resolve_against_base(reference, call.scope)?;
    let (location, fragment) = uri::split_fragment(&absolute);
    let document = call.context.document(location, call.scope).map_err(|error| error.with_code("FODC0002"))?;
    // As on Saxon, a fragment gives the element with that ID, in its document.
    match fragment {
        None | Some("") => Ok(Some(document)),
        Some(id) => match document.element_with_id(id) {
            None => bail!("FODC0002", "no element of {} has the ID `{id}`", uri::for_display(location)),
            element => Ok(element),
        },
    }
}

#[builtin("fn:doc-available($uri as xs:string?) as xs:boolean", reads = BASE_URI | RUN)]
pub(crate) fn doc_available(call: &Call, reference: Option<&str>) -> Result<bool> {
    Ok(reference.is_some() && is_available(doc(call, reference))?)
}

#[builtin("fn:parse-xml($text as xs:string?) as document-node(element(*))?", reads = BASE_URI | RUN | CREATES_NODES)]
fn parse_xml(call: &Call, text: Option<&str>) -> Option<Result<Node>> {
    Some(parse(call, text?, false))
}

#[builtin("fn:parse-xml-fragment($text as xs:string?) as document-node()?", reads = BASE_URI | RUN | CREATES_NODES)]
fn parse_xml_fragment(call: &Call, text: Option<&str>) -> Option<Result<Node>> {
    Some(parse(call, text?, true))
}

fn parse(call: &Call, text: &str, fragment: bool) -> Result<Node> {
    let base_uri = call.scope.base_uri.as_deref();
    let options = ParseOptions { fragment, ..ParseOptions::default() };
    let mut builder = TreeBuilder::new(call.scope.base_uri.clone());
    if let Err(mut error) = Parser::from_text(text, base_uri, call.context.host(), &options).run(&mut builder) {
        // The place is in the string, not in the file that the base URI names.
        if let Some(place) = error.location.take_if(|place| place.uri == base_uri.unwrap_or("")) {
            error.message = format!("at line {}, column {} of the string: {}", place.line, place.column, error.message);
        }
        return Err(error.with_code("FODC0006"));
    }
    builder.build()
}
