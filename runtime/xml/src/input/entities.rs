//! Entities: what they stand for, how they are fetched, and how far they may grow a document.

use super::document_catalogs;
use super::fault::{Fault, Scan, malformed, over_limit};
use super::options::{ParseOptions, XmlLimits};
use super::syntax::{self, Reference};
use hashbrown::{HashMap, HashSet};
use std::sync::Arc;
use xslc_model::host::{Purpose, Request, Resource};
use xslc_model::{Error, ErrorKind, Host, Result, Str, uri};

#[derive(Clone)]
pub(super) enum Definition {
    Internal(Str),
    External(Arc<ExternalId>),
    Unparsed,
}

pub(super) struct Entity {
    pub definition: Definition,
    /// Declared outside the internal subset, where a standalone document may not look.
    pub is_declared_outside: bool,
}

pub(super) struct ExternalId {
    pub written: String,
    pub uri: String,
    pub public_id: Option<String>,
    /// The catalogued DTD that names this entity. Its neighbours may be read as a document's own may.
    pub sponsor: Option<Str>,
}

/// Resolves a reference, which stays as it is if there is no base.
pub(super) fn resolve(reference: &str, base: &str) -> String {
    if base.is_empty() { reference.into() } else { uri::resolve(reference, base) }
}

/// What a document reads other resources through.
#[derive(Clone)]
pub(super) struct Fetcher<'a> {
    pub host: &'a dyn Host,
    pub options: Arc<ParseOptions>,
    pub document: Option<Str>,
    /// The document at the top of the inclusions, whose folder an included one may read too.
    pub includer: Option<Str>,
    /// The catalogs that the document names itself, as written.
    pub catalogs: Vec<String>,
}

impl Fetcher<'_> {
    pub fn open(&self, id: &ExternalId, is_inclusion: bool) -> Result<Resource> {
        let outcome = self.ask_host(id, is_inclusion);
        // As in libxml2, a file that exists comes before the document's catalogs, and they before all others.
        if self.catalogs.is_empty() || outcome.as_ref().is_ok_and(|resource| resource.uri == id.uri) {
            return outcome;
        }
        document_catalogs::open(self, id)?.map_or(outcome, Ok)
    }

    pub fn ask_host(&self, id: &ExternalId, is_inclusion: bool) -> Result<Resource> {
        let open_for = |document: Option<&str>| {
            let purpose = match is_inclusion {
                _ if self.options.trusted => Purpose::Stylesheet,
                true => Purpose::Include { document },
                false => Purpose::Entity { document },
            };
            self.host.open(&Request { uri: &id.uri, written: &id.written, public_id: id.public_id.as_deref(), purpose })
        };
        let mut outcome = open_for(self.document.as_deref());
        for other in [&id.sponsor, &self.includer].into_iter().flatten() {
            if outcome.as_ref().is_err_and(|error| error.kind == ErrorKind::Denied) {
                outcome = open_for(Some(other));
            }
        }
        outcome
    }
}

/// Weighs what entities add against what was read, to stop a small document from becoming a huge one.
pub(super) struct Growth {
    pub limits: XmlLimits,
    pub read: u64,
    pub added: u64,
    files: HashSet<Str>,
}

impl Growth {
    /// What a reference costs beyond its text, so that empty entities are not free.
    const REFERENCE_COST: u64 = 16;
    /// What opening a file again costs beyond its text.
    const REOPENING_COST: usize = 1 << 10;

    pub fn new(limits: XmlLimits) -> Growth {
        Growth { limits, read: 0, added: 0, files: HashSet::new() }
    }

    #[inline]
    pub fn add(&mut self, length: usize, offset: usize) -> Scan<()> {
        self.added += length as u64 + Self::REFERENCE_COST;
        let XmlLimits { growth_allowance: allowance, growth_factor: factor, .. } = self.limits;
        if self.added <= self.read.saturating_mul(factor).saturating_add(allowance) {
            return Ok(());
        }
        let message = format!(
            "entities or inclusions expand the document beyond the entity growth limit \
             of {allowance} bytes plus {factor} times its size"
        );
        Err(Fault::at(offset, Error::limit(message)))
    }

    /// Notes that a file is opened, and tells whether it was before: its text is then growth, not input.
    pub fn reopens(&mut self, uri: &str, offset: usize) -> Scan<bool> {
        // One file has many URIs, which differ in their escapes, slashes, query and fragment.
        let path = uri::to_path(uri).map(|path| path.components().collect::<std::path::PathBuf>());
        let is_new = self.files.insert(path.map_or_else(|| uri.into(), |path| path.to_string_lossy().into()));
        if is_new { Ok(false) } else { self.add(Self::REOPENING_COST, offset).map(|()| true) }
    }

    pub fn count(&mut self, length: usize, is_repeated: bool, offset: usize) -> Scan<()> {
        if is_repeated {
            return self.add(length, offset);
        }
        self.read += length as u64;
        Ok(())
    }

    /// Checks that an entity may be opened within those that are open.
    pub fn check_nesting<'n>(&self, name: &str, open: impl Iterator<Item = &'n str>, offset: usize) -> Scan<()> {
        for (depth, outer) in open.enumerate() {
            if outer == name {
                return Err(malformed(offset, format!("the entity `{name}` refers to itself")));
            }
            if depth >= self.limits.entity_depth {
                return Err(over_limit(offset, "the nesting depth of entities", self.limits.entity_depth));
            }
        }
        Ok(())
    }
}

/// The general entities of a document.
#[derive(Default)]
pub(super) struct Entities {
    pub declared: HashMap<Str, Entity>,
    pub standalone: bool,
    /// The first part of the DTD that was not read.
    pub skipped: Option<String>,
}

impl Entities {
    pub fn find(&self, name: &str, offset: usize) -> Scan<&Definition> {
        match self.declared.get(name) {
            Some(Entity { definition: Definition::Unparsed, .. }) => {
                Err(malformed(offset, format!("`&{name};` refers to an unparsed entity")))
            }
            Some(entity) if entity.is_declared_outside && self.standalone => {
                let message = format!("the document is standalone, but `&{name};` is declared in its external DTD");
                Err(malformed(offset, message).with_hint("remove `standalone=\"yes\"`"))
            }
            Some(entity) => Ok(&entity.definition),
            None => {
                let hint = match (&self.skipped, name) {
                    (Some(dtd), _) => format!("the DTD {dtd} was not read; map it to a local copy with --catalog"),
                    (None, "nbsp") => {
                        "write `&#160;`, or declare it: `<!DOCTYPE x [<!ENTITY nbsp \"&#160;\">]>`".into()
                    }
                    (None, _) => "XML predefines only amp, lt, gt, quot and apos; write the character itself or a \
                                  reference such as `&#169;`, or declare the entity in a DTD"
                        .into(),
                };
                Err(malformed(offset, format!("the entity `&{name};` is not declared")).with_hint(hint))
            }
        }
    }

    /// Appends the normalized value of an attribute (XML §3.3.3) that is written from `start` to the end of `text`.
    pub fn normalize(&self, text: &str, start: usize, growth: &mut Growth, value: &mut String) -> Scan<()> {
        self.normalize_within(text, start, &mut Vec::new(), growth, value)
    }

    fn normalize_within<'e>(
        &'e self,
        text: &'e str,
        mut at: usize,
        open: &mut Vec<&'e str>,
        growth: &mut Growth,
        value: &mut String,
    ) -> Scan<()> {
        let bytes = text.as_bytes();
        while let Some(length) = bytes[at..].iter().position(|byte| matches!(byte, b'&' | b'<' | ..b' ')) {
            let start = at + length;
            value.push_str(&text[at..start]);
            at = if bytes[start] == b'<' {
                let fault = malformed(start, "an attribute value cannot contain `<`");
                return Err(fault.with_hint("write `&lt;`, or look for a missing quote"));
            } else if bytes[start] != b'&' {
                value.push(' ');
                start + 1
            } else if let Some((replacement, length)) = syntax::predefined(&bytes[start..]) {
                value.push_str(replacement);
                start + length
            } else {
                let (reference, end) = syntax::reference(text, start)?;
                match reference {
                    Reference::Character(c) => value.push(c),
                    Reference::Entity(name) => {
                        let Definition::Internal(replacement) = self.find(name, start)? else {
                            let message = format!("an attribute value cannot refer to the external entity `&{name};`");
                            return Err(malformed(start, message));
                        };
                        growth.check_nesting(name, open.iter().copied(), start)?;
                        growth.add(replacement.len(), start)?;
                        open.push(name);
                        self.normalize_within(replacement, 0, open, growth, value)
                            .map_err(|fault| Fault::at(start, fault.error))?;
                        open.pop();
                    }
                }
                end
            };
        }
        value.push_str(&text[at..]);
        Ok(())
    }
}
