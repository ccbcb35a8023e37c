//! A host with nothing behind it.

use std::io::Write;
use xslc_model::host::{Instant, Message, Request, Resource};
use xslc_model::{Error, Host, Result};

/// Refuses all access and drops all messages: for reading a document that must stand alone.
pub struct ClosedHost;

fn refusal(uri: &str) -> Error {
    Error::denied(format!("no resource can be reached from here, so neither can {uri}"))
}

impl Host for ClosedHost {
    fn open(&self, request: &Request) -> Result<Resource> {
        Err(refusal(request.uri))
    }

    fn list(&self, folder: &str, _recurse: bool) -> Result<Vec<String>> {
        Err(refusal(folder))
    }

    fn create(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        Err(refusal(uri))
    }

    fn now(&self) -> Instant {
        Instant { unix_seconds: 0, nanoseconds: 0, offset_minutes: 0 }
    }

    fn environment(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    fn message(&self, _message: &Message) {}

    fn trace(&self, _text: &str) {}

    fn warn(&self, _warning: &Error) {}
}
