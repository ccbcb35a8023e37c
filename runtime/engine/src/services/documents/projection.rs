//! A stage that leaves out the parts of the source that the stylesheet cannot reach.

use hashbrown::HashMap;
use xslc_format::projection::{Need, Projection, Standing};
use xslc_model::receiver::Note;
use xslc_model::{Item, QName, Receiver, Result, StartTag, Str};

/// The most transitions that are remembered, so that ever-new names cost no memory.
const MOST_TRANSITIONS: usize = 4096;

/// What the projection says about one node.
#[derive(Clone, Copy)]
struct Verdict {
    standing: Standing,
    need: Need,
}

#[derive(PartialEq, Eq, Hash)]
struct TransitionKey {
    parent: Standing,
    name_digest: u64,
}

struct Transition {
    name: QName,
    child: Verdict,
}

pub(super) struct Projector<'a, R> {
    projection: &'a Projection,
    next: R,
    /// The innermost open node that was looked at, and those around it.
    current: Verdict,
    outer: Vec<Verdict>,
    /// How many elements are open that were not looked at, because all of them are kept or all are skipped.
    unseen: usize,
    is_skipping: bool,
    transitions: HashMap<TransitionKey, Transition>,
    /// Waits to learn whether its node is kept.
    base_uri: Option<Str>,
}

impl<'a, R: Receiver> Projector<'a, R> {
    pub fn new(projection: &'a Projection, next: R) -> Self {
        let standing = projection.at_document();
        Projector {
            projection,
            next,
            current: Verdict { standing, need: projection.need(standing) },
            outer: Vec::new(),
            unseen: 0,
            is_skipping: false,
            transitions: HashMap::new(),
            base_uri: None,
        }
    }

    #[inline]
    fn keeps_leaves(&self) -> bool {
        !self.is_skipping && matches!(self.current.need, Need::Whole | Need::Children)
    }

    fn verdict_on_child(&mut self, name: &QName) -> Verdict {
        let key = TransitionKey { parent: self.current.standing, name_digest: name.digest() };
        if let Some(known) = self.transitions.get(&key).filter(|known| known.name == *name) {
            return known.child;
        }
        let standing = self.projection.at_element(self.current.standing, name);
        let child = Verdict { standing, need: self.projection.need(standing) };
        if self.transitions.len() < MOST_TRANSITIONS {
            self.transitions.insert(key, Transition { name: name.clone(), child });
        }
        child
    }

    #[inline]
    fn enter(&mut self, name: &QName) {
        if self.is_skipping || self.current.need == Need::Whole {
            self.unseen += 1;
            return;
        }
        // The document element stays, for `document-node(element(N))`.
        let may_skip = !self.outer.is_empty();
        if may_skip && self.current.need == Need::NoContent {
            return self.start_skipping();
        }
        let child = self.verdict_on_child(name);
        let is_unwanted = child.need == Need::NoContent && !child.standing.is_selected();
        if may_skip && is_unwanted && self.current.need != Need::Children {
            return self.start_skipping();
        }
        self.outer.push(self.current);
        self.current = child;
    }

    fn start_skipping(&mut self) {
        self.is_skipping = true;
        self.unseen = 1;
    }

    #[inline]
    fn send_base_uri(&mut self) -> Result<()> {
        match self.base_uri.take() {
            Some(uri) => self.next.note(Note::BaseUri(&uri)),
            None => Ok(()),
        }
    }
}

impl<R: Receiver> Receiver for Projector<'_, R> {
    fn start_document(&mut self) -> Result<()> {
        self.next.start_document()
    }

    fn end_document(&mut self) -> Result<()> {
        self.next.end_document()
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        self.enter(tag.name);
        if self.is_skipping {
            self.base_uri = None;
            return tag.send_place(&mut self.next);
        }
        self.send_base_uri()?;
        self.next.start_element(tag)
    }

    fn end_element(&mut self) -> Result<()> {
        if self.unseen > 0 {
            self.unseen -= 1;
        } else if let Some(parent) = self.outer.pop() {
            self.current = parent;
        }
        if self.is_skipping {
            self.is_skipping = self.unseen > 0;
            return Ok(());
        }
        self.next.end_element()
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if self.keeps_leaves() { self.next.text(text) } else { Ok(()) }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        if self.keeps_leaves() { self.next.comment(text) } else { Ok(()) }
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        if !self.keeps_leaves() {
            self.base_uri = None;
            return Ok(());
        }
        self.send_base_uri()?;
        self.next.processing_instruction(target, data)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        self.next.item(item)
    }

    fn note(&mut self, note: Note) -> Result<()> {
        if matches!(note, Note::Waiting) && !self.keeps_leaves() {
            self.next.note(Note::Omission)?;
        }
        let Note::BaseUri(uri) = note else { return self.next.note(note) };
        self.base_uri = Some(uri.into());
        Ok(())
    }
}
