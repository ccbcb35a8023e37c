//! Sets of in-scope namespaces (XDM 3.1 §6.2).

use crate::{QName, Str, ns};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::sync::Arc;

/// An immutable set of (prefix, URI) bindings, in order of declaration. The `xml` prefix is implied and never
/// stored. Elements share one set until a declaration changes it, so comparison is usually by pointer.
#[derive(Clone, Default, Debug, PartialEq, Eq, Hash)]
pub struct Namespaces(Option<Arc<Vec<(Str, Str)>>>);

impl Namespaces {
    pub const NONE: Namespaces = Namespaces(None);

    #[inline]
    pub fn bindings(&self) -> &[(Str, Str)] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.bindings().iter().map(|(prefix, uri)| (prefix.as_str(), uri.as_str()))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Whether both are the very same set; a quick, sufficient test of equality.
    #[inline]
    pub fn same(&self, other: &Namespaces) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }

    /// The URI of a prefix. The empty prefix gives the default namespace, if there is one.
    #[inline]
    pub fn uri(&self, prefix: &str) -> Option<&str> {
        match self.bindings().iter().find(|(bound, _)| bound.as_str() == prefix) {
            Some((_, uri)) => Some(uri),
            None => (prefix == "xml").then_some(ns::XML),
        }
    }

    /// Whether an element with this name needs no further binding.
    #[inline]
    pub fn covers(&self, name: &QName) -> bool {
        if self.is_empty() && !name.has_uri() {
            return true;
        }
        self.uri(name.prefix()).unwrap_or("") == name.uri()
    }

    /// Adds or replaces a binding. An empty URI removes it.
    pub fn bind(&mut self, prefix: &str, uri: &str) {
        if prefix == "xml" || self.uri(prefix).unwrap_or("") == uri {
            return;
        }
        let bindings = Arc::make_mut(self.0.get_or_insert_default());
        bindings.retain(|(bound, _)| bound.as_str() != prefix);
        if !uri.is_empty() {
            bindings.push((prefix.into(), uri.into()));
        }
        if bindings.is_empty() {
            self.0 = None;
        }
    }
}

impl<'a> FromIterator<(&'a str, &'a str)> for Namespaces {
    fn from_iter<I: IntoIterator<Item = (&'a str, &'a str)>>(bindings: I) -> Self {
        let mut namespaces = Namespaces::NONE;
        for (prefix, uri) in bindings {
            namespaces.bind(prefix, uri);
        }
        namespaces
    }
}

impl Serialize for Namespaces {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.bindings().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Namespaces {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bindings = Vec::<(Str, Str)>::deserialize(deserializer)?;
        Ok(Namespaces((!bindings.is_empty()).then(|| Arc::new(bindings))))
    }
}
