//! Looks references up in the catalogs that apply.

use crate::HostOptions;
use std::path::Path;
use std::sync::OnceLock;
use xslc_model::host::{Purpose, Request};
use xslc_model::{Error, Result, error, uri};
use xslc_xml::catalog::{CatalogFile, Catalogs};

const SYSTEM_CATALOG: &str = "file:///etc/xml/catalog";

struct Roots {
    uris: Vec<String>,
    /// How many of them the user named, on the command line or in the environment.
    named: usize,
}

#[derive(Default)]
pub(crate) struct Locator {
    roots: OnceLock<Roots>,
    catalogs: Catalogs,
}

/// What the locator tells its host.
pub(crate) trait Observer {
    fn note_read(&self, path: &Path);

    fn note_problem(&self, problem: &Error);
}

fn roots(options: &HostOptions) -> Roots {
    let mut uris: Vec<String> =
        options.catalogs.iter().chain(&options.sgml_catalogs).map(|path| uri::from_path(path)).collect();
    let listed = std::env::var("XML_CATALOG_FILES").ok();
    let to_uri = |name: &str| if uri::is_absolute(name) { name.into() } else { uri::from_path(name.as_ref()) };
    uris.extend(listed.iter().flat_map(|list| list.split_whitespace()).map(to_uri));
    let named = uris.len();
    if listed.is_none() {
        uris.push(SYSTEM_CATALOG.into());
    }
    Roots { uris, named }
}

/// A catalog that cannot be read is passed over, as the standard asks, unless it was given as an option.
fn load(catalog: &str, is_required: bool, may_be_sgml: bool, observer: &dyn Observer) -> Result<CatalogFile> {
    let path = uri::to_path(catalog).unwrap_or_default();
    let bytes = match std::fs::read(&path) {
        Ok(bytes) => bytes,
        Err(cause) if is_required => {
            return Err(Error::usage(format!("cannot read the catalog {}: {cause}", path.display())));
        }
        Err(_) => return Ok(CatalogFile::default()),
    };
    observer.note_read(&path);
    if may_be_sgml && bytes.iter().find(|byte| byte.is_ascii_graphic()) != Some(&b'<') {
        return Ok(CatalogFile::parse_sgml(&String::from_utf8_lossy(&bytes), catalog));
    }
    CatalogFile::parse(Box::new(&bytes[..]), catalog).or_else(|mut problem| {
        if is_required {
            return Err(problem.with_kind(xslc_model::ErrorKind::Usage));
        }
        problem.message = format!("a catalog is ignored: {}", problem.message);
        observer.note_problem(&problem);
        Ok(CatalogFile::default())
    })
}

/// The names under which a catalog may list what is asked for.
fn references(options: &HostOptions, request: &Request) -> Vec<String> {
    let mut references = vec![request.written.to_owned(), request.uri.to_owned()];
    // libxml2 resolves a reference against a path as the command line has it, relative or absolute.
    if options.libxml2_catalogs
        && let Some(path) = request.uri.strip_prefix("file://")
    {
        references.push(uri::relativize(request.uri, &uri::from_folder(".".as_ref())));
        references.push(path.to_owned());
    }
    references.dedup();
    references
}

impl Locator {
    /// The URI that a catalog maps the request to. `path` is the local file that it names, if any.
    pub fn find(
        &self,
        options: &HostOptions,
        request: &Request,
        path: Option<&Path>,
        observer: &dyn Observer,
    ) -> Result<Option<String>> {
        if options.libxml2_catalogs && !options.sandbox && path.is_some_and(Path::exists) {
            return Ok(None);
        }
        let roots = self.roots.get_or_init(|| roots(options));
        let is_plain_file = request.public_id.is_none() && path.is_some_and(Path::exists);
        let uris = if is_plain_file { &roots.uris[..roots.named] } else { &roots.uris };
        if uris.is_empty() || (is_plain_file && request.purpose == Purpose::Source) {
            return Ok(None);
        }
        let is_required = |catalog: &str| uris[..options.catalogs.len()].iter().any(|it| it == catalog);
        let load = |catalog: &str| load(catalog, is_required(catalog), !options.sgml_catalogs.is_empty(), observer);
        let is_entity = request.public_id.is_some() || matches!(request.purpose, Purpose::Entity { .. });
        let references = references(options, request);
        // Catalogs in the field list a resource under one kind of entry or the other, so both are tried.
        for as_entity in [is_entity, !is_entity] {
            for reference in &references {
                let found = match as_entity {
                    true => self.catalogs.resolve_external(uris, request.public_id, reference, &load)?,
                    false => self.catalogs.resolve_uri(uris, reference, &load)?,
                };
                let Some(found) = found else { continue };
                // libxml2 looks what it found up again, as a URI.
                if options.libxml2_catalogs && !uri::to_path(&found).is_some_and(|path| path.exists()) {
                    return Ok(Some(self.catalogs.resolve_uri(uris, &found, &load)?.unwrap_or(found)));
                }
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}

pub(crate) fn remote(uri: &str) -> Error {
    error!("FODC0002", "{uri} is not a local file, and xslc never uses the network")
        .with_hint("map it to a local copy in an XML catalog, and name that with --catalog")
}
