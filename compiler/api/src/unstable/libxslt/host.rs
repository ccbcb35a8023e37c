//! The outside world, with xsltproc's access and its way of reporting.

use super::gzip::Unpacking;
use super::settings::{Settings, uri_of};
use std::collections::HashSet;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use xslc_host::{HostOptions, LocalHost};
use xslc_model::host::{Instant, Message, Request, Resource, STANDARD_OUTPUT};
use xslc_model::{Error, Host, Result, uri};
use xslc_runtime::internal::ResultFile;

enum Naming {
    Relative,
    Absolute,
    Uri,
}

pub struct XsltprocHost {
    pub files: Arc<LocalHost>,
    /// How the last file of the command line is named.
    naming: Naming,
    forbids_files: bool,
    forbids_folders: bool,
    limits_unpacking: bool,
    /// With `--load-trace`, the URIs that have been reported.
    traced: Option<Mutex<HashSet<String>>>,
}

impl XsltprocHost {
    pub fn new(settings: &Settings, common: &HostOptions) -> XsltprocHost {
        // With `--sandbox` alone, results stay where they would under `xslc run`.
        let beside_output = || uri::to_path(&uri::resolve(".", &settings.base_output_uri));
        let options = HostOptions {
            sgml_catalogs: settings.sgml_catalogs.clone(),
            search_path: settings.search_path.clone(),
            trust_documents: true,
            libxml2_catalogs: true,
            write_anywhere: settings.writable_folder.is_none() && !common.sandbox,
            output_folder: settings.writable_folder.clone().or_else(beside_output),
            ..common.clone()
        };
        let naming = match &settings.last_file {
            Some(file) if file.is_absolute() => Naming::Absolute,
            Some(file) if file.as_os_str() == uri_of(file).as_str() => Naming::Uri,
            _ => Naming::Relative,
        };
        XsltprocHost {
            naming,
            files: Arc::new(LocalHost::new(options)),
            forbids_files: settings.forbids_files,
            forbids_folders: settings.forbids_folders,
            limits_unpacking: !settings.allows_huge_documents,
            traced: settings.traces_loading.then(Mutex::default),
        }
    }

    /// With `--load-trace`, reports a resource the first time that it is read.
    fn trace_loading(&self, found: &str, public_id: Option<&str>) {
        let Some(traced) = &self.traced else { return };
        let is_new = traced.lock().unwrap_or_else(PoisonError::into_inner).insert(found.into());
        if is_new {
            let id = public_id.unwrap_or("(null)");
            self.files.trace(&format!("Loaded URL=\"{}\" ID=\"{id}\"", uri::for_display(found)));
        }
    }

    fn writable_path(&self, uri: &str) -> Result<PathBuf> {
        let path = self.files.writable_path(uri)?;
        let refusal = |option| Err(Error::denied(format!("{option} forbids writing {}", uri::for_display(uri))));
        if self.forbids_files {
            return refusal("--nowrite");
        }
        if self.forbids_folders && path.parent().is_some_and(|folder| !folder.exists()) {
            return refusal("the folder is missing, so --nomkdir");
        }
        Ok(path)
    }

    pub fn unpacking(&self, reader: Box<dyn Read + Send>) -> Box<dyn Read + Send> {
        Box::new(Unpacking::new(reader, self.limits_unpacking))
    }
}

impl Host for XsltprocHost {
    fn open(&self, request: &Request) -> Result<Resource> {
        let resource = self.files.open(request)?;
        self.trace_loading(&resource.uri, request.public_id);
        Ok(Resource { reader: self.unpacking(resource.reader), ..resource })
    }

    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        self.files.list(folder, recurse)
    }

    fn describe(&self, uri: &str) -> Option<xslc_model::host::FileFacts> {
        self.files.describe(uri)
    }

    fn create(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        if uri == STANDARD_OUTPUT {
            self.writable_path(&uri::from_path(uri.as_ref()))?;
            return Ok(Box::new(std::io::stdout()));
        }
        let path = self.writable_path(uri)?;
        self.files.prepare_for_result();
        Ok(Box::new(ResultFile::new(self.files.clone(), path)))
    }

    fn append(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        if uri == STANDARD_OUTPUT {
            return self.create(uri);
        }
        self.writable_path(uri)?;
        self.files.append(uri)
    }

    /// libxml2 resolves references against a source's name as it was given, and so leaves them in that form.
    fn as_given(&self, uri: &str) -> String {
        match self.naming {
            Naming::Relative => uri::relativize(uri, &uri::from_folder(".".as_ref())),
            Naming::Absolute => uri.strip_prefix("file://").unwrap_or(uri).into(),
            Naming::Uri => uri.into(),
        }
    }

    fn now(&self) -> Instant {
        self.files.now()
    }

    fn environment(&self) -> Vec<(String, String)> {
        self.files.environment()
    }

    fn message(&self, message: &Message) {
        let text = message.content.string_value();
        if !text.is_empty() {
            self.files.trace(text.strip_suffix('\n').unwrap_or(text));
        }
    }

    fn trace(&self, text: &str) {
        self.files.trace(text);
    }

    fn warn(&self, warning: &Error) {
        self.files.warn(warning);
    }
}
