//! The data of a package. Each section is hashed and decoded at its first use.

mod damage;
mod key_table;
mod lazy;
mod output_definition;
mod resources;
mod rule_index;
mod stripping;

pub use stripping::Stripping;

pub(crate) use damage::{format_error, wrong_kind};
pub(crate) use key_table::KeyTable;
pub(crate) use lazy::get_or_try_init;
pub(crate) use output_definition::OutputDefinition;
pub(crate) use resources::{EmbeddedStylesheet, Resources};
pub(crate) use rule_index::{ItemKind, RuleChoice, RuleIndex};

use hashbrown::HashMap;
use std::sync::{Arc, OnceLock};
use xslc_format::container::{Container, ContainerKind, decode};
use xslc_format::sections::{self, LocalDeclarations, Manifest, Module, Symbol, SymbolKind};
use xslc_format::tree::Place;
use xslc_model::{Error, ErrorKind, Location, QName, Result, Str, error, uri};

pub(crate) struct Bytes(Box<dyn AsRef<[u8]> + Send + Sync>);

impl Bytes {
    pub fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Bytes {
        Bytes(Box::new(bytes))
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        (*self.0).as_ref()
    }
}

struct PlacedModule {
    module: Module,
    /// The stored base URI, resolved against the place of the package.
    base_uri: OnceLock<Option<Str>>,
}

#[derive(PartialEq, Eq, Hash)]
struct SymbolKey {
    kind: SymbolKind,
    name: QName,
    library: u32,
}

pub(crate) struct Sections {
    pub container: Container<Bytes>,
    pub manifest: Manifest,
    /// Where the package is. A portable one resolves its URIs from here.
    pub location: Str,
    modules: OnceLock<Vec<PlacedModule>>,
    symbols: OnceLock<HashMap<SymbolKey, Symbol>>,
    resources: OnceLock<Resources>,
    /// For each XSLT package that was linked in.
    stripping: Box<[OnceLock<Arc<Stripping>>]>,
}

impl Sections {
    pub fn open(bytes: Bytes, location: &str) -> Result<Sections> {
        let container = Container::open(bytes).map_err(format_error)?;
        if container.kind() == ContainerKind::Library {
            return Err(error!("XTSE3080", "this package has abstract components, so it cannot run")
                .with_kind(ErrorKind::Static)
                .with_hint("it is a library: give it to `xslc build --lib`"));
        }
        let manifest: Manifest = container.section(sections::MANIFEST).and_then(decode).map_err(format_error)?;
        if manifest.globals > manifest.components
            || manifest.components > container.section_count()
            || manifest.packages.is_empty()
        {
            return Err(Error::damage("its manifest contradicts its index"));
        }
        Ok(Sections {
            location: location.into(),
            modules: OnceLock::new(),
            symbols: OnceLock::new(),
            resources: OnceLock::new(),
            stripping: manifest.packages.iter().map(|_| OnceLock::new()).collect(),
            container,
            manifest,
        })
    }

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

    fn modules(&self) -> Result<&Vec<PlacedModule>> {
        get_or_try_init(&self.modules, || {
            let modules: Vec<Module> = decode(self.section(sections::MODULES)?).map_err(format_error)?;
            Ok(modules.into_iter().map(|module| PlacedModule { module, base_uri: OnceLock::new() }).collect())
        })
    }

    pub fn module_count(&self) -> Result<usize> {
        Ok(self.modules()?.len())
    }

    fn placed_module(&self, place: Place) -> Result<&PlacedModule> {
        self.modules()?.get(place.module as usize).ok_or_else(|| Error::damage("a module is missing"))
    }

    /// The number of the XSLT package whose code is at a place. The top-level one is 0.
    pub fn library_at(&self, place: Place) -> Result<u32> {
        Ok(self.placed_module(place)?.module.package)
    }

    pub fn base_uri(&self, place: Place) -> Result<Option<&Str>> {
        let PlacedModule { module, base_uri } = self.placed_module(place)?;
        let relocated = || module.base_uri.as_ref().map(|stored| self.relocate(stored));
        Ok(base_uri.get_or_init(relocated).as_ref())
    }

    #[cold]
    pub fn locate(&self, place: Place) -> Location {
        let uri = self.placed_module(place).map(|placed| self.relocate(&placed.module.uri)).unwrap_or_default();
        Location { uri, line: place.line, column: place.column }
    }

    fn symbol_table(&self) -> Result<&HashMap<SymbolKey, Symbol>> {
        get_or_try_init(&self.symbols, || {
            let symbols: Vec<Symbol> = decode(self.section(sections::SYMBOLS)?).map_err(format_error)?;
            let key_of = |it: &Symbol| SymbolKey { kind: it.kind, name: it.name.clone(), library: it.package };
            Ok(symbols.into_iter().map(|symbol| (key_of(&symbol), symbol)).collect())
        })
    }

    pub fn symbols(&self) -> Result<impl Iterator<Item = &Symbol>> {
        Ok(self.symbol_table()?.values())
    }

    pub fn symbol(&self, kind: SymbolKind, name: &QName, library: u32) -> Result<Option<&Symbol>> {
        Ok(self.symbol_table()?.get(&SymbolKey { kind, name: name.clone(), library }))
    }

    pub fn resources(&self) -> Result<&Resources> {
        get_or_try_init(&self.resources, || {
            decode(self.section(sections::RESOURCES)?).map(Resources::new).map_err(format_error)
        })
    }

    pub fn declarations(&self, library: u32) -> Result<&LocalDeclarations> {
        self.manifest.packages.get(library as usize).ok_or_else(|| Error::damage("a library is missing"))
    }

    pub fn stripping(&self, library: u32) -> Result<&Arc<Stripping>> {
        let rules = &self.declarations(library)?.whitespace;
        Ok(self.stripping[library as usize].get_or_init(|| Arc::new(Stripping::new(rules))))
    }

    pub fn has_accumulators(&self) -> bool {
        self.manifest.packages.iter().any(|library| !library.accumulators.is_empty())
    }
}
