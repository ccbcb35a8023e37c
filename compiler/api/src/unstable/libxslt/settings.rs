//! What the options of xsltproc decide.

use std::path::{Path, PathBuf};
use xslc_model::uri;
use xslc_xml::{ParseOptions, XmlLimits};

pub struct Settings {
    pub sgml_catalogs: Vec<PathBuf>,
    pub search_path: Vec<PathBuf>,
    /// The last file of the command line. References keep the form in which it is named.
    pub last_file: Option<PathBuf>,
    pub traces_loading: bool,

    pub base_output_uri: String,
    /// Without one, results may be written anywhere.
    pub writable_folder: Option<PathBuf>,
    pub forbids_files: bool,
    pub forbids_folders: bool,

    pub reads_html: bool,
    /// Takes the place of the encoding that a source declares.
    pub encoding: Option<String>,
    pub expands_xinclude: bool,
    pub loads_dtd: bool,
    pub supplies_default_attributes: bool,
    pub allows_huge_documents: bool,
    pub max_parser_depth: Option<usize>,

    pub expands_xinclude_in_stylesheets: bool,
    pub takes_all_as_version_1: bool,
    pub random_seed: Option<u64>,
}

impl Settings {
    pub(super) fn limits(&self) -> XmlLimits {
        let mut limits = XmlLimits::default();
        if self.allows_huge_documents {
            limits.depth = usize::MAX;
            limits.name_length = usize::MAX;
            limits.attributes = usize::MAX;
            limits.markup_length = usize::MAX;
        } else if let Some(depth @ 1..) = self.max_parser_depth {
            // libxml2 does not count the root element.
            limits.depth = depth.saturating_add(1);
        }
        limits
    }

    pub(super) fn parse_options(&self) -> ParseOptions {
        ParseOptions {
            xinclude: self.expands_xinclude,
            load_dtd: self.loads_dtd,
            skip_missing_dtd: true,
            default_attributes: self.supplies_default_attributes,
            keep_ignorable_whitespace: true,
            libxml2_habits: true,
            path_evaluator: xslc_engine::for_compiler::path_evaluator(&Default::default()),
            limits: self.limits(),
            ..ParseOptions::default()
        }
    }
}

/// A file may be given by its path or by a URI.
pub fn uri_of(file: &Path) -> String {
    let is_uri = |text: &&str| uri::scheme(text).is_some_and(|it| it == "urn" || text[it.len()..].starts_with(":/"));
    file.to_str().filter(is_uri).map_or_else(|| uri::from_path(file), String::from)
}
