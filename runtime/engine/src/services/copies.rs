//! Deep copies of nodes, whether they are in memory or in a stream (XSLT 3.0 §11.9, §18.3, §18.4).

use super::accumulators::{self, CopiedRun};
use super::streams;
use crate::core::Context;
use crate::core::output::Output;
use xslc_format::tree::{CopyOptions, Extent};
use xslc_model::receiver::Note;
use xslc_model::{
    Attributes, Axis, Flow, Item, KindSet, Namespaces, Node, NodeKind, NodeTest, QName, Receiver, Result, StartTag,
    Str, TreeBuilder, error, ns,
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
        self.0.open_element(tag.name, &Namespaces::NONE, false)?;
        tag.attributes.iter().try_for_each(|it| self.0.add_attribute(it.name, it.value, it.role))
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

pub(crate) fn has_xml_base(node: &Node) -> bool {
    node.attribute(ns::XML, "base").is_some()
}

/// The base URI to which the root of a copy applies its own `xml:base`.
fn outer_base_uri(node: &Node) -> Option<Str> {
    if has_xml_base(node) { node.parent()?.base_uri() } else { node.base_uri() }
}

/// Sends the start of a document or element.
fn send_start(node: &Node, out: &mut dyn Receiver) -> Result<()> {
    let Some(name) = node.name() else {
        out.start_document()?;
        return node.send_unparsed_entities(out);
    };
    let mut attributes = Attributes::new();
    for attribute in node.attributes() {
        attributes.push(attribute.name.clone(), attribute.value, attribute.role);
    }
    out.start_element(&StartTag::new(name, node.namespaces(), &attributes))
}

fn send_end(node: &Node, out: &mut dyn Receiver) -> Result<()> {
    if node.kind() == NodeKind::Document { out.end_document() } else { out.end_element() }
}

/// Sends a node with all that is under it.
fn send(cx: &Context, node: &Node, out: &mut dyn Receiver) -> Result<()> {
    if !node.has_streamed_content() {
        return node.copy_to(out);
    }
    send_start(node, out)?;
    streams::send_content(cx, node, out, &mut |_, _| {})?;
    send_end(node, out)
}

/// A tree of copies, with where each part came from.
struct CopyBuilder {
    tree: TreeBuilder,
    runs: Vec<CopiedRun>,
}

impl CopyBuilder {
    fn new(base_uri: Option<Str>) -> CopyBuilder {
        CopyBuilder { tree: TreeBuilder::new(base_uri), runs: Vec::new() }
    }

    fn open(&mut self, ancestor: &Node) -> Result<()> {
        self.runs.push(CopiedRun { start: self.tree.size(), original: ancestor.clone() });
        send_start(ancestor, &mut self.tree)
    }

    fn add(&mut self, cx: &Context, node: &Node) -> Result<()> {
        if !node.has_streamed_content() || !cx.package().has_accumulators() {
            self.runs.push(CopiedRun { start: self.tree.size(), original: node.clone() });
            return send(cx, node, &mut self.tree);
        }
        self.open(node)?;
        streams::send_content(cx, node, &mut self.tree, &mut |tree, window| {
            self.runs.push(CopiedRun { start: tree.size(), original: window.clone() });
        })?;
        send_end(node, &mut self.tree)
    }

    fn build(self, cx: &Context) -> Result<Node> {
        let root = self.tree.build()?;
        accumulators::note_copy(cx, &root, self.runs);
        Ok(root)
    }
}

pub(crate) fn copy_into(cx: &Context, node: &Node, options: CopyOptions, out: &mut Output) -> Result<()> {
    let is_parent = KindSet::PARENTS.contains(node.kind());
    if out.starts_tree() {
        if options.copy_accumulators {
            return out.append(&copy_with_accumulators(cx, node, options)?.into());
        }
        // An `xml:base` of its own applies to the base URI that the instruction has set.
        if (is_parent || node.kind() == NodeKind::ProcessingInstruction) && !has_xml_base(node) {
            out.set_base_uri(node.base_uri().as_deref())?;
        }
    }
    if is_parent && !options.copy_namespaces {
        send(cx, node, &mut BareNamespaces(out))
    } else if node.has_streamed_content() {
        send(cx, node, out)
    } else {
        out.add_copy(node)
    }
}

fn copy_with_accumulators(cx: &Context, node: &Node, options: CopyOptions) -> Result<Node> {
    let whole = copy(cx, node, false)?;
    if options.copy_namespaces || !KindSet::PARENTS.contains(node.kind()) {
        return Ok(whole);
    }
    let mut bare = CopyBuilder::new(outer_base_uri(node));
    whole.copy_to(&mut BareNamespaces(&mut Output::new(&mut bare.tree)))?;
    bare.runs.push(CopiedRun { start: 0, original: whole });
    bare.build(cx)
}

/// `fn:copy-of`, or with its ancestors `fn:snapshot`.
pub(crate) fn copy(cx: &Context, node: &Node, with_ancestors: bool) -> Result<Node> {
    let mut ancestors: Vec<Node> = if with_ancestors { node.ancestors_or_self().skip(1).collect() } else { Vec::new() };
    ancestors.reverse();
    let is_in_start_tag = matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace);
    if is_in_start_tag && ancestors.is_empty() {
        let name = node.name().cloned().unwrap_or_else(|| QName::plain(node.local_name()));
        return TreeBuilder::leaf(node.kind(), Some(&name), node.string_value(), None);
    }
    let mut builder = CopyBuilder::new(outer_base_uri(ancestors.first().unwrap_or(node)));
    let mut parent_index = 0;
    for ancestor in &ancestors {
        parent_index = builder.tree.size();
        builder.open(ancestor)?;
    }
    let own_index = builder.tree.size();
    if !is_in_start_tag {
        builder.add(cx, node)?;
    }
    for ancestor in ancestors.iter().rev() {
        send_end(ancestor, &mut builder.tree)?;
    }
    let root = builder.build(cx)?;
    if is_in_start_tag { counterpart_in_start_tag(node, &root.at(parent_index)) } else { Ok(root.at(own_index)) }
}

/// The attribute or namespace of a copied element that stands for one of the original.
fn counterpart_in_start_tag(original: &Node, element: &Node) -> Result<Node> {
    let axis = if original.kind() == NodeKind::Attribute { Axis::Attribute } else { Axis::Namespace };
    let mut found = None;
    element.walk(axis, &NodeTest::of_kind(original.kind()), |item| {
        found = item.as_node().filter(|node| node.lexical_name() == original.lexical_name()).cloned();
        Ok(Flow::stop_if(found.is_some()))
    })?;
    found.ok_or_else(|| error!("XSLC0009", "internal error: a snapshot lost its node"))
}

/// A node in memory that stands for a streamed one, with its ancestors. It does not keep the node's window alive.
pub(crate) fn absorb(cx: &Context, node: &Node, extent: Extent) -> Result<Node> {
    let mut builder = CopyBuilder::new(node.entity_base().cloned());
    if extent == Extent::Text {
        let mut tree = builder.tree;
        send_start(node, &mut tree)?;
        streams::each_piece_of_text(cx, node, |text| if text.is_empty() { Ok(()) } else { tree.text(text) })?;
        send_end(node, &mut tree)?;
        return tree.build();
    }
    builder.tree.set_streamed_parent(node.parent());
    builder.add(cx, node)?;
    builder.build(cx)
}
