//! The files and stylesheets that a package holds.

use crate::package::{Loaded, format_error, get_or_try_init};
use crate::stored_keys::KeyTable;
use crate::{Package, PackedAs};
use std::sync::{Arc, OnceLock};
use xslc_format::container::decode;
use xslc_format::sections::{Resource, ResourceContent};
use xslc_format::tree::ComponentId;
use xslc_model::{Error, Node, Result, uri};

struct Entry {
    resource: Resource,
    tree: OnceLock<Node>,
    package: OnceLock<Package>,
    keys: OnceLock<Box<[OnceLock<Arc<KeyTable>>]>>,
}

pub(crate) struct Resources(Vec<Entry>);

impl Resources {
    pub fn new(resources: Vec<Resource>) -> Resources {
        Resources(
            resources
                .into_iter()
                .map(|resource| Entry {
                    resource,
                    tree: OnceLock::new(),
                    package: OnceLock::new(),
                    keys: OnceLock::new(),
                })
                .collect(),
        )
    }

    pub fn uris(&self) -> impl Iterator<Item = &str> {
        let is_listed =
            |entry: &&Entry| !matches!(entry.resource.content, ResourceContent::Library(_) | ResourceContent::Keys(_));
        self.0.iter().filter(is_listed).map(|entry| entry.resource.uri.as_str())
    }

    fn stored_as(&self, wanted: &str) -> &[Entry] {
        let rest = &self.0[self.0.partition_point(|entry| entry.resource.uri.as_str() < wanted)..];
        &rest[..rest.iter().take_while(|entry| entry.resource.uri == wanted).count()]
    }

    /// A reference may climb out of the package's folder and come back: through the folders that the stylesheet
    /// was built in, through ones with the same names as those it was built beside, or by meeting the root.
    fn after_detour(&self, package: &Loaded, absolute: &str) -> Option<&[Entry]> {
        let own_folders = &package.manifest.own_folders;
        let climb = |entry: &Entry| entry.resource.uri.split('/').take_while(|step| *step == "..").count();
        (1..=self.0.iter().map(climb).fold(own_folders.len(), usize::max)).find_map(|mut levels| {
            let mut rest = absolute.strip_prefix(package.relocate(&"../".repeat(levels)).as_str())?;
            for folder in own_folders.len().checked_sub(levels).map_or(&[][..], |start| &own_folders[start..]) {
                let Some(inside) = rest.strip_prefix(folder.as_str()).and_then(|it| it.strip_prefix('/')) else {
                    break;
                };
                (rest, levels) = (inside, levels - 1);
            }
            Some(self.stored_as(&("../".repeat(levels) + rest))).filter(|found| !found.is_empty() && !rest.is_empty())
        })
    }

    fn entries(&self, package: &Loaded, absolute: &str) -> impl Iterator<Item = &Entry> {
        if self.0.is_empty() {
            return [].iter();
        }
        // The same file can be spelt with or without escapes, so compare in one spelling.
        let absolute = uri::to_path(absolute).map_or_else(|| absolute.to_owned(), |path| uri::from_path(&path));
        match self.stored_as(&package.stored_form(&absolute)) {
            [] => self.after_detour(package, &absolute).unwrap_or_default().iter(),
            found => found.iter(),
        }
    }

    pub fn bytes<'p>(&self, package: &'p Loaded, absolute: &str) -> Result<Option<&'p [u8]>> {
        let section = self.entries(package, absolute).find_map(|entry| match entry.resource.content {
            ResourceContent::File { bytes, .. } => Some(bytes),
            _ => None,
        });
        section.map(|number| package.section(number)).transpose()
    }

    /// The ready tree, which has the top-level package's whitespace rules applied.
    pub fn tree(&self, package: &Loaded, absolute: &str) -> Result<Option<Node>> {
        self.entries(package, absolute).find_map(|entry| entry.tree(package)).transpose().map(|tree| tree.cloned())
    }

    /// The stored index of a key, if the node is in an embedded tree that has one.
    pub fn key_table(&self, package: &Loaded, node: &Node, key: ComponentId) -> Result<Option<Arc<KeyTable>>> {
        let is_it = |entry: &&Entry| entry.tree.get().is_some_and(|root| Arc::ptr_eq(root.tree(), node.tree()));
        let beside = self.0.iter().find(is_it).map_or(&[][..], |file| self.stored_as(&file.resource.uri));
        beside.iter().find_map(|entry| entry.key_table(package, node, key)).transpose()
    }

    pub fn stylesheet(&self, package: &Loaded, packed_as: &PackedAs) -> Result<Option<Package>> {
        let is_it = |entry: &&Entry| match &entry.resource.content {
            ResourceContent::Stylesheet { static_parameters: key, .. } => *key == packed_as.key,
            _ => false,
        };
        let own_uri = package.relocate("");
        self.entries(package, packed_as.uri.as_deref().unwrap_or(&own_uri))
            .filter(is_it)
            .find_map(|entry| entry.package(package))
            .transpose()
            .map(|it| it.cloned())
    }

    /// The embedded files in a folder.
    pub fn list(&self, package: &Loaded, folder: &str, recurse: bool) -> Vec<String> {
        let files = self.0.iter().filter(|entry| matches!(entry.resource.content, ResourceContent::File { .. }));
        let folder = format!("{}/", folder.trim_end_matches('/'));
        let is_inside = |uri: &String| uri.strip_prefix(&folder).is_some_and(|rest| recurse || !rest.contains('/'));
        files.map(|entry| package.relocate(&entry.resource.uri).to_string()).filter(is_inside).collect()
    }

    pub fn verify(&self, package: &Loaded) -> Result<()> {
        self.0.iter().try_for_each(|entry| {
            entry.tree(package).transpose()?;
            if let ResourceContent::Keys(keys) = &entry.resource.content {
                let tree = self.stored_as(&entry.resource.uri).iter().find_map(|file| file.tree(package));
                let tree = tree.ok_or_else(|| Error::damage("the index of a key has no tree"))??;
                keys.iter().try_for_each(|(key, _)| entry.key_table(package, tree, *key).transpose().map(drop))?;
            }
            entry.package(package).transpose()?.map_or(Ok(()), |inner| xslc_model::with_stack(|| inner.verify()))
        })
    }
}

impl Entry {
    fn tree(&self, package: &Loaded) -> Option<Result<&Node>> {
        let ResourceContent::File { tree: Some(number), .. } = self.resource.content else { return None };
        Some(get_or_try_init(&self.tree, || {
            let stored = decode(package.section(number)?).map_err(format_error)?;
            Node::restore(stored, package.relocate(&self.resource.uri), &|uri| package.relocate(uri))
        }))
    }

    fn key_table(&self, package: &Loaded, node: &Node, key: ComponentId) -> Option<Result<Arc<KeyTable>>> {
        let ResourceContent::Keys(keys) = &self.resource.content else { return None };
        let tables = self.keys.get_or_init(|| keys.iter().map(|_| OnceLock::new()).collect());
        let ((_, number), table) = keys.iter().zip(tables).find(|((own, _), _)| *own == key)?;
        Some(get_or_try_init(table, || KeyTable::restore(package.section(*number)?, node).map(Arc::new)).cloned())
    }

    fn package(&self, package: &Loaded) -> Option<Result<&Package>> {
        let ResourceContent::Stylesheet { package: number, .. } = self.resource.content else { return None };
        Some(get_or_try_init(&self.package, || {
            Package::from_bytes(package.section(number)?.to_vec(), &package.relocate(&self.resource.uri))
        }))
    }
}
