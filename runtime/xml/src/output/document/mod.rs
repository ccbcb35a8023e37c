//! The methods that make a sequence into one document and write that (Serialization 3.1 §2, §5 to §8).

mod default_method;
pub mod normalizer;
mod stages;
pub mod text;

use super::characters::sink::Destination;
use super::libxslt::TreeWriter;
use super::markup::Stage;
use super::parameters::OutputParameters;
use default_method::DefaultMethod;
use normalizer::Normalizer;
use stages::document_writer;
use xslc_model::{Error, Flow, Node, Result, Sequence};

/// Writes a raw sequence by any method but json and adaptive.
pub(super) fn normalizing_writer<'a>(parameters: &OutputParameters, destination: Destination<'a>) -> Result<Stage<'a>> {
    let separator = parameters.value("item-separator");
    Ok(match parameters.method()? {
        _ if parameters.libxslt_habits => Box::new(TreeWriter::new(parameters, destination)),
        Some(method) => Box::new(Normalizer::new(document_writer(method, parameters, destination)?, separator)),
        None => Box::new(Normalizer::new(DefaultMethod::new(parameters, destination), separator)),
    })
}

pub(super) type MakeWriter = for<'a> fn(&OutputParameters, Destination<'a>) -> Result<Stage<'a>>;

/// What a writer makes of a sequence, without the last phase.
pub(super) fn write_to_string(
    make_writer: MakeWriter,
    parameters: &OutputParameters,
    sequence: &Sequence,
) -> Result<String> {
    let mut bytes = Vec::new();
    {
        let mut writer = make_writer(parameters, Destination { writer: Box::new(&mut bytes), is_string: true })?;
        sequence.try_each(|item| {
            writer.item(item)?;
            Ok(Flow::Continue)
        })?;
        writer.finish()?;
    }
    String::from_utf8(bytes).map_err(Error::write)
}

/// A node as the json and adaptive methods embed it.
pub(super) fn node_to_string(parameters: &OutputParameters, node: &Node) -> Result<String> {
    write_to_string(normalizing_writer, parameters, &Sequence::one(node.clone()))
}
