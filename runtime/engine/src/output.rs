//! Constructs complex content (XSLT 3.0 §5.7.1): the stage between instructions and a Receiver.

use xslc_format::tree::CopyOptions;
use xslc_model::receiver::{AttributeRole, Note};
use xslc_model::{
    Attributes, Item, Namespaces, Node, NodeKind, QName, Receiver, Result, StartTag, TreeBuilder, bail, ns,
};

#[derive(Clone, Copy)]
enum Open {
    /// A document inside other content sends no events of its own.
    Document {
        is_top: bool,
    },
    Element,
}

/// The namespaces that the content of an open element inherits, from this depth on.
struct Inherited {
    depth: usize,
    namespaces: Namespaces,
    /// A set that is known to add nothing to them.
    includes: Namespaces,
}

pub(crate) struct Output<'a> {
    next: &'a mut dyn Receiver,
    /// Whether top-level nodes become trees of their own, which need a base URI.
    pub builds_items: bool,
    open: smallvec::SmallVec<[Open; 16]>,
    inherited: Vec<Inherited>,
    /// The element whose start tag can still take attributes, and whether its children inherit namespaces.
    pending: Option<(QName, bool)>,
    namespaces: Namespaces,
    attributes: Attributes,
    after_atomic: bool,
}

impl<'a> Output<'a> {
    #[inline]
    pub fn new(next: &'a mut dyn Receiver) -> Output<'a> {
        Output {
            next,
            builds_items: false,
            open: smallvec::SmallVec::new(),
            inherited: Vec::new(),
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
        uri.map_or(Ok(()), |uri| self.next.note(Note::BaseUri(uri)))
    }

    pub fn open_document(&mut self) -> Result<()> {
        let is_top = self.is_top_level();
        self.after_atomic = false;
        self.open.push(Open::Document { is_top });
        if is_top { self.next.start_document() } else { Ok(()) }
    }

    #[inline]
    pub fn open_element(&mut self, name: &QName, namespaces: &Namespaces, inherit: bool) -> Result<()> {
        self.start_content()?;
        self.open.push(Open::Element);
        self.pending = Some((name.clone(), inherit));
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
        match node.name() {
            Some(name) if options.copy_namespaces => {
                self.open_element(name, node.namespaces(), options.inherit_namespaces)
            }
            Some(name) => self.open_element(name, &Namespaces::NONE, options.inherit_namespaces),
            None => self.open_document().and_then(|()| node.send_unparsed_entities(self)),
        }
    }

    /// Closes the innermost document or element.
    #[inline]
    pub fn close(&mut self) -> Result<()> {
        self.after_atomic = false;
        if matches!(self.open.last(), Some(Open::Element)) {
            self.start_content()?;
            self.inherited.pop_if(|inherited| inherited.depth == self.open.len());
        }
        match self.open.pop() {
            Some(Open::Element) => self.next.end_element(),
            Some(Open::Document { is_top: true }) => self.next.end_document(),
            _ => Ok(()),
        }
    }

    /// Fails unless a start tag is open. Gives false at the top level.
    #[inline]
    fn takes_property(&mut self, what: &dyn Fn() -> String) -> Result<bool> {
        self.after_atomic = false;
        match self.open.last() {
            Some(Open::Element) if self.pending.is_some() => Ok(true),
            Some(Open::Element) => Err(xslc_model::error!("XTDE0410", "{} comes after the element's children", what())
                .with_hint("create attributes and namespaces before any other content")),
            Some(Open::Document { .. }) => bail!("XTDE0420", "{} cannot be a child of a document node", what()),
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
        self.next.item(&TreeBuilder::leaf(NodeKind::Attribute, Some(&name), value, None)?.into())
    }

    pub fn add_namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if !self.takes_property(&|| format!("the namespace node `{prefix}`"))? {
            return self
                .next
                .item(&TreeBuilder::leaf(NodeKind::Namespace, Some(&QName::plain(prefix)), uri, None)?.into());
        }
        if let Some(other) = self.namespaces.uri(prefix).filter(|other| *other != uri) {
            bail!("XTDE0430", "the prefix `{prefix}` is bound to both \"{other}\" and \"{uri}\"");
        }
        if prefix.is_empty() && self.pending.as_ref().is_some_and(|(name, _)| !name.has_uri()) {
            bail!("XTDE0440", "an element in no namespace cannot have the default namespace \"{uri}\"");
        }
        self.namespaces.bind(prefix, uri);
        Ok(())
    }

    #[inline]
    pub fn add_text(&mut self, text: &str) -> Result<()> {
        if self.begins_text(text)? { self.next.text(text) } else { Ok(()) }
    }

    #[inline]
    fn begins_text(&mut self, text: &str) -> Result<bool> {
        self.after_atomic = false;
        if text.is_empty() { Ok(self.is_top_level()) } else { self.start_content().map(|()| true) }
    }

    /// Adds an item that is in memory. In a document or element a node is copied.
    pub fn append(&mut self, item: &Item) -> Result<()> {
        match item {
            _ if self.is_top_level() => self.next.item(item),
            Item::Node(node) => self.add_copy(node),
            Item::Atomic(value) => {
                if self.after_atomic {
                    self.add_text(" ")?;
                }
                self.add_text(&value.lexical())?;
                self.after_atomic = true;
                Ok(())
            }
            Item::Array(array) => xslc_model::with_stack(|| {
                array.iter().flat_map(|member| member.iter()).try_for_each(|item| self.append(&item))
            }),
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

    /// The inherited namespaces and `own` together, unless that is just the inherited ones.
    #[inline]
    fn merged(inherited: Option<&mut Inherited>, own: &Namespaces) -> Option<Namespaces> {
        let Some(inherited) = inherited else { return (!own.is_empty()).then(|| own.clone()) };
        if own.is_empty() || own.same(&inherited.includes) || own.same(&inherited.namespaces) {
            return None;
        }
        if own.iter().all(|(prefix, uri)| inherited.namespaces.uri(prefix) == Some(uri)) {
            inherited.includes = own.clone();
            return None;
        }
        let mut merged = own.clone();
        inherited
            .namespaces
            .iter()
            .filter(|(prefix, _)| own.uri(prefix).is_none())
            .for_each(|(prefix, uri)| merged.bind(prefix, uri));
        Some(merged)
    }

    fn send_start_tag(&mut self) -> Result<()> {
        let Some((mut name, inherit)) = self.pending.take() else { return Ok(()) };
        let mut changed = Self::merged(self.inherited.last_mut(), &self.namespaces);
        let none = Namespaces::NONE;
        let outer = self.inherited.last().map_or(&none, |inherited| &inherited.namespaces);
        let in_scope = changed.as_ref().unwrap_or(outer);
        let is_bound = |name: &QName| !name.has_uri() || (name.has_prefix() && in_scope.covers(name));
        if !in_scope.covers(&name) || !self.attributes.iter().all(|attribute| is_bound(attribute.name)) {
            fix_up(&mut name, &mut self.attributes, &self.namespaces, changed.get_or_insert_with(|| outer.clone()));
        }
        // Documents in this element may be open already.
        let depth = self.open.iter().rposition(|open| matches!(open, Open::Element)).map_or(0, |at| at + 1);
        let sent = self.next.start_element(&StartTag::new(&name, changed.as_ref().unwrap_or(outer), &self.attributes));
        self.attributes.clear();
        if let Some(namespaces) = changed.filter(|_| inherit) {
            self.inherited.push(Inherited { depth, namespaces, includes: Namespaces::NONE });
        }
        sent
    }
}

/// Namespace fixup (XSLT 3.0 §5.7.3). A name gives up its prefix if the element's `own` namespaces bind it otherwise.
#[cold]
fn fix_up(name: &mut QName, attributes: &mut Attributes, own: &Namespaces, in_scope: &mut Namespaces) {
    let mut taken = own.clone();
    let mut settle = |name: &QName, needs_prefix: bool| {
        let is_free = |prefix: &str| taken.uri(prefix).is_none_or(|uri| uri == name.uri()) && prefix != "xmlns";
        let prefix = if !name.has_uri() || (is_free(name.prefix()) && (name.has_prefix() || !needs_prefix)) {
            name.prefix().to_owned()
        } else {
            let mut bound = in_scope
                .iter()
                .chain([("xml", ns::XML)])
                .filter(|(prefix, uri)| !prefix.is_empty() && *uri == name.uri());
            let stem = if name.has_prefix() && name.prefix() != "xmlns" {
                format!("{}_", name.prefix())
            } else {
                "ns".to_owned()
            };
            // Attributes count from 1, as in Saxon and libxslt.
            let mut fresh = (u32::from(needs_prefix && name.has_prefix())..)
                .map(|number| format!("{stem}{number}"))
                .filter(|prefix| in_scope.uri(prefix).is_none());
            bound.next().map(|(prefix, _)| prefix.to_owned()).or_else(|| fresh.next()).unwrap_or_default()
        };
        taken.bind(&prefix, name.uri());
        in_scope.bind(&prefix, name.uri());
        name.with_prefix(&prefix)
    };
    *name = settle(name, false);
    let mut settled = Attributes::new();
    for it in attributes.iter() {
        settled.push(if it.name.has_uri() { settle(it.name, true) } else { it.name.clone() }, it.value, it.role);
    }
    *attributes = settled;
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
        let StartTag { name, namespaces, .. } = *tag;
        self.start_content()?;
        self.open.push(Open::Element);
        let mut changed = Self::merged(self.inherited.last_mut(), namespaces);
        let outer = self.inherited.last().map_or(namespaces, |inherited| &inherited.namespaces);
        if !name.has_uri() && !changed.as_ref().unwrap_or(outer).covers(name) {
            changed.get_or_insert_with(|| outer.clone()).bind("", "");
        }
        self.next.start_element(&tag.with_namespaces(changed.as_ref().unwrap_or(outer)))?;
        let depth = self.open.len();
        self.inherited.extend(changed.map(|merged| Inherited {
            depth,
            namespaces: merged,
            includes: Namespaces::NONE,
        }));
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
        self.start_content().and_then(|()| self.next.comment(text))
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.start_content().and_then(|()| self.next.processing_instruction(target, data))
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.append(item)
    }

    fn note(&mut self, note: Note) -> Result<()> {
        let is_in_top_document = matches!(self.open[..], [Open::Document { .. }]);
        if is_in_top_document && matches!(note, Note::UnparsedEntity { .. }) { self.next.note(note) } else { Ok(()) }
    }
}
