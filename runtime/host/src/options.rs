//! What a run may read and write.

use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct HostOptions {
    /// Consulted before those of `XML_CATALOG_FILES` or the system's.
    pub catalogs: Vec<PathBuf>,
    pub allow_read: Vec<PathBuf>,
    pub allow_write: Vec<PathBuf>,
    /// Limits data, entities and inclusions to what is catalogued or under `allow_read`, and hides the environment.
    pub sandbox: bool,
    /// The folder of the base output URI. Without one, results may go only under `allow_write`.
    pub output_folder: Option<PathBuf>,
    /// Folders to look in for a file that is not where its URI says, as with xsltproc's `--path`.
    pub search_path: Vec<PathBuf>,
    /// A document's entities and inclusions may be any local file.
    pub trust_documents: bool,
    pub write_anywhere: bool,
    /// Called before each secondary result is begun.
    pub before_result: Option<fn()>,
}
