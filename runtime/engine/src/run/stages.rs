//! Finding the package for a stylesheet that `fn:transform` is given: packed, on disk, or from a compiler.

use super::Package;
use crate::core::{Context, LoadedPackage};
use crate::services::documents;
use hashbrown::HashMap;
use std::cell::RefCell;
use std::io::Read;
use xslc_format::container::{digest, is_container};
use xslc_model::{Atomic, Error, ErrorKind, Item, Node, NodeKind, QName, Result, Sequence, error, uri};
use xslc_xml::{OutputParameters, serialize_to_string};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum StylesheetSource {
    /// An absolute URI.
    Location(String),
    Node(Node),
    Text(String),
    /// The name of a library package, and a range of versions.
    Named(String, String),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StylesheetRequest {
    pub source: StylesheetSource,
    pub base_uri: Option<String>,
    pub static_parameters: Vec<(QName, Sequence)>,
}

/// Where a package keeps a stylesheet that it has packed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PackedAs {
    /// The stylesheet's own URI, or else its base URI. With neither, it is kept under the package's.
    pub uri: Option<String>,
    /// The static parameters, and for a stylesheet that is not a whole file, what tells it from others.
    pub key: String,
}

impl StylesheetRequest {
    /// `None` if a static parameter cannot be stored.
    pub fn packed_as(&self) -> Option<PackedAs> {
        let parameters = static_parameter_key(&self.static_parameters)?;
        let by_content = |text: &str, base_uri: Option<String>| PackedAs {
            uri: base_uri,
            key: format!("{parameters} {}", digest(text.as_bytes())),
        };
        Some(match &self.source {
            StylesheetSource::Location(location) => PackedAs { uri: Some(location.clone()), key: parameters },
            StylesheetSource::Text(text) => by_content(text, self.base_uri.clone()),
            StylesheetSource::Node(node) => match file_of(node) {
                Some(file) => PackedAs { uri: Some(file), key: parameters },
                None => {
                    let text = serialize_to_string(&OutputParameters::default(), &Sequence::one(node.clone())).ok()?;
                    by_content(&text, node.base_uri().map(String::from).or_else(|| self.base_uri.clone()))
                }
            },
            StylesheetSource::Named(name, versions) => {
                PackedAs { uri: None, key: format!("{parameters} {name} {versions}") }
            }
        })
    }

    fn describe(&self) -> String {
        match &self.source {
            StylesheetSource::Location(location) => uri::for_display(location).into_owned(),
            StylesheetSource::Text(_) => "the text of a stylesheet".into(),
            StylesheetSource::Node(node) => match file_of(node) {
                Some(file) => uri::for_display(&file).into_owned(),
                None => "the tree of a stylesheet".into(),
            },
            StylesheetSource::Named(name, _) => format!("the library \"{name}\""),
        }
    }
}

/// The URI of the file that a node is all of.
fn file_of(node: &Node) -> Option<String> {
    let is_outermost = node.kind() == NodeKind::Element && node.parent().is_some_and(|parent| parent == node.root());
    let document = if is_outermost { node.root() } else { node.clone() };
    document.document_uri().map(ToString::to_string)
}

/// Compiles the stylesheets that `fn:transform` is given as source.
pub trait StylesheetCompiler: Send + Sync {
    fn compile(&self, request: &StylesheetRequest) -> Result<Package>;
}

/// Text that is equal for equal static parameters, or `None` if one is a node or function.
pub fn static_parameter_key(parameters: &[(QName, Sequence)]) -> Option<String> {
    sorted_list(parameters.iter().map(|(name, value)| Some(format!("{}={}", name.expanded(), key_of_value(value)?))))
}

fn key_of_value(value: &Sequence) -> Option<String> {
    let items: Vec<_> = xslc_model::with_stack(|| value.iter().map(|item| key_of_item(&item)).collect::<Option<_>>())?;
    Some(items.join(","))
}

fn key_of_item(item: &Item) -> Option<String> {
    match item {
        Item::Atomic(Atomic::QName(name)) => Some(name.expanded()),
        Item::Atomic(value) => {
            let text = value.lexical().replace('\\', "\\\\").replace('"', "\\\"");
            Some(format!("{}(\"{text}\")", value.atomic_type()))
        }
        Item::Array(array) => {
            let members: Vec<_> = array.iter().map(key_of_value).collect::<Option<_>>()?;
            Some(format!("[{}]", members.join(";")))
        }
        Item::Map(map) => sorted_list(
            map.iter()
                .map(|(key, value)| Some(format!("{}:{}", key_of_item(&key.clone().into())?, key_of_value(value)?))),
        ),
        _ => None,
    }
}

fn sorted_list(entries: impl Iterator<Item = Option<String>>) -> Option<String> {
    let mut entries: Vec<_> = entries.collect::<Option<_>>()?;
    entries.sort();
    Some(format!("{{{}}}", entries.join(";")))
}

const HOW_TO_PACK: &str = "pack the stylesheet with `xslc build --embed FILE` or `--embed-from-run SOURCE`";

#[derive(PartialEq, Eq, Hash)]
struct RequestKey {
    identity: String,
    base_uri: Option<String>,
    static_parameters: String,
}

/// The packages that a run has found or compiled.
#[derive(Default)]
struct KnownStages(RefCell<HashMap<RequestKey, Package>>);

fn packed_in(package: &LoadedPackage, packed_as: &PackedAs) -> Result<Option<Package>> {
    let own_uri = package.relocate("");
    let uri = packed_as.uri.as_deref().unwrap_or(&own_uri);
    match package.resources()?.stylesheet(package, uri, &packed_as.key) {
        Some(stylesheet) => Ok(Some(Package(package.load_embedded(stylesheet)?))),
        None => Ok(None),
    }
}

pub(super) fn compile(
    cx: &Context,
    request: &StylesheetRequest,
    compiler: Option<&dyn StylesheetCompiler>,
) -> Result<Package> {
    if let Some(packed_as) = request.packed_as()
        && let Some(package) = documents::find_embedded(cx, |package| packed_in(package, &packed_as))?
    {
        return Ok(package);
    }
    if let StylesheetSource::Location(location) = &request.source {
        let mut bytes = Vec::new();
        let read = documents::open(cx, location).map(|mut resource| resource.reader.read_to_end(&mut bytes));
        match read {
            Ok(_) if is_container(&bytes) => return Package::from_bytes(bytes, location),
            // The compiler would read it as a module, to which the access policy does not apply.
            Err(refusal) if !refusal.is_catchable() => {
                let allow = refusal.hint.iter().map(|hint| format!("{hint}; or "));
                let hint = String::from_iter(allow) + HOW_TO_PACK;
                return Err(refusal.with_hint(hint));
            }
            Err(unreadable) if compiler.is_none() => {
                return Err(unreadable.with_code("FOXT0002").with_hint(HOW_TO_PACK));
            }
            _ => {}
        }
    }
    let Some(compiler) = compiler else {
        let hint = format!("give it a package from `xslc build`, or {HOW_TO_PACK}");
        return Err(error!(
            "FOXT0001",
            "`fn:transform` is given {}, which this runtime cannot compile",
            request.describe()
        )
        .with_hint(hint));
    };
    let catchable =
        |error: Error| if error.kind == ErrorKind::Static { error.with_kind(ErrorKind::Dynamic) } else { error };
    compiler
        .compile(request)
        .map_err(catchable)
        .map_err(|error| if error.has_code("FODC0002") { error.with_code("FOXT0002") } else { error })
}

pub(crate) fn package_for(
    cx: &Context,
    request: &StylesheetRequest,
    compiler: Option<&dyn StylesheetCompiler>,
) -> Result<Package> {
    let identity = match &request.source {
        StylesheetSource::Location(text) | StylesheetSource::Text(text) => text.clone(),
        StylesheetSource::Node(node) => format!("{:?}", node.key()),
        StylesheetSource::Named(name, versions) => format!("{name} {versions}"),
    };
    let Some(static_parameters) = static_parameter_key(&request.static_parameters) else {
        return compile(cx, request, compiler);
    };
    let key = RequestKey { identity, base_uri: request.base_uri.clone(), static_parameters };
    let KnownStages(known) = cx.run().service();
    if let Some(package) = known.borrow().get(&key) {
        return Ok(package.clone());
    }
    let package = compile(cx, request, compiler)?;
    known.borrow_mut().insert(key, package.clone());
    Ok(package)
}
