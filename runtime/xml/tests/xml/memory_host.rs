//! A host whose files are strings under `file:///docs/`.

use std::io::{Cursor, Write};
use std::sync::Mutex;
use xslc_model::host::{Instant, Message, Request, Resource};
use xslc_model::{Error, Host, Result, error};
use xslc_xml::ClosedHost;

#[derive(Default)]
pub struct MemoryHost {
    files: Vec<(String, String)>,
    pub warnings: Mutex<Vec<String>>,
}

impl MemoryHost {
    pub fn with(files: &[(&str, &str)]) -> MemoryHost {
        let files = files.iter().map(|(name, text)| (format!("file:///docs/{name}"), text.to_string())).collect();
        MemoryHost { files, ..MemoryHost::default() }
    }
}

impl Host for MemoryHost {
    fn open(&self, request: &Request) -> Result<Resource> {
        match self.files.iter().find(|(uri, _)| uri == request.uri) {
            Some((uri, text)) => Ok(Resource { uri: uri.clone(), reader: Box::new(Cursor::new(text.clone())) }),
            None if request.uri.contains("secret") => ClosedHost.open(request),
            None => Err(error!("FODC0002", "there is no {}", request.uri)),
        }
    }

    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        ClosedHost.list(folder, recurse)
    }

    fn create(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        ClosedHost.create(uri)
    }

    fn now(&self) -> Instant {
        ClosedHost.now()
    }

    fn environment(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    fn message(&self, _: &Message) {}

    fn trace(&self, _: &str) {}

    fn warn(&self, warning: &Error) {
        self.warnings.lock().unwrap().push(warning.message.clone());
    }
}
