//! Reads the catalogs of the suites, with our own parser.

use xslc_host::{HostOptions, LocalHost};
use xslc_model::host::{Purpose, Request};
use xslc_model::{Host, Node, NodeKind, Result, TreeBuilder, error, uri};
use xslc_xml::{ParseOptions, Parser};

/// A host that reads any local file.
pub fn local_files() -> LocalHost {
    LocalHost::new(HostOptions { trust_documents: true, ..HostOptions::default() })
}

/// The document in a file, which `fn:document-uri` will know by `known_as`.
pub fn read_document(file: &str, known_as: &str) -> Result<Node> {
    let host = local_files();
    let mut builder = TreeBuilder::for_document(known_as.into());
    let resource = host.open(&Request::new(file, Purpose::Source))?;
    Parser::new(resource.reader, Some(file), &host, &ParseOptions::default()).run(&mut builder)?;
    builder.build()
}

/// The outermost element of a file.
pub fn read_catalog(file: &str) -> Result<Node> {
    let root = read_document(file, file)?.elements().next();
    root.ok_or_else(|| error!("FODC0002", "{file} has no element"))
}

pub fn read_bytes(file: &str) -> Result<Vec<u8>> {
    std::fs::read(uri::to_path(file).unwrap_or_default())
        .map_err(|cause| error!("FODC0002", "cannot read {}: {cause}", uri::for_display(file)))
}

/// An element of a catalog. Namespaces do not matter here.
pub trait Entry {
    fn elements(&self) -> impl Iterator<Item = Node>;

    fn all(&self, name: &str) -> impl Iterator<Item = Node> {
        self.elements().filter(move |child| child.local_name() == name)
    }

    fn child(&self, name: &str) -> Option<Node> {
        self.all(name).next()
    }

    fn get(&self, attribute: &str) -> Option<&str>;

    fn is_set(&self, attribute: &str) -> bool {
        matches!(self.get(attribute), Some("true" | "1" | "yes"))
    }

    /// An attribute as an absolute URI.
    fn link(&self, attribute: &str) -> Option<String>;

    /// The text of the file that the element names, or else its own.
    fn content(&self) -> Result<String>;
}

impl Entry for Node {
    fn elements(&self) -> impl Iterator<Item = Node> {
        self.children().filter(|child| child.kind() == NodeKind::Element)
    }

    fn get(&self, attribute: &str) -> Option<&str> {
        self.attribute("", attribute)
    }

    fn link(&self, attribute: &str) -> Option<String> {
        Some(uri::resolve(self.get(attribute)?, &self.base_uri()?))
    }

    fn content(&self) -> Result<String> {
        match self.link("file") {
            Some(file) => xslc_xml::decode_any_text(&read_bytes(&file)?, self.get("encoding")),
            None => Ok(self.string_value().into()),
        }
    }
}

/// The environment of a case, which may refer to one in its set or in the catalog.
pub fn environment_of(case: &Node, scopes: [&Node; 2]) -> Result<Option<Node>> {
    let own = case.child("environment");
    let Some(name) = own.as_ref().and_then(|own| own.get("ref")) else { return Ok(own) };
    let shared = scopes.into_iter().flat_map(|scope| scope.all("environment")).find(|it| it.get("name") == Some(name));
    shared.map(Some).ok_or_else(|| error!("FODC0002", "there is no environment `{name}`"))
}
