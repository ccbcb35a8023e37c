//! What a run may read and write.

use crate::ReadLog;
use std::path::PathBuf;
use xslc_model::host::Instant;

/// Whom a line for the user is from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remark {
    Stylesheet,
    Warning,
}

#[derive(Clone, Debug, Default)]
pub struct HostOptions {
    /// Consulted before those of `XML_CATALOG_FILES` or the system's.
    pub catalogs: Vec<PathBuf>,
    /// Consulted next. With any of these, a catalog that is not XML is read as SGML.
    pub sgml_catalogs: Vec<PathBuf>,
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
    /// Consults catalogs as libxml2 does: only for what is not a file that exists, and by its path too.
    pub libxml2_catalogs: bool,
    pub write_anywhere: bool,
    /// Hides the environment, as the sandbox does too.
    pub hides_environment: bool,
    /// Takes note of each file that is read, and of each folder that is listed.
    pub read_log: Option<ReadLog>,
    /// The time of every run, in place of the clock's.
    pub fixed_time: Option<Instant>,
    /// Called before each secondary result is begun, and before much of a principal one is written.
    pub before_result: Option<fn()>,
    /// Takes each message, trace and warning, which otherwise go to standard error.
    pub report: Option<fn(Remark, &str)>,
}
