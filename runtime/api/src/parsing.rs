//! Values from text: XML, JSON and XPath.

use crate::host::CallerHost;
use crate::source::Content;
use crate::{Access, Error, Node, Result, Source, Value};
use std::io::Read;
use xslc_model::host::{Purpose, Request};
use xslc_model::{self as model, Host, Sequence, error, uri};

pub(crate) fn parse_xml(source: Source, access: &Access, expands_xinclude: bool) -> Result<Node> {
    match &source.content {
        Content::Item(model::Item::Node(node)) => Ok(Node(node.clone())),
        Content::Item(other) => Err(Error::mistake(format!("{} is not an XML document", other.describe()))),
        _ => {
            let host = CallerHost::for_reading(access);
            let source = source.for_engine(&host).map_err(Error::of)?;
            source.parse(&host, expands_xinclude).map(Node).map_err(Error::of)
        }
    }
}

pub(crate) fn parse_json(source: Source, host: &dyn Host) -> model::Result<Sequence> {
    let location = match &source.content {
        Content::Uri(uri) => Some(uri.clone()),
        _ => source.base_uri.clone(),
    };
    let locate = |error: model::Error| match &location {
        Some(uri) => error.at(model::Location { uri: uri.as_str().into(), line: 0, column: 0 }),
        None => error,
    };
    let mut reader = match source.content {
        Content::Uri(uri) => host.open(&Request::new(&uri, Purpose::Source))?.reader,
        Content::Reader(reader) => reader,
        Content::Text(text) => return xslc_functions::parse_json(&text).map_err(locate),
        Content::Item(item) => return Err(model::Error::usage(format!("{} is not JSON text", item.describe()))),
    };
    let mut bytes = Vec::new();
    if let Err(cause) = reader.read_to_end(&mut bytes) {
        let name = match (&source.path, &location) {
            (Some(path), _) => path.to_string_lossy(),
            (None, Some(location)) => uri::for_display(location),
            (None, None) => "the input".into(),
        };
        return Err(error!("FOUT1170", "cannot read {name}: {cause}"));
    }
    let text = xslc_xml::decode_any_text(&bytes, None);
    let text = text.map_err(|error| locate(error.with_hint("save the file as UTF-8")))?;
    xslc_functions::parse_json(&text).map_err(locate)
}

impl Value {
    /// Reads JSON as `fn:parse-json` does, so `null` is the empty sequence. `access` finds a source that is a URI.
    ///
    /// ```
    /// use xslc_runtime::{Access, Source, Value};
    ///
    /// let sizes = Value::parse_json(Source::text("[38, 40]"), &Access::new())?;
    /// assert_eq!(sizes.single().unwrap().members().unwrap().count(), 2);
    /// # Ok::<(), xslc_runtime::Error>(())
    /// ```
    pub fn parse_json(source: Source, access: &Access) -> Result<Value> {
        parse_json(source, &CallerHost::for_reading(access)).map(Value).map_err(Error::of)
    }

    /// Evaluates an XPath expression. Its relative URIs resolve from the current folder.
    ///
    /// ```
    /// use xslc_runtime::{Access, Value};
    ///
    /// let twice = Value::evaluate(". * 2", Some(21.into()), &Access::new())?;
    /// assert_eq!(twice.single().unwrap().as_i64(), Some(42));
    /// # Ok::<(), xslc_runtime::Error>(())
    /// ```
    #[cfg(feature = "evaluate")]
    pub fn evaluate(xpath: &str, context_item: Option<crate::Item>, access: &Access) -> Result<Value> {
        let host = std::sync::Arc::new(CallerHost::for_reading(access));
        xslc_engine::evaluate_xpath(xpath, context_item.map(|item| item.0), host).map(Value).map_err(Error::of)
    }
}
