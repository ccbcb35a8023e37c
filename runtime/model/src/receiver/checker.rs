//! A stage that enforces the Receiver contract.

use super::{Note, Receiver};
use crate::{Item, NodeKind, Result, StartTag, bail};

/// Passes events on, and fails with `XSLC0009` at the first that breaks the contract.
pub struct Checker<R> {
    next: R,
    open: Vec<NodeKind>,
    finished: bool,
}

impl<R: Receiver> Checker<R> {
    pub fn new(next: R) -> Self {
        Checker { next, open: Vec::new(), finished: false }
    }

    pub fn into_inner(self) -> R {
        self.next
    }

    fn require(&mut self, kept: bool, rule: &str) -> Result<&mut R> {
        if self.finished || !kept {
            let rule = if self.finished { "no event follows `finish`" } else { rule };
            bail!("XSLC0009", "internal error: the Receiver contract was broken: {rule}");
        }
        Ok(&mut self.next)
    }

    fn close(&mut self, kind: NodeKind) -> Result<&mut R> {
        let closed = self.open.pop();
        self.require(closed == Some(kind), "starts and ends nest")
    }

    fn require_text(&mut self, text: &str) -> Result<&mut R> {
        self.require(self.open.is_empty() || !text.is_empty(), "text in a parent is not empty")
    }
}

impl<R: Receiver> Receiver for Checker<R> {
    fn start_document(&mut self) -> Result<()> {
        self.open.push(NodeKind::Document);
        self.require(self.open.len() == 1, "a document starts at the top level")?.start_document()
    }

    fn end_document(&mut self) -> Result<()> {
        self.close(NodeKind::Document)?.end_document()
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, namespaces, attributes, .. } = *tag;
        self.open.push(NodeKind::Element);
        let mut names = std::collections::HashSet::new();
        for attribute in attributes.iter() {
            let name = attribute.name;
            let bound = if name.has_prefix() { name.has_uri() && namespaces.covers(name) } else { !name.has_uri() };
            self.require(bound, "the namespace of an attribute is bound to its prefix")?;
            self.require(names.insert(name), "attribute names are distinct")?;
        }
        self.require(namespaces.covers(name), "the namespace of an element is bound to its prefix")?.start_element(tag)
    }

    fn end_element(&mut self) -> Result<()> {
        self.close(NodeKind::Element)?.end_element()
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.require_text(text)?.text(text)
    }

    fn unescaped_text(&mut self, text: &str) -> Result<()> {
        self.require_text(text)?.unescaped_text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.require(!text.contains("--") && !text.ends_with('-'), "a comment has no `--`")?.comment(text)
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.require(!data.contains("?>"), "an instruction has no `?>`")?.processing_instruction(target, data)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.require(self.open.is_empty(), "whole items are at the top level")?.item(item)
    }

    fn note(&mut self, note: Note) -> Result<()> {
        self.require(true, "")?.note(note)
    }

    fn finish(&mut self) -> Result<()> {
        self.require(self.open.is_empty(), "all is closed before `finish`")?;
        self.finished = true;
        self.next.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Attributes, Namespaces, QName, TreeBuilder};

    #[test]
    fn refuses_an_unbound_prefix_and_a_stray_end() {
        let checker = || Checker::new(TreeBuilder::new(None));
        let name = QName::new("p", "urn:p", "a");
        assert!(checker().start_element(&StartTag::new(&name, &Namespaces::NONE, &Attributes::new())).is_err());
        assert!(
            checker()
                .start_element(&StartTag::new(&name, &[("p", "urn:p")].into_iter().collect(), &Attributes::new()))
                .is_ok()
        );
        assert!(checker().end_element().is_err());
    }
}
