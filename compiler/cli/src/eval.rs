//! `xslc eval`.

use std::io::Write;
use std::path::Path;
use xslc_runtime::{Access, Error, Node, Result, Value};

/// Writes one item a line.
pub fn eval(xpath: &str, source: Option<&Path>, is_json: bool, expands_xinclude: bool, access: &Access) -> Result<()> {
    let context_item = match source.map(xslrun::source) {
        Some(source) if is_json => Value::parse_json(source, access)?.single(),
        Some(source) if expands_xinclude => Some(Node::parse_with_xinclude(source, access)?.into()),
        Some(source) => Some(Node::parse_with(source, access)?.into()),
        None => None,
    };
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    for item in Value::evaluate(xpath, context_item, access)?.iter() {
        writeln!(out, "{}", item.to_display()?).map_err(Error::write)?;
    }
    out.flush().map_err(Error::write)
}
