//! The URIs in a collection that is a folder, a zip file or a catalog file.

use super::query::Query;
use crate::Call;
use crate::resources::archives::{self, Archive};
use std::io::Read;
use xslc_model::{Atomic, Item, Node, NodeKind, QName, Result, Sequence, bail, uri};

pub(super) fn members(call: &Call, location: &str, query: &Query) -> Result<Sequence> {
    let mut selected = Vec::new();
    for member in list(call, location, query.recurses)? {
        if query.selects(&member)? {
            selected.push(Item::from(Atomic::AnyUri(member.into())));
        }
    }
    Ok(selected.into())
}

fn list(call: &Call, location: &str, recurses: bool) -> Result<Vec<String>> {
    if let Some((archive, folder)) = location.strip_prefix("jar:").and_then(|rest| rest.rsplit_once("!/")) {
        let inside = format!("jar:{archive}!/{}", folder.trim_end_matches('/'));
        let inside = format!("{}/", inside.trim_end_matches('/'));
        return Ok(entries(call, archive)?.into_iter().filter(|entry| entry.starts_with(&inside)).collect());
    }
    let folder = format!("{}/", location.strip_suffix('/').unwrap_or(location));
    let not_a_folder = match call.context.list(&folder, recurses) {
        Ok(files) => return Ok(files),
        Err(error) => error,
    };
    match start_of_file(call, location) {
        Some(start) if archives::is_archive(&start) => entries(call, location),
        Some(_) => catalogued(&call.context.document(location, call.scope)?, location),
        None => Err(not_a_folder),
    }
}

fn start_of_file(call: &Call, location: &str) -> Option<Vec<u8>> {
    let mut start = Vec::new();
    call.context.open(location).ok()?.reader.take(4).read_to_end(&mut start).ok()?;
    Some(start)
}

/// As in Saxon, those of every folder in it.
fn entries(call: &Call, archive: &str) -> Result<Vec<String>> {
    Archive::of_run(archive, call.context.cache(), &|file| call.context.open(file))?.entry_uris()
}

/// Those of `<collection><doc href="…"/></collection>`, in its order.
fn catalogued(catalog: &Node, location: &str) -> Result<Vec<String>> {
    let is_element = |node: &Node| node.kind() == NodeKind::Element;
    let is_named = |node: &Node, name: &str| node.name().is_some_and(|own| own.is("", name));
    let shown = uri::for_display(location);
    let Some(root) = catalog.children().find(is_element).filter(|root| is_named(root, "collection")) else {
        bail!("FODC0004", "{shown} is no folder or zip file, and no catalog that starts with `<collection>`");
    };
    let mut members = Vec::new();
    for entry in root.children().filter(is_element) {
        let Some(href) = entry.attribute_named(&QName::plain("href")).filter(|_| is_named(&entry, "doc")) else {
            bail!("FODC0004", "the catalog {shown} may hold only `<doc href=\"…\"/>` elements");
        };
        members.push(uri::resolve(href, entry.base_uri().as_deref().unwrap_or(location)));
    }
    Ok(members)
}
