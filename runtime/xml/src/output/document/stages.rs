//! The stages that write one document by a known method.

use super::text::TextWriter;
use crate::output::characters::sink::Destination;
use crate::output::characters::unicode::{Form, Resplitter};
use crate::output::markup::html::Dialect;
use crate::output::markup::{Stage, markup_writer};
use crate::output::parameters::{Method, OutputParameters};
use xslc_model::Result;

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
