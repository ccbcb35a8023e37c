//! Links a compiled library into the package that uses it.

use super::unflatten::{damage, definition};
use crate::program::{Definition, Streaming, index_of};
use crate::sources::{SourceModule, Sources};
use xslc_format::container::{Container, ContainerKind, decode};
use xslc_format::library::Interface;
use xslc_format::sections::{
    self, Component, FIRST_COMPONENT, LocalDeclarations, Manifest, Module, Resource, ResourceContent,
};
use xslc_format::tree::{ComponentId, Op};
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

impl Library {
    /// Takes a library, or a runnable package that holds its own library form.
    pub fn open(bytes: Vec<u8>, location: &str) -> Result<Library> {
        let container = Container::open(bytes).map_err(damage)?;
        if container.kind() == ContainerKind::Library {
            let interface = container.section(sections::SYMBOLS).and_then(decode).map_err(damage)?;
            return Ok(Library { container, location: location.to_owned(), interface });
        }
        let resources: Vec<Resource> = container.section(sections::RESOURCES).and_then(decode).map_err(damage)?;
        match resources
            .iter()
            .find_map(|it| if let ResourceContent::Library(section) = it.content { Some(section) } else { None })
        {
            Some(section) => Library::open(container.section(section).map_err(damage)?.to_vec(), location),
            None => Err(Error::usage(format!("{} is not a library", uri::for_display(location)))
                .with_hint("a library is an `xsl:package` with a name")),
        }
    }

    /// Copies the library's components, with their numbers moved by `offsets` and their modules added to `sources`.
    pub(super) fn link(&self, offsets: Offsets, sources: &mut Sources) -> Result<Linked> {
        let section = |number| self.container.section(number);
        let manifest: Manifest = section(sections::MANIFEST).and_then(decode).map_err(damage)?;
        let modules: Vec<Module> = section(sections::MODULES).and_then(decode).map_err(damage)?;
        let first_module = sources.0.len() as u32;
        let relocate = |stored: &Str| {
            if manifest.portable { uri::resolve(stored, &self.location).into() } else { stored.clone() }
        };
        let package = |own: u32| own.saturating_add(offsets.packages);
        sources.0.extend(modules.iter().map(|it| SourceModule {
            uri: relocate(&it.uri),
            base_uri: it.base_uri.as_ref().map(relocate),
            package: package(it.package),
            text: None,
        }));

        let mut is_sound = true;
        let mut relink = |id: &mut ComponentId| {
            is_sound &= id.checked_sub(FIRST_COMPONENT).is_some_and(|index| index < manifest.components);
            *id = id.saturating_add(offsets.components);
        };
        let mut definitions = Vec::new();
        for id in (FIRST_COMPONENT..).take(manifest.components as usize) {
            let component: Component = section(id).and_then(decode).map_err(damage)?;
            if component.body.nodes.iter().any(|node| matches!(node.op, Op::Folded(_) | Op::LastUse(_))) {
                return Err(Error::damage("a library has a folded branch, or a last use"));
            }
            let mut definition = definition(component, &manifest, first_module..sources.0.len() as u32)?;
            definition.relink(&mut relink);
            definitions.push(definition);
        }
        let mut interface = self.interface.clone();
        let mut packages = manifest.packages.clone();
        for member in &mut interface.members {
            if let Some(definition) =
                (member.component >= FIRST_COMPONENT).then(|| definitions.get_mut(index_of(member.component))).flatten()
            {
                definition.value_type = member.contract.value_type.clone();
                definition.streaming = member
                    .contract
                    .category
                    .map(Streaming::Function)
                    .or(member.contract.is_streamable.then_some(Streaming::AttributeSet))
                    .unwrap_or(Streaming::No);
            }
            relink(&mut member.component);
        }
        for symbol in &mut interface.symbols {
            symbol.package = package(symbol.package);
            relink(&mut symbol.component);
        }
        for (_, id) in packages.iter_mut().flat_map(|local| local.keys.iter_mut().chain(&mut local.accumulators)) {
            relink(id);
        }
        if !is_sound {
            return Err(Error::damage("a library refers to a component that it does not have"));
        }
        let needs_context_item = manifest.global_context_item.presence == xslc_format::tree::Presence::Required;
        Ok(Linked { definitions, packages, interface, needs_context_item })
    }
}
