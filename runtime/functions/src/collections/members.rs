//! What a member of a collection becomes: a document, text, JSON, bytes, or a map that describes it.

use super::query::{Query, Treatment};
use crate::json::json_doc;
use crate::resources::archives::{self, Archive};
use crate::resources::doc;
use crate::resources::text::{read_bytes, unparsed_text};
use crate::{Call, Site};
use std::io::Read;
use std::sync::Arc;
use xslc_model::atomic::DateTime;
use xslc_model::context::Reading;
use xslc_model::{Atomic, AtomicType, Function, FunctionType, Map, Result, Sequence, SequenceType};

const XML: &str = "application/xml";
const BINARY: &str = "application/binary";

pub(super) fn read(call: &Call, location: &str, query: &Query) -> Result<Sequence> {
    if query.gives_metadata {
        return describe(call, location, &query.treatment).map(Sequence::one);
    }
    content(call, location, &query.treatment)
}

fn content_type(call: &Call, location: &str, treatment: &Treatment) -> String {
    if let Some(given) = &treatment.content_type {
        return given.clone();
    }
    let extension = location.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
    match extension.as_deref() {
        Some("json") => "application/json",
        Some("txt") => "text/plain",
        Some("xml" | "xsl" | "xslt" | "xsd" | "xhtml" | "html") => XML,
        _ if may_be_xml(call, location) => XML,
        _ => BINARY,
    }
    .into()
}

/// A file that cannot be read counts as XML, whose reader then says why.
fn may_be_xml(call: &Call, location: &str) -> bool {
    let Ok(resource) = call.context.open(location) else { return true };
    let mut start = Vec::new();
    resource.reader.take(1024).read_to_end(&mut start).ok();
    // These are the bytes of byte-order marks, and the zeros of wide encodings.
    let is_skipped = |byte: &u8| byte.is_ascii_whitespace() || b"\0\xEF\xBB\xBF\xFE\xFF".contains(byte);
    start.iter().find(|byte| !is_skipped(byte)) == Some(&b'<')
}

fn content(call: &Call, location: &str, treatment: &Treatment) -> Result<Sequence> {
    let content_type = content_type(call, location, treatment);
    // A `+` in the query of a URI is itself, so `image/svg+xml` comes whole.
    match content_type.rsplit(['/', '+']).next() {
        Some("json") => json_doc(call, Some(location), None),
        Some("xml" | "html" | "xsl") if treatment.reading == Reading::default() => {
            Ok(doc(call, Some(location))?.into_iter().collect())
        }
        Some("xml" | "html" | "xsl") => {
            call.context.new_document(location, call.scope, treatment.reading).map(Sequence::one)
        }
        _ if content_type.starts_with("text/") => Ok(unparsed_text(call, Some(location), None)?.into_iter().collect()),
        _ => Ok(Sequence::one(Atomic::Binary(read_bytes(call, location)?[..].into(), AtomicType::Base64Binary))),
    }
}

/// The map of Saxon's `metadata=yes`, whose `fetch` reads the member.
fn describe(call: &Call, location: &str, treatment: &Treatment) -> Result<Map> {
    let mut facts = Map::default();
    facts.insert("name".into(), Sequence::one(location));
    facts.insert("content-type".into(), Sequence::one(content_type(call, location, treatment).as_str()));
    facts.insert("fetch".into(), Sequence::one(fetcher(call, location, treatment)));
    if location.starts_with("jar:") {
        let (archive, name) = archives::split_entry_uri(location)?;
        Archive::of_run(archive, call.context.cache(), &|file| call.context.open(file))?.describe(&name, &mut facts)?;
    } else if let Some(file) = call.context.host().describe(location) {
        let is_hidden = location.rsplit('/').next().is_some_and(|name| name.starts_with('.'));
        let modified = Atomic::DateTime(DateTime::from_instant(file.modified)?, AtomicType::DateTime);
        facts.insert("path".into(), Sequence::one(file.path.as_str()));
        facts.insert("absolute-path".into(), Sequence::one(file.path.as_str()));
        facts.insert("canonical-path".into(), Sequence::one(file.canonical_path.as_str()));
        facts.insert("length".into(), Sequence::one(file.length as i64));
        facts.insert("last-modified".into(), Sequence::one(modified));
        facts.insert("is-hidden".into(), Sequence::one(is_hidden));
        facts.insert("can-read".into(), Sequence::one(file.can_read));
        facts.insert("can-write".into(), Sequence::one(file.can_write));
        facts.insert("can-execute".into(), Sequence::one(file.can_execute));
    }
    Ok(facts)
}

fn fetcher(call: &Call, location: &str, treatment: &Treatment) -> Function {
    let scope = call.scope.clone();
    let location = location.to_owned();
    let treatment = treatment.clone();
    let signature = Arc::new(FunctionType { parameters: Vec::new(), result: SequenceType::ANY });
    Function::native(None, signature, move |context, _| {
        content(&Call { context, scope: &scope, site: &Site::default() }, &location, &treatment)
    })
}
