//! Catalogs in the XML form (XML Catalogs 1.1 §6).

use super::file::{CatalogFile, Entry, Rule, Space};
use xslc_model::{Attributes, Item, Receiver, Result, StartTag, Str, uri};

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

#[derive(Clone)]
struct Scope {
    base: Str,
    prefers_public: bool,
    /// In an element of another namespace, whose content is ignored.
    is_foreign: bool,
}

/// Gathers the entries from the events of a catalog file.
pub(crate) struct Collector {
    entries: Vec<Entry>,
    scope: Scope,
    outer: Vec<Scope>,
}

impl Collector {
    pub fn new(uri: &str) -> Collector {
        let scope = Scope { base: uri.into(), prefers_public: true, is_foreign: false };
        Collector { entries: Vec::new(), scope, outer: Vec::new() }
    }

    pub fn into_file(self) -> CatalogFile {
        CatalogFile { entries: self.entries }
    }

    fn entry(&self, element: &str, attributes: &Attributes) -> Option<Entry> {
        let entry = |space, rule, key_attribute, reference_attribute| {
            let key = attributes.get("", key_attribute)?;
            let reference = attributes.get("", reference_attribute)?;
            Some(Entry::new(space, rule, key, reference, self.scope.base.clone(), self.scope.prefers_public))
        };
        match element {
            "public" => entry(Space::Public, Rule::Exact, "publicId", "uri"),
            "delegatePublic" => entry(Space::Public, Rule::Delegate, "publicIdStartString", "catalog"),
            "system" => entry(Space::System, Rule::Exact, "systemId", "uri"),
            "rewriteSystem" => entry(Space::System, Rule::Rewrite, "systemIdStartString", "rewritePrefix"),
            "systemSuffix" => entry(Space::System, Rule::Suffix, "systemIdSuffix", "uri"),
            "delegateSystem" => entry(Space::System, Rule::Delegate, "systemIdStartString", "catalog"),
            "uri" => entry(Space::Uri, Rule::Exact, "name", "uri"),
            "rewriteURI" => entry(Space::Uri, Rule::Rewrite, "uriStartString", "rewritePrefix"),
            "uriSuffix" => entry(Space::Uri, Rule::Suffix, "uriSuffix", "uri"),
            "delegateURI" => entry(Space::Uri, Rule::Delegate, "uriStartString", "catalog"),
            "nextCatalog" => entry(Space::Uri, Rule::Next, "catalog", "catalog"),
            _ => None,
        }
    }
}

impl Receiver for Collector {
    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, attributes, .. } = *tag;
        self.outer.push(self.scope.clone());
        self.scope.is_foreign |= name.uri() != NAMESPACE;
        for attribute in attributes.iter() {
            match attribute.name.lexical() {
                "xml:base" => self.scope.base = uri::resolve(attribute.value, &self.scope.base).into(),
                "prefer" => self.scope.prefers_public = attribute.value != "system",
                _ => {}
            }
        }
        if !self.scope.is_foreign
            && let Some(entry) = self.entry(name.local(), attributes)
        {
            self.entries.push(entry);
        }
        Ok(())
    }

    fn end_element(&mut self) -> Result<()> {
        if let Some(outer) = self.outer.pop() {
            self.scope = outer;
        }
        Ok(())
    }

    fn start_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        Ok(())
    }

    fn text(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn comment(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn processing_instruction(&mut self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }

    fn item(&mut self, _: &Item) -> Result<()> {
        Ok(())
    }
}
