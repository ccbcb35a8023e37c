//! Links a compiled library into the package that uses it.

use super::unflatten::{damage, definition};
use crate::diagnostics::{SourceModule, Sources};
use crate::program::{Definition, Streaming, index_of};
use std::ops::Range;
use xslc_format::container::{Container, ContainerKind, decode};
use xslc_format::library::{Contract, Interface};
use xslc_format::sections::{
    self, Component, FIRST_COMPONENT, LocalDeclarations, Manifest, Module, Resource, ResourceContent,
};
use xslc_format::tree::{ComponentId, Op, Presence};
use xslc_model::{Error, Result, Str, uri};

pub(crate) struct Library {
    container: Container<Vec<u8>>,
    location: String,
    pub interface: Interface,
}

/// Where the numbers of a library's parts start in the package that uses it.
#[derive(Clone, Copy)]
pub(super) struct Offsets {
    pub components: u32,
    pub packages: u32,
}

pub(super) struct Linked {
    pub definitions: Vec<Definition>,
    pub packages: Vec<LocalDeclarations>,
    pub interface: Interface,
    pub needs_context_item: bool,
}

impl Linked {
    /// Visits every number of a component.
    fn relink(&mut self, relink: &mut dyn FnMut(&mut ComponentId)) {
        for definition in &mut self.definitions {
            definition.relink(relink);
        }
        for member in &mut self.interface.members {
            relink(&mut member.component);
        }
        for symbol in &mut self.interface.symbols {
            relink(&mut symbol.component);
        }
        for package in &mut self.packages {
            for (_, id) in package.keys.iter_mut().chain(&mut package.accumulators) {
                relink(id);
            }
        }
    }
}

/// Gives a definition what only its declaration said, which its stored code does not.
fn apply_contract(contract: &Contract, definition: &mut Definition) {
    definition.value_type = contract.value_type.clone();
    definition.streaming = match contract.category {
        Some(category) => Streaming::Function(category),
        None if contract.is_streamable => Streaming::AttributeSet,
        None => Streaming::No,
    };
}

impl Library {
    /// Takes a library, or a runnable package that holds its own library form.
    pub fn open(bytes: Vec<u8>, location: &str) -> Result<Library> {
        let container = Container::open(bytes).map_err(damage)?;
        if container.kind() == ContainerKind::Library {
            let interface = container.section(sections::SYMBOLS).and_then(decode).map_err(damage)?;
            return Ok(Library { container, location: location.to_owned(), interface });
        }
        let resources: Vec<Resource> = container.section(sections::RESOURCES).and_then(decode).map_err(damage)?;
        for resource in resources {
            if let ResourceContent::Library(section) = resource.content {
                return Library::open(container.section(section).map_err(damage)?.to_vec(), location);
            }
        }
        let error = Error::usage(format!("{} is not a library", uri::for_display(location)));
        Err(error.with_hint("a library is an `xsl:package` with a name"))
    }

    /// Copies the library's components, with their numbers moved by `offsets` and their modules added to `sources`.
    pub(super) fn link(&self, offsets: Offsets, sources: &mut Sources) -> Result<Linked> {
        let manifest: Manifest = self.container.section(sections::MANIFEST).and_then(decode).map_err(damage)?;
        let modules = self.add_modules(&manifest, offsets, sources)?;
        let mut linked = Linked {
            definitions: self.definitions(&manifest, modules)?,
            interface: self.interface.clone(),
            needs_context_item: manifest.global_context_item.presence == Presence::Required,
            packages: manifest.packages,
        };
        for member in linked.interface.members.iter().filter(|member| member.component >= FIRST_COMPONENT) {
            if let Some(definition) = linked.definitions.get_mut(index_of(member.component)) {
                apply_contract(&member.contract, definition);
            }
        }
        for symbol in &mut linked.interface.symbols {
            symbol.package = symbol.package.saturating_add(offsets.packages);
        }
        let mut is_sound = true;
        linked.relink(&mut |id| {
            is_sound &= id.checked_sub(FIRST_COMPONENT).is_some_and(|index| index < manifest.components);
            *id = id.saturating_add(offsets.components);
        });
        if !is_sound {
            return Err(Error::damage("a library refers to a component that it does not have"));
        }
        Ok(linked)
    }

    /// Gives the numbers that the modules get.
    fn add_modules(&self, manifest: &Manifest, offsets: Offsets, sources: &mut Sources) -> Result<Range<u32>> {
        let modules: Vec<Module> = self.container.section(sections::MODULES).and_then(decode).map_err(damage)?;
        let absolute =
            |stored: &Str| if manifest.portable { uri::resolve(stored, &self.location).into() } else { stored.clone() };
        let first = sources.modules.len() as u32;
        for module in &modules {
            sources.modules.push(SourceModule {
                uri: absolute(&module.uri),
                base_uri: module.base_uri.as_ref().map(absolute),
                package: module.package.saturating_add(offsets.packages),
                text: None,
            });
        }
        Ok(first..sources.modules.len() as u32)
    }

    fn definitions(&self, manifest: &Manifest, modules: Range<u32>) -> Result<Vec<Definition>> {
        let mut definitions = Vec::new();
        for id in (FIRST_COMPONENT..).take(manifest.components as usize) {
            let component: Component = self.container.section(id).and_then(decode).map_err(damage)?;
            if component.body.nodes.iter().any(|node| matches!(node.op, Op::Folded(_) | Op::LastUse(_))) {
                return Err(Error::damage("a library has a folded branch, or a last use"));
            }
            definitions.push(definition(component, manifest, modules.clone())?);
        }
        Ok(definitions)
    }
}
