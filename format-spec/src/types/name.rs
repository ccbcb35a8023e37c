//! Expanded names (Namespaces in XML §2.1).

use crate::Str;
use arrayvec::ArrayString;
use foldhash::{SharedSeed, fast::FoldHasher};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::hash::{Hash, Hasher};

/// The namespaces that the standards reserve.
pub mod ns {
    pub const XML: &str = "http://www.w3.org/XML/1998/namespace";
    pub const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
    pub const XSL: &str = "http://www.w3.org/1999/XSL/Transform";
    pub const XS: &str = "http://www.w3.org/2001/XMLSchema";
    pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
    pub const FN: &str = "http://www.w3.org/2005/xpath-functions";
    pub const MAP: &str = "http://www.w3.org/2005/xpath-functions/map";
    pub const ARRAY: &str = "http://www.w3.org/2005/xpath-functions/array";
    pub const MATH: &str = "http://www.w3.org/2005/xpath-functions/math";
    pub const ERR: &str = "http://www.w3.org/2005/xqt-errors";
    pub const XHTML: &str = "http://www.w3.org/1999/xhtml";
    /// Our own error codes and language extensions.
    pub const XSLC: &str = "urn:xslc";
}

/// A prefix, a namespace URI and a local name. Equality and order ignore the prefix.
///
/// Unequal names nearly always differ in one integer, the digest. So names from a package and from any tree
/// compare quickly without a shared table.
#[derive(Clone)]
pub struct QName {
    /// The lexical form, then the URI.
    text: Str,
    local_start: u32,
    uri_start: u32,
    digest: u64,
}

/// Each addition to a `Str` is dear, so the parts meet on the stack if they fit.
#[inline(always)]
fn join(parts: [&str; 4]) -> Str {
    let mut joined = ArrayString::<128>::new();
    for part in parts {
        if !part.is_empty() && joined.try_push_str(part).is_err() {
            return Str::from(parts.concat());
        }
    }
    Str::from(joined.as_str())
}

impl QName {
    /// An absent prefix or URI is the empty string. The parts are not checked.
    pub fn new(prefix: &str, uri: &str, local: &str) -> Self {
        let local_start = if prefix.is_empty() { 0 } else { prefix.len() + 1 };
        let text = join([prefix, if prefix.is_empty() { "" } else { ":" }, local, uri]);
        let mut hasher = FoldHasher::with_seed(local.len() as u64, SharedSeed::global_random());
        hasher.write(&text.as_bytes()[local_start..]);
        let uri_start = (local_start + local.len()) as u32;
        QName { text, local_start: local_start as u32, uri_start, digest: hasher.finish() }
    }

    /// A name in no namespace.
    pub fn plain(local: &str) -> Self {
        Self::new("", "", local)
    }

    /// Reads `local` or `Q{uri}local`, without checking the characters.
    pub fn from_expanded(text: &str) -> Self {
        match text.strip_prefix("Q{").and_then(|rest| rest.split_once('}')) {
            Some((uri, local)) => Self::new("", uri, local),
            None => Self::plain(text),
        }
    }

    #[inline]
    pub fn prefix(&self) -> &str {
        &self.text[..(self.local_start as usize).saturating_sub(1)]
    }

    #[inline]
    pub fn local(&self) -> &str {
        &self.text[self.local_start as usize..self.uri_start as usize]
    }

    #[inline]
    pub fn uri(&self) -> &str {
        &self.text[self.uri_start as usize..]
    }

    /// `prefix:local`, or `local`.
    #[inline]
    pub fn lexical(&self) -> &str {
        &self.text[..self.uri_start as usize]
    }

    #[inline]
    pub fn has_prefix(&self) -> bool {
        self.local_start != 0
    }

    #[inline]
    pub fn has_uri(&self) -> bool {
        self.text.len() != self.uri_start as usize
    }

    /// A hash of the URI and local name. It differs between processes.
    #[inline]
    pub fn digest(&self) -> u64 {
        self.digest
    }

    #[inline]
    pub fn is(&self, uri: &str, local: &str) -> bool {
        self.local() == local && self.uri() == uri
    }

    /// Equality that includes the prefix.
    #[inline]
    pub fn identical(&self, other: &QName) -> bool {
        self.digest == other.digest && self.uri_start == other.uri_start && self.text == other.text
    }

    pub fn with_prefix(&self, prefix: &str) -> Self {
        Self::new(prefix, self.uri(), self.local())
    }

    /// `Q{uri}local`.
    pub fn expanded(&self) -> String {
        format!("Q{{{}}}{}", self.uri(), self.local())
    }
}

impl PartialEq for QName {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
            && self.uri_start - self.local_start == other.uri_start - other.local_start
            && self.text.as_bytes()[self.local_start as usize..] == other.text.as_bytes()[other.local_start as usize..]
    }
}

impl Eq for QName {}

impl Hash for QName {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest);
    }
}

impl Ord for QName {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        (self.uri(), self.local()).cmp(&(other.uri(), other.local()))
    }
}

impl PartialOrd for QName {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// The form for messages: lexical, unless that would hide the namespace.
impl fmt::Display for QName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.has_uri() && !self.has_prefix() { f.write_str(&self.expanded()) } else { f.write_str(self.lexical()) }
    }
}

impl fmt::Debug for QName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for QName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.prefix(), self.uri(), self.local()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for QName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (prefix, uri, local) = <(&str, &str, &str)>::deserialize(deserializer)?;
        Ok(QName::new(prefix, uri, local))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equality_ignores_the_prefix_but_not_the_boundary() {
        assert_eq!(QName::new("a", "urn:x", "n"), QName::new("b", "urn:x", "n"));
        assert!(!QName::new("a", "urn:x", "n").identical(&QName::new("b", "urn:x", "n")));
        assert_ne!(QName::new("", "bc", "a"), QName::new("", "c", "ab"));
    }

    #[test]
    fn a_name_of_any_length_keeps_its_parts() {
        for uri in (120..130).map(|length| "u".repeat(length)) {
            let name = QName::new("p", &uri, "n");
            assert_eq!((name.prefix(), name.local(), name.uri()), ("p", "n", &*uri));
        }
    }
}
