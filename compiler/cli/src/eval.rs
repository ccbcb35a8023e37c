//! `xslc eval`.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use xslc_model::{Error, Host, Item, NodeKind, Result, Sequence};
use xslc_xml::{OutputParameters, serialize_to_string};

/// Atomic values and text are shown as they are, and all else as the adaptive method writes it.
fn shown(item: &Item) -> Result<String> {
    if item.as_atomic().is_some() || item.as_node().is_some_and(|node| node.kind() == NodeKind::Text) {
        return item.string_value().map(String::from);
    }
    let mut parameters = OutputParameters::default();
    parameters.set("method", "adaptive")?;
    parameters.set("omit-xml-declaration", "yes")?;
    serialize_to_string(&parameters, &Sequence::from(item.clone()))
}

/// Writes one item a line.
pub fn eval(xpath: &str, source: Option<&Path>, is_json: bool, xinclude: bool, host: Arc<dyn Host>) -> Result<()> {
    let context_item = match source {
        Some(path) if is_json => xslrun::read_json(path, &*host)?.into_first(),
        Some(path) => Some(xslrun::xml_source(path).parse(&*host, xinclude)?.into()),
        None => None,
    };
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    for item in xslc_engine::evaluate_xpath(xpath, context_item, host)?.iter() {
        writeln!(out, "{}", shown(&item)?).map_err(Error::write)?;
    }
    out.flush().map_err(Error::write)
}
