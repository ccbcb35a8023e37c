//! Library packages: finding them, and copying their components into the package that uses them (XSLT 3.0 §3.5).

mod library;
pub(crate) mod unflatten;
mod versions;
pub(crate) mod visibility;

use crate::program::Definition;
use crate::sources::Sources;
use crate::stylesheet::{Element, Errors, Modules, read_bytes, read_module};
use crate::{CompileError, Compiler, Stylesheet};
use library::{Library, Offsets};
use std::cell::OnceCell;
use versions::Version;
use xslc_format::container::is_container;
use xslc_format::library::Member;
use xslc_format::sections::{LocalDeclarations, Symbol};
use xslc_model::Str;
use xslc_model::host::{Purpose, Request};
use xslc_xpath::{Diagnostic, Span};

/// What the used packages bring. This package's own components follow theirs in `definitions`.
#[derive(Default)]
pub(crate) struct Used {
    pub definitions: Vec<Definition>,
    pub packages: Vec<LocalDeclarations>,
    pub symbols: Vec<Symbol>,
    /// For each `xsl:use-package`, the named components as the used package has them.
    pub offered: Vec<Vec<Member>>,
    pub accepted: Vec<(Member, Span)>,
}

/// The name and version of a package that has a name.
pub(crate) fn identity(root: &Element, errors: &Errors) -> Option<(Str, Str)> {
    let version = root.token("package-version").filter(|_| root.kind() == "package").unwrap_or("1");
    if Version::parse(version).is_none() {
        errors.report(
            "XTSE0020",
            root.span_of("package-version"),
            format!("\"{version}\" is not a package version, such as 1.2.3 or 2.0-beta"),
        );
    }
    root.token("name").filter(|_| root.kind() == "package").map(|name| (name.into(), version.into()))
}

struct Entry {
    location: String,
    name: Str,
    version: Version,
    /// A library that is given as source is compiled when it is first used.
    compiled: OnceCell<Library>,
}

/// The libraries that a compilation was given.
pub(crate) struct Shelf<'a> {
    compiler: &'a Compiler,
    entries: Vec<Entry>,
}

impl<'a> Shelf<'a> {
    pub fn new(compiler: &'a Compiler) -> Result<Shelf<'a>, CompileError> {
        let mut entries = Vec::new();
        for location in &compiler.libraries {
            let (location, bytes) = read_bytes(&*compiler.host, &Request::new(location, Purpose::Stylesheet))?;
            let compiled =
                if is_container(&bytes) { OnceCell::from(Library::open(bytes, &location)?) } else { OnceCell::new() };
            let identity = match compiled.get() {
                Some(library) => Some((library.interface.name.clone(), library.interface.version.clone())),
                None => identity(
                    &read_module(&Stylesheet::Uri(location.clone()), None, compiler, &mut Sources::default())?,
                    &Errors::default(),
                ),
            };
            entries.extend(identity.and_then(|(name, version)| {
                Some(Entry { location, name, version: Version::parse(&version)?, compiled })
            }));
        }
        Ok(Shelf { compiler, entries })
    }

    /// The latest version in a range.
    fn find(&self, name: &str, versions: &str) -> Option<&Entry> {
        self.entries
            .iter()
            .filter(|it| it.name == name && it.version.is_in(versions) == Some(true))
            .max_by(|a, b| a.version.order(&b.version))
    }

    pub fn locate(&self, name: &str, versions: &str) -> Option<&str> {
        self.find(name, versions).map(|entry| entry.location.as_str())
    }

    /// `users` are the locations and names of the packages that are being compiled, the outermost first.
    fn library(
        &self,
        element: &Element,
        users: &[(&str, &str)],
        errors: &Errors,
    ) -> Result<Option<&Library>, CompileError> {
        let name = element.token("name").unwrap_or_default();
        let versions = element.token("package-version").unwrap_or("*");
        if Version::parse("1").and_then(|any| any.is_in(versions)).is_none() {
            errors.report(
                "XTSE0020",
                element.span_of("package-version"),
                format!("\"{versions}\" is not a range of package versions"),
            );
            return Ok(None);
        }
        let entry = self.find(name, versions);
        if let Some(start) =
            users.iter().position(|(location, own)| entry.map_or(*own == name, |entry| entry.location == *location))
        {
            let cycle: Vec<_> = users[start..].iter().map(|(_, name)| *name).chain([name]).collect();
            errors.report("XTSE3005", element.span_of("name"), format!("a package uses itself: {}", cycle.join(" → ")));
            return Ok(None);
        }
        let Some(entry) = entry else {
            let error = Diagnostic::error(
                "XTSE3000",
                element.span_of("name"),
                format!("no library has the name \"{name}\" and a version in \"{versions}\""),
            );
            errors.add(error.with_hint("give it with `--lib FILE`"));
            return Ok(None);
        };
        if entry.compiled.get().is_none() {
            let bytes = self.compiler.library_bytes(&entry.location, self, users)?;
            let library = Library::open(bytes, &entry.location)?;
            entry.compiled.get_or_init(|| library);
        }
        Ok(entry.compiled.get())
    }

    /// Links the packages that `modules` use.
    pub fn link(
        &self,
        modules: &Modules,
        users: &[(&str, &str)],
        sources: &mut Sources,
        errors: &Errors,
    ) -> Result<Used, CompileError> {
        let mut used = Used::default();
        for declared in modules.declarations.iter().filter(|it| it.element.kind() == "use-package") {
            let element = &declared.element;
            if !declared.is_in_principal_level {
                errors.report("XTSE3008", element.span, "`xsl:use-package` cannot be in an imported module");
            }
            let Some(library) = self.library(element, users, errors)? else {
                used.offered.push(Vec::new());
                continue;
            };
            let linked = library.link(
                Offsets { components: used.definitions.len() as u32, packages: used.packages.len() as u32 + 1 },
                sources,
            )?;
            if linked.needs_context_item {
                errors.report(
                    "XTTE0590",
                    element.span,
                    "the used package needs a global context item, which only the top-level package has",
                );
            }
            used.accepted.extend(
                visibility::accept(element, &linked.interface.members, errors)
                    .into_iter()
                    .map(|member| (member, element.span)),
            );
            used.definitions.extend(linked.definitions);
            used.packages.extend(linked.packages);
            used.symbols.extend(linked.interface.symbols);
            used.offered.push(linked.interface.members);
        }
        Ok(used)
    }
}
