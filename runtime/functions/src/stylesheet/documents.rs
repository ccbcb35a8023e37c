//! `fn:document`, unparsed entities, and whether a document can be streamed.

use crate::nodes::in_document_order;
use crate::{Call, resolve_against_base};
use xslc_macros::{builtin, builtins};
use xslc_model::tree::UnparsedEntity;
use xslc_model::{Atomic, Flow, Item, Node, NodeKind, Result, Sequence, Str, TreeBuilder, bail, lexical, uri};
use xslc_xml::{ParseOptions, Parser};

builtins![document, unparsed_entity_uri, unparsed_entity_public_id, stream_available];

fn retrieve(call: &Call, reference: &str, base: Option<Str>) -> Result<Vec<Node>> {
    let reference = lexical::trim(reference);
    let absolute = match base {
        _ if uri::is_absolute(reference) => reference.to_owned(),
        Some(base) => uri::resolve(reference, &base),
        None => bail!("XTDE1162", "there is no base URI to resolve \"{reference}\" against"),
    };
    let (location, fragment) = uri::split_fragment(&absolute);
    let document = || call.context.document(location, call.scope);
    match fragment {
        None => Ok(vec![document()?]),
        Some(pointer) if call.context.has_libxslt_habits() => {
            call.context.select_by_pointer(&document()?, &String::from_utf8_lossy(&uri::percent_decode(pointer)))
        }
        Some("") => Ok(vec![document()?]),
        Some(id) if lexical::is_ncname(id) => Ok(document()?.element_with_id(id).into_iter().collect()),
        Some(_) => bail!("XTDE1160", "the fragment of \"{reference}\" is not the ID of an element"),
    }
}

#[builtin("fn:document($references as item()*, $base as node() := ()) as node()*", reads = BASE_URI | RUN, usage = "AI")]
fn document(call: &Call, references: &Sequence, base: Option<&Node>) -> Result<Vec<Node>> {
    let mut nodes = Vec::new();
    for item in references.iter() {
        let base = base.or(item.as_node());
        item.atomize(&mut |reference| {
            nodes.extend(documents_at(call, reference, base)?);
            Ok(Flow::Continue)
        })?;
    }
    Ok(in_document_order(nodes))
}

/// As in libxslt, one that cannot be read may give only a warning.
fn documents_at(call: &Call, value: Atomic, base: Option<&Node>) -> Result<Vec<Node>> {
    let Some(reference) = value.as_str() else {
        bail!("XPTY0004", "`document` needs URIs, but it is given {}", Item::Atomic(value).describe())
    };
    let base_uri = base.map_or_else(|| call.scope.base_uri.clone(), Node::base_uri);
    match retrieve(call, reference, base_uri) {
        Err(error) if error.is_catchable() && call.context.has_libxslt_habits() => {
            call.context.host().warn(&error);
            Ok(Vec::new())
        }
        found => found,
    }
}

fn entity(call: &Call, name: &str, node: Option<&Node>, code: &str) -> Result<Option<UnparsedEntity>> {
    match node.or_else(|| call.context.item().ok()?.as_node()).map(Node::root) {
        Some(root) if root.kind() == NodeKind::Document => {
            Ok(root.unparsed_entities().iter().find(|entity| entity.name == name).cloned())
        }
        _ => bail!(code, "an unparsed entity can be looked up only from a node in a document"),
    }
}

#[builtin("fn:unparsed-entity-uri($name as xs:string, $node as node() := ()) as xs:anyURI", reads = FOCUS, usage = "AI")]
fn unparsed_entity_uri(call: &Call, name: &str, node: Option<&Node>) -> Result<Atomic> {
    Ok(Atomic::AnyUri(entity(call, name, node, "XTDE1370")?.map(|entity| entity.system_id).unwrap_or_default()))
}

#[builtin("fn:unparsed-entity-public-id($name as xs:string, $node as node() := ()) as xs:string", reads = FOCUS, usage = "AI")]
fn unparsed_entity_public_id(call: &Call, name: &str, node: Option<&Node>) -> Result<Str> {
    Ok(entity(call, name, node, "XTDE1380")?.and_then(|entity| entity.public_id).unwrap_or_default())
}

#[builtin("fn:stream-available($uri as xs:string?) as xs:boolean", reads = BASE_URI | RUN)]
fn stream_available(call: &Call, reference: Option<&str>) -> Result<bool> {
    let Some(reference) = reference else { return Ok(false) };
    // A fragment can be looked for only in the whole document.
    if reference.contains('#') {
        return crate::resources::doc_available(call, Some(reference));
    }
    let mut start = TreeBuilder::new(None);
    match read_to_first_element(call, reference, &mut start) {
        Err(error) if !error.is_catchable() => Err(error),
        _ => Ok(start.has_element()),
    }
}

fn read_to_first_element(call: &Call, reference: &str, start: &mut TreeBuilder) -> Result<()> {
    let resource = call.context.open(&resolve_against_base(reference, call.scope)?)?;
    let mut parser = Parser::new(resource.reader, Some(&resource.uri), call.context.host(), &ParseOptions::default());
    while !start.has_element() && parser.step(start)? {}
    Ok(())
}
