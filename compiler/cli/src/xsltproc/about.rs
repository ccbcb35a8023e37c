//! What `--version` and `--dumpextensions` print.

use std::io::{Result, Write};

/// Build scripts look for the lines of the libraries, so these give the releases that xslc acts as.
pub fn write_version(out: &mut dyn Write) -> Result<()> {
    writeln!(out, "xslc {}, acting as xsltproc", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "Using libxml 20914, libxslt 10135 and libexslt 820")?;
    writeln!(out, "xsltproc was compiled against libxml 20914, libxslt 10135 and libexslt 820")?;
    writeln!(out, "libxslt 10135 was compiled against libxml 20914")?;
    writeln!(out, "libexslt 820 was compiled against libxml 20914")
}

pub fn write_extension_functions(out: &mut dyn Write) -> Result<()> {
    writeln!(out, "Registered Extension Functions:")?;
    for name in xslc_compiler::unstable::libxslt::extension_functions() {
        writeln!(out, "{name}")?;
    }
    Ok(())
}
