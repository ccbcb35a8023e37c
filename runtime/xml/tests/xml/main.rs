//! The reader and the serializers, through their public interface.

mod catalogs;
mod documents;
mod dtds;
mod encodings;
mod html_methods;
mod inclusions;
mod item_methods;
mod limits;
mod memory_host;
mod messages;
mod parameters;
mod properties;
mod xml_method;

use memory_host::MemoryHost;
use xslc_model::receiver::Checker;
use xslc_model::{Node, Result, Sequence, TreeBuilder};
use xslc_xml::{ClosedHost, OutputParameters, ParseOptions, Parser, serialize_to_string};

const MAIN: &str = "file:///docs/main.xml";

fn build(mut parser: Parser) -> Result<Node> {
    let mut builder = Checker::new(TreeBuilder::for_document(MAIN.into()));
    parser.run(&mut builder)?;
    builder.into_inner().build()
}

fn parse_with(bytes: impl AsRef<[u8]>, host: &MemoryHost, options: &ParseOptions) -> Result<Node> {
    build(Parser::new(Box::new(bytes.as_ref()), Some(MAIN), host, options))
}

fn parse(bytes: impl AsRef<[u8]>) -> Result<Node> {
    parse_with(bytes, &MemoryHost::default(), &ParseOptions::default())
}

fn fragment(text: &str) -> Node {
    let options = ParseOptions { fragment: true, ..ParseOptions::default() };
    build(Parser::from_text(text, None, &ClosedHost, &options)).unwrap()
}

/// From `name=value;…`, on top of `omit-xml-declaration=yes;indent=no`.
fn parameters(settings: &str) -> OutputParameters {
    let mut parameters = OutputParameters::default();
    for setting in ["omit-xml-declaration=yes", "indent=no"].into_iter().chain(settings.split_terminator(';')) {
        let (name, value) = setting.split_once('=').unwrap();
        parameters.set(name, value).unwrap();
    }
    parameters
}

/// The output, or else the error code.
fn write(parameters: &OutputParameters, sequence: Sequence) -> String {
    serialize_to_string(parameters, &sequence).unwrap_or_else(|error| error.display_code())
}

fn plain(node: Node) -> String {
    write(&parameters("method=xml"), Sequence::one(node))
}

#[track_caller]
fn check_output(settings: &str, xml: &str, expected: &str) {
    assert_eq!(write(&parameters(settings), Sequence::one(fragment(xml))), expected);
}

/// Gives its bytes a few at a time.
struct Trickle<'a> {
    bytes: &'a [u8],
    size: usize,
}

impl std::io::Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = self.size.min(buffer.len());
        self.bytes.read(&mut buffer[..length])
    }
}
