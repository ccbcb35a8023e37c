//! What a compilation asked of its host.

use super::stamp::Stamp;
use serde::{Deserialize, Serialize};
use std::fs::Metadata;
use std::io::{Cursor, Read as _, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use xslc_model::host::{Instant, Message, Purpose, Request, Resource};
use xslc_model::{Error, Host, Result, error, uri};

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
        Err(cause) => Err(error!("FODC0002", "cannot read {}: {cause}", uri::for_display(&resource.uri))),
    }
}

impl Found {
    /// The stamp is taken after the reading, so a change in between leaves it unsettled.
    fn new(uri: &str, bytes: &[u8]) -> Option<Found> {
        let stamp = Stamp::of(&file_at(uri)?).filter(Stamp::is_settled);
        Some(Found { uri: uri.into(), hash: blake3::hash(bytes).to_string(), stamp })
    }
}

impl Read {
    pub fn is_unchanged(&self, host: &dyn Host) -> bool {
        let (uri, written, public_id) = (&self.uri, &self.written, self.public_id.as_deref());
        let open = || host.open(&Request { uri, written, public_id, purpose: Purpose::Stylesheet });
        let Some(found) = &self.found else { return open().is_err() };
        let Some(metadata) = file_at(&found.uri) else { return false };
        let Some(resource) = open().ok().filter(|resource| resource.uri == found.uri) else { return false };
        (found.stamp.is_some() && found.stamp == Stamp::of(&metadata))
            || content(resource).is_ok_and(|(_, bytes)| blake3::hash(&bytes).to_hex().as_str() == found.hash)
    }
}

/// A host that notes each request for a part of a stylesheet.
pub(super) struct Recorder {
    host: Arc<dyn Host>,
    /// `None` once the compilation has used the host in a way that cannot be checked later.
    reads: Mutex<Option<Vec<Read>>>,
}

impl Recorder {
    pub fn new(host: Arc<dyn Host>) -> Recorder {
        Recorder { host, reads: Mutex::new(Some(Vec::new())) }
    }

    fn reads(&self) -> MutexGuard<'_, Option<Vec<Read>>> {
        self.reads.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take_reads(&self) -> Option<Vec<Read>> {
        self.reads().take()
    }

    fn unrecorded(&self) -> &dyn Host {
        *self.reads() = None;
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
        let (uri, written, public_id) =
            (request.uri.into(), request.written.into(), request.public_id.map(String::from));
        let read = Read { uri, written, public_id, found };
        match &mut *self.reads() {
            reads if outcome.is_ok() && read.found.is_none() => *reads = None,
            Some(reads) if !reads.contains(&read) => reads.push(read),
            _ => {}
        }
        outcome.map(|(uri, bytes)| Resource { uri, reader: Box::new(Cursor::new(bytes)) })
    }

    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        self.unrecorded().list(folder, recurse)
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
        self.unrecorded().warn(warning);
    }
}
