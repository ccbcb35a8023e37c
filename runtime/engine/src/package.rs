//! A loaded package. Each section is hashed, decoded, verified and specialised at its first use.

use crate::documents::Stripping;
use crate::resources::Resources;
use crate::rules::RuleIndex;
use crate::specialise::{Boolean, Closure, Code, Entry, Expr, Push, Value};
use hashbrown::HashMap;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use xslc_format::container::{Container, ContainerKind, FormatError, decode};
use xslc_format::sections::{
    self, Component, Declaration, FIRST_COMPONENT, LocalDeclarations, Manifest, Module, Symbol, SymbolKind,
};
use xslc_format::tree::{ComponentId, Place, Traits};
use xslc_format::verify::verify;
use xslc_model::{Error, ErrorKind, Location, QName, Result, Str, error, uri};

pub(crate) struct Bytes(Box<dyn AsRef<[u8]> + Send + Sync>);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        (*self.0).as_ref()
    }
}

/// A compiled stylesheet. It is immutable and cheap to clone, and any number of threads may run it at once.
#[derive(Clone)]
pub struct Package(pub(crate) Arc<Loaded>);

pub(crate) struct Loaded {
    pub container: Container<Bytes>,
    pub manifest: Manifest,
    /// Where the package is. A portable one resolves its URIs from here.
    location: Str,
    /// Each with its base URI for this run.
    modules: OnceLock<Vec<(Module, OnceLock<Option<Str>>)>>,
    symbols: OnceLock<HashMap<(SymbolKind, QName, u32), Symbol>>,
    resources: OnceLock<Resources>,
    stripping: Box<[OnceLock<Arc<Stripping>>]>,
    units: Box<[OnceLock<Box<Unit>>]>,
}

/// A component that is ready to run.
pub(crate) struct Unit {
    pub declaration: Declaration,
    pub code: Arc<Code>,
    push: OnceLock<Closure<Push>>,
    value: OnceLock<Closure<Value>>,
    /// For a pattern, key or accumulator: each pattern, with the value that it leads to.
    rules: OnceLock<Vec<Case>>,
    rule_index: OnceLock<RuleIndex>,
}

pub(crate) type Case = (Closure<Boolean>, Option<Closure<Value>>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StylesheetParameter {
    Static,
    Dynamic,
}

/// What `xslrun --info` shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PackageInfo {
    pub format: u32,
    /// The version of the compiler that wrote it.
    pub compiler: String,
    pub portable: bool,
    pub components: u32,
    pub templates: Vec<String>,
    pub modes: Vec<String>,
    pub functions: Vec<String>,
    pub parameters: Vec<String>,
    pub resources: Vec<String>,
}

pub(crate) fn format_error(error: FormatError) -> Error {
    let damage = Error::new("XSLC0004", error.to_string()).with_kind(ErrorKind::Damage);
    match error {
        FormatError::NotAPackage => damage.with_hint("make one from a stylesheet with `xslc build`"),
        FormatError::TooNew { .. } => damage.with_hint("upgrade, or build the package again with this version"),
        FormatError::Damaged(_) => damage.with_hint("copy or build it again"),
    }
}

#[inline]
pub(crate) fn get_or_try_init<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

impl Package {
    /// The name of an output definition that only says that the stylesheet calls `saxon:line-number`.
    #[doc(hidden)]
    pub fn line_number_mark() -> QName {
        QName::new("xslc", xslc_model::ns::XSLC, "line-numbers")
    }

    /// Whether the documents of its runs must be parsed with their line numbers.
    #[doc(hidden)]
    pub fn reads_line_numbers(&self) -> bool {
        let mark = Some(Package::line_number_mark());
        self.0.manifest.packages.iter().flat_map(|package| &package.outputs).any(|output| output.name == mark)
    }

    /// Maps a package file. Replace such a file by renaming another over it, never in place.
    pub fn load(path: impl AsRef<Path>) -> Result<Package> {
        let path = path.as_ref();
        let unreadable = |cause: std::io::Error| error!("XSLC0001", "cannot read {}: {cause}", path.display());
        let mut file = std::fs::File::open(path).map_err(unreadable)?;
        let location = uri::from_path(path);
        // SAFETY: the map is only read, and stays valid unless the file is changed in place, which the documented
        // contract rules out. Reading all of DocBook's package instead would take longer than a whole run.
        #[allow(unsafe_code)]
        let loaded = match unsafe { memmap2::Mmap::map(&file) } {
            Ok(map) if !map.is_empty() => Package::from_bytes(map, &location),
            _ => {
                let mut bytes = Vec::new();
                std::io::Read::read_to_end(&mut file, &mut bytes).map_err(unreadable)?;
                Package::from_bytes(bytes, &location)
            }
        };
        loaded.map_err(|error| error.at(Location { uri: location.into(), line: 0, column: 0 }))
    }

    /// `location` is the URI that a portable package stands at; files beside it resolve from there.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static, location: &str) -> Result<Package> {
        let container = Container::open(Bytes(Box::new(bytes))).map_err(format_error)?;
        if container.kind() == ContainerKind::Library {
            let error = error!("XTSE3080", "this package has abstract components, so it cannot run")
                .with_kind(ErrorKind::Static);
            return Err(error.with_hint("it is a library: give it to `xslc build --lib`"));
        }
        let manifest: Manifest = container.section(sections::MANIFEST).and_then(decode).map_err(format_error)?;
        if manifest.globals > manifest.components
            || manifest.components > container.section_count()
            || manifest.packages.is_empty()
        {
            return Err(Error::damage("its manifest contradicts its index"));
        }
        Ok(Package(Arc::new(Loaded {
            location: location.into(),
            modules: OnceLock::new(),
            symbols: OnceLock::new(),
            resources: OnceLock::new(),
            stripping: manifest.packages.iter().map(|_| OnceLock::new()).collect(),
            units: (0..manifest.components).map(|_| OnceLock::new()).collect(),
            container,
            manifest,
        })))
    }

    pub fn as_bytes(&self) -> &[u8] {
        self.0.container.bytes()
    }

    pub fn location(&self) -> &str {
        &self.0.location
    }

    /// The serialization parameters that the stylesheet gives its principal result.
    pub fn output_parameters(&self) -> Result<xslc_xml::OutputParameters> {
        Ok(crate::results::Format::declared(&self.0, 0, None)?.unwrap_or_default().parameters)
    }

    /// Checks every section now, rather than at its first use.
    pub fn verify(&self) -> Result<()> {
        let loaded = &*self.0;
        (0..loaded.container.section_count()).try_for_each(|number| loaded.section(number).map(drop))?;
        let modules = loaded.modules()?.len();
        for id in FIRST_COMPONENT..FIRST_COMPONENT + loaded.manifest.components {
            let unit = loaded.unit(id)?;
            crate::specialise::check_body(loaded, &unit.code.body, modules, 1)?;
            if let Declaration::Mode(mode) = &unit.declaration {
                mode.rules
                    .iter()
                    .flat_map(|rule| rule.pattern.into_iter().chain([rule.template]))
                    .try_for_each(|id| loaded.unit(id).map(drop))?;
            }
        }
        loaded.symbols()?.values().try_for_each(|symbol| loaded.unit(symbol.component).map(drop))?;
        loaded.resources()?.verify(loaded)
    }

    /// Whether the stylesheet declares such a parameter, and if so whether its value was fixed when it was compiled.
    pub fn parameter_kind(&self, name: &QName) -> Result<Option<StylesheetParameter>> {
        let symbol = self.0.symbol(SymbolKind::Parameter, name, 0)?;
        Ok(symbol.map(|it| if it.public { StylesheetParameter::Dynamic } else { StylesheetParameter::Static }))
    }

    pub fn info(&self) -> Result<PackageInfo> {
        let loaded = &*self.0;
        let symbols = loaded.symbols()?;
        let listed = |label: fn(&Symbol) -> Option<String>| {
            let mut labels: Vec<_> =
                symbols.values().filter(|it| it.package == 0 && it.public).filter_map(label).collect();
            labels.sort();
            labels
        };
        fn shown(name: &QName) -> String {
            if name.has_uri() { name.expanded() } else { name.local().to_owned() }
        }
        Ok(PackageInfo {
            format: loaded.container.format(),
            compiler: loaded.container.release(),
            portable: loaded.manifest.portable,
            components: loaded.manifest.components,
            templates: listed(|it| (it.kind == SymbolKind::Template).then(|| shown(&it.name))),
            modes: listed(|it| (it.kind == SymbolKind::Mode).then(|| shown(&it.name))),
            parameters: listed(|it| (it.kind == SymbolKind::Parameter).then(|| shown(&it.name))),
            functions: listed(|it| {
                if let SymbolKind::Function(arity) = it.kind {
                    Some(format!("{}#{arity}", shown(&it.name)))
                } else {
                    None
                }
            }),
            resources: loaded.resources()?.uris().map(str::to_owned).collect(),
        })
    }
}

impl Loaded {
    pub fn section(&self, number: u32) -> Result<&[u8]> {
        self.container.section(number).map_err(format_error)
    }

    /// A URI of the package as it is for this run.
    pub fn relocate(&self, stored: &str) -> Str {
        if self.manifest.portable { uri::resolve(stored, &self.location).into() } else { stored.into() }
    }

    /// The form in which the package would store this URI.
    pub fn stored_form(&self, absolute: &str) -> String {
        if absolute == self.location { String::new() } else { uri::relativize(absolute, &self.location) }
    }

    fn modules(&self) -> Result<&Vec<(Module, OnceLock<Option<Str>>)>> {
        get_or_try_init(&self.modules, || {
            let modules: Vec<Module> = decode(self.section(sections::MODULES)?).map_err(format_error)?;
            Ok(modules.into_iter().map(|module| (module, OnceLock::new())).collect())
        })
    }

    fn module_and_base(&self, place: Place) -> Result<&(Module, OnceLock<Option<Str>>)> {
        self.modules()?.get(place.module as usize).ok_or_else(|| Error::damage("a module is missing"))
    }

    pub fn module(&self, place: Place) -> Result<&Module> {
        self.module_and_base(place).map(|(module, _)| module)
    }

    pub fn base_uri(&self, place: Place) -> Result<Option<&Str>> {
        let (module, base_uri) = self.module_and_base(place)?;
        Ok(base_uri.get_or_init(|| module.base_uri.as_ref().map(|stored| self.relocate(stored))).as_ref())
    }

    #[cold]
    pub fn locate(&self, place: Place) -> Location {
        let uri = self.module(place).map(|module| self.relocate(&module.uri)).unwrap_or_default();
        Location { uri, line: place.line, column: place.column }
    }

    pub fn symbols(&self) -> Result<&HashMap<(SymbolKind, QName, u32), Symbol>> {
        get_or_try_init(&self.symbols, || {
            let symbols: Vec<Symbol> = decode(self.section(sections::SYMBOLS)?).map_err(format_error)?;
            Ok(symbols.into_iter().map(|it| ((it.kind, it.name.clone(), it.package), it)).collect())
        })
    }

    pub fn symbol(&self, kind: SymbolKind, name: &QName, package: u32) -> Result<Option<&Symbol>> {
        Ok(self.symbols()?.get(&(kind, name.clone(), package)))
    }

    pub fn resources(&self) -> Result<&Resources> {
        get_or_try_init(&self.resources, || {
            decode(self.section(sections::RESOURCES)?).map(Resources::new).map_err(format_error)
        })
    }

    pub fn declarations(&self, package: u32) -> Result<&LocalDeclarations> {
        self.manifest.packages.get(package as usize).ok_or_else(|| Error::damage("a library is missing"))
    }

    pub fn stripping(&self, package: u32) -> Result<&Arc<Stripping>> {
        let rules = &self.declarations(package)?.whitespace;
        Ok(self.stripping[package as usize].get_or_init(|| Arc::new(Stripping::new(rules))))
    }

    #[inline]
    pub fn unit(&self, id: ComponentId) -> Result<&Unit> {
        match self.units.get(id.wrapping_sub(FIRST_COMPONENT) as usize).and_then(OnceLock::get) {
            Some(unit) => Ok(unit),
            None => self.load_unit(id),
        }
    }

    #[cold]
    fn load_unit(&self, id: ComponentId) -> Result<&Unit> {
        let cell = self.units.get(id.wrapping_sub(FIRST_COMPONENT) as usize);
        let cell = cell.ok_or_else(|| Error::damage(format!("component {id} is missing")))?;
        let component: Component = decode(self.section(id)?).map_err(format_error)?;
        verify(&component, &self.manifest).map_err(format_error)?;
        let unit = Unit {
            declaration: component.declaration,
            code: Arc::new(Code { body: component.body, base_uri: None }),
            push: OnceLock::new(),
            value: OnceLock::new(),
            rules: OnceLock::new(),
            rule_index: OnceLock::new(),
        };
        Ok(cell.get_or_init(|| Box::new(unit)))
    }
}

#[cold]
pub(crate) fn wrong_kind(wanted: &str) -> Error {
    Error::damage(format!("a link does not lead to {wanted}"))
}

impl Unit {
    pub fn root<E: Entry>(&self, package: &Loaded, index: u32) -> Closure<E> {
        if index < self.code.body.roots {
            Expr::root(package, &self.code, index).compile()
        } else {
            Closure::new(|_, _| Err(wrong_kind("code")))
        }
    }

    #[inline]
    pub fn push(&self, package: &Loaded) -> &Closure<Push> {
        self.push.get_or_init(|| self.root(package, 0))
    }

    #[inline]
    pub fn value(&self, package: &Loaded) -> &Closure<Value> {
        self.value.get_or_init(|| self.root(package, 0))
    }

    #[inline]
    pub fn cases(&self, package: &Loaded) -> &[Case] {
        self.rules.get_or_init(|| {
            let (first, roots) =
                (u32::from(matches!(self.declaration, Declaration::Accumulator { .. })), self.code.body.roots);
            let case = |index| (self.root(package, index), (index + 1 < roots).then(|| self.root(package, index + 1)));
            (first..roots).step_by(2).map(case).collect()
        })
    }

    /// Whether evaluating any part of it again gives the same value, and does nothing else.
    pub fn is_repeatable(&self) -> bool {
        let mut roots = self.code.body.nodes.iter().take(self.code.body.roots as usize);
        !roots.any(|root| root.traits.any(Traits::EFFECTS | Traits::CREATES_NODES))
    }

    #[inline]
    pub fn mode(&self) -> Result<(&sections::Mode, &RuleIndex)> {
        let Declaration::Mode(mode) = &self.declaration else { return Err(wrong_kind("a mode")) };
        Ok((mode, self.rule_index.get_or_init(|| RuleIndex::new(mode))))
    }

    /// Whether it is a template with no content, as many rules are.
    #[inline]
    pub fn does_nothing(&self) -> bool {
        matches!(&self.code.body.nodes[..], [only] if matches!(only.op, xslc_format::tree::Op::Sequence))
    }

    pub fn place(&self) -> Place {
        self.code.body.nodes.first().map(|node| node.place).unwrap_or_default()
    }
}
