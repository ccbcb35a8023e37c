//! The explanation of a package, which has its compiled trees but no source.

use super::Explanation;
use super::describing::{component, in_order_of_source};
use crate::compiler::Compiled;
use crate::diagnostics::{SourceModule, Sources};
use crate::packages::unflatten::{damage, definition};
use xslc_format::container::{Container, decode};
use xslc_format::sections::{self, FIRST_COMPONENT, Manifest, Module};
use xslc_model::{Result, uri};

pub(super) fn explain(compiled: &Compiled) -> Result<Explanation> {
    let container = Container::open(&compiled.bytes[..]).map_err(damage)?;
    let manifest: Manifest = container.section(sections::MANIFEST).and_then(decode).map_err(damage)?;
    let modules: Vec<Module> = container.section(sections::MODULES).and_then(decode).map_err(damage)?;
    let without_text = |module: &Module| SourceModule {
        uri: uri::resolve(&module.uri, &compiled.location).into(),
        base_uri: None,
        package: module.package,
        text: None,
    };
    let sources = Sources { modules: modules.iter().map(without_text).collect() };
    let mut definitions = Vec::new();
    for id in (FIRST_COMPONENT..).take(manifest.components as usize) {
        let stored = container.section(id).and_then(decode).map_err(damage)?;
        definitions.push(definition(stored, &manifest, 0..modules.len() as u32)?);
    }
    let no_rewrites = Vec::new();
    let explained = definitions.iter().map(|it| component(it, Vec::new(), Some(&no_rewrites), &definitions, &sources));
    Ok(Explanation {
        components: in_order_of_source(explained.collect(), &sources),
        refusals: Vec::new(),
        projects_source: manifest.projection.is_some(),
        offenders: Vec::new(),
        sources,
    })
}
