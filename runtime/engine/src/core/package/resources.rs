//! The files and stylesheets that a package holds.

use super::{KeyTable, Sections, format_error, get_or_try_init};
use std::sync::{Arc, OnceLock};
use xslc_format::container::decode;
use xslc_format::sections::{Resource, ResourceContent};
use xslc_format::tree::ComponentId;
use xslc_model::{Error, Node, Result, Str, uri};

struct Entry {
    resource: Resource,
    tree: OnceLock<Node>,
    /// One for each key that the resource lists.
    key_tables: OnceLock<Vec<OnceLock<Arc<KeyTable>>>>,
}

/// A package inside this one, for `fn:transform`.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct EmbeddedStylesheet {
    pub section: u32,
    pub location: Str,
}

/// Sorted by their stored URIs.
pub(crate) struct Resources(Vec<Entry>);

impl Resources {
    pub fn new(resources: Vec<Resource>) -> Resources {
        let entry = |resource| Entry { resource, tree: OnceLock::new(), key_tables: OnceLock::new() };
        Resources(resources.into_iter().map(entry).collect())
    }

    pub fn uris(&self) -> impl Iterator<Item = &str> {
        let is_listed =
            |entry: &&Entry| !matches!(entry.resource.content, ResourceContent::Library(_) | ResourceContent::Keys(_));
        self.0.iter().filter(is_listed).map(|entry| entry.resource.uri.as_str())
    }

    fn stored_as(&self, wanted: &str) -> &[Entry] {
        let first = self.0.partition_point(|entry| entry.resource.uri.as_str() < wanted);
        let count = self.0[first..].iter().take_while(|entry| entry.resource.uri == wanted).count();
        &self.0[first..first + count]
    }

    /// A reference may climb out of the package's folder and come back: through the folders that the stylesheet
    /// was built in, through ones with the same names as those it was built beside, or by meeting the root.
    fn after_detour(&self, package: &Sections, absolute: &str) -> Option<&[Entry]> {
        let climb = |entry: &Entry| entry.resource.uri.split('/').take_while(|step| *step == "..").count();
        let most_levels = self.0.iter().map(climb).fold(package.manifest.own_folders.len(), usize::max);
        (1..=most_levels).find_map(|levels| self.after_climbing(package, absolute, levels))
    }

    fn after_climbing(&self, package: &Sections, absolute: &str, mut levels: usize) -> Option<&[Entry]> {
        let top = package.relocate(&"../".repeat(levels));
        let mut rest = absolute.strip_prefix(top.as_str())?;
        let own_folders = &package.manifest.own_folders;
        let way_back = own_folders.len().checked_sub(levels).map_or(&[][..], |start| &own_folders[start..]);
        for folder in way_back {
            let Some(inside) = rest.strip_prefix(folder.as_str()).and_then(|it| it.strip_prefix('/')) else { break };
            rest = inside;
            levels -= 1;
        }
        let found = self.stored_as(&("../".repeat(levels) + rest));
        (!found.is_empty() && !rest.is_empty()).then_some(found)
    }

    fn entries(&self, package: &Sections, absolute: &str) -> &[Entry] {
        if self.0.is_empty() {
            return &[];
        }
        // The same file can be spelt with or without escapes, so compare in one spelling.
        let absolute = uri::to_path(absolute).map_or_else(|| absolute.to_owned(), |path| uri::from_path(&path));
        match self.stored_as(&package.stored_form(&absolute)) {
            [] => self.after_detour(package, &absolute).unwrap_or_default(),
            found => found,
        }
    }

    pub fn bytes<'p>(&self, package: &'p Sections, absolute: &str) -> Result<Option<&'p [u8]>> {
        for entry in self.entries(package, absolute) {
            if let ResourceContent::File { bytes, .. } = entry.resource.content {
                return package.section(bytes).map(Some);
            }
        }
        Ok(None)
    }

    /// The ready tree, which has the top-level package's whitespace rules applied.
    pub fn tree(&self, package: &Sections, absolute: &str) -> Result<Option<Node>> {
        Ok(first_tree(package, self.entries(package, absolute))?.cloned())
    }

    /// The stored index of a key, if the node is in an embedded tree that has one.
    pub fn key_table(&self, package: &Sections, node: &Node, key: ComponentId) -> Result<Option<Arc<KeyTable>>> {
        let holds_node = |entry: &&Entry| entry.tree.get().is_some_and(|root| Arc::ptr_eq(root.tree(), node.tree()));
        let Some(file) = self.0.iter().find(holds_node) else { return Ok(None) };
        for entry in self.stored_as(&file.resource.uri) {
            if let Some(table) = entry.key_table(package, node, key)? {
                return Ok(Some(table));
            }
        }
        Ok(None)
    }

    /// The stylesheet that was packed under a URI, with the key that tells it from others there.
    pub fn stylesheet(&self, package: &Sections, absolute: &str, key: &str) -> Option<EmbeddedStylesheet> {
        let has_key = |entry: &&Entry| match &entry.resource.content {
            ResourceContent::Stylesheet { static_parameters, .. } => *static_parameters == key,
            _ => false,
        };
        self.entries(package, absolute).iter().find(has_key)?.stylesheet(package)
    }

    pub fn stylesheets(&self, package: &Sections) -> impl Iterator<Item = EmbeddedStylesheet> {
        self.0.iter().filter_map(|entry| entry.stylesheet(package))
    }

    /// The embedded files in a folder.
    pub fn list(&self, package: &Sections, folder: &str, recurse: bool) -> Vec<String> {
        let files = self.0.iter().filter(|entry| matches!(entry.resource.content, ResourceContent::File { .. }));
        let folder = format!("{}/", folder.trim_end_matches('/'));
        let is_inside = |uri: &String| uri.strip_prefix(&folder).is_some_and(|rest| recurse || !rest.contains('/'));
        files.map(|entry| package.relocate(&entry.resource.uri).to_string()).filter(is_inside).collect()
    }

    /// Decodes every tree and every index of a key.
    pub fn verify(&self, package: &Sections) -> Result<()> {
        for entry in &self.0 {
            entry.tree(package)?;
            let ResourceContent::Keys(keys) = &entry.resource.content else { continue };
            let tree = first_tree(package, self.stored_as(&entry.resource.uri))?;
            let tree = tree.ok_or_else(|| Error::damage("the index of a key has no tree"))?;
            for (key, _) in keys {
                entry.key_table(package, tree, *key)?;
            }
        }
        Ok(())
    }
}

fn first_tree<'e>(package: &Sections, entries: &'e [Entry]) -> Result<Option<&'e Node>> {
    for entry in entries {
        if let Some(tree) = entry.tree(package)? {
            return Ok(Some(tree));
        }
    }
    Ok(None)
}

impl Entry {
    fn tree(&self, package: &Sections) -> Result<Option<&Node>> {
        let ResourceContent::File { tree: Some(section), .. } = self.resource.content else { return Ok(None) };
        let restore = || {
            let stored = decode(package.section(section)?).map_err(format_error)?;
            Node::restore(stored, package.relocate(&self.resource.uri), &|uri| package.relocate(uri))
        };
        get_or_try_init(&self.tree, restore).map(Some)
    }

    fn key_table(&self, package: &Sections, node: &Node, key: ComponentId) -> Result<Option<Arc<KeyTable>>> {
        let ResourceContent::Keys(keys) = &self.resource.content else { return Ok(None) };
        let Some(index) = keys.iter().position(|(own, _)| *own == key) else { return Ok(None) };
        let (_, section) = keys[index];
        let tables = self.key_tables.get_or_init(|| keys.iter().map(|_| OnceLock::new()).collect());
        let restore = || KeyTable::restore(package.section(section)?, node).map(Arc::new);
        Ok(Some(get_or_try_init(&tables[index], restore)?.clone()))
    }

    fn stylesheet(&self, package: &Sections) -> Option<EmbeddedStylesheet> {
        let ResourceContent::Stylesheet { package: section, .. } = self.resource.content else { return None };
        Some(EmbeddedStylesheet { section, location: package.relocate(&self.resource.uri) })
    }
}
