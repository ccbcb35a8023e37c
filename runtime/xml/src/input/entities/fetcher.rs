//! Opens the resources that a document refers to (XML 1.0 §4.2.2).

use crate::ParseOptions;
use crate::catalog::{CatalogFile, Catalogs};
use crate::input::decoding::transcoder::Bytes;
use std::sync::Arc;
use xslc_model::host::{Purpose, Request, Resource};
use xslc_model::{ErrorKind, Host, Result, Str, uri};

pub(crate) struct ExternalId {
    pub written: String,
    pub uri: String,
    pub public_id: Option<String>,
    /// The catalogued DTD that names this entity. Its neighbours may be read as a document's own may.
    pub catalogued_by: Option<Str>,
}

impl ExternalId {
    fn of_uri(uri: &str) -> ExternalId {
        ExternalId { written: uri.into(), uri: uri.into(), public_id: None, catalogued_by: None }
    }
}

/// Resolves a reference, which stays as it is if there is no base.
pub(crate) fn resolve(reference: &str, base: &str) -> String {
    if base.is_empty() { reference.into() } else { uri::resolve(reference, base) }
}

/// What a document reads other resources through.
#[derive(Clone)]
pub(crate) struct Fetcher<'a> {
    pub host: &'a dyn Host,
    pub options: Arc<ParseOptions>,
    pub document: Option<Str>,
    /// The document at the top of the inclusions, whose folder an included one may read too.
    pub includer: Option<Str>,
    /// The catalogs that the document names itself, as written.
    pub catalogs: Vec<String>,
    /// Reads one of those. That takes a whole parser, of which a fetcher is only a part.
    pub parse_catalog: fn(Bytes, &str) -> Result<CatalogFile>,
}

impl Fetcher<'_> {
    pub fn open(&self, id: &ExternalId, is_inclusion: bool) -> Result<Resource> {
        let outcome = self.ask_host(id, is_inclusion);
        // As in libxml2, a file that exists comes before the document's catalogs, and they before all others.
        if self.catalogs.is_empty() || outcome.as_ref().is_ok_and(|resource| resource.uri == id.uri) {
            return outcome;
        }
        match self.look_up_in_own_catalogs(id)? {
            Some(found) => self.ask_host(&ExternalId::of_uri(&found), false),
            None => outcome,
        }
    }

    /// The URI that the document's catalogs give an entity. They are read under the policy for entities.
    fn look_up_in_own_catalogs(&self, id: &ExternalId) -> Result<Option<String>> {
        // The standard takes a reference from the document's folder, and libxml2 from the current one.
        let current_folder = uri::from_folder(".".as_ref());
        let mut roots = Vec::new();
        for catalog in &self.catalogs {
            roots.push(resolve(catalog, self.document.as_deref().unwrap_or_default()));
            roots.push(resolve(catalog, &current_folder));
        }
        let load = |catalog: &str| match self.ask_host(&ExternalId::of_uri(catalog), false) {
            Ok(resource) => (self.parse_catalog)(resource.reader, &resource.uri),
            Err(error) if error.is_catchable() => Ok(CatalogFile::default()),
            Err(error) => Err(error),
        };
        let catalogs = Catalogs::default();
        for reference in [&id.written, &id.uri] {
            if let Some(found) = catalogs.resolve_external(&roots, id.public_id.as_deref(), reference, &load)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn ask_host(&self, id: &ExternalId, is_inclusion: bool) -> Result<Resource> {
        let open_for = |document: Option<&str>| {
            let purpose = if self.options.trusted {
                Purpose::Stylesheet
            } else if is_inclusion {
                Purpose::Include { document }
            } else {
                Purpose::Entity { document }
            };
            self.host.open(&Request { uri: &id.uri, written: &id.written, public_id: id.public_id.as_deref(), purpose })
        };
        let mut outcome = open_for(self.document.as_deref());
        for other in [&id.catalogued_by, &self.includer].into_iter().flatten() {
            if outcome.as_ref().is_err_and(|error| error.kind == ErrorKind::Denied) {
                outcome = open_for(Some(other));
            }
        }
        outcome
    }
}
