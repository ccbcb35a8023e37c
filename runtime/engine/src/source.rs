//! The inputs of a run.

use crate::documents::Stripping;
use crate::projection::Projector;
use crate::{Destination, Transformation};
use std::io::Read;
use std::path::Path;
use xslc_format::projection::Projection;
use xslc_model::host::{Purpose, Request};
use xslc_model::{Host, Item, Node, Receiver, Result, Str, TreeBuilder, uri};
use xslc_xml::{ParseOptions, Parser};

enum Kind {
    Uri(String),
    Reader(Box<dyn Read + Send>, Option<String>),
    Text(String, Option<String>),
    Item(Item),
    Stage(Box<Transformation>),
}

/// A source document. All but an item can be streamed.
pub struct Source(Kind);

/// A source that is ready to be read as events.
pub(crate) struct Opened {
    pub uri: Option<Str>,
    kind: Kind,
}

impl Source {
    pub fn from_path(path: impl AsRef<Path>) -> Source {
        Source::from_uri(uri::from_path(path.as_ref()))
    }

    /// An absolute URI, which the host opens.
    pub fn from_uri(uri: impl Into<String>) -> Source {
        Source(Kind::Uri(uri.into()))
    }

    /// The bytes of an XML document. Relative references in it resolve against `uri`.
    pub fn from_reader(reader: impl Read + Send + 'static, uri: Option<&str>) -> Source {
        Source(Kind::Reader(Box::new(reader), uri.map(str::to_owned)))
    }

    /// The text of an XML document; the encoding that it declares is ignored.
    pub fn from_text(text: impl Into<String>, uri: Option<&str>) -> Source {
        Source(Kind::Text(text.into(), uri.map(str::to_owned)))
    }

    /// A tree, or any other item.
    pub fn from_item(item: impl Into<Item>) -> Source {
        Source(Kind::Item(item.into()))
    }

    /// The principal result of another run, which is not serialized on the way.
    pub fn from_transformation(stage: Transformation) -> Source {
        Source(Kind::Stage(Box::new(stage)))
    }

    pub(crate) fn is_in_memory(&self) -> bool {
        matches!(self.0, Kind::Item(_))
    }

    pub(crate) fn open(self, host: &dyn Host) -> Result<Opened> {
        let kind = match self.0 {
            Kind::Uri(uri) => {
                let resource = host.open(&Request::new(&uri, Purpose::Source))?;
                Kind::Reader(resource.reader, Some(resource.uri))
            }
            other => other,
        };
        let uri =
            if let Kind::Reader(_, uri) | Kind::Text(_, uri) = &kind { uri.as_deref().map(Str::from) } else { None };
        Ok(Opened { uri, kind })
    }

    /// `None` if the source is a text node that stripping removes.
    pub(crate) fn load(
        self,
        host: &dyn Host,
        options: &ParseOptions,
        stripping: &Stripping,
        projection: Option<&Projection>,
    ) -> Result<Option<Item>> {
        match self.0 {
            Kind::Item(item) => Ok(stripping.apply(item.into())?.into_first()),
            _ => self.open(host)?.build(host, options, stripping, projection).map(|node| Some(node.into())),
        }
    }

    /// Builds the tree once, for any number of runs. No whitespace is stripped until a run asks for that.
    pub fn parse(self, host: &dyn Host, expands_xinclude: bool) -> Result<Node> {
        let path_evaluator = crate::pointers::path_evaluator(&crate::Cancellation::default());
        self.open(host)?.build(
            host,
            &ParseOptions { xinclude: expands_xinclude, path_evaluator, ..ParseOptions::default() },
            &Stripping::new(&[]),
            None,
        )
    }
}

impl Opened {
    pub fn builder(&self, options: &ParseOptions) -> TreeBuilder {
        self.uri
            .clone()
            .map_or_else(|| TreeBuilder::new(options.base_uri.as_deref().map(Str::from)), TreeBuilder::for_document)
    }

    pub fn build(
        self,
        host: &dyn Host,
        options: &ParseOptions,
        stripping: &Stripping,
        projection: Option<&Projection>,
    ) -> Result<Node> {
        let mut builder = self.builder(options);
        let send = |out: &mut dyn Receiver| self.send(host, options, out, &mut |_| Ok(()));
        match projection {
            Some(projection) => stripping.filter(&mut Projector::new(projection, &mut builder), send),
            None => stripping.filter(&mut builder, send),
        }?;
        builder.build()
    }

    /// Sends the document, and calls `between_reads` each time that it may wait for input.
    pub fn send(
        self,
        host: &dyn Host,
        options: &ParseOptions,
        out: &mut dyn Receiver,
        between_reads: &mut dyn FnMut(&mut dyn Receiver) -> Result<()>,
    ) -> Result<()> {
        let mut parse = |mut parser: Parser| {
            while parser.step(out)? {
                host.check_limits()?;
                between_reads(out)?;
            }
            Ok(())
        };
        match self.kind {
            Kind::Reader(reader, uri) => parse(Parser::new(reader, uri.as_deref(), host, options)),
            Kind::Text(text, uri) => parse(Parser::from_text(&text, uri.as_deref(), host, options)),
            Kind::Stage(stage) => stage.run(Destination::Events(out)).map(drop),
            Kind::Item(item) => out.item(&item),
            Kind::Uri(..) => Source(self.kind).open(host)?.send(host, options, out, between_reads),
        }
    }
}
