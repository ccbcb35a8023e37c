//! What a compilation asked of its host.

use serde::{Deserialize, Serialize};
use std::io::{Cursor, Read as _, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use xslc_model::host::{Instant, Message, Purpose, Request, Resource};
use xslc_model::{Error, Host, Result, error, uri};

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Read {
    uri: String,
    written: String,
    public_id: Option<String>,
    /// Where it was found and the hash of its content, unless it was missing.
    found: Option<(String, String)>,
}

/// A pipe or device gives its content only once.
fn is_file(uri: &str) -> bool {
    uri::to_path(uri).is_some_and(|path| path.is_file())
}

fn fetch(host: &dyn Host, request: &Request) -> Result<(String, Vec<u8>)> {
    let (mut resource, mut bytes) = (host.open(request)?, Vec::new());
    match resource.reader.read_to_end(&mut bytes) {
        Ok(_) => Ok((resource.uri, bytes)),
        Err(cause) => Err(error!("FODC0002", "cannot read {}: {cause}", uri::for_display(&resource.uri))),
    }
}

fn summary(outcome: &Result<(String, Vec<u8>)>) -> Option<(String, String)> {
    outcome.as_ref().ok().map(|(uri, bytes)| (uri.clone(), blake3::hash(bytes).to_string()))
}

impl Read {
    pub fn is_unchanged(&self, host: &dyn Host) -> bool {
        let (uri, written, public_id) = (&self.uri, &self.written, self.public_id.as_deref());
        self.found.as_ref().is_none_or(|(found, _)| is_file(found))
            && summary(&fetch(host, &Request { uri, written, public_id, purpose: Purpose::Stylesheet })) == self.found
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
        let outcome = fetch(&*self.host, request);
        let (uri, written, public_id) =
            (request.uri.into(), request.written.into(), request.public_id.map(String::from));
        let read = Read { uri, written, public_id, found: summary(&outcome) };
        match &mut *self.reads() {
            reads if read.found.as_ref().is_some_and(|(found, _)| !is_file(found)) => *reads = None,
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
