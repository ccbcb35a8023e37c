//! A bounded cache from names as written to expanded names.

use super::short_name::ShortName;
use crate::input::syntax::check_name_length;
use crate::input::syntax::fault::{Scan, malformed};
use hashbrown::HashTable;
use std::hash::BuildHasher;
use xslc_model::{Namespaces, QName, lexical};

/// The cache starts afresh when it holds about this many bytes, so ever-new names take flat memory.
const CAPACITY: usize = 512 << 10;
/// A draft of 2003 had a namespace of its own, which documents still use.
pub(crate) fn is_xinclude(uri: &str) -> bool {
    matches!(uri, "http://www.w3.org/2001/XInclude" | "http://www.w3.org/2003/XInclude")
}

/// A set of in-scope namespaces, with a number that no other set of the document has.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub namespaces: Namespaces,
    pub serial: u64,
}

pub(crate) struct CachedName {
    pub name: QName,
    pub short: ShortName,
    /// The scope in which `name` was last found right.
    scope: u64,
    /// The index of the element's declarations in the DTD.
    pub element_type: Option<u32>,
    pub is_xinclude: bool,
}

struct HashedIndex {
    hash: u64,
    /// In `NameCache::entries`.
    index: u32,
}

pub(crate) struct NameCache {
    /// For each `ShortName::slot`, the entry last made for it: a guess that spares the keyed hash.
    recent: [u16; 256],
    entries: Vec<CachedName>,
    index: HashTable<HashedIndex>,
    hasher: foldhash::fast::RandomState,
    size: usize,
}

impl Default for NameCache {
    fn default() -> Self {
        NameCache {
            recent: [0; 256],
            entries: Vec::new(),
            index: HashTable::new(),
            hasher: Default::default(),
            size: 0,
        }
    }
}

impl NameCache {
    /// The index of a name, which is good until the next call.
    #[inline]
    pub fn find(
        &mut self,
        written: &str,
        offset: usize,
        longest: usize,
        element_type: impl FnOnce() -> Option<u32>,
    ) -> Scan<usize> {
        let short = ShortName::of(written);
        let hash = short.map_or_else(|| self.hasher.hash_one(written), |short| short.hash(&self.hasher));
        let is_it = |it: &CachedName| short.map_or_else(|| it.name.lexical() == written, |short| it.short == short);
        match self.index.find(hash, |found| is_it(&self.entries[found.index as usize])) {
            Some(found) => Ok(found.index as usize),
            None => self.insert(written, hash, offset, longest, element_type()),
        }
    }

    /// A name that has been checked before, and resolved in this very scope.
    #[inline(always)]
    pub fn resolved(&self, short: ShortName, scope: &Scope) -> Option<&CachedName> {
        let entry = self.entries.get(self.recent[short.slot()] as usize)?;
        let entry = if entry.short == short { entry } else { self.find_short(short)? };
        (entry.scope == scope.serial).then_some(entry)
    }

    #[inline(never)]
    fn find_short(&self, short: ShortName) -> Option<&CachedName> {
        let candidates = self.index.iter_hash(short.hash(&self.hasher));
        candidates.map(|found| &self.entries[found.index as usize]).find(|entry| entry.short == short)
    }

    #[cold]
    fn insert(
        &mut self,
        written: &str,
        hash: u64,
        offset: usize,
        longest: usize,
        declared: Option<u32>,
    ) -> Scan<usize> {
        check_name_length(written.len(), offset, longest)?;
        let Some((prefix, local)) = lexical::split_qname(written) else {
            return Err(malformed(offset, format!("`{written}` is not a name of the form `local` or `prefix:local`")));
        };
        if self.size > CAPACITY {
            self.entries.clear();
            self.index.clear();
            self.size = 0;
        }
        self.size += written.len() + size_of::<CachedName>();
        let name = QName::new(prefix, "", local);
        let short = ShortName::of(written).unwrap_or(ShortName::NONE);
        self.recent[short.slot()] = self.entries.len() as u16;
        self.index.insert_unique(hash, HashedIndex { hash, index: self.entries.len() as u32 }, |entry| entry.hash);
        self.entries.push(CachedName { name, short, scope: u64::MAX, element_type: declared, is_xinclude: false });
        Ok(self.entries.len() - 1)
    }

    #[inline]
    pub fn element_type(&self, index: usize) -> Option<u32> {
        self.entries[index].element_type
    }

    #[inline]
    pub fn resolve(&mut self, index: usize, scope: &Scope, is_element: bool, offset: usize) -> Scan<&CachedName> {
        if self.entries[index].scope != scope.serial {
            self.rebind(index, scope, is_element, offset)?;
        }
        Ok(&self.entries[index])
    }

    fn rebind(&mut self, index: usize, scope: &Scope, is_element: bool, offset: usize) -> Scan<()> {
        let entry = &mut self.entries[index];
        let prefix = entry.name.prefix();
        let uri = match scope.namespaces.uri(prefix) {
            Some(uri) if is_element || !prefix.is_empty() => uri,
            _ if prefix.is_empty() => "",
            _ => {
                let fault = malformed(offset, format!("the prefix of `{}` is not declared", entry.name.lexical()));
                return Err(fault.with_hint(format!("add `xmlns:{prefix}=\"…\"` to this element or one around it")));
            }
        };
        if uri != entry.name.uri() {
            self.size += uri.len();
            entry.name = QName::new(prefix, uri, entry.name.local());
            entry.is_xinclude = is_xinclude(uri);
        }
        entry.scope = scope.serial;
        Ok(())
    }
}
