//! The limit on how far entities and inclusions may grow a document.

use crate::XmlLimits;
use crate::input::syntax::fault::{Fault, Scan, malformed, over_limit};
use hashbrown::HashSet;
use xslc_model::{Error, Str, uri};

/// Weighs what entities add against what was read, to stop a small document from becoming a huge one.
pub(crate) struct Growth {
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
        if !is_new {
            self.add(Self::REOPENING_COST, offset)?;
        }
        Ok(!is_new)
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
