//! A bounded cache from names as written to expanded names.

use super::fault::{Scan, malformed};
use super::short_name::ShortName;
use super::syntax::check_name_length;
use hashbrown::HashTable;
use std::hash::BuildHasher;
use xslc_model::{Namespaces, QName, lexical};

/// The cache starts afresh when it holds about this many bytes, so ever-new names take flat memory.
const CAPACITY: usize = 512 << 10;
/// A draft of 2003 had a namespace of its own, which documents still use.
pub(super) fn is_xinclude(uri: &str) -> bool {
    matches!(uri, "http://www.w3.org/2001/XInclude" | "http://www.w3.org/2003/XInclude")
}

/// A set of in-scope namespaces, with a number that no other set of the document has.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub namespaces: Namespaces,
    pub serial: u64,
}

pub(super) struct CachedName {
    pub name: QName,
    pub short: ShortName,
    /// The scope in which `name` was last found right.
    scope: u64,
    /// The index of the element's declarations in the DTD.
    pub element_type: Option<u32>,
    pub is_xinclude: bool,
}

pub(super) struct NameCache {
    /// For each `ShortName::slot`, the entry last made for it: a guess that spares the keyed hash.
    recent: [u16; 256],
    entries: Vec<CachedName>,
    index: HashTable<(u64, u32)>,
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
        match self.index.find(hash, |(_, index)| is_it(&self.entries[*index as usize])) {
            Some((_, index)) => Ok(*index as usize),
            None => self.insert(written, hash, offset, longest, element_type()),
        }
    }

    /// A name that has been checked before, and resolved in this very scope.
    #[inline(always)]
    pub fn familiar(&self, short: ShortName, scope: &Scope) -> Option<&CachedName> {
        let entry = self.entries.get(self.recent[short.slot()] as usize)?;
        if entry.short == short { Some(entry) } else { self.find_short(short) }.filter(|it| it.scope == scope.serial)
    }

    #[inline(never)]
    fn find_short(&self, short: ShortName) -> Option<&CachedName> {
        let candidates = self.index.iter_hash(short.hash(&self.hasher));
        candidates.map(|(_, index)| &self.entries[*index as usize]).find(|entry| entry.short == short)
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
        let (name, short) = (QName::new(prefix, "", local), ShortName::of(written).unwrap_or(ShortName::NONE));
        self.recent[short.slot()] = self.entries.len() as u16;
        self.index.insert_unique(hash, (hash, self.entries.len() as u32), |entry| entry.0);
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
