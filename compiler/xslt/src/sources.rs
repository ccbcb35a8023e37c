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

const BLOCK: usize = 128;

struct Lines {
    starts: Vec<u32>,
    /// For each [`BLOCK`] of the text, how many lines start before it.
    before_block: Vec<u32>,
    is_ascii: bool,
}

impl Lines {
    fn new(text: &str) -> Lines {
        let after_newlines = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at as u32 + 1);
        let starts = Vec::from_iter([0].into_iter().chain(after_newlines));
        let mut count = 0;
        let before = |block| {
            count += starts[count..].iter().take_while(|start| (**start as usize) < block).count();
            count as u32
        };
        Lines { before_block: (0..=text.len()).step_by(BLOCK).map(before).collect(), is_ascii: text.is_ascii(), starts }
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
        // A stylesheet on one long line must not make this quadratic.
        let before = self.text.get(starts[line - 1] as usize..offset as usize).unwrap_or_default();
        (line as u32, if *is_ascii || before.len() > 4096 { before.len() } else { before.chars().count() } as u32 + 1)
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
pub(crate) struct Sources(pub Vec<SourceModule>);

impl Sources {
    pub fn add(&mut self, module: SourceModule) -> u32 {
        let is_it = |known: &SourceModule| {
            (&known.uri, &known.base_uri) == (&module.uri, &module.base_uri)
                && known.text.as_ref().zip(module.text.as_ref()).is_some_and(|(a, b)| Arc::ptr_eq(a, b))
        };
        self.0.iter().rposition(is_it).unwrap_or_else(|| {
            self.0.push(module);
            self.0.len() - 1
        }) as u32
    }

    pub fn module(&self, span: Span) -> Option<&SourceModule> {
        self.0.get(span.module as usize)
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
