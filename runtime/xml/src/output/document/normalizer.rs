//! Sequence normalization (Serialization 3.1 §2).

use xslc_model::{Array, Item, NodeKind, Receiver, Result, StartTag, error, with_stack};

#[derive(Clone, Copy, PartialEq)]
enum Previous {
    Nothing,
    Atomic,
    Node,
}

/// Turns a raw sequence into one document, which ends in `finish`.
pub struct Normalizer<R> {
    next: R,
    separator: Option<String>,
    previous: Previous,
    /// How many documents and elements are open.
    depth: usize,
    has_started: bool,
}

impl<R: Receiver> Normalizer<R> {
    pub fn new(next: R, item_separator: Option<&str>) -> Self {
        let separator = item_separator.map(String::from);
        Normalizer { next, separator, previous: Previous::Nothing, depth: 0, has_started: false }
    }

    pub fn into_inner(self) -> R {
        self.next
    }

    fn started(&mut self) -> Result<&mut R> {
        if !self.has_started {
            self.has_started = true;
            self.next.start_document()?;
        }
        Ok(&mut self.next)
    }

    /// An array is flattened.
    fn members(&mut self, array: &Array) -> Result<()> {
        for member in array.iter() {
            for item in member.iter() {
                self.item(&item)?;
            }
        }
        Ok(())
    }

    /// Separates a top-level item from the one before.
    #[inline(never)]
    fn begin_item(&mut self, kind: Previous) -> Result<()> {
        self.started()?;
        match (std::mem::replace(&mut self.previous, kind), kind, self.separator.as_deref()) {
            (Previous::Nothing, ..) | (_, _, Some("")) => Ok(()),
            (_, _, Some(separator)) => self.next.text(separator),
            (Previous::Atomic, Previous::Atomic, None) => self.next.text(" "),
            _ => Ok(()),
        }
    }

    #[inline]
    fn begin_node(&mut self) -> Result<&mut R> {
        if self.depth == 0 {
            self.begin_item(Previous::Node)?;
        }
        Ok(&mut self.next)
    }
}

impl<R: Receiver> Receiver for Normalizer<R> {
    pass_on!(self => self.begin_node()?; comment, processing_instruction);
    pass_on!(self => self.started()?; note);

    fn start_document(&mut self) -> Result<()> {
        self.begin_node()?;
        self.depth += 1;
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        self.depth -= 1;
        Ok(())
    }

    #[inline]
    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        self.begin_node()?;
        self.depth += 1;
        self.next.start_element(tag)
    }

    #[inline]
    fn end_element(&mut self) -> Result<()> {
        self.depth -= 1;
        self.next.end_element()
    }

    #[inline]
    fn text(&mut self, text: &str) -> Result<()> {
        let next = self.begin_node()?;
        if text.is_empty() { Ok(()) } else { next.text(text) }
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        let next = self.begin_node()?;
        if text.is_empty() { Ok(()) } else { next.unescaped_text(text) }
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        match item {
            Item::Atomic(value) => {
                self.begin_item(Previous::Atomic)?;
                let text = value.lexical();
                if text.is_empty() { Ok(()) } else { self.next.text(&text) }
            }
            Item::Node(node) if !matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace) => node.copy_to(self),
            Item::Array(array) => with_stack(|| self.members(array)),
            _ => Err(error!("SENR0001", "{} cannot be serialized as part of a document", item.describe())
                .with_hint("the adaptive output method writes any item, and the json method writes maps")),
        }
    }

    fn finish(&mut self) -> Result<()> {
        self.started()?.end_document()?;
        self.next.finish()
    }
}
