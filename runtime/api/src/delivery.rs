//! Running a transformation, and the forms of its principal result.

use crate::host::CallerHost;
use crate::{Error, Node, Result, Transformation, Value};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use xslc_engine::{self as engine, Delivery, Destination};
use xslc_model::{self as model, Receiver, TreeBuilder, uri};

/// Removes unfinished files at once. A streamed run's reader may keep the host alive for longer.
struct Discard<'h>(&'h CallerHost);

impl Drop for Discard<'_> {
    fn drop(&mut self) {
        self.0.local.discard();
    }
}

/// A file that is made at its first use, so not at all if there is no principal result.
struct LazyFile<'a> {
    host: &'a CallerHost,
    path: &'a Path,
    file: Option<Box<dyn Write + Send>>,
}

impl LazyFile<'_> {
    fn file(&mut self) -> io::Result<&mut (dyn Write + Send)> {
        let cause = |error: model::Error| error.message.trim_start_matches("cannot write the result: ").to_owned();
        match &mut self.file {
            Some(file) => Ok(file),
            none => {
                Ok(none.insert(self.host.local.create_principal(self.path).map_err(cause).map_err(io::Error::other)?))
            }
        }
    }
}

impl Write for LazyFile<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file()?.flush()
    }
}

impl Transformation {
    /// Files get their final names only if the whole run succeeds.
    fn run<T>(mut self, start: impl FnOnce(engine::Transformation, &CallerHost) -> model::Result<T>) -> Result<T> {
        self.mistake.map_or(Ok(()), Err)?;
        let base = self.base_output_uri.unwrap_or_else(|| uri::from_folder(".".as_ref()));
        let has_heartbeat = self.callbacks.heartbeat.is_some();
        if let Some(heartbeat) = &mut self.callbacks.heartbeat {
            heartbeat.start();
        }
        let host = Arc::new(CallerHost::new(self.access, self.callbacks, &base));
        if has_heartbeat {
            host.brake.flag.ask_host_regularly();
        }
        let (brake, _discard) = (&host.brake, Discard(&host));
        self.cancellations.iter().for_each(|cancellation| cancellation.watch(brake));
        brake.check()?;
        let _timer = self.timeout.map(|limit| brake.pull_after(limit)).transpose()?;

        let run = engine::Transformation::new(&self.package.0, host.clone())
            .base_output_uri(&base)
            .xml_limits(self.xml_limits)
            .cancellation(&brake.flag);
        let outcome = start(self.settings.into_iter().fold(run, |run, setting| setting(run)), &host);
        if let Err(mut cause) = brake.check() {
            cause.inner.location = outcome.err().and_then(|mut error| error.location.take());
            return Err(cause);
        }
        outcome.and_then(|result| host.local.commit().map(|()| result)).map_err(Error::of)
    }

    fn run_to_memory(self, delivery: Delivery) -> Result<Value> {
        let outcome = self.run(|run, _| run.run(Destination::PrincipalInMemory(delivery)))?;
        Ok(Value(outcome.principal.map(|result| result.value).unwrap_or_default()))
    }

    /// Serializes the result as it is made. The writer needs no buffering. After an error it may hold a part.
    pub fn run_to_writer(self, writer: impl Write) -> Result<()> {
        self.run(|run, _| run.run(Destination::Writer(Box::new(writer))).map(drop))
    }

    /// Serializes the result to a file, and allows secondary results under its folder. Missing folders are made.
    /// A failed run leaves earlier files as they were.
    pub fn run_to_file(mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.base_output_uri.get_or_insert_with(|| uri::from_path(path));
        self.access.options.output_folder = path.parent().map(Path::to_owned);
        self.run(|run, host| run.run(Destination::Writer(Box::new(LazyFile { host, path, file: None }))).map(drop))
    }

    /// The serialized result. Its encoding decides only what is escaped, and what a declaration says.
    pub fn run_to_string(self) -> Result<String> {
        Ok(self.run_to_memory(Delivery::Serialized)?.single().and_then(|text| text.string_value()).unwrap_or_default())
    }

    /// The result as a document node, which can be the source of another run.
    pub fn run_to_tree(self) -> Result<Node> {
        let empty = || {
            let mut builder = TreeBuilder::new(None);
            builder.start_document()?;
            builder.end_document()?;
            builder.build().map(Node)
        };
        let tree = self.run_to_memory(Delivery::Tree)?.single().and_then(|tree| tree.as_node());
        tree.map_or_else(empty, Ok).map_err(Error::of)
    }

    /// The raw sequence that the entry point gives, with no tree built around it.
    pub fn run_to_value(self) -> Result<Value> {
        self.run_to_memory(Delivery::Raw)
    }
}
