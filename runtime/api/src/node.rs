//! Trees in memory.

use crate::{Access, Error, Result, Source, names};
use xslc_model as model;
use xslc_xml::{OutputParameters, serialize_to_string};

/// The seven kinds of node in the XPath data model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum NodeKind {
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    ProcessingInstruction,
    Namespace,
}

/// A node, which keeps its immutable tree alive. It is cheap to clone, and any runs and threads may share it.
/// Nodes are equal if they are the same node.
///
/// ```
/// use xslc_runtime::{Node, Source};
///
/// let document = Node::parse(Source::text("<order id='7'><line>tea</line></order>"))?;
/// let order = document.children().next().unwrap();
/// assert_eq!((order.name().as_deref(), order.attribute("id")), (Some("order"), Some("7")));
/// assert_eq!(order.children().next().unwrap().to_xml()?, "<line>tea</line>");
/// # Ok::<(), xslc_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node(pub(crate) model::Node);

impl Node {
    /// Reads a document once, in the sandbox, for any number of runs.
    pub fn parse(source: Source) -> Result<Node> {
        Node::parse_with(source, &Access::new())
    }

    /// As [`parse`](Self::parse), with other access for its DTD and entities.
    pub fn parse_with(source: Source, access: &Access) -> Result<Node> {
        crate::parsing::parse_xml(source, access, false)
    }

    /// Its kind.
    pub fn kind(&self) -> NodeKind {
        match self.0.kind() {
            model::NodeKind::Document => NodeKind::Document,
            model::NodeKind::Element => NodeKind::Element,
            model::NodeKind::Attribute => NodeKind::Attribute,
            model::NodeKind::Text => NodeKind::Text,
            model::NodeKind::Comment => NodeKind::Comment,
            model::NodeKind::ProcessingInstruction => NodeKind::ProcessingInstruction,
            model::NodeKind::Namespace => NodeKind::Namespace,
        }
    }

    /// A local name, or `Q{uri}local`.
    pub fn name(&self) -> Option<String> {
        self.0.node_name().as_deref().map(names::show)
    }

    /// Its text, which for a document or element is all the text in it.
    pub fn string_value(&self) -> &str {
        self.0.string_value()
    }

    /// The element or document that holds it.
    pub fn parent(&self) -> Option<Node> {
        self.0.parent().map(Node)
    }

    /// Its children, text included.
    pub fn children(&self) -> impl Iterator<Item = Node> + '_ {
        self.0.children().map(Node)
    }

    /// The name and value of each attribute.
    pub fn attributes(&self) -> impl Iterator<Item = (String, &str)> {
        self.0.attributes().map(|attribute| (names::show(attribute.name), attribute.value))
    }

    /// The value of the attribute with this local name or `Q{uri}local`.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.0.attribute_named(&names::parse(name).ok()?)
    }

    /// Unindented XML with no declaration. An attribute or namespace node gives `SENR0001`.
    pub fn to_xml(&self) -> Result<String> {
        serialize(self.0.clone().into(), "xml").map_err(Error::of)
    }
}

/// One item by this output method, with no declaration.
pub(crate) fn serialize(item: model::Item, method: &str) -> model::Result<String> {
    let mut parameters = OutputParameters::default();
    parameters.set("method", method)?;
    parameters.set("omit-xml-declaration", "yes")?;
    serialize_to_string(&parameters, &item.into())
}
