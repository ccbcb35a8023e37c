//! Puts a serializer together from its parameters.

use super::characters::sink::Destination;
use super::document::{normalizing_writer, write_to_string};
use super::items::{AdaptiveWriter, ItemCollector, JsonWriter};
use super::markup::Stage;
use super::parameters::{Method, OutputParameters};
use std::io::Write;
use xslc_model::{Receiver, Result, Sequence};

/// A Receiver that writes a raw sequence. It has its own buffer, which `finish` flushes.
pub fn serializer<'a>(parameters: &OutputParameters, writer: Box<dyn Write + 'a>) -> Result<Box<dyn Receiver + 'a>> {
    sequence_writer(parameters, Destination { writer, is_string: false })
}

/// Serializes without the last phase: the encoding still decides what is escaped, but there is no byte-order mark.
pub fn serialize_to_string(parameters: &OutputParameters, sequence: &Sequence) -> Result<String> {
    write_to_string(sequence_writer, parameters, sequence)
}

fn sequence_writer<'a>(parameters: &OutputParameters, destination: Destination<'a>) -> Result<Stage<'a>> {
    Ok(match parameters.method()? {
        Some(Method::Json) => Box::new(ItemCollector::new(JsonWriter::new(parameters, destination)?)),
        Some(Method::Adaptive) => Box::new(ItemCollector::new(AdaptiveWriter::new(parameters, destination)?)),
        _ => normalizing_writer(parameters, destination)?,
    })
}
