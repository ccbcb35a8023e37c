//! The constraint that the attributes of a tag have distinct names (Namespaces in XML §6.3).

use crate::input::syntax::fault::{Fault, Scan, malformed};
use hashbrown::HashSet;
use xslc_model::{Attributes, QName};

/// Up to this many names are compared in pairs.
const FEW_ATTRIBUTES: usize = 16;

/// Has one bit for each name. Only when two share one need the names be compared.
#[derive(Default)]
pub(super) struct NameBits {
    seen: u64,
    shared: u64,
}

impl NameBits {
    #[inline(always)]
    pub fn add(&mut self, name: &QName) {
        let bit = 1 << (name.digest() & 63);
        self.shared |= self.seen & bit;
        self.seen |= bit;
    }

    /// A default differs from the written attributes as written, so only a prefix can make it equal to one.
    #[inline(always)]
    pub fn add_default(&mut self, name: &QName) {
        self.shared |= u64::from(name.has_prefix());
    }

    #[inline(always)]
    pub fn check_distinct(&self, attributes: &Attributes, offset: usize) -> Scan<()> {
        if self.shared == 0 { Ok(()) } else { compare_names(attributes, offset) }
    }
}

#[cold]
pub(super) fn repeated(name: &str, offset: usize) -> Fault {
    malformed(offset, format!("this element has the attribute `{name}` twice"))
}

fn compare_names(attributes: &Attributes, offset: usize) -> Scan<()> {
    let names = attributes.iter().map(|attribute| attribute.name);
    if attributes.len() <= FEW_ATTRIBUTES {
        for (index, name) in names.clone().enumerate() {
            if names.clone().take(index).any(|earlier| earlier == name) {
                return Err(repeated(name.lexical(), offset));
            }
        }
        return Ok(());
    }
    let mut seen = HashSet::new();
    for name in names {
        if !seen.insert(name) {
            return Err(repeated(name.lexical(), offset));
        }
    }
    Ok(())
}
