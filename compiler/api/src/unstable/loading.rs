//! The package for a file that the command line names: the file itself, one from the cache, or a new one.

use super::cache;
use crate::compiler::stylesheet;
use crate::outcome::as_error;
use crate::{CompileError, Compiler};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use xslc_model::uri;
use xslc_runtime::{Error, Package, Source, internal};
use xslc_xslt::Stylesheet;

/// A package, with the compiler's warnings.
pub struct Loaded {
    pub package: Package,
    pub warnings: Vec<Error>,
}

/// A pipe is not looked into, as it gives its bytes only once. The compiler finds a package in one.
pub fn is_package_file(path: &Path) -> bool {
    let mut start = [0; 8];
    let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    is_read && xslc_format::container::is_container(&start)
}

#[doc(hidden)]
impl Compiler {
    /// The package is kept until the process ends.
    pub fn load_or_compile(&self, source: Source) -> Result<Loaded, CompileError> {
        let loaded = self.load(&stylesheet(source)?)?;
        loaded.package.never_free();
        Ok(loaded)
    }

    fn load(&self, stylesheet: &Stylesheet) -> Result<Loaded, CompileError> {
        let (compiler, host) = self.prepare()?;
        if let Stylesheet::Uri(location) = stylesheet
            && let Some(path) = uri::to_path(location)
            && is_package_file(&path)
        {
            compiler.check_usable_for_package(location).map_err(|error| CompileError::of(error.into()))?;
            return Ok(Loaded { package: Package::map(path)?, warnings: Vec::new() });
        }
        if !self.extension_functions.is_empty() {
            return Err(Error::usage("the cache cannot keep a package that calls extension functions").into());
        }
        let (package, warnings) = cache::compile(&compiler, stylesheet, host.as_host()).map_err(CompileError::of)?;
        Ok(Loaded { package: internal::package(package), warnings: warnings.iter().map(as_error).collect() })
    }
}

/// The URI of the stylesheet that a document names in an `xml-stylesheet` processing instruction.
pub fn associated_stylesheet(document: &xslc_runtime::Node) -> Result<String, Error> {
    match Stylesheet::associated_with(internal::inner_node(document))? {
        Stylesheet::Uri(uri) => Ok(uri),
        _ => Err(Error::internal("an associated stylesheet has no URI")),
    }
}
