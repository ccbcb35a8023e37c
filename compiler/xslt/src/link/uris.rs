//! The URIs in a package: absolute, or relative to the principal module so that the package can move.

use crate::diagnostics::Sources;
use xslc_model::{Str, uri};

/// How a package stores URIs.
#[derive(Clone, Copy)]
pub(crate) struct UriBase<'a> {
    /// The URI of the principal module, if the package is portable.
    pub principal: Option<&'a str>,
}

impl UriBase<'_> {
    pub fn stored(&self, absolute: &str) -> Str {
        // The same file can be spelt with or without escapes.
        let spelt = |uri: &str| {
            uri::to_path(uri)
                .filter(|_| !uri.ends_with('/'))
                .map_or_else(|| uri.to_owned(), |path| uri::from_path(&path))
        };
        match self.principal.map(spelt) {
            Some(principal) if principal == spelt(absolute) => Str::new(),
            Some(principal) => uri::relativize(&spelt(absolute), &principal).into(),
            None => absolute.into(),
        }
    }

    /// The last folders of the principal module's path, if a reference leaves them and comes back by their names.
    /// Only names that the stylesheet spells itself are kept, so nothing of the build machine is among them.
    pub(super) fn own_folders(&self, sources: &Sources) -> Vec<Str> {
        let Some((path, _)) = self.principal.and_then(|principal| principal.rsplit_once('/')) else {
            return Vec::new();
        };
        let folders: Vec<_> = path.split('/').skip_while(|name| name.is_empty() || name.ends_with(':')).collect();
        let is_spelt = |way_back: &&[&str]| {
            let reference = format!("../{}/", way_back.join("/"));
            sources.modules.iter().filter_map(|module| module.text.as_ref()).any(|it| it.text.contains(&reference))
        };
        let longest = (0..folders.len()).map(|start| &folders[start..]).find(is_spelt);
        longest.unwrap_or_default().iter().copied().map(Str::from).collect()
    }

    /// The principal module keeps its name, for messages.
    pub(super) fn module_uri(&self, absolute: &str) -> Str {
        Some(self.stored(absolute))
            .filter(|stored| !stored.is_empty())
            .unwrap_or_else(|| absolute.rsplit('/').next().unwrap_or_default().into())
    }
}
