//! The namespaces of constructed elements: what they inherit, and namespace fixup (XSLT 3.0 §5.7.3).

use xslc_model::{Attributes, Namespaces, QName, ns};

/// The namespaces that the content of one open element inherits.
struct Scope {
    depth: usize,
    namespaces: Namespaces,
    /// A set that is known to add nothing to them.
    includes: Namespaces,
}

/// A scope for each open element that changed the namespaces, outermost first.
#[derive(Default)]
pub(super) struct Inheritance(Vec<Scope>);

impl Inheritance {
    #[inline]
    pub fn current(&self) -> Option<&Namespaces> {
        self.0.last().map(|scope| &scope.namespaces)
    }

    #[inline]
    pub fn enter(&mut self, depth: usize, namespaces: Namespaces) {
        self.0.push(Scope { depth, namespaces, includes: Namespaces::NONE });
    }

    #[inline]
    pub fn leave(&mut self, depth: usize) {
        self.0.pop_if(|scope| scope.depth == depth);
    }

    /// The inherited namespaces and `own` together, unless that is just the inherited ones.
    #[inline]
    pub fn merged_with(&mut self, own: &Namespaces) -> Option<Namespaces> {
        if own.is_empty() {
            return None;
        }
        let Some(scope) = self.0.last_mut() else { return Some(own.clone()) };
        if own.same(&scope.includes) || own.same(&scope.namespaces) {
            return None;
        }
        if own.iter().all(|(prefix, uri)| scope.namespaces.uri(prefix) == Some(uri)) {
            scope.includes = own.clone();
            return None;
        }
        let mut merged = own.clone();
        for (prefix, uri) in scope.namespaces.iter() {
            if own.uri(prefix).is_none() {
                merged.bind(prefix, uri);
            }
        }
        Some(merged)
    }
}

/// Binds the prefixes of one start tag. A name gives up its prefix if the element itself binds that otherwise.
pub(super) struct Fixup<'a> {
    /// The bindings that must stay: the element's own, and those of the names so far.
    taken: Namespaces,
    in_scope: &'a mut Namespaces,
}

impl<'a> Fixup<'a> {
    #[inline]
    pub fn is_needed(element: &QName, attributes: &Attributes, in_scope: &Namespaces) -> bool {
        let is_bound = |name: &QName| !name.has_uri() || (name.has_prefix() && in_scope.covers(name));
        !in_scope.covers(element) || !attributes.iter().all(|attribute| is_bound(attribute.name))
    }

    pub fn new(own: &Namespaces, in_scope: &'a mut Namespaces) -> Fixup<'a> {
        Fixup { taken: own.clone(), in_scope }
    }

    #[cold]
    pub fn apply(mut self, element: &mut QName, attributes: &mut Attributes) {
        *element = self.settle_element(element);
        let mut settled = Attributes::new();
        for attribute in attributes.iter() {
            settled.push(self.settle_attribute(attribute.name), attribute.value, attribute.role);
        }
        *attributes = settled;
    }

    fn settle_element(&mut self, name: &QName) -> QName {
        if !name.has_uri() || self.may_keep_prefix(name) {
            return self.bind(name, name.prefix());
        }
        self.bind(name, &self.other_prefix(name, 0))
    }

    fn settle_attribute(&mut self, name: &QName) -> QName {
        if !name.has_uri() {
            return name.clone();
        }
        if name.has_prefix() && self.may_keep_prefix(name) {
            return self.bind(name, name.prefix());
        }
        // A prefix of its own is numbered from 1, as in Saxon and libxslt.
        let first_number = u32::from(name.has_prefix());
        self.bind(name, &self.other_prefix(name, first_number))
    }

    fn may_keep_prefix(&self, name: &QName) -> bool {
        name.prefix() != "xmlns" && self.taken.uri(name.prefix()).is_none_or(|uri| uri == name.uri())
    }

    /// One that is bound to the name's namespace already, or else a new one.
    fn other_prefix(&self, name: &QName, first_number: u32) -> String {
        let mut bindings = self.in_scope.iter().chain([("xml", ns::XML)]);
        if let Some((prefix, _)) = bindings.find(|(prefix, uri)| !prefix.is_empty() && *uri == name.uri()) {
            return prefix.to_owned();
        }
        let stem = match name.prefix() {
            "" | "xmlns" => "ns".to_owned(),
            own => format!("{own}_"),
        };
        let mut numbered = (first_number..).map(|number| format!("{stem}{number}"));
        numbered.find(|prefix| self.in_scope.uri(prefix).is_none()).unwrap_or_default()
    }

    fn bind(&mut self, name: &QName, prefix: &str) -> QName {
        self.taken.bind(prefix, name.uri());
        self.in_scope.bind(prefix, name.uri());
        name.with_prefix(prefix)
    }
}
