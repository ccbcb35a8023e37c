//! The texts that spans point into.

use std::sync::{Arc, OnceLock};
use xslc_format::tree::Place;
use xslc_model::{Location, Str};
use xslc_xpath::Span;

#[derive(Default)]
pub(crate) struct SourceText {
    pub text: String,
    lines: OnceLock<Lines>,
}

/// How many bytes of text share one entry of the index of lines.
const BLOCK: usize = 128;
/// In a longer line, columns count bytes. A stylesheet on one line would otherwise take quadratic time.
const LONGEST_COUNTED_LINE: usize = 4096;

struct Lines {
    starts: Vec<u32>,
    /// For each [`BLOCK`] of the text, how many lines start before it.
    before_block: Vec<u32>,
    is_ascii: bool,
}

impl Lines {
    fn new(text: &str) -> Lines {
        let mut starts = vec![0];
        starts.extend(memchr::memchr_iter(b'\n', text.as_bytes()).map(|newline| newline as u32 + 1));
        let mut before_block = Vec::new();
        let mut count = 0;
        for block in (0..=text.len()).step_by(BLOCK) {
            count += starts[count..].iter().take_while(|start| (**start as usize) < block).count();
            before_block.push(count as u32);
        }
        Lines { starts, before_block, is_ascii: text.is_ascii() }
    }
}

impl SourceText {
    pub fn new(text: String) -> Arc<SourceText> {
        Arc::new(SourceText { text, lines: OnceLock::new() })
    }

    fn line_and_column(&self, offset: u32) -> (u32, u32) {
        let Lines { starts, before_block, is_ascii } = self.lines.get_or_init(|| Lines::new(&self.text));
        let known = before_block.get(offset as usize / BLOCK).map_or(starts.len(), |count| *count as usize);
        let line = known + starts[known..].iter().take_while(|start| **start <= offset).count();

        let before = self.text.get(starts[line - 1] as usize..offset as usize).unwrap_or_default();
        let counts_bytes = *is_ascii || before.len() > LONGEST_COUNTED_LINE;
        let columns_before = if counts_bytes { before.len() } else { before.chars().count() };
        (line as u32, columns_before as u32 + 1)
    }
}

/// A file, or a part of one that has its own base URI.
#[derive(Clone)]
pub(crate) struct SourceModule {
    pub uri: Str,
    pub base_uri: Option<Str>,
    /// The XSLT package that it belongs to.
    pub package: u32,
    /// `None` for a compiled library, whose spans hold a line and a column.
    pub text: Option<Arc<SourceText>>,
}

#[derive(Default)]
pub(crate) struct Sources {
    /// By the number that a span has. The principal module is the first.
    pub modules: Vec<SourceModule>,
}

impl Sources {
    /// Gives the number of the module, which it may have had already.
    pub fn add(&mut self, module: SourceModule) -> u32 {
        let is_it = |known: &SourceModule| {
            let has_same_text = known.text.as_ref().zip(module.text.as_ref()).is_some_and(|(a, b)| Arc::ptr_eq(a, b));
            has_same_text && known.uri == module.uri && known.base_uri == module.base_uri
        };
        if let Some(index) = self.modules.iter().rposition(is_it) {
            return index as u32;
        }
        self.modules.push(module);
        self.modules.len() as u32 - 1
    }

    pub fn module(&self, span: Span) -> Option<&SourceModule> {
        self.modules.get(span.module as usize)
    }

    pub fn text(&self, span: Span) -> Option<&str> {
        self.module(span)?.text.as_ref()?.text.get(span.start as usize..span.end as usize)
    }

    pub fn place(&self, span: Span) -> Place {
        let (line, column) = match self.module(span).and_then(|module| module.text.as_ref()) {
            Some(text) if text.text.is_empty() => (0, 0),
            Some(text) => text.line_and_column(span.start),
            None => (span.start, span.end),
        };
        Place { module: span.module, line, column }
    }

    pub fn locate(&self, span: Span) -> Location {
        let Place { line, column, .. } = self.place(span);
        Location { uri: self.module(span).map(|module| module.uri.clone()).unwrap_or_default(), line, column }
    }
}
