//! The outside world, with xsltproc's access and its way of reporting.

use super::arguments::{XsltprocArguments, split_paths, uri_of};
use super::gzip::Unpacking;
use std::collections::HashSet;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use xslc_host::{HostOptions, LocalHost};
use xslc_model::host::{Instant, Message, Request, Resource, STANDARD_OUTPUT};
use xslc_model::{Error, Host, Result, uri};
use xslrun::CommonArguments;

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

fn sgml_catalogs() -> Vec<PathBuf> {
    let list = std::env::var_os("SGML_CATALOG_FILES");
    if list.is_none() {
        xslrun::print("warning: --catalogs is given, but SGML_CATALOG_FILES is not set");
    }
    split_paths(&list.unwrap_or_default())
}

impl XsltprocHost {
    pub fn new(arguments: &XsltprocArguments, common: &CommonArguments) -> XsltprocHost {
        let mut options = HostOptions {
            sgml_catalogs: if arguments.catalogs { sgml_catalogs() } else { Vec::new() },
            search_path: arguments.path.iter().flat_map(|list| split_paths(list)).collect(),
            trust_documents: true,
            libxml2_catalogs: true,
            write_anywhere: arguments.writesubtree.is_none() && !common.sandbox,
            ..common.host_options()
        };
        // With `--sandbox` alone, results stay where they would under `xslc run`.
        let beside_output = || uri::to_path(&uri::resolve(".", &arguments.base_output_uri()));
        options.output_folder = arguments.writesubtree.clone().or_else(beside_output);
        let naming = match arguments.files.last() {
            Some(file) if file.is_absolute() => Naming::Absolute,
            Some(file) if file.as_os_str() == uri_of(file).as_str() => Naming::Uri,
            _ => Naming::Relative,
        };
        XsltprocHost {
            naming,
            files: Arc::new(LocalHost::new(options)),
            forbids_files: arguments.nowrite,
            forbids_folders: arguments.nomkdir,
            limits_unpacking: !arguments.huge,
            traced: (arguments.load_trace || arguments.verbose).then(Mutex::default),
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
        let is_new =
            |seen: &Mutex<HashSet<_>>| seen.lock().unwrap_or_else(PoisonError::into_inner).insert(resource.uri.clone());
        if self.traced.as_ref().is_some_and(is_new) {
            let (file, id) = (uri::for_display(&resource.uri), request.public_id.unwrap_or("(null)"));
            xslrun::print(format_args!("Loaded URL=\"{file}\" ID=\"{id}\""));
        }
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
        xslrun::clean_up_on_signal();
        Ok(Box::new(xslrun::ResultFile::new(self.files.clone(), path)))
    }

    fn append(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        if uri == STANDARD_OUTPUT {
            return self.create(uri);
        }
        self.writable_path(uri)?;
        xslrun::clean_up_on_signal();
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
            xslrun::print(text.strip_suffix('\n').unwrap_or(text));
        }
    }

    fn trace(&self, text: &str) {
        self.files.trace(text);
    }

    fn warn(&self, warning: &Error) {
        self.files.warn(warning);
    }
}
