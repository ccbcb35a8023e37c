//! A file that the command line names.

use super::host::XsltprocHost;
use super::html;
use super::settings::uri_of;
use std::io::Read;
use std::path::Path;
use xslc_model::host::{Purpose, Request};
use xslc_model::{Host, Node, Result, TreeBuilder, uri};
use xslc_runtime::Source;
use xslc_xml::{ParseOptions, Parser, TextReader, XmlLimits, decode_xml_as, read_failure};
use xslc_xslt::Stylesheet;

pub struct Input {
    /// Where it was found. References in standard input are relative to the current folder.
    uri: String,
    reader: Box<dyn Read + Send>,
}

/// An input that has been read, and so can be used more than once even if it is a pipe.
#[derive(Clone)]
pub struct Document {
    uri: String,
    text: String,
}

impl Input {
    pub fn open(file: &Path, host: &XsltprocHost) -> Result<Input> {
        if file.as_os_str() == "-" {
            return Ok(Input { uri: uri::from_path(file), reader: host.unpacking(Box::new(std::io::stdin())) });
        }
        let resource = host.open(&Request::new(&uri_of(file), Purpose::Source))?;
        Ok(Input { uri: resource.uri, reader: resource.reader })
    }

    pub fn into_source(self) -> Source {
        Source::reader(self.reader).base_uri(self.uri)
    }

    fn bytes(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader.read_to_end(&mut bytes).map_err(|cause| read_failure(&uri::for_display(&self.uri), &cause))?;
        Ok(bytes)
    }

    /// `encoding` takes the place of the one that the document declares.
    pub fn read(mut self, encoding: Option<&str>) -> Result<Document> {
        let bytes = self.bytes()?;
        let text = match encoding {
            Some(_) => TextReader::new(Box::new(&bytes[..]), encoding).following_iconv(true).read_to_end()?,
            None => decode_xml_as(&bytes, &self.uri, true)?,
        };
        Ok(Document { uri: self.uri, text })
    }

    pub fn read_html(mut self, encoding: Option<&str>, limits: XmlLimits) -> Result<Node> {
        let bytes = self.bytes()?;
        let tree = html::decode(&bytes, encoding).and_then(|text| html::parse(&text, &self.uri, limits));
        tree.map_err(|error| error.within(uri::for_display(&self.uri)).with_code("FODC0002"))
    }
}

impl Document {
    pub(super) fn to_source(&self) -> Source {
        Source::text(&self.text).base_uri(&self.uri)
    }

    pub(super) fn parse(&self, host: &dyn Host, options: &ParseOptions) -> Result<Node> {
        let mut builder = TreeBuilder::for_document(self.uri.as_str().into());
        Parser::from_text(&self.text, Some(&self.uri), host, options).run(&mut builder)?;
        builder.build()
    }

    /// The stylesheet that it names, if it is a source with an `xml-stylesheet` instruction.
    pub(super) fn associated_stylesheet(&self, host: &dyn Host, options: &ParseOptions) -> Result<Option<Source>> {
        if !self.text.contains("<?xml-stylesheet") {
            return Ok(None);
        }
        match Stylesheet::associated_with(&self.parse(host, options)?) {
            Ok(Stylesheet::Uri(uri)) => Ok(Some(Source::uri(uri))),
            _ => Ok(None),
        }
    }

    /// A file is given by its URI, so that the cache can keep its package.
    pub fn to_stylesheet(&self) -> Source {
        let is_file = uri::to_path(&self.uri).is_some_and(|path| path.is_file());
        if is_file { Source::uri(&self.uri) } else { self.to_source() }
    }
}
