//! The world that a case sees: local files, and the resources and collections of its environment.

use super::catalog::{local_files, read_bytes};
use std::collections::HashMap;
use std::io::{Cursor, Write};
use std::sync::atomic::{AtomicU32, Ordering};
use xslc_model::host::{Instant, Message, Request, Resource};
use xslc_model::{Error, Host, Result, Sequence};

pub struct MappedResource {
    pub file: String,
    /// As an HTTP header would give it.
    pub encoding: Option<String>,
}

#[derive(Default)]
pub struct SuiteHost {
    /// By the URI that the case uses.
    pub resources: HashMap<String, MappedResource>,
    /// The default collection has the key "".
    pub collections: HashMap<String, Sequence>,
    pub environment: Vec<(String, String)>,
    /// How often the clock has been read.
    pub ticks: AtomicU32,
}

impl Host for SuiteHost {
    fn open(&self, request: &Request) -> Result<Resource> {
        let Some(resource) = self.resources.get(request.uri) else { return local_files().open(request) };
        let mut bytes = read_bytes(&resource.file)?;
        if let Some(encoding) = &resource.encoding
            && let Ok(text) = xslc_xml::decode_any_text(&bytes, Some(encoding))
        {
            // A byte-order mark is how a host states an encoding.
            bytes = format!("\u{FEFF}{text}").into();
        }
        Ok(Resource { uri: request.uri.into(), reader: Box::new(Cursor::new(bytes)) })
    }

    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        local_files().list(folder, recurse)
    }

    fn create(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        Err(Error::denied(format!("a case may not write {uri}")))
    }

    /// A second passes at each reading, so a case has the same outcome every time.
    fn now(&self) -> Instant {
        let elapsed = i64::from(self.ticks.fetch_add(1, Ordering::Relaxed));
        Instant { unix_seconds: 1_750_000_000 + elapsed, nanoseconds: 250_000_000, offset_minutes: 0 }
    }

    fn environment(&self) -> Vec<(String, String)> {
        self.environment.clone()
    }

    fn message(&self, _message: &Message) {}

    fn trace(&self, _text: &str) {}

    fn warn(&self, _warning: &Error) {}

    fn collection(&self, uri: Option<&str>) -> Option<Result<Sequence>> {
        self.collections.get(uri.unwrap_or("")).cloned().map(Ok)
    }
}
