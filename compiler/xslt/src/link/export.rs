//! Writes a program as the sections of a package.

use super::pruning::{Numbering, prune, reachable};
use super::uris::UriBase;
use crate::diagnostics::{CompileError, SourceModule};
use crate::program::{Identity, Program, parallel};
use xslc_format::container::{ContainerKind, encode, write_container};
use xslc_format::library::Interface;
use xslc_format::sections::{Component, Module, RESOURCES, Resource, ResourceContent};
use xslc_format::tree::ComponentId;
use xslc_model::Str;
use xslc_xpath::{Diagnostic, flatten};

/// Something that a package holds beside its code.
#[derive(Clone)]
pub(crate) enum Attachment {
    File { uri: Str, bytes: Vec<u8>, tree: Option<Vec<u8>> },
    Stylesheet { uri: Str, static_parameters: Str, package: Vec<u8> },
    Library(Vec<u8>),
    Keys { uri: Str, tables: Vec<(ComponentId, Vec<u8>)> },
}

impl Attachment {
    /// Its entry in the list of resources. `add` makes a section of some bytes, and gives the number of that.
    fn resource<'a>(&'a self, add: &mut impl FnMut(&'a [u8]) -> u32) -> Resource {
        match self {
            Attachment::File { uri, bytes, tree } => {
                let bytes = add(bytes);
                let tree = tree.as_deref().map(add);
                Resource { uri: uri.clone(), content: ResourceContent::File { bytes, tree } }
            }
            Attachment::Stylesheet { uri, static_parameters, package } => {
                let content =
                    ResourceContent::Stylesheet { package: add(package), static_parameters: static_parameters.clone() };
                Resource { uri: uri.clone(), content }
            }
            Attachment::Keys { uri, tables } => {
                let mut sections = Vec::new();
                for (key, table) in tables {
                    sections.push((*key, add(table)));
                }
                Resource { uri: uri.clone(), content: ResourceContent::Keys(sections) }
            }
            Attachment::Library(library) => {
                Resource { uri: Str::new(), content: ResourceContent::Library(add(library)) }
            }
        }
    }
}

/// The sections of a pruned program, but for the list of resources, which is left empty.
pub(crate) struct Sections {
    encoded: Vec<Vec<u8>>,
    kind: ContainerKind,
}

/// The package that another can use.
pub(crate) fn library(program: &mut Program, uri_base: UriBase) -> Result<Vec<u8>, CompileError> {
    let is_reached = reachable(program, ContainerKind::Library);
    let numbering = prune(program, &is_reached);
    Ok(sections(program, &numbering, uri_base, ContainerKind::Library, false)?.with(&[]))
}

/// A library keeps the program's trees; a runnable package uses them up.
pub(crate) fn sections(
    program: &mut Program,
    numbering: &Numbering,
    uri_base: UriBase,
    kind: ContainerKind,
    folds: bool,
) -> Result<Sections, CompileError> {
    let module = |it: &SourceModule| Module {
        uri: uri_base.module_uri(&it.uri),
        base_uri: it.base_uri.as_ref().map(|base| uri_base.stored(base)),
        package: it.package,
    };
    let symbols = match (kind, &program.identity) {
        (ContainerKind::Library, Some(Identity { name, version })) => encode(&Interface {
            name: name.clone(),
            version: version.clone(),
            members: program.members.clone(),
            symbols: program.symbols.clone(),
        }),
        _ => encode(&program.symbols),
    };
    program.manifest.portable = uri_base.principal.is_some();
    program.manifest.own_folders = uri_base.own_folders(&program.sources);
    let mut sections = vec![
        encode(&program.manifest),
        encode(&program.sources.modules.iter().map(module).collect::<Vec<_>>()),
        symbols,
        Vec::new(),
    ];
    let sources = &program.sources;
    let components = parallel::map(program.definitions.iter_mut(), |definition| {
        definition.relink(&mut |id| numbering.apply(id));
        let folds = folds && !definition.streams();
        let roots = if kind == ContainerKind::Library {
            definition.roots.clone()
        } else {
            std::mem::take(&mut definition.roots)
        };
        let body = flatten(roots, definition.declaration.arguments() as u32, folds, &|span| sources.place(span))?;
        Ok(encode(&Component { declaration: definition.declaration.clone(), body }))
    });
    for component in components {
        sections.push(component.map_err(|error: Box<Diagnostic>| CompileError::of(&error, sources))?);
    }
    Ok(Sections { encoded: sections, kind })
}

impl Sections {
    pub fn with(&self, attachments: &[Attachment]) -> Vec<u8> {
        let mut sections: Vec<&[u8]> = self.encoded.iter().map(Vec::as_slice).collect();
        let mut add = |bytes| {
            sections.push(bytes);
            sections.len() as u32 - 1
        };
        let mut resources = Vec::new();
        for attachment in attachments {
            resources.push(attachment.resource(&mut add));
        }
        resources.sort_by(|a, b| a.uri.cmp(&b.uri));
        let list = encode(&resources);
        sections[RESOURCES as usize] = &list;
        write_container(self.kind, &sections)
    }
}
