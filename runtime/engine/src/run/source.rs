//! The inputs of a run.

use super::{Transformation, path_evaluator};
use crate::core::Cancellation;
use crate::core::package::Stripping;
use crate::services::documents::{Input, InputContent, Preparation};
use crate::services::results::Destination;
use std::io::Read;
use std::path::Path;
use xslc_model::host::{Purpose, Request};
use xslc_model::{Host, Item, Node, Receiver, Result, Str, uri};
use xslc_xml::ParseOptions;

enum Kind {
    Uri(String),
    Ready(Input),
}

/// A source document. All but an item can be streamed.
pub struct Source(Kind);

impl Source {
    fn ready(content: InputContent, uri: Option<&str>) -> Source {
        Source(Kind::Ready(Input { uri: uri.map(Str::from), content }))
    }

    pub fn from_path(path: impl AsRef<Path>) -> Source {
        Source::from_uri(uri::from_path(path.as_ref()))
    }

    /// An absolute URI, which the host opens.
    pub fn from_uri(uri: impl Into<String>) -> Source {
        Source(Kind::Uri(uri.into()))
    }

    /// The bytes of an XML document. Relative references in it resolve against `uri`.
    pub fn from_reader(reader: impl Read + Send + 'static, uri: Option<&str>) -> Source {
        Source::ready(InputContent::Bytes(Box::new(reader)), uri)
    }

    /// The text of an XML document; the encoding that it declares is ignored.
    pub fn from_text(text: impl Into<String>, uri: Option<&str>) -> Source {
        Source::ready(InputContent::Text(text.into()), uri)
    }

    /// A tree, or any other item.
    pub fn from_item(item: impl Into<Item>) -> Source {
        Source::ready(InputContent::Item(item.into()), None)
    }

    /// The principal result of another run, which is not serialized on the way.
    pub fn from_transformation(stage: Transformation) -> Source {
        let run = move |out: &mut dyn Receiver| stage.run(Destination::Events(out)).map(drop);
        Source::ready(InputContent::Stage(Box::new(run)), None)
    }

    pub(super) fn is_in_memory(&self) -> bool {
        matches!(self.0, Kind::Ready(Input { content: InputContent::Item(_), .. }))
    }

    pub(super) fn open(self, host: &dyn Host) -> Result<Input> {
        match self.0 {
            Kind::Uri(uri) => Ok(host.open(&Request::new(&uri, Purpose::Source))?.into()),
            Kind::Ready(input) => Ok(input),
        }
    }

    /// `None` if the source is a text node that stripping removes.
    pub(super) fn load(self, host: &dyn Host, preparation: Preparation) -> Result<Option<Item>> {
        let input = self.open(host)?;
        if let InputContent::Item(item) = input.content {
            return Ok(preparation.stripping.apply(item.into())?.into_first());
        }
        Ok(Some(input.build(host, preparation)?.into()))
    }

    /// Builds the tree once, for any number of runs. No whitespace is stripped until a run asks for that.
    pub fn parse(self, host: &dyn Host, expands_xinclude: bool) -> Result<Node> {
        let path_evaluator = path_evaluator(&Cancellation::default());
        let options = ParseOptions { xinclude: expands_xinclude, path_evaluator, ..ParseOptions::default() };
        self.open(host)?
            .build(host, Preparation { options: &options, stripping: &Stripping::new(&[]), projection: None })
    }
}
