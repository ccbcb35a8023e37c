//! `--info` and `--verify`.

use crate::RunArguments;
use std::io::Write;
use xslc_engine::Package;
use xslc_model::{Error, Result};

fn describe(package: &Package) -> Result<String> {
    let info = package.info()?;
    let portable = if info.portable { "yes" } else { "no" };
    let mut text = format!(
        "format: {}\ncompiler: xslc {}\nportable: {portable}\ncomponents: {}\n",
        info.format, info.compiler, info.components
    );
    let resources = info
        .resources
        .into_iter()
        .map(|uri| if uri.is_empty() { "(the principal module)".into() } else { uri })
        .collect();
    for (title, names) in [
        ("templates", info.templates),
        ("modes", info.modes),
        ("functions", info.functions),
        ("parameters", info.parameters),
        ("resources", resources),
    ] {
        text += &format!("{title}:{}\n", if names.is_empty() { " none" } else { "" });
        text.extend(names.iter().map(|name| format!("  {name}\n")));
    }
    Ok(text)
}

pub(crate) fn inspect(package: &Package, arguments: &RunArguments) -> Result<()> {
    if arguments.verify {
        package.verify()?;
    }
    let text = if arguments.info { describe(package)? } else { "the package is sound\n".into() };
    std::io::stdout().write_all(text.as_bytes()).map_err(Error::write)
}
