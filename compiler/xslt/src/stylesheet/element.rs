//! The tree of a stylesheet module, with the place of everything in it.

use std::sync::Arc;
use xslc_model::{Namespaces, QName, StaticContext, Str, lexical, ns};
use xslc_xpath::Span;

/// What an element inherits from the standard attributes around it (XSLT 3.0 §3.4).
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub scope: Arc<StaticContext>,
    pub version: f64,
    pub expands_text: bool,
    pub preserves_space: bool,
    /// `None` is the unnamed mode.
    pub default_mode: Option<QName>,
    pub excluded_namespaces: Vec<Str>,
    pub extension_namespaces: Vec<Str>,
    /// Those of one literal result element, where they are not the ones that the standard gives it.
    pub result_namespaces: Option<Namespaces>,
}

#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub name: QName,
    pub value: Str,
    /// Of the value.
    pub span: Span,
    pub is_id: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Child {
    Element(Element),
    Text(Str, Span),
}

#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub name: QName,
    pub is_xslt: bool,
    pub namespaces: Namespaces,
    pub attributes: Vec<Attribute>,
    pub children: Vec<Child>,
    /// Of the start tag, as far as the end of the name.
    pub span: Span,
    pub settings: Arc<Settings>,
}

impl Attribute {
    pub fn token(&self) -> &str {
        lexical::trim(&self.value)
    }

    pub fn as_flag(&self) -> Option<bool> {
        match self.token() {
            "yes" | "true" | "1" => Some(true),
            "no" | "false" | "0" => Some(false),
            _ => None,
        }
    }

    pub fn as_decimal(&self) -> Option<f64> {
        xslc_model::Atomic::parse(&self.value, xslc_model::AtomicType::Decimal).ok()?.to_double()
    }
}

impl Child {
    pub fn element(&self) -> Option<&Element> {
        if let Child::Element(element) = self { Some(element) } else { None }
    }

    /// As [`Element::kind`].
    pub fn kind(&self) -> &str {
        self.element().map_or("", Element::kind)
    }

    pub fn span(&self) -> Span {
        match self {
            Child::Element(element) => element.span,
            Child::Text(_, span) => *span,
        }
    }
}

impl Element {
    /// The local name of an XSLT element, and else nothing.
    pub fn kind(&self) -> &str {
        if self.is_xslt { self.name.local() } else { "" }
    }

    /// An attribute in no namespace.
    pub fn attribute(&self, local: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|it| !it.name.has_uri() && it.name.local() == local)
    }

    /// An attribute that is in the XSLT namespace unless its element is.
    pub fn standard_attribute(&self, local: &str) -> Option<&Attribute> {
        if self.is_xslt { self.attribute(local) } else { self.attributes.iter().find(|it| it.name.is(ns::XSL, local)) }
    }

    pub fn has(&self, local: &str) -> bool {
        self.attribute(local).is_some()
    }

    pub fn token(&self, local: &str) -> Option<&str> {
        self.attribute(local).map(Attribute::token)
    }

    pub fn flag(&self, local: &str) -> Option<bool> {
        self.standard_attribute(local)?.as_flag()
    }

    pub fn is(&self, flag: &str) -> bool {
        self.flag(flag) == Some(true)
    }

    pub fn resolve(&self, name: &str) -> Result<QName, lexical::NameError> {
        lexical::resolve_eqname(name, &self.namespaces, "")
    }

    /// `None` too if the name is bad, which the grammar reports.
    pub fn qname(&self, local: &str) -> Option<QName> {
        self.resolve(self.token(local)?).ok()
    }

    /// The span of an attribute's value, or else of the element.
    pub fn span_of(&self, local: &str) -> Span {
        self.standard_attribute(local).map_or(self.span, |attribute| attribute.span)
    }

    pub fn elements(&self) -> impl Iterator<Item = &Element> + Clone {
        self.children.iter().filter_map(Child::element)
    }

    pub fn all<'e>(&'e self, kind: &'e str) -> impl Iterator<Item = &'e Element> + Clone {
        self.elements().filter(move |child| child.kind() == kind)
    }

    pub fn for_each(&self, visit: &mut dyn FnMut(&Element)) {
        visit(self);
        for child in self.elements() {
            child.for_each(visit);
        }
    }

    pub fn scope(&self) -> &Arc<StaticContext> {
        &self.settings.scope
    }

    pub fn is_backwards_compatible(&self) -> bool {
        self.settings.version < 2.0
    }

    pub fn is_forwards_compatible(&self) -> bool {
        self.settings.version > 3.0
    }

    pub fn is_extension(&self) -> bool {
        self.settings.extension_namespaces.iter().any(|uri| uri == self.name.uri())
    }

    /// A reference resolved against the base URI.
    pub fn absolute(&self, reference: &str) -> String {
        self.scope()
            .base_uri
            .as_ref()
            .map_or_else(|| reference.to_owned(), |base| xslc_model::uri::resolve(reference, base))
    }
}
