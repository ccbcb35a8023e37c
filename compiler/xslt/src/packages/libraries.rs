//! The libraries that a compilation was given, and the choice among them (XSLT 3.0 §3.5.2).

use super::library::Library;
use super::versions::{Version, identity};
use crate::diagnostics::{CompileError, Errors, Sources};
use crate::input::{Options, Stylesheet, read_bytes};
use crate::modules::read_module;
use crate::program::Identity;
use crate::stylesheet::Element;
use std::cell::OnceCell;
use xslc_format::container::is_container;
use xslc_model::Str;
use xslc_model::host::{Purpose, Request};
use xslc_xpath::Diagnostic;

/// A package that is being compiled, and that waits for a library.
#[derive(Clone, Copy)]
pub(crate) struct User<'a> {
    pub location: &'a str,
    pub name: &'a str,
}

/// Compiles a library that was given as source.
pub(crate) trait LibraryCompiler {
    /// `users` are the packages that wait for it, the outermost first.
    fn compile_library(&self, location: &str, users: &[User]) -> Result<Vec<u8>, CompileError>;
}

struct Entry {
    location: String,
    name: Str,
    version: Version,
    /// A library that is given as source is compiled when it is first used.
    compiled: OnceCell<Library>,
}

impl Entry {
    /// `None` if it is no package with a name and a version.
    fn read(location: &str, options: &Options) -> Result<Option<Entry>, CompileError> {
        let (location, bytes) = read_bytes(&*options.host, &Request::new(location, Purpose::Stylesheet))?;
        let compiled =
            if is_container(&bytes) { OnceCell::from(Library::open(bytes, &location)?) } else { OnceCell::new() };
        let identity = match compiled.get() {
            Some(Library { interface, .. }) => {
                Some(Identity { name: interface.name.clone(), version: interface.version.clone() })
            }
            None => {
                let root = read_module(&Stylesheet::Uri(location.clone()), None, options, &mut Sources::default())?;
                identity(&root, &Errors::default())
            }
        };
        let Some(Identity { name, version }) = identity else { return Ok(None) };
        Ok(Version::parse(&version).map(|version| Entry { location, name, version, compiled }))
    }
}

pub(crate) struct Libraries {
    entries: Vec<Entry>,
}

impl Libraries {
    pub fn read(locations: &[String], options: &Options) -> Result<Libraries, CompileError> {
        let mut entries = Vec::new();
        for location in locations {
            if let Some(entry) = Entry::read(location, options)? {
                entries.push(entry);
            }
        }
        Ok(Libraries { entries })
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

    /// The entry that an `xsl:use-package` asks for.
    fn choose(&self, use_package: &Element, users: &[User]) -> Result<&Entry, Box<Diagnostic>> {
        let name = use_package.token("name").unwrap_or_default();
        let versions = use_package.token("package-version").unwrap_or("*");
        if !Version::is_range(versions) {
            let message = format!("\"{versions}\" is not a range of package versions");
            return Err(Diagnostic::error("XTSE0020", use_package.span_of("package-version"), message).into());
        }
        let span = use_package.span_of("name");
        let entry = self.find(name, versions);
        let is_the_library = |user: &User| entry.map_or(user.name == name, |entry| entry.location == user.location);
        if let Some(start) = users.iter().position(is_the_library) {
            let cycle: Vec<_> = users[start..].iter().map(|user| user.name).chain([name]).collect();
            return Err(
                Diagnostic::error("XTSE3005", span, format!("a package uses itself: {}", cycle.join(" → "))).into()
            );
        }
        entry.ok_or_else(|| {
            let message = format!("no library has the name \"{name}\" and a version in \"{versions}\"");
            Diagnostic::error("XTSE3000", span, message).with_hint("give it with `--lib FILE`").into()
        })
    }

    /// The library that an `xsl:use-package` asks for, unless an error is reported.
    pub(super) fn library(
        &self,
        use_package: &Element,
        users: &[User],
        compiler: &dyn LibraryCompiler,
        errors: &Errors,
    ) -> Result<Option<&Library>, CompileError> {
        let entry = match self.choose(use_package, users) {
            Ok(entry) => entry,
            Err(error) => {
                errors.add(*error);
                return Ok(None);
            }
        };
        if let Some(library) = entry.compiled.get() {
            return Ok(Some(library));
        }
        let library = Library::open(compiler.compile_library(&entry.location, users)?, &entry.location)?;
        Ok(Some(entry.compiled.get_or_init(|| library)))
    }
}
