//! Packages kept between runs, so that a stylesheet is compiled only when something has changed.
//!
//! An entry lists what the compiler asked the host for, with a hash of each answer. It is used only if the host gives
//! the same answers again. That covers modules, entities, catalogs and search paths alike.

mod reads;
mod stamp;
mod store;
mod warnings;
mod wrapper;

use reads::{Record, Recorder};
use stamp::Stamp;
use std::sync::Arc;
use store::{Description, Store};
use warnings::Warning;
use wrapper::{File, Wrapper};
use xslc_engine::Package;
use xslc_model::Host;
use xslc_xslt::{CompileError, Compiled, Compiler, Report, Stylesheet};

/// Tells one build of this program from another, without reading all of it.
fn own_identity() -> Option<String> {
    let program = std::env::current_exe().ok()?;
    let metadata = program.metadata().ok()?;
    let file = (Stamp::of(&metadata), metadata.len(), metadata.modified().ok()?);
    Some(format!("{:?}", (env!("CARGO_PKG_VERSION"), program, file)))
}

/// The place of one stylesheet in the cache.
struct Slot<'a> {
    store: Store,
    /// This program and the compiler's settings.
    setting: String,
    uri: &'a str,
    wrapper: Option<Wrapper>,
}

impl<'a> Slot<'a> {
    fn new(compiler: &Compiler, stylesheet: &'a Stylesheet) -> Option<Slot<'a>> {
        let Stylesheet::Uri(uri) = stylesheet else { return None };
        let store = Store::of_user()?;
        Some(Slot { store, setting: own_identity()? + &compiler.fingerprint()?, uri, wrapper: None })
    }

    fn key(&self) -> blake3::Hash {
        let identity = match &self.wrapper {
            Some(wrapper) => format!("{:?}", (&self.setting, wrapper.identity)),
            None => format!("{:?}", (&self.setting, self.uri)),
        };
        blake3::hash(identity.as_bytes())
    }

    fn load(&self, host: &dyn Host) -> Option<(Package, Vec<Report>)> {
        let entry = self.store.find(&self.key())?;
        let Description { location, reads, warnings } = entry.description;
        if !reads.iter().all(|read| read.is_unchanged(host)) || !warnings.iter().all(Warning::reads_the_same) {
            return None;
        }
        let location = if self.wrapper.is_some() { self.uri } else { &location };
        let package = Package::from_bytes(entry.package, location).ok()?;
        let mut reports = Vec::new();
        for warning in warnings {
            reports.extend(warning.repeat(host));
        }
        Some((package, reports))
    }

    /// Only a miss under the stylesheet's name pays for looking into it.
    fn find(&mut self, host: &dyn Host) -> Option<(Package, Vec<Report>)> {
        if let Some(found) = self.load(host) {
            return Some(found);
        }
        self.wrapper = Some(Wrapper::at(self.uri, host)?);
        self.load(host)
    }

    fn keep(mut self, compiled: &Compiled, record: Record) -> std::io::Result<()> {
        let Record { mut reads, mut warnings } = record;
        warnings.extend(compiled.warnings.iter().map(Warning::of_compiler));
        // A file may have changed since it was looked into, and a warning about it has its name.
        let is_nameless =
            |file: &File| reads.iter().any(|read| read.gave(file)) && !warnings.iter().any(|it| it.is_in(&file.uri));
        self.wrapper = self.wrapper.filter(|wrapper| wrapper.files.iter().all(is_nameless));
        if let Some(wrapper) = &self.wrapper {
            reads.retain(|read| !wrapper.files.iter().any(|file| read.gave(file)));
        }
        let description = Description { location: compiled.location.clone(), reads, warnings };
        self.store.keep(&self.key(), &compiled.bytes, &description)
    }
}

/// The package and the compiler's warnings. `host` is the compiler's. A cache that cannot be used is done without.
pub fn compile(
    compiler: &Compiler,
    stylesheet: &Stylesheet,
    host: Arc<dyn Host>,
) -> Result<(Package, Vec<Report>), CompileError> {
    let mut slot = Slot::new(compiler, stylesheet);
    if let Some(found) = slot.as_mut().and_then(|slot| slot.find(&*host)) {
        return Ok(found);
    }
    let recorder = Arc::new(Recorder::new(host.clone()));
    let mut compiled = compiler.with_host(if slot.is_some() { recorder.clone() } else { host }).compile(stylesheet)?;
    if let Some((slot, record)) = slot.zip(recorder.take_record()) {
        slot.keep(&compiled, record).ok();
    }
    let warnings = std::mem::take(&mut compiled.warnings);
    Ok((compiled.load()?, warnings))
}
