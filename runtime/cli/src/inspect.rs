//! `--info` and `--verify`.

use crate::RunArguments;
use std::io::Write;
use xslc_runtime::{Error, Package, Result};

fn section(title: &str, names: &[String]) -> String {
    if names.is_empty() {
        return format!("{title}: none\n");
    }
    let lines: String = names.iter().map(|name| format!("  {name}\n")).collect();
    format!("{title}:\n{lines}")
}

fn describe(package: &Package) -> Result<String> {
    let mut info = package.info()?;
    for uri in &mut info.resources {
        if uri.is_empty() {
            *uri = "(the principal module)".into();
        }
    }
    let parts = [
        format!("format: {}\n", info.format),
        format!("compiler: xslc {}\n", info.compiler),
        format!("portable: {}\n", if info.portable { "yes" } else { "no" }),
        format!("components: {}\n", info.components),
        section("templates", &info.templates),
        section("modes", &info.modes),
        section("functions", &info.functions),
        section("parameters", &info.parameters),
        section("resources", &info.resources),
    ];
    Ok(parts.concat())
}

pub(crate) fn inspect(package: &Package, arguments: &RunArguments) -> Result<()> {
    if arguments.verify {
        package.verify()?;
    }
    let text = if arguments.info { describe(package)? } else { "the package is sound\n".into() };
    std::io::stdout().write_all(text.as_bytes()).map_err(Error::write)
}
