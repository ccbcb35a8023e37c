//! Builds the trees that `fn:analyze-string` and `fn:json-to-xml` return.

use xslc_model::receiver::AttributeRole;
use xslc_model::{Attributes, Namespaces, Node, QName, Receiver, Result, StartTag, Str, TreeBuilder, ns};

/// Its elements are in the namespace of the functions, and its attributes in none.
pub(crate) struct ResultTree {
    pub builder: TreeBuilder,
    namespaces: Namespaces,
    attributes: Attributes,
    names: Vec<QName>,
}

impl ResultTree {
    pub fn new(base_uri: Option<Str>) -> ResultTree {
        let namespaces = [("", ns::FN)].into_iter().collect();
        ResultTree { builder: TreeBuilder::new(base_uri), namespaces, attributes: Attributes::new(), names: Vec::new() }
    }

    fn name(&mut self, uri: &str, local: &str) -> QName {
        if let Some(known) = self.names.iter().find(|name| name.is(uri, local)) {
            return known.clone();
        }
        let name = QName::new("", uri, local);
        self.names.push(name.clone());
        name
    }

    pub fn start<'a>(&mut self, local: &str, attributes: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<()> {
        self.attributes.clear();
        for (local, value) in attributes {
            let name = self.name("", local);
            self.attributes.push(name, value, AttributeRole::Plain);
        }
        let name = self.name(ns::FN, local);
        self.builder.start_element(&StartTag::new(&name, &self.namespaces, &self.attributes))
    }

    pub fn text(&mut self, text: &str) -> Result<()> {
        if text.is_empty() { Ok(()) } else { self.builder.text(text) }
    }

    pub fn end(&mut self) -> Result<()> {
        self.builder.end_element()
    }

    pub fn build(self) -> Result<Node> {
        self.builder.build()
    }
}
