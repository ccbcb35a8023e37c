//! Builds a sequence from its items and parts.

use super::sequence::{Repr, Sequence, too_long};
use crate::{Flow, Item, Result};
use std::borrow::Cow;

/// Gathers items, and allocates only when there is a second.
#[derive(Default)]
pub struct SequenceBuilder {
    /// All that was added so far, until a second addition moves it to `items`.
    first: Sequence,
    items: Vec<Item>,
}

impl SequenceBuilder {
    /// Always says to continue, so that it can end a sink.
    #[inline]
    pub fn push(&mut self, item: Item) -> Result<Flow> {
        if self.items.is_empty() && self.first.is_empty() {
            self.first = item.into();
        } else {
            if self.items.len() == self.items.capacity() {
                self.reserve(1)?;
            }
            self.items.push(item);
        }
        Ok(Flow::Continue)
    }

    pub fn append(&mut self, sequence: Sequence) -> Result<()> {
        match sequence.0 {
            Repr::Empty => {}
            Repr::One(item) => {
                self.push(item)?;
            }
            _ if self.items.is_empty() && self.first.is_empty() => self.first = sequence,
            _ => {
                self.reserve(sequence.len())?;
                self.items.extend(sequence.iter().map(Cow::into_owned));
            }
        }
        Ok(())
    }

    fn reserve(&mut self, more: usize) -> Result<()> {
        if self.len().saturating_add(more) > Sequence::MAX_LENGTH {
            return Err(too_long());
        }
        match std::mem::take(&mut self.first).0 {
            Repr::Empty => {}
            Repr::One(item) => self.items.push(item),
            first => self.items = Sequence(first).into_vec()?,
        }
        self.items.reserve(more);
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.first.len() + self.items.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn finish(self) -> Sequence {
        if self.items.is_empty() { self.first } else { self.items.into() }
    }
}
