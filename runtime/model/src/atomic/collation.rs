//! Collations (Functions 3.1 §5.3).

use crate::Result;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A way to compare strings other than by code point.
pub trait Collator: Send + Sync {
    fn compare(&self, a: &str, b: &str) -> Ordering;

    /// Bytes that compare as the string does.
    fn key(&self, text: &str) -> Vec<u8>;

    /// The first minimal match of `part` (Functions 3.1 §5.5), or `FOCH0004` if there are no collation units.
    fn find(&self, text: &str, part: &str) -> Result<Option<Range<usize>>>;

    fn starts_with(&self, text: &str, part: &str) -> Result<bool>;

    fn ends_with(&self, text: &str, part: &str) -> Result<bool>;
}

#[derive(Clone, Default)]
pub enum Collation {
    #[default]
    Codepoint,
    Other(Arc<dyn Collator>),
}

impl Collation {
    pub const CODEPOINT_URI: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

    #[inline]
    pub fn compare(&self, a: &str, b: &str) -> Ordering {
        match self {
            Collation::Codepoint => a.cmp(b),
            Collation::Other(collator) => collator.compare(a, b),
        }
    }

    #[inline]
    pub fn equals(&self, a: &str, b: &str) -> bool {
        a == b || matches!(self, Collation::Other(collator) if collator.compare(a, b).is_eq())
    }

    /// Bytes that compare as the string does.
    pub fn key<'a>(&self, text: &'a str) -> Cow<'a, [u8]> {
        match self {
            Collation::Codepoint => Cow::Borrowed(text.as_bytes()),
            Collation::Other(collator) => Cow::Owned(collator.key(text)),
        }
    }
}

impl fmt::Debug for Collation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if matches!(self, Collation::Codepoint) { "Codepoint" } else { "Other" })
    }
}
