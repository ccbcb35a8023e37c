//! The entries of one catalog file, and the normal forms of their identifiers (XML Catalogs 1.1 §6.2 to §6.5).

use xslc_model::{Str, lexical, uri};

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

pub(super) fn normalize_public(id: &str) -> String {
    if !id.starts_with(' ') && !id.ends_with(' ') && !id.contains("  ") && id.bytes().all(|byte| byte >= b' ') {
        return id.into();
    }
    lexical::tokens(id).collect::<Vec<_>>().join(" ")
}

pub(super) fn normalize_uri(id: &str) -> String {
    let is_kept = |byte: u8| matches!(byte, b'!' | b'#'..=b';' | b'=' | b'?'..=b'[' | b']' | b'_' | b'a'..=b'z' | b'~');
    if id.bytes().all(is_kept) {
        return id.into();
    }
    let mut normal = String::new();
    for byte in id.bytes() {
        if is_kept(byte) {
            normal.push(byte as char);
        } else {
            normal.push_str(&format!("%{byte:02X}"));
        }
    }
    normal
}
