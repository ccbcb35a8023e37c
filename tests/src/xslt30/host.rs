//! The world of an XSLT case, which also keeps its messages, warnings and secondary results.

use crate::harness::catalog::{Entry, read_document};
use crate::harness::host::{MappedResource, SuiteHost};
use std::collections::HashMap;
use std::io::Write;
use std::sync::{Arc, Mutex};
use xslc_model::host::{Instant, Message, Request, Resource};
use xslc_model::{Error, Host, Node, Result, Sequence, uri};

#[derive(Clone, Default)]
pub struct SharedBytes(pub Arc<Mutex<Vec<u8>>>);

impl Write for SharedBytes {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[derive(Default)]
pub struct CaseHost {
    world: SuiteHost,
    pub messages: Mutex<Vec<Node>>,
    pub warnings: Mutex<usize>,
    pub written: Mutex<HashMap<String, SharedBytes>>,
}

impl CaseHost {
    pub fn new(environment: Option<&Node>) -> Result<CaseHost> {
        let mut world = SuiteHost::default();
        for entry in environment.iter().flat_map(|environment| environment.elements()) {
            if entry.local_name() == "collection" {
                let document = |source: Node| {
                    let file = source.link("file").unwrap_or_default();
                    let (file, fragment) = uri::split_fragment(&file);
                    read_document(file, file)
                        .map(|document| fragment.and_then(|id| document.element_with_id(id)).unwrap_or(document))
                };
                let name = entry.link("uri").filter(|_| entry.get("uri") != Some("")).unwrap_or_default();
                world.collections.insert(name, entry.all("source").map(document).collect::<Result<_>>()?);
            } else if let (Some(name), Some(file), "source" | "resource") =
                (entry.link("uri"), entry.link("file"), entry.local_name())
            {
                world
                    .resources
                    .insert(name, MappedResource { file, encoding: entry.get("encoding").map(str::to_owned) });
            }
        }
        Ok(CaseHost { world, ..CaseHost::default() })
    }
}

impl Host for CaseHost {
    fn open(&self, request: &Request) -> Result<Resource> {
        self.world.open(request)
    }
    fn list(&self, folder: &str, recurse: bool) -> Result<Vec<String>> {
        self.world.list(folder, recurse)
    }
    fn create(&self, uri: &str) -> Result<Box<dyn Write + Send>> {
        Ok(Box::new(
            self.written.lock().unwrap().entry(uri.to_owned()).insert_entry(SharedBytes::default()).get().clone(),
        ))
    }
    fn now(&self) -> Instant {
        self.world.now()
    }
    fn environment(&self) -> Vec<(String, String)> {
        vec![("PATH".into(), "/bin".into())]
    }
    fn message(&self, message: &Message) {
        self.messages.lock().unwrap().push(message.content.clone());
    }
    fn trace(&self, _text: &str) {}
    fn warn(&self, _warning: &Error) {
        *self.warnings.lock().unwrap() += 1;
    }
    fn collection(&self, uri: Option<&str>) -> Option<Result<Sequence>> {
        self.world.collection(uri)
    }
}
