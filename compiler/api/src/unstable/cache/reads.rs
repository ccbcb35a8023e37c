//! What a compilation asked of its host.

use super::stamp::Stamp;
use super::warnings::Warning;
use super::wrapper::File;
use serde::{Deserialize, Serialize};
use std::fs::Metadata;
use std::io::{Cursor, Read as _, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use xslc_model::host::{Instant, Message, Purpose, Request, Resource};
use xslc_model::{Error, Host, Result, uri};

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Read {
    uri: String,
    written: String,
    public_id: Option<String>,
    found: Option<Found>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Found {
    uri: String,
    hash: String,
    stamp: Option<Stamp>,
}

/// `None` for a pipe or device, which gives its content only once.
fn file_at(uri: &str) -> Option<Metadata> {
    uri::to_path(uri)?.metadata().ok().filter(Metadata::is_file)
}

fn content(mut resource: Resource) -> Result<(String, Vec<u8>)> {
    let mut bytes = Vec::new();
    match resource.reader.read_to_end(&mut bytes) {
        Ok(_) => Ok((resource.uri, bytes)),
        Err(cause) => Err(xslc_xml::read_failure(&uri::for_display(&resource.uri), &cause)),
    }
}

/// The content of a module, if it is a file of at most `longest` bytes that no catalog maps elsewhere.
pub(super) fn read_small_file(location: &str, written: &str, longest: u64, host: &dyn Host) -> Option<Vec<u8>> {
    file_at(location).filter(|file| file.len() <= longest)?;
    let request = Request { written, ..Request::new(location, Purpose::Stylesheet) };
    let resource = host.open(&request).ok().filter(|it| it.uri == location)?;
    content(resource).ok().map(|(_, bytes)| bytes)
}

impl Found {
    /// The stamp is taken after the reading, so a change in between leaves it unsettled.
    fn new(uri: &str, bytes: &[u8]) -> Option<Found> {
        let stamp = Stamp::of(&file_at(uri)?).filter(Stamp::is_settled);
        Some(Found { uri: uri.into(), hash: blake3::hash(bytes).to_string(), stamp })
    }
}

impl Read {
    pub fn gave(&self, file: &File) -> bool {
        self.found.as_ref().is_some_and(|found| found.uri == file.uri && found.hash == file.hash.to_hex().as_str())
    }

    pub fn is_unchanged(&self, host: &dyn Host) -> bool {
        let request = Request {
            uri: &self.uri,
            written: &self.written,
            public_id: self.public_id.as_deref(),
            purpose: Purpose::Stylesheet,
        };
        let open = || host.open(&request);
        let Some(found) = &self.found else { return open().is_err() };
        let Some(metadata) = file_at(&found.uri) else { return false };
        let Some(resource) = open().ok().filter(|resource| resource.uri == found.uri) else { return false };
        (found.stamp.is_some() && found.stamp == Stamp::of(&metadata))
            || content(resource).is_ok_and(|(_, bytes)| blake3::hash(&bytes).to_hex().as_str() == found.hash)
    }
}

#[derive(Default)]
pub(super) struct Record {
    pub reads: Vec<Read>,
    pub warnings: Vec<Warning>,
}

/// A host that notes each request for a part of a stylesheet.
pub(super) struct Recorder {
    host: Arc<dyn Host>,
    /// `None` once the compilation has used the host in a way that cannot be checked later.
    record: Mutex<Option<Record>>,
}

impl Recorder {
    pub fn new(host: Arc<dyn Host>) -> Recorder {
        Recorder { host, record: Mutex::new(Some(Record::default())) }
    }

    fn record(&self) -> MutexGuard<'_, Option<Record>> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take_record(&self) -> Option<Record> {
        self.record().take()
    }

    fn unrecorded(&self) -> &dyn Host {
        *self.record() = None;
        &*self.host
    }
}

impl Host for Recorder {
    fn open(&self, request: &Request) -> Result<Resource> {
        if request.purpose != Purpose::Stylesheet {
            return self.unrecorded().open(request);
        }
        let outcome = self.host.open(request).and_then(content);
        let found = outcome.as_ref().ok().and_then(|(uri, bytes)| Found::new(uri, bytes));
        let read = Read {
            uri: request.uri.into(),
            written: request.written.into(),
            public_id: request.public_id.map(String::from),
            found,
        };
        match &mut *self.record() {
            record if outcome.is_ok() && read.found.is_none() => *record = None,
            Some(record) if !record.reads.contains(&read) => record.reads.push(read),
            _ => {}
        }
        outcome.map(|(uri, bytes)| Resource { uri, reader: Box::new(Cursor::new(bytes)) })
    }

    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        self.unrecorded().list(folder, recurse)
    }

    fn describe(&self, uri: &str) -> Option<xslc_model::host::FileFacts> {
        self.unrecorded().describe(uri)
    }

    fn create(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        self.unrecorded().create(uri)
    }

    fn now(&self) -> Instant {
        self.unrecorded().now()
    }

    fn environment(&self) -> Vec<(String, String)> {
        self.unrecorded().environment()
    }

    fn message(&self, message: &Message) {
        self.unrecorded().message(message);
    }

    fn trace(&self, text: &str) {
        self.unrecorded().trace(text);
    }

    fn warn(&self, warning: &Error) {
        if let Some(record) = &mut *self.record() {
            record.warnings.push(Warning::of_host(warning));
        }
        self.host.warn(warning);
    }
}
