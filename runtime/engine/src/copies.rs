//! Deep copies of nodes, whether they are in memory or in a stream.

use crate::accumulators::Provenance;
use crate::context::Context;
use crate::output::Output;
use xslc_format::tree::CopyOptions;
use xslc_model::receiver::Note;
use xslc_model::{
    Attributes, Item, Namespaces, Node, NodeKind, QName, Receiver, Result, StartTag, Str, TreeBuilder, ns,
};

/// Leaves each element only the namespaces that its names need: `copy-namespaces="no"`.
struct BareNamespaces<'o, 'a>(&'o mut Output<'a>);

impl Receiver for BareNamespaces<'_, '_> {
    fn start_document(&mut self) -> Result<()> {
        self.0.start_document()
    }

    fn end_document(&mut self) -> Result<()> {
        self.0.end_document()
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, attributes, .. } = *tag;
        self.0.open_element(name, &Namespaces::NONE, false)?;
        attributes.iter().try_for_each(|it| self.0.add_attribute(it.name, it.value, it.role))
    }

    fn end_element(&mut self) -> Result<()> {
        self.0.end_element()
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.0.text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.0.comment(text)
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.0.processing_instruction(target, data)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.0.item(item)
    }

    fn note(&mut self, note: Note) -> Result<()> {
        self.0.note(note)
    }
}

/// The base URI to which the root of a copy applies its own `xml:base`.
fn outer_base_uri(node: &Node) -> Option<Str> {
    if node.attribute(ns::XML, "base").is_some() {
        node.parent().and_then(|parent| parent.base_uri())
    } else {
        node.base_uri()
    }
}

/// Sends the start of a document or element that is in memory.
pub(crate) fn send_start(node: &Node, out: &mut dyn Receiver) -> Result<()> {
    let Some(name) = node.name() else { return out.start_document().and_then(|()| node.send_unparsed_entities(out)) };
    let mut attributes = Attributes::new();
    node.attributes().for_each(|it| attributes.push(it.name.clone(), it.value, it.role));
    out.start_element(&StartTag::new(name, node.namespaces(), &attributes))
}

pub(crate) fn send_end(node: &Node, out: &mut dyn Receiver) -> Result<()> {
    if node.kind() == NodeKind::Document { out.end_document() } else { out.end_element() }
}

impl Context<'_> {
    /// Adds an item to the output, reading it from its stream if need be.
    #[inline]
    pub fn append(&self, item: &Item, out: &mut Output) -> Result<()> {
        match item {
            Item::Node(node) if node.has_streamed_content() => self.copy_into(node, CopyOptions::DEFAULT, out),
            _ => out.append(item),
        }
    }

    /// Sends a document or element with all that is under it.
    fn send(&self, node: &Node, out: &mut dyn Receiver) -> Result<()> {
        if !node.has_streamed_content() {
            return node.copy_to(out);
        }
        send_start(node, out)?;
        self.send_streamed_content(node, out, &mut |_, _| {})?;
        send_end(node, out)
    }

    /// Adds a node to a tree. Where accumulators need it, `sources` learns at which index each later window starts.
    pub fn build_copy(&self, node: &Node, builder: &mut TreeBuilder, sources: &mut Vec<(u32, Node)>) -> Result<()> {
        if !node.has_streamed_content() || !self.has_accumulators() {
            return self.send(node, builder);
        }
        send_start(node, builder)?;
        self.send_streamed_content(node, builder, &mut |builder, window| {
            sources.push((builder.size(), window.clone()))
        })?;
        send_end(node, builder)
    }

    pub fn copy_into(&self, node: &Node, options: CopyOptions, out: &mut Output) -> Result<()> {
        if out.starts_tree() {
            if options.copy_accumulators {
                return out.append(&self.copy_with_accumulators(node, options)?.into());
            }
            if matches!(node.kind(), NodeKind::Document | NodeKind::Element | NodeKind::ProcessingInstruction) {
                // An `xml:base` of its own applies to the base URI that the instruction has set.
                out.set_base_uri(node.base_uri().as_deref().filter(|_| node.attribute(ns::XML, "base").is_none()))?;
            }
        }
        match node.kind() {
            NodeKind::Document | NodeKind::Element if !options.copy_namespaces => {
                self.send(node, &mut BareNamespaces(out))
            }
            _ if node.has_streamed_content() => self.send(node, out),
            _ => out.add_copy(node),
        }
    }

    fn copy_with_accumulators(&self, node: &Node, options: CopyOptions) -> Result<Node> {
        let copy = self.copy(node, false)?;
        if options.copy_namespaces || !matches!(node.kind(), NodeKind::Document | NodeKind::Element) {
            return Ok(copy);
        }
        let mut builder = TreeBuilder::new(outer_base_uri(node));
        copy.copy_to(&mut BareNamespaces(&mut Output::new(&mut builder)))?;
        builder.build().inspect(|bare| drop(self.run.provenance.insert(bare, 0, Provenance::Copied(vec![(0, copy)]))))
    }

    /// `fn:copy-of`, or with its ancestors `fn:snapshot`.
    pub fn copy(&self, node: &Node, with_ancestors: bool) -> Result<Node> {
        let mut ancestors: Vec<Node> = node.ancestors_or_self().skip(1).take_while(|_| with_ancestors).collect();
        ancestors.reverse();
        let is_property = matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace);
        if is_property && ancestors.is_empty() {
            let name = node.name().cloned().unwrap_or_else(|| QName::plain(node.local_name()));
            return TreeBuilder::leaf(node.kind(), Some(&name), node.string_value(), None);
        }
        let mut builder = TreeBuilder::new(outer_base_uri(ancestors.first().unwrap_or(node)));
        let mut sources = Vec::new();
        for ancestor in &ancestors {
            sources.push((builder.size(), ancestor.clone()));
            send_start(ancestor, &mut builder)?;
        }
        let start = builder.size();
        sources.push((start, node.clone()));
        let element = sources.len().checked_sub(2).map(|parent| sources[parent].0);
        if !is_property {
            self.build_copy(node, &mut builder, &mut sources)?;
        }
        ancestors.iter().rev().try_for_each(|ancestor| send_end(ancestor, &mut builder))?;
        let root = builder.build()?;
        if self.has_accumulators() {
            self.run.provenance.insert(&root, 0, Provenance::Copied(sources));
        }
        let (kind, test) = match node.node_name() {
            Some(name) if is_property => (node.kind(), xslc_model::NameTest::Name(name.into_owned())),
            _ => (node.kind(), xslc_model::NameTest::Any),
        };
        let Some(element) = element.filter(|_| is_property) else { return Ok(root.at(start)) };
        let mut found = None;
        let along = if kind == NodeKind::Attribute { xslc_model::Axis::Attribute } else { xslc_model::Axis::Namespace };
        root.at(element).walk(along, &xslc_model::NodeTest::named(kind, test), |item| {
            found = item.as_node().filter(|it| it.lexical_name() == node.lexical_name()).cloned();
            Ok(xslc_model::Flow::stop_if(found.is_some()))
        })?;
        found.ok_or_else(|| xslc_model::error!("XSLC0009", "internal error: a snapshot lost its node"))
    }
}
