//! Writes a program as the sections of a package.

use super::pruning::Numbering;
use crate::parallel;
use crate::program::Program;
use crate::sources::Sources;
use xslc_format::container::{ContainerKind, encode, write_container};
use xslc_format::library::Interface;
use xslc_format::sections::{Component, FIRST_COMPONENT, Module, Resource, ResourceContent};
use xslc_format::tree::ComponentId;
use xslc_model::{Str, uri};
use xslc_xpath::{Diagnostic, flatten};

/// How a package stores URIs.
#[derive(Clone, Copy)]
pub(crate) struct Anchor<'a> {
    /// The URI of the principal module, if the package is portable.
    pub principal: Option<&'a str>,
}

impl Anchor<'_> {
    pub fn stored(&self, absolute: &str) -> Str {
        // The same file can be spelt with or without escapes.
        let spelt = |uri: &str| {
            uri::to_path(uri)
                .filter(|_| !uri.ends_with('/'))
                .map_or_else(|| uri.to_owned(), |path| uri::from_path(&path))
        };
        match self.principal.map(spelt) {
            Some(principal) if principal == spelt(absolute) => Str::new(),
            Some(principal) => uri::relativize(&spelt(absolute), &principal).into(),
            None => absolute.into(),
        }
    }

    /// Only names that the stylesheet spells itself are kept, so nothing of the build machine is among them.
    fn own_folders(&self, sources: &Sources) -> Vec<Str> {
        let Some((path, _)) = self.principal.and_then(|principal| principal.rsplit_once('/')) else {
            return Vec::new();
        };
        let folders: Vec<_> = path.split('/').skip_while(|name| name.is_empty() || name.ends_with(':')).collect();
        let is_spelt = |way_back: &&[&str]| {
            let reference = format!("../{}/", way_back.join("/"));
            sources.0.iter().filter_map(|module| module.text.as_ref()).any(|it| it.text.contains(&reference))
        };
        let longest = (0..folders.len()).map(|start| &folders[start..]).find(is_spelt);
        longest.unwrap_or_default().iter().copied().map(Str::from).collect()
    }

    /// The principal module keeps its name, for messages.
    fn module_uri(&self, absolute: &str) -> Str {
        Some(self.stored(absolute))
            .filter(|stored| !stored.is_empty())
            .unwrap_or_else(|| absolute.rsplit('/').next().unwrap_or_default().into())
    }
}

/// Something that a package holds beside its code.
#[derive(Clone)]
pub(crate) enum Attachment {
    File { uri: Str, bytes: Vec<u8>, tree: Option<Vec<u8>> },
    Stylesheet { uri: Str, static_parameters: Str, package: Vec<u8> },
    Library(Vec<u8>),
    Keys { uri: Str, tables: Vec<(ComponentId, Vec<u8>)> },
}

/// The sections of a pruned program, but for the list of resources, which is left empty.
pub(crate) struct Sections(Vec<Vec<u8>>, ContainerKind);

/// A library keeps the program's trees; a runnable package uses them up.
pub(crate) fn sections(
    program: &mut Program,
    numbering: &Numbering,
    anchor: Anchor,
    kind: ContainerKind,
    folds: bool,
) -> Result<Sections, Box<Diagnostic>> {
    let module = |it: &crate::sources::SourceModule| Module {
        uri: anchor.module_uri(&it.uri),
        base_uri: it.base_uri.as_ref().map(|base| anchor.stored(base)),
        package: it.package,
    };
    let symbols = match (kind, &program.identity) {
        (ContainerKind::Library, Some((name, version))) => encode(&Interface {
            name: name.clone(),
            version: version.clone(),
            members: program.members.clone(),
            symbols: program.symbols.clone(),
        }),
        _ => encode(&program.symbols),
    };
    program.manifest.portable = anchor.principal.is_some();
    program.manifest.own_folders = anchor.own_folders(&program.sources);
    let mut sections = vec![
        encode(&program.manifest),
        encode(&program.sources.0.iter().map(module).collect::<Vec<_>>()),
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
    sections.extend(components.into_iter().collect::<Result<Vec<_>, Box<Diagnostic>>>()?);
    Ok(Sections(sections, kind))
}

impl Sections {
    pub fn with(&self, attachments: &[Attachment]) -> Vec<u8> {
        let mut sections: Vec<&[u8]> = self.0.iter().map(Vec::as_slice).collect();
        let mut add = |bytes| {
            sections.push(bytes);
            sections.len() as u32 - 1
        };
        let mut resources = Vec::new();
        for attachment in attachments {
            let (uri, content) = match attachment {
                Attachment::File { uri, bytes, tree } => {
                    (uri.clone(), ResourceContent::File { bytes: add(bytes), tree: tree.as_deref().map(&mut add) })
                }
                Attachment::Stylesheet { uri, static_parameters, package } => (
                    uri.clone(),
                    ResourceContent::Stylesheet { package: add(package), static_parameters: static_parameters.clone() },
                ),
                Attachment::Keys { uri, tables } => {
                    (uri.clone(), ResourceContent::Keys(tables.iter().map(|(key, table)| (*key, add(table))).collect()))
                }
                Attachment::Library(library) => (Str::new(), ResourceContent::Library(add(library))),
            };
            resources.push(Resource { uri, content });
        }
        resources.sort_by(|a, b| a.uri.cmp(&b.uri));
        let list = encode(&resources);
        sections[FIRST_COMPONENT as usize - 1] = &list;
        write_container(self.1, &sections)
    }
}
