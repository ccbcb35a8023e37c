//! Constructs complex content (XSLT 3.0 §5.7.1).

use super::namespaces::{Fixup, Inheritance};
use smallvec::SmallVec;
use xslc_format::tree::CopyOptions;
use xslc_model::receiver::{AttributeRole, Note};
use xslc_model::{
    Attributes, Item, Namespaces, Node, NodeKind, QName, Receiver, Result, StartTag, TreeBuilder, bail, error, ns,
};

#[derive(Clone, Copy)]
enum Open {
    /// A document inside other content sends no events of its own.
    Document {
        is_top: bool,
    },
    Element,
}

/// An element whose start tag can still take attributes.
#[derive(Clone)]
struct PendingElement {
    name: QName,
    children_inherit: bool,
}

pub(crate) struct Output<'a> {
    next: &'a mut dyn Receiver,
    /// Whether top-level nodes become trees of their own, which need a base URI.
    builds_items: bool,
    open: SmallVec<[Open; 16]>,
    inheritance: Inheritance,
    pending: Option<PendingElement>,
    /// Those of the pending element.
    namespaces: Namespaces,
    attributes: Attributes,
    after_atomic: bool,
}

impl<'a> Output<'a> {
    #[inline]
    pub fn new(next: &'a mut dyn Receiver) -> Output<'a> {
        Output::building_items_if(false, next)
    }

    /// With `builds_items`, each top-level node is to become a tree of its own.
    #[inline]
    pub fn building_items_if(builds_items: bool, next: &'a mut dyn Receiver) -> Output<'a> {
        Output {
            next,
            builds_items,
            open: SmallVec::new(),
            inheritance: Inheritance::default(),
            pending: None,
            namespaces: Namespaces::NONE,
            attributes: Attributes::new(),
            after_atomic: false,
        }
    }

    /// An output that is as far into its innermost node as this one, and sends its events elsewhere.
    pub fn rehearsal<'r>(&self, next: &'r mut dyn Receiver) -> Output<'r> {
        let mut rehearsal = Output::new(next);
        rehearsal.open.extend(self.open.last().copied());
        rehearsal.pending = self.pending.clone();
        rehearsal.namespaces = self.namespaces.clone();
        rehearsal.after_atomic = self.after_atomic;
        rehearsal
    }

    #[inline]
    pub fn is_top_level(&self) -> bool {
        self.open.is_empty()
    }

    /// Whether the next node will be the root of a tree, and so should be given a base URI.
    #[inline]
    pub fn starts_tree(&self) -> bool {
        self.builds_items && self.is_top_level()
    }

    pub fn set_base_uri(&mut self, uri: Option<&str>) -> Result<()> {
        match uri {
            Some(uri) => self.next.note(Note::BaseUri(uri)),
            None => Ok(()),
        }
    }

    pub fn open_document(&mut self) -> Result<()> {
        let is_top = self.is_top_level();
        self.after_atomic = false;
        self.open.push(Open::Document { is_top });
        if is_top { self.next.start_document() } else { Ok(()) }
    }

    #[inline]
    pub fn open_element(&mut self, name: &QName, namespaces: &Namespaces, children_inherit: bool) -> Result<()> {
        self.start_content()?;
        self.open.push(Open::Element);
        self.pending = Some(PendingElement { name: name.clone(), children_inherit });
        if !self.namespaces.same(namespaces) {
            self.namespaces = namespaces.clone();
        }
        Ok(())
    }

    /// Opens a shallow copy of a document or element.
    pub fn open_copy(&mut self, node: &Node, options: CopyOptions) -> Result<()> {
        if self.starts_tree() {
            self.set_base_uri(node.base_uri().as_deref())?;
        }
        let Some(name) = node.name() else {
            self.open_document()?;
            return node.send_unparsed_entities(self);
        };
        if options.copy_namespaces {
            self.open_element(name, node.namespaces(), options.inherit_namespaces)
        } else {
            self.open_element(name, &Namespaces::NONE, options.inherit_namespaces)
        }
    }

    /// Closes the innermost document or element.
    #[inline]
    pub fn close(&mut self) -> Result<()> {
        self.after_atomic = false;
        if matches!(self.open.last(), Some(Open::Element)) {
            self.start_content()?;
            self.inheritance.leave(self.open.len());
        }
        match self.open.pop() {
            Some(Open::Element) => self.next.end_element(),
            Some(Open::Document { is_top: true }) => self.next.end_document(),
            _ => Ok(()),
        }
    }

    /// Whether an attribute or namespace goes into a start tag. At the top level it is an item, and elsewhere an error.
    #[inline]
    fn takes_property(&mut self, describe: &dyn Fn() -> String) -> Result<bool> {
        self.after_atomic = false;
        match self.open.last() {
            Some(Open::Element) if self.pending.is_some() => Ok(true),
            Some(Open::Element) => Err(error!("XTDE0410", "{} comes after the element's children", describe())
                .with_hint("create attributes and namespaces before any other content")),
            Some(Open::Document { .. }) => bail!("XTDE0420", "{} cannot be a child of a document node", describe()),
            None => Ok(false),
        }
    }

    #[inline]
    pub fn add_attribute(&mut self, name: &QName, value: &str, role: AttributeRole) -> Result<()> {
        if self.takes_property(&|| format!("the attribute `{name}`"))? {
            self.attributes.set(name.clone(), value, role);
            return Ok(());
        }
        let name = if name.has_uri() && !name.has_prefix() {
            name.with_prefix(if name.uri() == ns::XML { "xml" } else { "ns0" })
        } else {
            name.clone()
        };
        let attribute = TreeBuilder::leaf(NodeKind::Attribute, Some(&name), value, None)?;
        self.next.item(&attribute.into())
    }

    pub fn add_namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if !self.takes_property(&|| format!("the namespace node `{prefix}`"))? {
            let namespace = TreeBuilder::leaf(NodeKind::Namespace, Some(&QName::plain(prefix)), uri, None)?;
            return self.next.item(&namespace.into());
        }
        if let Some(other) = self.namespaces.uri(prefix).filter(|other| *other != uri) {
            bail!("XTDE0430", "the prefix `{prefix}` is bound to both \"{other}\" and \"{uri}\"");
        }
        if prefix.is_empty() && self.pending.as_ref().is_some_and(|element| !element.name.has_uri()) {
            bail!("XTDE0440", "an element in no namespace cannot have the default namespace \"{uri}\"");
        }
        self.namespaces.bind(prefix, uri);
        Ok(())
    }

    #[inline]
    pub fn add_text(&mut self, text: &str) -> Result<()> {
        if self.begins_text(text)? { self.next.text(text) } else { Ok(()) }
    }

    /// Whether the text is to be sent. Empty text counts only as an item of its own.
    #[inline]
    fn begins_text(&mut self, text: &str) -> Result<bool> {
        self.after_atomic = false;
        if text.is_empty() {
            return Ok(self.is_top_level());
        }
        self.start_content()?;
        Ok(true)
    }

    /// Adds an item that is in memory. In a document or element a node is copied.
    pub fn append(&mut self, item: &Item) -> Result<()> {
        if self.is_top_level() {
            return self.next.item(item);
        }
        match item {
            Item::Node(node) => self.add_copy(node),
            Item::Atomic(value) => {
                if self.after_atomic {
                    self.add_text(" ")?;
                }
                self.add_text(&value.lexical())?;
                self.after_atomic = true;
                Ok(())
            }
            Item::Array(array) => {
                let mut items = array.iter().flat_map(|member| member.iter());
                xslc_model::with_stack(|| items.try_for_each(|item| self.append(&item)))
            }
            _ => bail!("XTDE0450", "{} cannot be the content of a node", item.describe()),
        }
    }

    /// Adds a deep copy of a node that is in memory.
    pub fn add_copy(&mut self, node: &Node) -> Result<()> {
        match (node.kind(), node.name()) {
            (NodeKind::Text, _) => self.add_text(node.string_value()),
            (NodeKind::Attribute, Some(name)) => self.add_attribute(name, node.string_value(), node.role()),
            (NodeKind::Namespace, _) => self.add_namespace(node.local_name(), node.string_value()),
            _ => node.copy_to(self),
        }
    }

    #[inline]
    fn start_content(&mut self) -> Result<()> {
        self.after_atomic = false;
        if self.pending.is_some() { self.send_start_tag() } else { Ok(()) }
    }

    fn send_start_tag(&mut self) -> Result<()> {
        let Some(PendingElement { mut name, children_inherit }) = self.pending.take() else { return Ok(()) };
        let mut changed = self.inheritance.merged_with(&self.namespaces);
        let none = Namespaces::NONE;
        let inherited = self.inheritance.current().unwrap_or(&none);
        if Fixup::is_needed(&name, &self.attributes, changed.as_ref().unwrap_or(inherited)) {
            let in_scope = changed.get_or_insert_with(|| inherited.clone());
            Fixup::new(&self.namespaces, in_scope).apply(&mut name, &mut self.attributes);
        }
        let in_scope = changed.as_ref().unwrap_or(inherited);
        let sent = self.next.start_element(&StartTag::new(&name, in_scope, &self.attributes));
        self.attributes.clear();
        if children_inherit && let Some(namespaces) = changed {
            // Documents in this element may be open already.
            let element = self.open.iter().rposition(|open| matches!(open, Open::Element));
            self.inheritance.enter(element.map_or(0, |index| index + 1), namespaces);
        }
        sent
    }
}

/// Whole nodes are copied in as events, and inherit namespaces like any other content.
impl Receiver for Output<'_> {
    fn start_document(&mut self) -> Result<()> {
        self.open_document()
    }

    fn end_document(&mut self) -> Result<()> {
        self.close()
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        self.start_content()?;
        self.open.push(Open::Element);
        let mut changed = self.inheritance.merged_with(tag.namespaces);
        let inherited = self.inheritance.current().unwrap_or(tag.namespaces);
        // An element in no namespace cannot inherit a default one.
        if !tag.name.has_uri() && !changed.as_ref().unwrap_or(inherited).covers(tag.name) {
            changed.get_or_insert_with(|| inherited.clone()).bind("", "");
        }
        self.next.start_element(&tag.with_namespaces(changed.as_ref().unwrap_or(inherited)))?;
        if let Some(namespaces) = changed {
            self.inheritance.enter(self.open.len(), namespaces);
        }
        Ok(())
    }

    fn end_element(&mut self) -> Result<()> {
        self.close()
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.add_text(text)
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        if self.begins_text(text)? { self.next.unescaped_text(text) } else { Ok(()) }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.start_content()?;
        self.next.comment(text)
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.start_content()?;
        self.next.processing_instruction(target, data)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.append(item)
    }

    fn note(&mut self, note: Note) -> Result<()> {
        let is_in_top_document = matches!(self.open[..], [Open::Document { .. }]);
        if is_in_top_document && matches!(note, Note::UnparsedEntity { .. }) { self.next.note(note) } else { Ok(()) }
    }
}
