//! The public face of the reader.

use super::decoding::transcoder::Bytes;
use super::entities::Fetcher;
use super::reader::Reader;
use super::xinclude::Includer;
use crate::ClosedHost;
use crate::catalog::{CatalogFile, Collector};
use crate::parse_options::ParseOptions;
use std::sync::Arc;
use xslc_model::{Host, Receiver, Result, Str};

enum Driver<'a> {
    Plain(Box<Reader<'a>>),
    Including(Box<Includer<'a>>),
}

/// Reads one document. Input that is not well-formed gives `FODC0002` with its place.
pub struct Parser<'a>(Driver<'a>);

impl<'a> Parser<'a> {
    /// Nothing is read before the first step.
    pub fn new(reader: Bytes<'a>, uri: Option<&str>, host: &'a dyn Host, options: &ParseOptions) -> Parser<'a> {
        Parser::start(reader, false, uri, host, options)
    }

    /// For text that is already decoded: the encoding that it declares is ignored.
    pub fn from_text(text: &'a str, uri: Option<&str>, host: &'a dyn Host, options: &ParseOptions) -> Parser<'a> {
        Parser::start(Box::new(text.as_bytes()), true, uri, host, options)
    }

    fn start(
        bytes: Bytes<'a>,
        is_decoded: bool,
        uri: Option<&str>,
        host: &'a dyn Host,
        options: &ParseOptions,
    ) -> Self {
        let fetcher = Fetcher {
            host,
            options: Arc::new(options.clone()),
            document: uri.map(Str::from),
            includer: None,
            catalogs: Vec::new(),
            parse_catalog: CatalogFile::parse,
        };
        let reader = Box::new(Reader::new(bytes, is_decoded, fetcher.clone()));
        if options.xinclude {
            Parser(Driver::Including(Box::new(Includer::new(reader, fetcher))))
        } else {
            Parser(Driver::Plain(reader))
        }
    }

    /// Leaves every tag to the general tokenizer, so that a test can hold the fast path equal to it.
    #[doc(hidden)]
    pub fn without_fast_path(mut self) -> Self {
        if let Driver::Plain(reader) = &mut self.0 {
            reader.content.uses_fast_path = false;
        }
        self
    }

    /// Sends the events of about one read. The steps together go from `start_document` to `end_document`; the
    /// one that sends `end_document` gives false. None calls `finish`.
    pub fn step(&mut self, out: &mut dyn Receiver) -> Result<bool> {
        match &mut self.0 {
            Driver::Plain(reader) => reader.step(out),
            Driver::Including(includer) => includer.step(out),
        }
    }

    /// Takes all the steps that are left.
    pub fn run(&mut self, out: &mut dyn Receiver) -> Result<()> {
        while self.step(out)? {}
        Ok(())
    }
}

impl CatalogFile {
    /// Reads a catalog in the XML form.
    pub fn parse(reader: Bytes, uri: &str) -> Result<CatalogFile> {
        let mut collector = Collector::new(uri);
        let options = ParseOptions { load_dtd: false, ..ParseOptions::default() };
        Parser::new(reader, Some(uri), &ClosedHost, &options).run(&mut collector)?;
        Ok(collector.into_file())
    }
}
