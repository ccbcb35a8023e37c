//! The catalogs that a document names in `oasis-xml-catalog` instructions (XML Catalogs 1.1 §5.1).

use super::entities::{ExternalId, Fetcher, resolve};
use crate::catalog::{CatalogFile, Catalogs};
use xslc_model::host::Resource;
use xslc_model::{Result, uri};

pub(super) const TARGET: &str = "oasis-xml-catalog";

/// The reference in `catalog="…"`.
pub(super) fn reference_in(data: &str) -> Option<&str> {
    let value = data.strip_prefix("catalog")?.trim_start().strip_prefix('=')?.trim_start();
    let quote = value.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    Some(value[1..].split_once(quote)?.0)
}

fn id_of(uri: &str) -> ExternalId {
    ExternalId { written: uri.into(), uri: uri.into(), public_id: None, sponsor: None }
}

/// The entity, if one of the document's catalogs has it. They and it are read under the policy for entities.
pub(super) fn open(fetcher: &Fetcher, id: &ExternalId) -> Result<Option<Resource>> {
    // The standard takes a reference from the document's folder, and libxml2 from the current one.
    let bases = [fetcher.document.as_deref().unwrap_or_default().to_owned(), uri::from_folder(".".as_ref())];
    let roots = Vec::from_iter(fetcher.catalogs.iter().flat_map(|it| bases.iter().map(|base| resolve(it, base))));
    let load = |catalog: &str| match fetcher.ask_host(&id_of(catalog), false) {
        Ok(resource) => CatalogFile::parse(resource.reader, &resource.uri),
        Err(error) if error.is_catchable() => Ok(CatalogFile::default()),
        Err(error) => Err(error),
    };
    let catalogs = Catalogs::default();
    for reference in [&id.written, &id.uri] {
        if let Some(found) = catalogs.resolve_external(&roots, id.public_id.as_deref(), reference, &load)? {
            return fetcher.ask_host(&id_of(&found), false).map(Some);
        }
    }
    Ok(None)
}
