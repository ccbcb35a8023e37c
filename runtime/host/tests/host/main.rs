//! The local host, on folders that each test makes for itself.

mod catalogs;
mod environment;
mod reading;
mod writing;

use std::fs;
use std::path::PathBuf;
use xslc_host::{HostOptions, LocalHost};
use xslc_model::host::{Purpose, Request};
use xslc_model::{Host, Result, uri};

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for (name, text) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    /// The reference is appended as it is, so that its dots and escapes reach the host.
    fn uri(&self, reference: &str) -> String {
        uri::from_folder(&self.path("")) + reference
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// What is directly in a folder, hidden files too.
    fn names(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

const DENIED: &str = "XSLC0006";

fn or_code(outcome: Result<String>) -> String {
    outcome.unwrap_or_else(|error| error.display_code())
}

/// The content, or else the error code.
fn read(host: &LocalHost, uri: &str, purpose: Purpose) -> String {
    or_code(host.open(&Request::new(uri, purpose)).map(|it| std::io::read_to_string(it.reader).unwrap()))
}
