//! The documents that a run has read, and the URIs that it has written. It may not do both to one (XSLT 3.0 §25.2).

use super::read_document;
use crate::core::package::Stripping;
use crate::core::{Context, LoadedPackage};
use hashbrown::HashMap;
use std::cell::RefCell;
use std::io::Cursor;
use xslc_model::context::Reading;
use xslc_model::host::{Purpose, Request, Resource};
use xslc_model::{NameTest, Node, Result, Str, bail, uri};

/// XSLT packages with different whitespace rules see different trees of one document.
#[derive(PartialEq, Eq, Hash)]
struct DocumentKey {
    uri: Str,
    library: u32,
}

/// Whether a result's file may be written again, and read too.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rewriting {
    Allowed,
    Forbidden,
}

#[derive(Default)]
struct DocumentPool {
    /// A failure is kept too, so that each call has the same outcome.
    read: RefCell<HashMap<DocumentKey, Result<Node>>>,
    written: RefCell<HashMap<Str, Rewriting>>,
}

fn pool<'a>(cx: &Context<'a>) -> &'a DocumentPool {
    cx.run().service()
}

/// Asks this run's package, and then those around it.
pub(crate) fn find_embedded<'a, T>(
    cx: &Context<'a>,
    find: impl Fn(&'a LoadedPackage) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let enclosing = cx.settings().enclosing.iter().map(|package| &**package);
    for package in std::iter::once(cx.package()).chain(enclosing) {
        if let Some(found) = find(package)? {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// A data file, from the package if it is embedded there.
pub(crate) fn open(cx: &Context, uri: &str) -> Result<Resource> {
    let open_archive = |archive: &str| open(cx, archive);
    if let Some(resource) = xslc_functions::open_without_host(uri, &cx.worker.library_cache, &open_archive)? {
        return Ok(resource);
    }
    match find_embedded(cx, |package| package.resources()?.bytes(package, uri))? {
        Some(bytes) => Ok(Resource { uri: uri.to_owned(), reader: Box::new(Cursor::new(bytes.to_vec())) }),
        None => cx.host().open(&Request::new(uri, Purpose::Data)),
    }
}

/// A new tree, which does not join the pool.
pub(crate) fn parse(cx: &Context, uri: &str, library: u32, reading: Reading) -> Result<Node> {
    let resource = open(cx, uri)?;
    let mut options = cx.settings().document_options.clone();
    options.xinclude |= reading.expands_xinclude;
    let read = |stripping| read_document(resource.reader, Some(&resource.uri), cx.host(), &options, stripping);
    if reading.strips_all_whitespace {
        return read(&Stripping::new(&[(NameTest::Any, true)]));
    }
    read(cx.package().stripping(library)?)
}

/// The document at a URI, as the code of one XSLT package sees it.
pub(crate) fn document(cx: &Context, uri: &str, library: u32) -> Result<Node> {
    let package = cx.package();
    let own_rules = &package.declarations(library)?.whitespace;
    let strips_as_top_level = library == 0 || *own_rules == package.declarations(0)?.whitespace;
    let key = DocumentKey { uri: uri.into(), library: if strips_as_top_level { 0 } else { library } };
    let pool = pool(cx);
    if let Some(known) = pool.read.borrow().get(&key) {
        return known.clone();
    }
    if pool.written.borrow().get(uri) == Some(&Rewriting::Forbidden) {
        bail!("XTDE1500", "{uri} is read by the run that writes it");
    }
    let embedded = if strips_as_top_level { package.resources()?.tree(package, uri)? } else { None };
    let document = match embedded {
        Some(tree) => Ok(tree),
        None => parse(cx, uri, library, Reading::default()),
    };
    pool.read.borrow_mut().insert(key, document.clone());
    document
}

/// Makes `doc(document-uri($node))` give this very node.
pub(crate) fn add_to_pool(cx: &Context, node: &Node) {
    if let Some(uri) = node.document_uri() {
        pool(cx).read.borrow_mut().insert(DocumentKey { uri: uri.clone(), library: 0 }, Ok(node.clone()));
    }
}

pub(crate) fn claim_for_writing(cx: &Context, absolute: &Str, rewriting: Rewriting) -> Result<()> {
    let pool = pool(cx);
    let earlier = pool.written.borrow_mut().insert(absolute.clone(), rewriting);
    if earlier.is_some_and(|earlier| earlier == Rewriting::Forbidden || rewriting == Rewriting::Forbidden) {
        bail!("XTDE1490", "two results are written to {}", uri::for_display(absolute));
    }
    let key = DocumentKey { uri: absolute.clone(), library: 0 };
    if rewriting == Rewriting::Forbidden && pool.read.borrow().get(&key).is_some_and(Result::is_ok) {
        bail!("XTDE1500", "{} is written by the run that reads it", uri::for_display(absolute));
    }
    Ok(())
}
