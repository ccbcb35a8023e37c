//! Values as a command takes and shows them.

use crate::{Access, Item, Node, Result, Source, node, parsing};
use xslc_model::{Atomic, NodeKind};

#[doc(hidden)]
impl Item {
    /// Text from the command line, which adapts to the type that a parameter declares.
    pub fn untyped(text: &str) -> Item {
        Item(Atomic::Untyped(text.into()).into())
    }

    /// Atomic values and text as they are, and all else as the adaptive method writes it.
    pub fn to_display(&self) -> Result<String> {
        let is_text = self.0.as_node().is_some_and(|node| node.kind() == NodeKind::Text);
        if is_text || self.0.as_atomic().is_some() {
            return Ok(self.0.string_value()?.into());
        }
        Ok(node::serialize(self.0.clone(), "adaptive")?)
    }
}

#[doc(hidden)]
impl Node {
    /// As [`parse_with`](Self::parse_with), and expands XInclude.
    pub fn parse_with_xinclude(source: Source, access: &Access) -> Result<Node> {
        parsing::parse_xml(source, access, true)
    }
}
