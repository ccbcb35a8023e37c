//! Serialization as libxslt does it, byte for byte.
//!
//! Its layout of an element depends on all the children, so the result is held as a tree until it is complete.

mod html;
mod page;
mod tree;
mod xhtml;
mod xml;

use super::parameters::OutputParameters;
use crate::output::characters::sink::Destination;
use page::Page;
use tree::{Node, TextForm};
use xslc_model::{Result, lexical};

pub(super) use tree::TreeWriter;
pub use tree::UNESCAPED_TEXT_MARKS;

fn write_text(nodes: &[Node], page: &mut Page) -> Result<()> {
    for node in nodes {
        match node {
            Node::Text(text, _) => page.put(&[text])?,
            Node::Element(element) => xslc_model::with_stack(|| write_text(&element.children, page))?,
            _ => {}
        }
    }
    Ok(())
}

fn starts_as_html(nodes: &[Node]) -> bool {
    let decides = |node: &&Node| match node {
        Node::Text(text, form) => *form != TextForm::Escaped || !lexical::is_blank(text),
        other => other.element().is_some(),
    };
    nodes.iter().find(decides).and_then(Node::element).is_some_and(|root| !root.name.has_uri() && root.is("html"))
}

/// A result with no nodes is not written at all: its writer is not even flushed.
fn write(mut nodes: Vec<Node>, parameters: &OutputParameters, destination: Destination) -> Result<()> {
    if nodes.is_empty() {
        return Ok(());
    }
    let mut page = Page::new(parameters, destination)?;
    match parameters.value("method") {
        Some("text") => write_text(&nodes, &mut page),
        Some("html") => html::write(&mut nodes, parameters, &mut page),
        None | Some("xhtml") if starts_as_html(&nodes) => html::write(&mut nodes, parameters, &mut page),
        _ => xml::write(&mut nodes, parameters, &mut page),
    }?;
    page.finish()
}
