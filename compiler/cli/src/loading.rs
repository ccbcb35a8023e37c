//! The package for a file that the command line names: the file itself, one from the cache, or a new one.

use crate::cache;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use xslc_engine::Package;
use xslc_model::{Host, uri};
use xslc_xslt::{CompileError, Compiler, Report, Stylesheet};

/// A pipe is not looked into, as it gives its bytes only once. The compiler finds a package in one.
pub fn is_package_file(path: &Path) -> bool {
    let mut start = [0; 8];
    let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    is_read && xslc_format::container::is_container(&start)
}

/// Also gives the compiler's warnings. `host` is the compiler's.
pub fn package_for(
    compiler: &Compiler,
    stylesheet: &Stylesheet,
    host: Arc<dyn Host>,
) -> Result<(Package, Vec<Report>), CompileError> {
    let (package, warnings) = match stylesheet {
        Stylesheet::Uri(location) if let Some(path) = uri::to_path(location).filter(|path| is_package_file(path)) => {
            compiler.check_usable_for_package(location)?;
            (Package::load(path)?, Vec::new())
        }
        _ => cache::compile(compiler, stylesheet, host)?,
    };
    // This copy spares freeing all that a run has loaded.
    std::mem::forget(package.clone());
    Ok((package, warnings))
}
