//! Puts a serializer together from its parameters.

use super::adaptive::AdaptiveWriter;
use super::content_type::ContentType;
use super::default_method::DefaultMethod;
use super::html::Dialect;
use super::indent::Indenter;
use super::items::ItemCollector;
use super::json::JsonWriter;
use super::libxslt::TreeWriter;
use super::markup::MarkupWriter;
use super::normalizer::Normalizer;
use super::parameters::{Method, OutputParameters};
use super::prefixes::PrefixNormalizer;
use super::sink::Destination;
use super::text::TextWriter;
use super::unicode::{Form, Resplitter};
use std::io::Write;
use xslc_model::{Error, Flow, Receiver, Result, Sequence};

pub(super) type Stage<'a> = Box<dyn Receiver + 'a>;

/// A Receiver that writes a raw sequence. It has its own buffer, which `finish` flushes.
pub fn serializer<'a>(parameters: &OutputParameters, writer: Box<dyn Write + 'a>) -> Result<Box<dyn Receiver + 'a>> {
    sequence_writer(parameters, Destination { writer, is_string: false })
}

/// Serializes without the last phase: the encoding still decides what is escaped, but there is no byte-order mark.
pub fn serialize_to_string(parameters: &OutputParameters, sequence: &Sequence) -> Result<String> {
    let mut bytes = Vec::new();
    let mut writer = sequence_writer(parameters, Destination { writer: Box::new(&mut bytes), is_string: true })?;
    sequence.try_each(|item| writer.item(item).map(|()| Flow::Continue))?;
    writer.finish()?;
    drop(writer);
    String::from_utf8(bytes).map_err(Error::write)
}

fn sequence_writer<'a>(parameters: &OutputParameters, destination: Destination<'a>) -> Result<Stage<'a>> {
    let separator = parameters.value("item-separator");
    Ok(match parameters.value("method").map(Method::named).transpose()? {
        Some(Method::Json) => Box::new(ItemCollector::new(JsonWriter::new(parameters, destination)?)),
        Some(Method::Adaptive) => Box::new(ItemCollector::new(AdaptiveWriter::new(parameters, destination)?)),
        _ if parameters.libxslt_habits => Box::new(TreeWriter::new(parameters, destination)),
        Some(method) => Box::new(Normalizer::new(document_writer(method, parameters, destination)?, separator)),
        None => Box::new(Normalizer::new(DefaultMethod::new(parameters, destination), separator)),
    })
}

/// The stages after sequence normalization.
pub(super) fn document_writer<'a>(
    method: Method,
    parameters: &OutputParameters,
    to: Destination<'a>,
) -> Result<Stage<'a>> {
    let stage = match method {
        Method::Text => Box::new(TextWriter::new(parameters, to)?),
        _ => markup_writer(Dialect::new(method, parameters)?, parameters, to)?,
    };
    Ok(if Form::of(parameters)?.is_some() { Box::new(Resplitter::new(stage)) } else { stage })
}

fn markup_writer<'a>(dialect: Dialect, parameters: &OutputParameters, to: Destination<'a>) -> Result<Stage<'a>> {
    let (is_for_browsers, is_file) = (dialect.method != Method::Xml, !to.is_string);
    let indents = parameters.flag("indent", is_for_browsers);
    let mut stage: Stage = Box::new(MarkupWriter::new(dialect, parameters, indents, to)?);
    if indents {
        stage = Box::new(Indenter::new(stage, dialect, parameters, is_file));
    }
    if is_for_browsers && parameters.flag("include-content-type", true) {
        stage = Box::new(ContentType::new(stage, dialect, parameters));
    }
    if dialect.is_html5 {
        stage = Box::new(PrefixNormalizer(stage));
    }
    Ok(stage)
}
