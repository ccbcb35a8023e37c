//! One catalog entry file.

use super::{normalize_public, normalize_uri};
use crate::{ClosedHost, ParseOptions, Parser};
use std::io::Read;
use xslc_model::{Attributes, Item, Receiver, Result, StartTag, Str, uri};

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// The kind of identifier that an entry is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Public,
    System,
    Uri,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
    Next,
}

pub(super) struct Entry {
    pub space: Space,
    pub rule: Rule,
    pub key: String,
    /// Resolved only when the entry matches.
    reference: String,
    base: Str,
    pub prefers_public: bool,
}

impl Entry {
    pub fn new(space: Space, rule: Rule, key: &str, reference: &str, base: Str, prefers_public: bool) -> Entry {
        let key = if space == Space::Public { normalize_public(key) } else { normalize_uri(key) };
        Entry { space, rule, key, reference: reference.into(), base, prefers_public }
    }

    pub fn target(&self) -> String {
        uri::resolve(&self.reference, &self.base)
    }
}

/// The entries of one file. The default, which has none, stands for a file that cannot be read.
#[derive(Default)]
pub struct CatalogFile {
    pub(super) entries: Vec<Entry>,
}

impl CatalogFile {
    pub fn parse(reader: Box<dyn Read + Send + '_>, uri: &str) -> Result<CatalogFile> {
        let scope = Scope { base: uri.into(), prefers_public: true, is_foreign: false };
        let mut collector = Collector { entries: Vec::new(), scope, outer: Vec::new() };
        let options = ParseOptions { load_dtd: false, ..ParseOptions::default() };
        Parser::new(reader, Some(uri), &ClosedHost, &options).run(&mut collector)?;
        Ok(CatalogFile { entries: collector.entries })
    }
}

#[derive(Clone)]
struct Scope {
    base: Str,
    prefers_public: bool,
    /// In an element of another namespace, whose content is ignored.
    is_foreign: bool,
}

struct Collector {
    entries: Vec<Entry>,
    scope: Scope,
    outer: Vec<Scope>,
}

impl Collector {
    fn entry(&self, element: &str, attributes: &Attributes) -> Option<Entry> {
        let (space, rule, key, reference) = match element {
            "public" => (Space::Public, Rule::Exact, "publicId", "uri"),
            "delegatePublic" => (Space::Public, Rule::Delegate, "publicIdStartString", "catalog"),
            "system" => (Space::System, Rule::Exact, "systemId", "uri"),
            "rewriteSystem" => (Space::System, Rule::Rewrite, "systemIdStartString", "rewritePrefix"),
            "systemSuffix" => (Space::System, Rule::Suffix, "systemIdSuffix", "uri"),
            "delegateSystem" => (Space::System, Rule::Delegate, "systemIdStartString", "catalog"),
            "uri" => (Space::Uri, Rule::Exact, "name", "uri"),
            "rewriteURI" => (Space::Uri, Rule::Rewrite, "uriStartString", "rewritePrefix"),
            "uriSuffix" => (Space::Uri, Rule::Suffix, "uriSuffix", "uri"),
            "delegateURI" => (Space::Uri, Rule::Delegate, "uriStartString", "catalog"),
            "nextCatalog" => (Space::Uri, Rule::Next, "catalog", "catalog"),
            _ => return None,
        };
        let Scope { base, prefers_public, .. } = self.scope.clone();
        Some(Entry::new(space, rule, attributes.get("", key)?, attributes.get("", reference)?, base, prefers_public))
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
        if !self.scope.is_foreign {
            self.entries.extend(self.entry(name.local(), attributes));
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
