//! OASIS XML Catalogs 1.1. A file is read when a look-up first reaches it.

mod file;
pub(crate) mod instruction;
mod sgml;
mod xml;

pub use file::CatalogFile;
pub(crate) use xml::Collector;

use file::{Entry, Rule, Space, normalize_public, normalize_uri};
use hashbrown::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};
use xslc_model::{Result, uri};

/// Reads the catalog file with this URI.
pub type Loader<'l> = &'l dyn Fn(&str) -> Result<CatalogFile>;

/// The catalog files that have been read so far.
#[derive(Default)]
pub struct Catalogs {
    files: Mutex<HashMap<String, Arc<CatalogFile>>>,
}

/// The identifiers to look for, in order.
type Query = Vec<(Space, String)>;

/// The public identifier that a `urn:publicid:` URN stands for.
fn unwrap_urn(id: &str) -> Option<String> {
    let spelled = id.strip_prefix("urn:publicid:")?.replace('+', " ").replace(':', "//").replace(';', "::");
    Some(String::from_utf8_lossy(&uri::percent_decode(&spelled)).into_owned())
}

/// Whether the rest of an identifier would lead out of the folder that its start is rewritten to.
fn climbs(rest: &str) -> bool {
    let path = rest.split(['?', '#']).next().unwrap_or_default();
    uri::percent_decode(path).split(|byte| matches!(byte, b'/' | b'\\')).any(|segment| segment == b"..")
}

/// The first of the entries with the longest key.
fn longest<'e>(entries: impl Iterator<Item = &'e Entry>) -> Option<&'e Entry> {
    entries.min_by_key(|entry| std::cmp::Reverse(entry.key.len()))
}

impl Catalogs {
    /// Resolves an external identifier (§7.1) in the catalogs with these URIs.
    pub fn resolve_external(
        &self,
        roots: &[String],
        public_id: Option<&str>,
        system_id: &str,
        load: Loader,
    ) -> Result<Option<String>> {
        let public_id = public_id.map(|id| unwrap_urn(id).unwrap_or_else(|| normalize_public(id)));
        let query = match unwrap_urn(system_id) {
            Some(unwrapped) => vec![(Space::Public, public_id.unwrap_or(unwrapped))],
            None => {
                let mut query = vec![(Space::System, normalize_uri(system_id))];
                if let Some(public_id) = public_id {
                    query.push((Space::Public, public_id));
                }
                query
            }
        };
        self.search(roots, query, load)
    }

    /// Resolves a URI reference (§7.2) in the catalogs with these URIs.
    pub fn resolve_uri(&self, roots: &[String], reference: &str, load: Loader) -> Result<Option<String>> {
        let id = match unwrap_urn(reference) {
            Some(public_id) => (Space::Public, public_id),
            None => (Space::Uri, normalize_uri(reference)),
        };
        self.search(roots, vec![id], load)
    }

    fn file(&self, uri: &str, load: Loader) -> Result<Arc<CatalogFile>> {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = files.get(uri) {
            return Ok(file.clone());
        }
        let file = Arc::new(load(uri)?);
        files.insert(uri.into(), file.clone());
        Ok(file)
    }

    fn search(&self, roots: &[String], mut query: Query, load: Loader) -> Result<Option<String>> {
        // The last is consulted first.
        let mut waiting: Vec<String> = roots.iter().rev().cloned().collect();
        let mut consulted = HashSet::new();
        'files: while let Some(uri) = waiting.pop() {
            let file = self.file(&uri, load)?;
            if !consulted.insert((uri, query.len())) {
                continue;
            }
            for (index, (space, id)) in query.iter().enumerate() {
                // A public identifier that comes second has a system identifier beside it.
                let entries = |rule: Rule| {
                    let all = file.entries.iter();
                    all.filter(move |it| it.rule == rule && it.space == *space && (index == 0 || it.prefers_public))
                };
                if let Some(entry) = entries(Rule::Exact).find(|entry| entry.key == *id) {
                    return Ok(Some(entry.target()));
                }
                let rewrites = |entry: &&Entry| id.strip_prefix(&entry.key).is_some_and(|rest| !climbs(rest));
                if let Some(entry) = longest(entries(Rule::Rewrite).filter(rewrites)) {
                    return Ok(Some(entry.target() + &id[entry.key.len()..]));
                }
                if let Some(entry) = longest(entries(Rule::Suffix).filter(|entry| id.ends_with(&entry.key))) {
                    return Ok(Some(entry.target()));
                }
                let mut delegates: Vec<_> = entries(Rule::Delegate).filter(|it| id.starts_with(&it.key)).collect();
                if !delegates.is_empty() {
                    delegates.sort_by_key(|entry| std::cmp::Reverse(entry.key.len()));
                    waiting = delegates.into_iter().rev().map(Entry::target).collect();
                    query = vec![query.swap_remove(index)];
                    continue 'files;
                }
            }
            waiting.extend(file.entries.iter().rev().filter(|entry| entry.rule == Rule::Next).map(Entry::target));
        }
        Ok(None)
    }
}
