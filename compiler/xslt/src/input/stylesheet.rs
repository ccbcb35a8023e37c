//! The forms in which a stylesheet module can be given (XSLT 3.0 §3.6).

use super::association::associated;
use std::io::Read;
use std::path::Path;
use xslc_model::host::Request;
use xslc_model::{Host, Node, Result, error, uri};

/// The principal module of a stylesheet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Stylesheet {
    /// An absolute URI, which the host opens. A fragment picks a stylesheet that is embedded in a document.
    Uri(String),
    Text {
        text: String,
        base_uri: Option<String>,
    },
    /// The content of a file, which may be a package.
    Bytes {
        bytes: Vec<u8>,
        uri: Option<String>,
    },
    /// `base_uri` is for a node that has none.
    Node {
        node: Node,
        base_uri: Option<String>,
    },
}

impl Stylesheet {
    pub fn from_path(path: impl AsRef<Path>) -> Stylesheet {
        Stylesheet::Uri(uri::from_path(path.as_ref()))
    }

    /// The stylesheet that a document names in an `xml-stylesheet` processing instruction.
    pub fn associated_with(document: &Node) -> Result<Stylesheet> {
        associated(document)
            .map(Stylesheet::Uri)
            .ok_or_else(|| error!("XTSE0165", "the document has no `xml-stylesheet` instruction for XSLT"))
    }
}

/// The URI at which the host found a file, and its content.
pub(crate) fn read_bytes(host: &dyn Host, request: &Request) -> Result<(String, Vec<u8>)> {
    let mut resource = host.open(request)?;
    let mut bytes = Vec::new();
    resource
        .reader
        .read_to_end(&mut bytes)
        .map_err(|cause| error!("FODC0002", "cannot read {}: {cause}", uri::for_display(&resource.uri)))?;
    Ok((resource.uri, bytes))
}
