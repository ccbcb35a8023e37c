//! What the fuzz targets share. Nothing that they run can reach a file.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use xslc_engine::{Cancellation, Delivery, Destination, Package, Source, Transformation};
use xslc_model::Result;
use xslc_xml::ClosedHost;

pub const DOCUMENT: &str = include_str!("../../../fixtures/cases/source.xml");
/// A program may rightly run for ever.
const PATIENCE: Duration = Duration::from_millis(200);

/// Cancels the latest run that it was told of, unless another follows in time.
static WATCHDOG: LazyLock<Sender<Cancellation>> = LazyLock::new(|| {
    let (sender, runs) = mpsc::channel();
    let mut latest = Cancellation::default();
    std::thread::spawn(move || {
        loop {
            match runs.recv_timeout(PATIENCE) {
                Ok(run) => latest = run,
                Err(RecvTimeoutError::Timeout) => latest.cancel(),
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    });
    sender
});

pub fn run(package: &Package) -> Result<()> {
    let cancellation = Cancellation::default();
    WATCHDOG.send(cancellation.clone()).ok();
    Transformation::new(package, Arc::new(ClosedHost))
        .source(Source::from_text(DOCUMENT, Some("file:///source.xml")))
        .base_output_uri("file:///result")
        .assertions(true)
        .max_depth(300)
        .cancellation(&cancellation)
        .run(Destination::Memory(Delivery::Serialized))
        .map(drop)
}

/// Runs what our own compiler wrote, which must never be found damaged.
pub fn run_compiled(bytes: Vec<u8>) {
    let outcome = Package::from_bytes(bytes, "file:///main.xsl").and_then(|package| {
        package.verify()?;
        run(&package)
    });
    if let Err(error) = outcome {
        assert!(error.kind != xslc_model::ErrorKind::Damage, "{error}");
    }
}
