//! The xml, xhtml and html methods (Serialization 3.1 §5 to §7).

mod content_type;
pub mod html;
mod indent;
mod prefixes;
mod prolog;
mod writer;

use super::characters::sink::Destination;
use super::parameters::{Method, OutputParameters};
use content_type::ContentType;
use html::Dialect;
use indent::Indenter;
use prefixes::PrefixNormalizer;
use writer::MarkupWriter;
use xslc_model::{Receiver, Result};

pub(super) type Stage<'a> = Box<dyn Receiver + 'a>;

/// The stages that the parameters call for.
pub(super) fn markup_writer<'a>(
    dialect: Dialect,
    parameters: &OutputParameters,
    to: Destination<'a>,
) -> Result<Stage<'a>> {
    let is_for_browsers = dialect.method != Method::Xml;
    let is_file = !to.is_string;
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
