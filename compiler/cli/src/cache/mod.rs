//! Packages kept between runs, so that a stylesheet is compiled only when something has changed.
//!
//! An entry lists what the compiler asked the host for, with a hash of each answer. It is used only if the host gives
//! the same answers again. That covers modules, entities, catalogs and search paths alike.

mod reads;
mod stamp;
mod store;

use reads::Recorder;
use stamp::Stamp;
use std::sync::Arc;
use store::Store;
use xslc_engine::Package;
use xslc_model::Host;
use xslc_xslt::{CompileError, Compiler, Report, Stylesheet};

/// Tells one build of this program from another, without reading all of it.
fn own_identity() -> Option<String> {
    let program = std::env::current_exe().ok()?;
    let metadata = program.metadata().ok()?;
    let file = (Stamp::of(&metadata), metadata.len(), metadata.modified().ok()?);
    Some(format!("{:?}", (env!("CARGO_PKG_VERSION"), program, file)))
}

fn key(compiler: &Compiler, stylesheet: &Stylesheet) -> Option<blake3::Hash> {
    let Stylesheet::Uri(uri) = stylesheet else { return None };
    Some(blake3::hash(format!("{:?}", (own_identity()?, compiler.fingerprint()?, uri)).as_bytes()))
}

/// The package and the compiler's warnings. `host` is the compiler's. A cache that cannot be used is done without.
pub fn compile(
    compiler: &Compiler,
    stylesheet: &Stylesheet,
    host: Arc<dyn Host>,
) -> Result<(Package, Vec<Report>), CompileError> {
    let slot = Store::of_user().and_then(|store| Some((store, key(compiler, stylesheet)?)));
    if let Some(entry) = slot.as_ref().and_then(|(store, key)| store.find(key))
        && entry.reads.iter().all(|read| read.is_unchanged(&*host))
        && let Ok(package) = Package::from_bytes(entry.package, &entry.location)
    {
        return Ok((package, Vec::new()));
    }
    let recorder = Arc::new(Recorder::new(host.clone()));
    let mut compiled = compiler.with_host(if slot.is_some() { recorder.clone() } else { host }).compile(stylesheet)?;
    let warnings = std::mem::take(&mut compiled.warnings);
    // Warnings must be shown on every run.
    if let Some(((store, key), reads)) = slot.zip(recorder.take_reads()).filter(|_| warnings.is_empty()) {
        store.keep(&key, &compiled, &reads).ok();
    }
    Ok((compiled.load()?, warnings))
}
