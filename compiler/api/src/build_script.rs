//! Compiling in a Cargo build script.

use crate::{CompileError, Compiled, Compiler};
use std::path::Path;
use xslc_runtime::internal;
use xslc_xslt::Stylesheet;

impl Compiler {
    /// For `build.rs`: compiles a stylesheet to `OUT_DIR`, where
    /// [`include_package!`](xslc_runtime::include_package) finds it by `name`.
    ///
    /// Cargo is told to watch every module, entity, catalog, library and embedded file, and shows the warnings. The
    /// package is [portable](Self::portable) unless that is turned off.
    ///
    /// ```no_run
    /// xslc_compiler::Compiler::new().build("xslt/report.xsl", "report")?;
    /// # Ok::<(), xslc_compiler::CompileError>(())
    /// ```
    pub fn build(&self, stylesheet: impl AsRef<Path>, name: &str) -> Result<(), CompileError> {
        let folder = std::env::var_os("OUT_DIR").ok_or_else(|| {
            internal::error(xslc_model::Error::usage("OUT_DIR is not set: `build` is for build scripts"))
        })?;
        let (compiler, host) = self.clone().portable(self.is_portable.unwrap_or(true)).prepare()?;
        host.record_reads();
        let compiled = Compiled::of(compiler.compile(&Stylesheet::from_path(stylesheet)).map_err(CompileError::of)?);

        // An embedded folder is watched itself, so that a new file in it is noticed.
        for path in host.files_read().iter().chain(&self.embedded) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        println!("cargo::rerun-if-env-changed=XML_CATALOG_FILES");
        for warning in compiled.warnings() {
            for line in warning.to_string().lines() {
                println!("cargo::warning={line}");
            }
        }
        let target = Path::new(&folder).join(format!("{name}.xslp"));
        let unwritable =
            |cause| internal::error(xslc_model::Error::write(format_args!("{}: {cause}", target.display())));
        Ok(std::fs::write(&target, compiled.as_bytes()).map_err(unwritable)?)
    }
}
