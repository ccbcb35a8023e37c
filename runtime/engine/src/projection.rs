//! A stage that leaves out the parts of the source that the stylesheet cannot reach.

use hashbrown::HashMap;
use xslc_format::projection::{Need, Projection, Standing};
use xslc_model::receiver::Note;
use xslc_model::{Item, QName, Receiver, Result, StartTag, Str};

/// The most transitions that are remembered, so that ever-new names cost no memory.
const MOST_TRANSITIONS: usize = 4096;

pub(crate) struct Projector<'a, R> {
    projection: &'a Projection,
    next: R,
    /// The innermost open node that was looked at, and those around it.
    current: (Standing, Need),
    outer: Vec<(Standing, Need)>,
    /// How many elements are open that were not looked at, because all of them are kept or all are skipped.
    unseen: usize,
    is_skipping: bool,
    transitions: HashMap<(Standing, u64), (QName, Standing, Need)>,
    /// Waits to learn whether its node is kept.
    base_uri: Option<Str>,
}

impl<'a, R: Receiver> Projector<'a, R> {
    pub fn new(projection: &'a Projection, next: R) -> Self {
        let standing = projection.at_document();
        let current = (standing, projection.need(standing));
        Projector {
            projection,
            next,
            current,
            outer: Vec::new(),
            unseen: 0,
            is_skipping: false,
            transitions: HashMap::new(),
            base_uri: None,
        }
    }

    #[inline]
    fn keeps_leaves(&self) -> bool {
        !self.is_skipping && matches!(self.current.1, Need::Whole | Need::Children)
    }

    fn transition(&mut self, name: &QName) -> (Standing, Need) {
        let key = (self.current.0, name.digest());
        if let Some((_, standing, need)) = self.transitions.get(&key).filter(|(known, ..)| known == name) {
            return (*standing, *need);
        }
        let standing = self.projection.at_element(self.current.0, name);
        let need = self.projection.need(standing);
        if self.transitions.len() < MOST_TRANSITIONS {
            self.transitions.insert(key, (name.clone(), standing, need));
        }
        (standing, need)
    }

    #[inline]
    fn send_base_uri(&mut self) -> Result<()> {
        self.base_uri.take().map_or(Ok(()), |uri| self.next.note(Note::BaseUri(&uri)))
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
        if self.is_skipping || self.current.1 == Need::Whole {
            self.unseen += 1;
        } else if self.current.1 == Need::NoContent && !self.outer.is_empty() {
            (self.is_skipping, self.unseen) = (true, 1);
        } else {
            let (standing, need) = self.transition(tag.name);
            // The document element stays, for `document-node(element(N))`.
            self.is_skipping = need == Need::NoContent
                && !standing.is_selected()
                && self.current.1 != Need::Children
                && !self.outer.is_empty();
            if self.is_skipping {
                self.unseen = 1;
            } else {
                self.outer.push(std::mem::replace(&mut self.current, (standing, need)));
            }
        }
        if self.is_skipping {
            self.base_uri = None;
            return tag.send_place(&mut self.next);
        }
        self.send_base_uri()?;
        self.next.start_element(tag)
    }

    fn end_element(&mut self) -> Result<()> {
        match self.unseen.checked_sub(1) {
            Some(unseen) => self.unseen = unseen,
            None => self.current = self.outer.pop().unwrap_or(self.current),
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
        self.send_base_uri().and_then(|()| self.next.processing_instruction(target, data))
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
