//! Builds a tree from events (XDM 3.1 §3).

use crate::nodes::serial::{STAND_IN_SERIALS, next_serial};
use crate::nodes::{EntityBase, FEW_NAMES, NO_PARENT, NameEntry, Node, Record, Tree, UnparsedEntity};
use crate::receiver::{AttributeRole, Note, Receiver};
use crate::{Error, Item, Namespaces, NodeKind, QName, Result, StartTag, Str, bail, lexical, ns};
use hashbrown::HashTable;
use std::hash::BuildHasher;
use std::sync::Arc;

const RECENT_NAMES: usize = 256;

impl NameEntry {
    #[inline(always)]
    fn is(&self, name: &QName, namespaces: &Namespaces, role: AttributeRole) -> bool {
        self.name.identical(name)
            && self.role == role
            && (self.namespaces.same(namespaces) || self.namespaces == *namespaces)
    }
}

pub(super) struct IndexedName {
    hash: u64,
    /// The index in `Tree::names`.
    code: u32,
}

/// Receives one node, of any kind, with all that is under it.
pub struct TreeBuilder {
    pub(super) tree: Tree,
    pub(super) open: u32,
    /// The names after the first few.
    pub(super) name_index: HashTable<IndexedName>,
    last_namespaces: Namespaces,
    last_namespaces_hash: u64,
    /// By digest, the index of the name last seen: a guess that spares the search.
    recent: [u8; RECENT_NAMES],
}

impl TreeBuilder {
    pub fn new(base_uri: Option<Str>) -> TreeBuilder {
        let mut tree = Tree::default();
        tree.base_uri = base_uri;
        TreeBuilder {
            tree,
            open: NO_PARENT,
            name_index: HashTable::new(),
            last_namespaces: Namespaces::NONE,
            last_namespaces_hash: 0,
            recent: [0; RECENT_NAMES],
        }
    }

    /// For a document that `fn:document-uri` knows by this URI.
    pub fn for_document(uri: Str) -> TreeBuilder {
        let mut builder = TreeBuilder::new(Some(uri));
        builder.tree.has_document_uri = true;
        builder
    }

    /// A parentless node that can have no children. A namespace node is named by its prefix.
    pub fn leaf(kind: NodeKind, name: Option<&QName>, value: &str, base_uri: Option<Str>) -> Result<Node> {
        let mut builder = TreeBuilder::new(base_uri);
        match (kind, name) {
            (NodeKind::Attribute | NodeKind::Namespace, Some(name)) => {
                builder.add_attribute_or_namespace(kind, name, value, AttributeRole::Plain)?
            }
            (NodeKind::ProcessingInstruction, Some(name)) => builder.processing_instruction(name.local(), value)?,
            (NodeKind::Comment, _) => builder.comment(value)?,
            _ => builder.text(value)?,
        }
        builder.build()
    }

    /// A document whose only content is this text.
    pub fn text_document(text: String, base_uri: Option<Str>) -> Result<Node> {
        let mut builder = TreeBuilder::new(base_uri);
        builder.start_document()?;
        if !text.is_empty() {
            builder.add(NodeKind::Text, 0, 0, text.len())?;
        }
        builder.tree.text = text;
        builder.end_document()?;
        builder.build()
    }

    /// The index that the next node will have.
    pub fn size(&self) -> u32 {
        self.tree.size()
    }

    pub fn has_element(&self) -> bool {
        self.tree.records.iter().any(|record| record.kind() == NodeKind::Element)
    }

    /// Whether a whole node has been received.
    pub fn is_complete(&self) -> bool {
        self.open == NO_PARENT && !self.tree.records.is_empty()
    }

    /// The root.
    pub fn build(mut self) -> Result<Node> {
        if !self.is_complete() || self.tree.after(0) != self.tree.size() {
            bail!("XSLC0009", "internal error: a tree was built from something other than one whole node");
        }
        self.tree.summarise_names();
        self.tree.serial = next_serial() - if self.tree.mark.is_some() { STAND_IN_SERIALS } else { 0 };
        Ok(Node { tree: Arc::new(self.tree), index: 0, namespace: 0 })
    }

    #[inline(always)]
    fn name_code(&mut self, name: &QName, namespaces: &Namespaces, role: AttributeRole) -> u32 {
        let slot = name.digest() as usize % RECENT_NAMES;
        let guess = self.recent[slot];
        if self.tree.names.get(usize::from(guess)).is_some_and(|entry| entry.is(name, namespaces, role)) {
            return u32::from(guess);
        }
        let code = self.find_or_add_name(name, namespaces, role);
        self.recent[slot] = code as u8;
        code
    }

    fn find_or_add_name(&mut self, name: &QName, namespaces: &Namespaces, role: AttributeRole) -> u32 {
        let is_it = |entry: &NameEntry| entry.is(name, namespaces, role);
        let names = &mut self.tree.names;
        let few = names.len().min(FEW_NAMES);
        if let Some(code) = names[..few].iter().position(is_it) {
            return code as u32;
        }
        let code = names.len() as u32;
        if few == FEW_NAMES {
            let mut hash = name.digest();
            if !namespaces.is_empty() {
                if !self.last_namespaces.same(namespaces) {
                    let hasher = foldhash::fast::FixedState::with_seed(names[0].name.digest());
                    self.last_namespaces_hash = hasher.hash_one(namespaces);
                    self.last_namespaces = namespaces.clone();
                }
                hash ^= self.last_namespaces_hash;
            }
            if let Some(known) = self.name_index.find(hash, |known| is_it(&names[known.code as usize])) {
                return known.code;
            }
            self.name_index.insert_unique(hash, IndexedName { hash, code }, |known| known.hash);
        }
        names.push(NameEntry { name: name.clone(), namespaces: namespaces.clone(), role });
        code
    }

    #[inline]
    fn add(&mut self, kind: NodeKind, name: u32, start: usize, end: usize) -> Result<u32> {
        let index = self.tree.records.len();
        if (start | end | index << 3) >= u32::MAX as usize {
            return Err(too_large());
        }
        let name_and_kind = name << 3 | kind as u32;
        self.tree.records.push(Record { name_and_kind, parent: self.open, start: start as u32, end: end as u32 });
        Ok(index as u32)
    }

    #[inline]
    fn add_attribute_or_namespace(
        &mut self,
        kind: NodeKind,
        name: &QName,
        value: &str,
        mut role: AttributeRole,
    ) -> Result<()> {
        let start = self.tree.values.len();
        if name.has_prefix() && name.is(ns::XML, "id") {
            role = AttributeRole::Id;
            self.tree.values.push_str(&lexical::tokens(value).collect::<Vec<_>>().join(" "));
        } else {
            self.tree.values.push_str(value);
        }
        let code = self.name_code(name, &Namespaces::NONE, role);
        self.add(kind, code, start, self.tree.values.len())?;
        Ok(())
    }

    fn add_comment_or_instruction(&mut self, kind: NodeKind, name: u32, value: &str) -> Result<()> {
        self.add(kind, name, self.tree.text.len(), self.tree.values.len())?;
        self.tree.values.extend([value, "\0"]);
        Ok(())
    }

    #[cold]
    fn set_next_line(&mut self, line: u32) {
        let next = self.tree.size();
        let lines = &mut self.tree.notes.get_or_insert_default().lines;
        // Attributes come with no line, and are on that of their element.
        lines.resize(next as usize, lines.last().copied().unwrap_or(0));
        lines.push(line);
    }

    #[inline]
    fn close(&mut self) -> Result<()> {
        let end = self.tree.size();
        if let Some(record) = self.tree.records.get_mut(self.open as usize) {
            record.end = end;
            self.open = record.parent;
        }
        Ok(())
    }
}

#[cold]
fn too_large() -> Error {
    Error::limit("a tree is over the limit of 4 GB of text or 500 million nodes").with_hint("stream the document")
}

impl Receiver for TreeBuilder {
    fn start_document(&mut self) -> Result<()> {
        self.open = self.add(NodeKind::Document, 0, self.tree.text.len(), 0)?;
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        self.close()
    }

    #[inline]
    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, namespaces, attributes, .. } = *tag;
        if let Some(line) = tag.line {
            self.set_next_line(line);
        }
        let code = self.name_code(name, namespaces, AttributeRole::Plain);
        self.open = self.add(NodeKind::Element, code, self.tree.text.len(), 0)?;
        for it in attributes.iter() {
            self.add_attribute_or_namespace(NodeKind::Attribute, it.name, it.value, it.role)?;
        }
        Ok(())
    }

    #[inline]
    fn end_element(&mut self) -> Result<()> {
        self.close()
    }

    #[inline]
    fn text(&mut self, text: &str) -> Result<()> {
        let start = self.tree.text.len();
        self.tree.text.push_str(text);
        let end = self.tree.text.len();
        match self.tree.records.last_mut() {
            Some(last) if last.kind() == NodeKind::Text && last.parent == self.open => {
                last.end = u32::try_from(end).map_err(|_| too_large())?;
            }
            _ => {
                self.add(NodeKind::Text, 0, start, end)?;
            }
        }
        Ok(())
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.add_comment_or_instruction(NodeKind::Comment, 0, text)
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        let code = self.name_code(&QName::plain(target), &Namespaces::NONE, AttributeRole::Plain);
        self.add_comment_or_instruction(NodeKind::ProcessingInstruction, code, data)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        match item {
            Item::Node(node) if !matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace) => node.copy_to(self),
            _ => bail!("XSLC0009", "internal error: {} reached a tree builder", item.describe()),
        }
    }

    fn note(&mut self, note: Note) -> Result<()> {
        let next = self.tree.size();
        match note {
            Note::UnparsedEntity { name, system_id, public_id } => {
                let entity = UnparsedEntity {
                    name: name.into(),
                    system_id: system_id.into(),
                    public_id: public_id.map(Str::from),
                };
                self.tree.notes.get_or_insert_default().unparsed_entities.push(entity);
            }
            Note::BaseUri(uri) => {
                let bases = &mut self.tree.notes.get_or_insert_default().entity_bases;
                bases.pop_if(|last| last.index == next);
                bases.push(EntityBase { index: next, uri: uri.into() });
            }
            Note::Line(line) => self.set_next_line(line),
            Note::Position(_) | Note::Waiting | Note::Omission => {}
        }
        Ok(())
    }
}
