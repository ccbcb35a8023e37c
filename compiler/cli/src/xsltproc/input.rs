//! A file that the command line names.

use super::arguments::uri_of;
use std::io::Read;
use std::path::Path;
use xslc_engine::Source;
use xslc_model::host::{Purpose, Request};
use xslc_model::{Host, Node, Result, TreeBuilder, error, uri};
use xslc_xml::{ParseOptions, Parser, decode_any_text, decode_xml};
use xslc_xslt::Stylesheet;

pub struct Input {
    /// Where it was found. References in standard input are relative to the current folder.
    uri: String,
    reader: Box<dyn Read + Send>,
}

/// An input that has been read, and so can be used more than once even if it is a pipe.
pub struct Document {
    uri: String,
    text: String,
}

impl Input {
    pub fn open(file: &Path, host: &dyn Host) -> Result<Input> {
        if file.as_os_str() == "-" {
            return Ok(Input { uri: uri::from_path(file), reader: Box::new(std::io::stdin()) });
        }
        let resource = host.open(&Request::new(&uri_of(file), Purpose::Source))?;
        Ok(Input { uri: resource.uri, reader: resource.reader })
    }

    pub fn into_source(self) -> Source {
        Source::from_reader(self.reader, Some(&self.uri))
    }

    /// `encoding` takes the place of the one that the document declares.
    pub fn read(self, encoding: Option<&str>) -> Result<Document> {
        let (Input { uri, mut reader }, mut bytes) = (self, Vec::new());
        reader
            .read_to_end(&mut bytes)
            .map_err(|cause| error!("FODC0002", "cannot read {}: {cause}", uri::for_display(&uri)))?;
        let text = if encoding.is_some() { decode_any_text(&bytes, encoding) } else { decode_xml(&bytes, &uri) }?;
        Ok(Document { uri, text })
    }
}

impl Document {
    pub fn to_source(&self) -> Source {
        Source::from_text(&self.text, Some(&self.uri))
    }

    pub fn parse(&self, host: &dyn Host, options: &ParseOptions) -> Result<Node> {
        let mut builder = TreeBuilder::for_document(self.uri.as_str().into());
        Parser::from_text(&self.text, Some(&self.uri), host, options).run(&mut builder)?;
        builder.build()
    }

    /// The stylesheet that it names, if it is a source with an `xml-stylesheet` instruction.
    pub fn associated_stylesheet(&self, host: &dyn Host, options: &ParseOptions) -> Result<Option<Stylesheet>> {
        let tree = self.text.contains("<?xml-stylesheet").then(|| self.parse(host, options)).transpose()?;
        Ok(tree.and_then(|tree| Stylesheet::associated_with(&tree).ok()))
    }

    pub fn to_stylesheet(&self) -> Stylesheet {
        match uri::to_path(&self.uri).is_some_and(|path| path.is_file()) {
            true => Stylesheet::Uri(self.uri.clone()),
            false => Stylesheet::Text { text: self.text.clone(), base_uri: Some(self.uri.clone()) },
        }
    }
}
