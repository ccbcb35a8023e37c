//! The text that is being scanned, and where it stands in its entity.

use std::ops::Range;
use xslc_model::Str;

/// The text at hand, which is part of one entity.
pub(crate) struct Window<'w> {
    pub text: &'w str,
    /// Whether the entity ends with it.
    pub complete: bool,
    /// How many elements were open when the entity began.
    pub floor: usize,
    /// The URI of the innermost external entity.
    pub uri: &'w Str,
    /// The `floor` of that entity, unless it is the document.
    pub base_floor: Option<usize>,
    /// Where the text starts in that entity.
    pub offset: u64,
    /// The line on which it starts, from 0.
    pub line: u64,
    /// For an internal entity, the place of the reference in the external one.
    pub reference: Option<Range<u32>>,
}

impl Window<'_> {
    pub fn span(&self, range: Range<usize>) -> Range<u32> {
        let place = |at: usize| u32::try_from(self.offset + at as u64).unwrap_or(u32::MAX);
        self.reference.clone().unwrap_or(place(range.start)..place(range.end))
    }
}
