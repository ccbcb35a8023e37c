//! The settings of a run that only a command has a use for.

use crate::{Package, Result, Source, Transformation};
use std::path::PathBuf;
use std::sync::Arc;
use xslc_engine::MemoryAdvice;

#[doc(hidden)]
impl Transformation {
    /// The first of its chain.
    pub fn package(&self) -> &Package {
        &self.package
    }

    /// Is called when a run that is not part of a batch has succeeded, before its files get their names.
    pub fn before_commit(mut self, prepare: fn()) -> Self {
        self.options.before_commit = Some(prepare);
        self
    }

    /// For a program that manages its own memory.
    pub fn memory_advice(mut self, advice: MemoryAdvice) -> Self {
        self.options.memory_advice = advice;
        self
    }

    /// Removes the files of the run even if it succeeds.
    pub fn discard_files(mut self) -> Self {
        self.options.discards_files = true;
        self
    }

    /// Is given the outcome of each run of a batch as soon as it is known, on the thread of that run.
    pub fn after_each_source(mut self, observer: impl Fn(&Result<PathBuf>) + Send + Sync + 'static) -> Self {
        self.options.after_each_source = Some(Arc::new(observer));
        self
    }

    /// Expands XInclude in the documents that the stylesheet reads.
    pub fn xinclude_in_documents(mut self, on: bool) -> Self {
        self.options.documents.xinclude = on;
        self
    }

    /// Supplies the attributes that a DTD has defaults for.
    pub fn default_attributes(mut self, on: bool) -> Self {
        self.options.documents.default_attributes = on;
        self
    }

    /// Keeps whitespace in elements that a DTD declares to hold elements only.
    pub fn keep_ignorable_whitespace(mut self, on: bool) -> Self {
        self.options.documents.keep_ignorable_whitespace = on;
        self
    }
}

#[doc(hidden)]
impl Source {
    /// Is told how many bytes each read of XML gave.
    pub fn on_read(mut self, observer: impl Fn(usize) + Send + 'static) -> Source {
        self.on_read = Some(Box::new(observer));
        self
    }
}
