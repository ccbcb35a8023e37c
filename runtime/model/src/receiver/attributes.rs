//! The attributes of one start tag.

use super::{Attribute, AttributeRole};
use crate::QName;
use std::ops::Range;

/// A list whose buffers are reused from one element to the next.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    entries: Vec<Entry>,
    values: String,
}

#[derive(Clone, Debug)]
struct Entry {
    name: QName,
    /// Within `Attributes::values`.
    value: Range<usize>,
    role: AttributeRole,
}

impl Attributes {
    pub const fn new() -> Self {
        Attributes { entries: Vec::new(), values: String::new() }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.entries.clear();
        self.values.clear();
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Appends an attribute whose name is not in the list yet.
    #[inline(always)]
    pub fn push(&mut self, name: QName, value: &str, role: AttributeRole) {
        let start = self.values.len();
        self.values.push_str(value);
        self.entries.push(Entry { name, value: start..self.values.len(), role });
    }

    /// Adds an attribute, or replaces the one with that name in its place.
    pub fn set(&mut self, name: QName, value: &str, role: AttributeRole) {
        let earlier = self.entries.iter().position(|entry| entry.name == name);
        self.push(name, value, role);
        if let Some(earlier) = earlier {
            self.entries.swap_remove(earlier);
        }
    }

    pub fn get(&self, uri: &str, local: &str) -> Option<&str> {
        self.iter().find(|attribute| attribute.name.is(uri, local)).map(|attribute| attribute.value)
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Attribute<'_>> + Clone {
        self.entries.iter().map(|entry| Attribute {
            name: &entry.name,
            value: &self.values[entry.value.clone()],
            role: entry.role,
        })
    }
}
