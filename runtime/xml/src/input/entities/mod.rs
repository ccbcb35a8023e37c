//! Entities (XML 1.0 §4): what they stand for, how they are fetched, and how far they may grow a document.

mod fetcher;
mod growth;

pub(super) use fetcher::{ExternalId, Fetcher, resolve};
pub(super) use growth::Growth;

use super::syntax::fault::{Fault, Scan, malformed};
use super::syntax::{self, Reference};
use hashbrown::HashMap;
use std::sync::Arc;
use xslc_model::Str;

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
                    Reference::Entity(name) => self.normalize_entity(name, start, open, growth, value)?,
                }
                end
            };
        }
        value.push_str(&text[at..]);
        Ok(())
    }

    /// Appends the normalized text of the entity that is referred to at `start`.
    fn normalize_entity<'e>(
        &'e self,
        name: &'e str,
        start: usize,
        open: &mut Vec<&'e str>,
        growth: &mut Growth,
        value: &mut String,
    ) -> Scan<()> {
        let Definition::Internal(replacement) = self.find(name, start)? else {
            return Err(malformed(start, format!("an attribute value cannot refer to the external entity `&{name};`")));
        };
        growth.check_nesting(name, open.iter().copied(), start)?;
        growth.add(replacement.len(), start)?;
        open.push(name);
        self.normalize_within(replacement, 0, open, growth, value).map_err(|fault| Fault::at(start, fault.error))?;
        open.pop();
        Ok(())
    }
}
