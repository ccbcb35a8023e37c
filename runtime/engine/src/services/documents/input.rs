//! A document that is ready to be read as events.

use super::projection::Projector;
use crate::core::package::Stripping;
use std::io::Read;
use xslc_format::projection::Projection;
use xslc_model::host::Resource;
use xslc_model::{Host, Item, Node, Receiver, Result, Str, TreeBuilder};
use xslc_xml::{ParseOptions, Parser};

/// Another run, which sends its principal result as one document.
pub(crate) type EarlierStage = Box<dyn FnOnce(&mut dyn Receiver) -> Result<()> + Send>;

pub(crate) enum InputContent {
    Bytes(Box<dyn Read + Send>),
    Text(String),
    Item(Item),
    Stage(EarlierStage),
}

pub(crate) struct Input {
    pub uri: Option<Str>,
    pub content: InputContent,
}

/// What happens to the events of a document on their way to a tree.
#[derive(Clone, Copy)]
pub(crate) struct Preparation<'a> {
    pub options: &'a ParseOptions,
    pub stripping: &'a Stripping,
    pub projection: Option<&'a Projection>,
}

impl Preparation<'_> {
    /// Lets `send` send events to `out` through the stages that are needed.
    #[inline]
    pub fn filter(self, out: &mut impl Receiver, send: impl FnOnce(&mut dyn Receiver) -> Result<()>) -> Result<()> {
        match self.projection {
            Some(projection) => self.stripping.filter(&mut Projector::new(projection, out), send),
            None => self.stripping.filter(out, send),
        }
    }
}

fn builder_for(uri: Option<&str>, options: &ParseOptions) -> TreeBuilder {
    match uri {
        Some(uri) => TreeBuilder::for_document(uri.into()),
        None => TreeBuilder::new(options.base_uri.as_deref().map(Str::from)),
    }
}

/// Called each time that the parser may wait for input.
type BetweenReads<'f> = &'f mut dyn FnMut(&mut dyn Receiver) -> Result<()>;

fn parse(mut parser: Parser, host: &dyn Host, out: &mut dyn Receiver, between_reads: BetweenReads) -> Result<()> {
    while parser.step(out)? {
        host.check_limits()?;
        between_reads(out)?;
    }
    Ok(())
}

pub fn read_document(
    reader: Box<dyn Read + Send + '_>,
    uri: Option<&str>,
    host: &dyn Host,
    options: &ParseOptions,
    stripping: &Stripping,
) -> Result<Node> {
    let mut builder = builder_for(uri, options);
    stripping.filter(&mut builder, |out| parse(Parser::new(reader, uri, host, options), host, out, &mut |_| Ok(())))?;
    builder.build()
}

impl From<Resource> for Input {
    fn from(resource: Resource) -> Input {
        Input { uri: Some(resource.uri.into()), content: InputContent::Bytes(resource.reader) }
    }
}

impl Input {
    pub fn builder(&self, options: &ParseOptions) -> TreeBuilder {
        builder_for(self.uri.as_deref(), options)
    }

    pub fn build(self, host: &dyn Host, preparation: Preparation) -> Result<Node> {
        let mut builder = self.builder(preparation.options);
        preparation.filter(&mut builder, |out| self.send(host, preparation.options, out, &mut |_| Ok(())))?;
        builder.build()
    }

    pub fn send(
        self,
        host: &dyn Host,
        options: &ParseOptions,
        out: &mut dyn Receiver,
        between_reads: BetweenReads,
    ) -> Result<()> {
        let uri = self.uri.as_deref();
        match self.content {
            InputContent::Bytes(reader) => parse(Parser::new(reader, uri, host, options), host, out, between_reads),
            InputContent::Text(text) => parse(Parser::from_text(&text, uri, host, options), host, out, between_reads),
            InputContent::Item(item) => out.item(&item),
            InputContent::Stage(stage) => stage(out),
        }
    }
}
